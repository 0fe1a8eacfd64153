// What a shader starts with: chapter 7 of both specifications, and the default precisions of section 4.5.
import type { Token } from '../diagnostics.ts';
import type { Type } from '../types.ts';
import type { Context } from './context.ts';
import { arrayOf, BOOL, BUILTIN_TYPES, FLOAT, INT, numeric, structWith } from './type-rules.ts';

const named = (text: string): Token => ({ text, file: 0, line: 0 });

const VEC4 = numeric('float', 4);
const DEPTH_RANGE = structWith(
  named(''),
  'gl_DepthRangeParameters',
  ['near', 'far', 'diff'].map((name) => ({ name, type: FLOAT, precision: 'highp', isRowMajor: false })),
);

function declareConstants(context: Context): void {
  const { limits, webglVersion, extensions } = context.options;
  const constants = {
    MaxVertexAttribs: limits.maxVertexAttribs,
    MaxVertexUniformVectors: limits.maxVertexUniformVectors,
    MaxVertexTextureImageUnits: limits.maxVertexTextureImageUnits,
    MaxCombinedTextureImageUnits: limits.maxCombinedTextureImageUnits,
    MaxTextureImageUnits: limits.maxTextureImageUnits,
    MaxFragmentUniformVectors: limits.maxFragmentUniformVectors,
    MaxDrawBuffers: webglVersion === 2 || extensions.has('WEBGL_draw_buffers') ? limits.maxDrawBuffers : 1,
    ...(context.version === 100
      ? { MaxVaryingVectors: limits.maxVaryingVectors }
      : {
          MaxVertexOutputVectors: limits.maxVaryingVectors,
          MaxFragmentInputVectors: limits.maxVaryingVectors,
          MinProgramTexelOffset: limits.minProgramTexelOffset,
          MaxProgramTexelOffset: limits.maxProgramTexelOffset,
        }),
  };
  for (const [name, value] of Object.entries(constants)) {
    context.declare(named(`gl_${name}`), { kind: 'constant', type: INT, values: [value] });
  }
}

export function declareBuiltins(context: Context): void {
  const { stage, version, extensions } = context;
  const input = (name: string, type: Type) =>
    context.declareVariable(named(name), { name, type, storage: 'builtin', readOnlyAs: 'a built-in input' });
  const output = (name: string, type: Type, written = name) =>
    context.declareVariable(named(written), { name, type, storage: 'builtin' });

  declareConstants(context);
  context.declare(named(DEPTH_RANGE.name), { kind: 'type', type: DEPTH_RANGE });
  input('gl_DepthRange', DEPTH_RANGE);
  for (const name of ['sampler2D', 'samplerCube']) context.setDefaultPrecision(BUILTIN_TYPES.get(name) as Type, 'lowp');
  context.setDefaultPrecision(INT, stage === 'vertex' ? 'highp' : 'mediump');

  if (stage === 'vertex') {
    context.setDefaultPrecision(FLOAT, 'highp');
    output('gl_Position', VEC4);
    output('gl_PointSize', FLOAT);
    if (version === 300) for (const name of ['gl_VertexID', 'gl_InstanceID']) input(name, INT);
    if (extensions.has('GL_ANGLE_multi_draw')) input('gl_DrawID', INT);
    return;
  }
  input('gl_FragCoord', VEC4);
  input('gl_FrontFacing', BOOL);
  input('gl_PointCoord', numeric('float', 2));
  if (version === 300) return output('gl_FragDepth', FLOAT);
  output('gl_FragColor', VEC4);
  const drawBuffers = extensions.has('GL_EXT_draw_buffers') ? context.options.limits.maxDrawBuffers : 1;
  output('gl_FragData', arrayOf(named(''), VEC4, drawBuffers));
  if (extensions.has('GL_EXT_frag_depth')) output('gl_FragDepth', FLOAT, 'gl_FragDepthEXT');
}
