// What a context tells the compiler and the linker.

/** The context's limits, by the names of the constants that shaders see, less the `gl_`. */
export interface ShaderLimits {
  readonly maxVertexAttribs: number;
  readonly maxVertexUniformVectors: number;
  readonly maxFragmentUniformVectors: number;
  /** Also gl_MaxVertexOutputVectors and gl_MaxFragmentInputVectors. */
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
  /** In bytes. */
  readonly maxUniformBlockSize: number;
  readonly maxTransformFeedbackInterleavedComponents: number;
  readonly maxTransformFeedbackSeparateAttribs: number;
  readonly maxTransformFeedbackSeparateComponents: number;
}

/** Called all through compiling, with about how many tokens' worth of work have been done. It may compile another shader. */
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
