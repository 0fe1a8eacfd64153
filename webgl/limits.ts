import type { ShaderLimits } from '../glsl/index.ts';
import { GL } from '../protocol/webgl/constants.ts';
import { GlError } from './errors.ts';

/** The sides of 2D textures, cube maps and renderbuffers have the server's own limit, which is in the state. */
export const LIMITS = {
  attributes: 16,
  textureUnits: 32,
  drawBuffers: 8,
  samples: 4,
  side3d: 2048,
  layers: 2048,
  anisotropy: 16,
  pointSize: 255,
  viewport: 16384,
  uniformBindings: 24,
  uniformAlignment: 16,
  feedbackBuffers: 4,
} as const;

export const SHADER_LIMITS: ShaderLimits = {
  maxVertexAttribs: LIMITS.attributes,
  maxVertexUniformVectors: 1024,
  maxFragmentUniformVectors: 1024,
  maxVaryingVectors: 30,
  maxVertexTextureImageUnits: LIMITS.textureUnits / 2,
  maxTextureImageUnits: LIMITS.textureUnits / 2,
  maxCombinedTextureImageUnits: LIMITS.textureUnits,
  maxDrawBuffers: LIMITS.drawBuffers,
  minProgramTexelOffset: -8,
  maxProgramTexelOffset: 7,
  maxVertexUniformBlocks: LIMITS.uniformBindings / 2,
  maxFragmentUniformBlocks: LIMITS.uniformBindings / 2,
  maxCombinedUniformBlocks: LIMITS.uniformBindings,
  maxUniformBlockSize: 65536,
  maxTransformFeedbackInterleavedComponents: 120,
  maxTransformFeedbackSeparateAttribs: LIMITS.feedbackBuffers,
  maxTransformFeedbackSeparateComponents: 4,
};

const MAX_OBJECT_BYTES = 2 ** 31 - 1;

/**
 * No session could hold more than this, so both the client and the server raise an error, and the context is not lost.
 */
export function checkAllocation(bytes: number): void {
  if (bytes > MAX_OBJECT_BYTES)
    throw new GlError(GL.OUT_OF_MEMORY, `${bytes} bytes are more than the 2 GiB that one object may have`);
}
