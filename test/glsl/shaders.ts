// Short ways to write, compile and link the shaders of these tests.
import { compileShader, linkProgram } from '../../glsl/index.ts';

export const LIMITS = {
  maxVertexAttribs: 8,
  maxVertexUniformVectors: 16,
  maxFragmentUniformVectors: 16,
  maxVaryingVectors: 8,
  maxVertexTextureImageUnits: 4,
  maxTextureImageUnits: 4,
  maxCombinedTextureImageUnits: 6,
  maxDrawBuffers: 4,
  minProgramTexelOffset: -8,
  maxProgramTexelOffset: 7,
  maxVertexUniformBlocks: 4,
  maxFragmentUniformBlocks: 4,
  maxCombinedUniformBlocks: 6,
  maxUniformBlockSize: 1024,
  maxTransformFeedbackInterleavedComponents: 8,
  maxTransformFeedbackSeparateAttribs: 2,
  maxTransformFeedbackSeparateComponents: 4,
};

/** What comes before `@` is global, and the rest is the body of `main`. */
export function sourceOf(version, text) {
  const [globals, body = ''] = text.split('@');
  return `${version === 300 ? '#version 300 es' : ''}\n${globals}\nvoid main() { ${body} }`;
}

export function compileSource(source, { stage = 'vertex', webglVersion = 2, extensions = [] } = {}) {
  return compileShader(source, stage, { webglVersion, extensions: new Set(extensions), limits: LIMITS });
}

export function compile(version, text, options = {}) {
  return compileSource(sourceOf(version, text), { webglVersion: version === 300 ? 2 : 1, ...options });
}

export function link(version, vertexText, fragmentText = '', options = {}) {
  const vertex = compile(version, vertexText);
  const fragment = compile(version, `precision highp float; ${fragmentText}`, { stage: 'fragment' });
  if (!vertex.shader || !fragment.shader) throw new Error(vertex.log + fragment.log);
  return linkProgram(vertex.shader, fragment.shader, { limits: LIMITS, ...options });
}

/** The scalars that a constant expression folds to. */
export function fold(expression, globals = '') {
  const { shader, log } = compile(300, `${globals}@(${expression});`);
  if (!shader) throw new Error(log);
  return shader.code.main.body.statements[0].expression.values;
}
