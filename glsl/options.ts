// The options that a context gives the compiler and the linker.

/** The context's limits, by the names of the constants that shaders see, less the `gl_`. */
export interface ShaderLimits {
  readonly maxVertexAttribs: number;
  readonly maxVertexUniformVectors: number;
  readonly maxFragmentUniformVectors: number;
  /** This is also the value of gl_MaxVertexOutputVectors and gl_MaxFragmentInputVectors. */
  readonly maxVaryingVectors: number;
  readonly maxVertexTextureImageUnits: number;
  readonly maxTextureImageUnits: number;
  readonly maxCombinedTextureImageUnits: number;
  readonly maxDrawBuffers: number;
  readonly minProgramTexelOffset: number;
  readonly maxProgramTexelOffset: number;
  readonly maxVertexUniformBlocks: number;
  readonly maxFragmentUniformBlocks: number;
  readonly maxCombinedUniformBlocks: number;
  /** This limit is in bytes. */
  readonly maxUniformBlockSize: number;
  readonly maxTransformFeedbackInterleavedComponents: number;
  readonly maxTransformFeedbackSeparateAttribs: number;
  readonly maxTransformFeedbackSeparateComponents: number;
}

/**
 * Called throughout compiling, with a rough count of the work that has been done, in tokens. It may itself compile
 * another shader.
 */
export type Progress = (steps: number) => void;

export interface CompileOptions {
  readonly webglVersion: 1 | 2;
  /** The extensions that the context has enabled, by their names in WebGL, such as WEBGL_draw_buffers. */
  readonly extensions: { has(name: string): boolean };
  readonly limits: ShaderLimits;
  readonly onProgress?: Progress;
}

export interface LinkOptions {
  readonly limits: ShaderLimits;
  /** What bindAttribLocation has been given. */
  readonly attributeBindings?: ReadonlyMap<string, number>;
  /** What transformFeedbackVaryings has been given. */
  readonly feedbackVaryings?: readonly string[];
  readonly feedbackMode?: 'interleaved' | 'separate';
}
