// getParameter (WebGL 1.0, section 5.14.3, and WebGL 2.0, section 3.7.2).
import type { ConstantName } from '../../../protocol/webgl/constants.ts';
import { enums, GL } from '../../../protocol/webgl/constants.ts';
import { invalidEnum, invalidOperation } from '../../../webgl/errors.ts';
import type { ExtensionName } from '../../../webgl/extensions.ts';
import { EXTENSIONS } from '../../../webgl/extensions.ts';
import { compressedFormats, readFormatOf } from '../../../webgl/format-support.ts';
import { DEPTH_BITS, STENCIL_BITS } from '../../../webgl/formats.ts';
import { LIMITS, SHADER_LIMITS } from '../../../webgl/limits.ts';
import { capabilityOf, storeModeOf } from '../../../webgl/rules/fixed-state.ts';
import type { State } from '../../../webgl/state.ts';
import { targetsOf } from '../../../webgl/targets.ts';
import { wrapperOf } from '../objects.ts';

type Getter = (state: State) => unknown;
type Table = Partial<Record<ConstantName, number | string | Getter>>;

const floats = (...values: number[]) => Float32Array.from(values);
const texture = (target: number) => (s: State) => wrapperOf(s.units[s.activeUnit].textures[target]);
const buffer = (binding: keyof State['buffers']) => (s: State) => wrapperOf(s.buffers[binding]);
const viewportSide = (s: State): number => Math.max(LIMITS.viewport, s.maxSide);

function drawTargets(state: State) {
  const targets = targetsOf(state, state.drawFramebuffer);
  return targets.status === GL.FRAMEBUFFER_COMPLETE ? targets : undefined;
}

const bits = (channel: number) => (state: State) => {
  const { colors, depth, stencil } = targetsOf(state, state.drawFramebuffer);
  const view = channel === DEPTH_BITS ? depth : channel === STENCIL_BITS ? stencil : colors.find(Boolean);
  return view?.image.format.bits[channel] ?? 0;
};

const readFormat = (part: number) => (state: State) => {
  const { status, colors } = targetsOf(state, state.readFramebuffer);
  const view = status === GL.FRAMEBUFFER_COMPLETE && colors[state.readFramebuffer.readBuffer];
  if (!view) throw invalidOperation('the read framebuffer is not complete, or has no read buffer');
  return readFormatOf(state, view.image.format)[part];
};

const stencil = (infix: '' | '_BACK', face: 'stencilFront' | 'stencilBack'): Table => ({
  [`STENCIL${infix}_FUNC`]: (s: State) => s[face].func,
  [`STENCIL${infix}_REF`]: (s: State) => s[face].ref,
  [`STENCIL${infix}_VALUE_MASK`]: (s: State) => s[face].valueMask,
  [`STENCIL${infix}_WRITEMASK`]: (s: State) => s[face].writeMask,
  [`STENCIL${infix}_FAIL`]: (s: State) => s[face].fail,
  [`STENCIL${infix}_PASS_DEPTH_FAIL`]: (s: State) => s[face].depthFail,
  [`STENCIL${infix}_PASS_DEPTH_PASS`]: (s: State) => s[face].pass,
});

/** The shaders' limits are named after their constants. */
const shaderLimits = (names: string): Table =>
  Object.fromEntries(
    Object.entries(SHADER_LIMITS)
      .map(([name, value]) => [name.replace(/[A-Z]/g, '_$&').toUpperCase(), value])
      .filter(([name]) => new RegExp(names).test(name)),
  );

const WEBGL1: Table = {
  ...stencil('', 'stencilFront'),
  ...stencil('_BACK', 'stencilBack'),
  ...shaderLimits('VERTEX_ATTRIBS|VECTORS|UNITS'),
  ACTIVE_TEXTURE: (s) => GL.TEXTURE0 + s.activeUnit,
  ALIASED_LINE_WIDTH_RANGE: () => floats(1, 1),
  ALIASED_POINT_SIZE_RANGE: () => floats(1, LIMITS.pointSize),
  ARRAY_BUFFER_BINDING: buffer('array'),
  BLEND_COLOR: (s) => floats(...s.blendColor),
  BLEND_DST_ALPHA: (s) => s.blend.alphaDestination,
  BLEND_DST_RGB: (s) => s.blend.colorDestination,
  BLEND_EQUATION_ALPHA: (s) => s.blend.alphaEquation,
  BLEND_EQUATION_RGB: (s) => s.blend.colorEquation,
  BLEND_SRC_ALPHA: (s) => s.blend.alphaSource,
  BLEND_SRC_RGB: (s) => s.blend.colorSource,
  COLOR_CLEAR_VALUE: (s) => floats(...s.clearColor),
  COLOR_WRITEMASK: (s) => [1, 2, 4, 8].map((bit) => (s.colorMask & bit) !== 0),
  COMPRESSED_TEXTURE_FORMATS: (s) => Uint32Array.from(compressedFormats(s)),
  CULL_FACE_MODE: (s) => s.cullFace,
  CURRENT_PROGRAM: (s) => wrapperOf(s.program),
  DEPTH_CLEAR_VALUE: (s) => s.clearDepth,
  DEPTH_FUNC: (s) => s.depthFunc,
  DEPTH_RANGE: (s) => floats(...s.depthRange),
  DEPTH_WRITEMASK: (s) => s.depthMask,
  ELEMENT_ARRAY_BUFFER_BINDING: (s) => wrapperOf(s.vertexArray.indices),
  FRAMEBUFFER_BINDING: (s) => wrapperOf(s.drawFramebuffer),
  FRONT_FACE: (s) => s.frontFace,
  GENERATE_MIPMAP_HINT: (s) => s.mipmapHint,
  IMPLEMENTATION_COLOR_READ_FORMAT: readFormat(0),
  IMPLEMENTATION_COLOR_READ_TYPE: readFormat(1),
  LINE_WIDTH: (s) => s.lineWidth,
  MAX_CUBE_MAP_TEXTURE_SIZE: (s) => s.maxSide,
  MAX_RENDERBUFFER_SIZE: (s) => s.maxSide,
  MAX_TEXTURE_SIZE: (s) => s.maxSide,
  MAX_VIEWPORT_DIMS: (s) => Int32Array.of(viewportSide(s), viewportSide(s)),
  POLYGON_OFFSET_FACTOR: (s) => s.polygonOffset.factor,
  POLYGON_OFFSET_UNITS: (s) => s.polygonOffset.units,
  RED_BITS: bits(0),
  GREEN_BITS: bits(1),
  BLUE_BITS: bits(2),
  ALPHA_BITS: bits(3),
  DEPTH_BITS: bits(DEPTH_BITS),
  STENCIL_BITS: bits(STENCIL_BITS),
  RENDERBUFFER_BINDING: (s) => wrapperOf(s.renderbuffer),
  RENDERER: 'telegl',
  SAMPLE_BUFFERS: (s) => (drawTargets(s)?.samples ? 1 : 0),
  SAMPLE_COVERAGE_INVERT: (s) => s.sampleCoverage.isInverted,
  SAMPLE_COVERAGE_VALUE: (s) => s.sampleCoverage.value,
  SAMPLES: (s) => drawTargets(s)?.samples ?? 0,
  SCISSOR_BOX: (s) => Int32Array.from(s.scissor),
  SHADING_LANGUAGE_VERSION: (s) => `WebGL GLSL ES ${s.version === 2 ? '3.00' : '1.0'} (telegl)`,
  STENCIL_CLEAR_VALUE: (s) => s.clearStencil,
  SUBPIXEL_BITS: 8,
  TEXTURE_BINDING_2D: texture(0),
  TEXTURE_BINDING_CUBE_MAP: texture(1),
  UNPACK_COLORSPACE_CONVERSION_WEBGL: (s) => s.unpack.colorConversion,
  UNPACK_FLIP_Y_WEBGL: (s) => s.unpack.flipsY,
  UNPACK_PREMULTIPLY_ALPHA_WEBGL: (s) => s.unpack.premultiplies,
  VENDOR: 'telegl',
  VERSION: (s) => `WebGL ${s.version}.0 (telegl)`,
  VIEWPORT: (s) => Int32Array.from(s.viewport),
};

const UNIFORM_COMPONENTS = 4 * SHADER_LIMITS.maxVertexUniformVectors;
const COMBINED_COMPONENTS =
  UNIFORM_COMPONENTS + (SHADER_LIMITS.maxVertexUniformBlocks * SHADER_LIMITS.maxUniformBlockSize) / 4;
const VARYING_COMPONENTS = 4 * SHADER_LIMITS.maxVaryingVectors;

const colorBuffer = ({ name }: State['drawFramebuffer'], index: number): number =>
  index < 0 ? GL.NONE : name ? GL.COLOR_ATTACHMENT0 + index : GL.BACK;

const WEBGL2: Table = {
  ...shaderLimits('OFFSET|BLOCK|FEEDBACK'),
  COPY_READ_BUFFER_BINDING: buffer('copyRead'),
  COPY_WRITE_BUFFER_BINDING: buffer('copyWrite'),
  MAX_3D_TEXTURE_SIZE: LIMITS.side3d,
  MAX_ARRAY_TEXTURE_LAYERS: LIMITS.layers,
  MAX_CLIENT_WAIT_TIMEOUT_WEBGL: 0,
  MAX_COMBINED_FRAGMENT_UNIFORM_COMPONENTS: COMBINED_COMPONENTS,
  MAX_COMBINED_VERTEX_UNIFORM_COMPONENTS: COMBINED_COMPONENTS,
  MAX_ELEMENT_INDEX: 2 ** 32 - 1,
  MAX_ELEMENTS_INDICES: 2 ** 31 - 1,
  MAX_ELEMENTS_VERTICES: 2 ** 31 - 1,
  MAX_FRAGMENT_INPUT_COMPONENTS: VARYING_COMPONENTS,
  MAX_FRAGMENT_UNIFORM_COMPONENTS: UNIFORM_COMPONENTS,
  MAX_SAMPLES: LIMITS.samples,
  MAX_SERVER_WAIT_TIMEOUT: 0,
  MAX_TEXTURE_LOD_BIAS: 15,
  MAX_UNIFORM_BUFFER_BINDINGS: LIMITS.uniformBindings,
  MAX_VARYING_COMPONENTS: VARYING_COMPONENTS,
  MAX_VERTEX_OUTPUT_COMPONENTS: VARYING_COMPONENTS,
  MAX_VERTEX_UNIFORM_COMPONENTS: UNIFORM_COMPONENTS,
  PIXEL_PACK_BUFFER_BINDING: buffer('pack'),
  PIXEL_UNPACK_BUFFER_BINDING: buffer('unpack'),
  READ_BUFFER: (s) => colorBuffer(s.readFramebuffer, s.readFramebuffer.readBuffer),
  READ_FRAMEBUFFER_BINDING: (s) => wrapperOf(s.readFramebuffer),
  SAMPLER_BINDING: (s) => wrapperOf(s.units[s.activeUnit].sampler),
  TEXTURE_BINDING_3D: texture(2),
  TEXTURE_BINDING_2D_ARRAY: texture(3),
  TRANSFORM_FEEDBACK_ACTIVE: (s) => s.feedback.program !== null,
  TRANSFORM_FEEDBACK_BINDING: (s) => wrapperOf(s.feedback),
  TRANSFORM_FEEDBACK_BUFFER_BINDING: buffer('feedback'),
  TRANSFORM_FEEDBACK_PAUSED: (s) => s.feedback.isPaused,
  UNIFORM_BUFFER_BINDING: buffer('uniform'),
  UNIFORM_BUFFER_OFFSET_ALIGNMENT: LIMITS.uniformAlignment,
};

/** The parameters that WebGL 1's extensions add. WebGL 2 has them without any extension. */
const EXTENDED: Partial<Record<ExtensionName, Table>> = {
  EXT_texture_filter_anisotropic: { MAX_TEXTURE_MAX_ANISOTROPY_EXT: LIMITS.anisotropy },
  OES_standard_derivatives: { FRAGMENT_SHADER_DERIVATIVE_HINT: (s) => s.derivativeHint },
  OES_vertex_array_object: { VERTEX_ARRAY_BINDING: (s) => wrapperOf(s.vertexArray) },
  WEBGL_debug_renderer_info: { UNMASKED_VENDOR_WEBGL: 'telegl', UNMASKED_RENDERER_WEBGL: 'telegl' },
  WEBGL_draw_buffers: {
    MAX_COLOR_ATTACHMENTS: LIMITS.drawBuffers,
    MAX_DRAW_BUFFERS: LIMITS.drawBuffers,
    ...Object.fromEntries(
      Array.from({ length: LIMITS.drawBuffers }, (_, i) => [
        `DRAW_BUFFER${i}`,
        (s: State) => colorBuffer(s.drawFramebuffer, s.drawFramebuffer.drawBuffers & (1 << i) ? i : -1),
      ]),
    ),
  },
};

const PARAMETERS = new Map<number, [value: Table[ConstantName], isOffered: (state: State) => unknown]>();

function offer(table: Table, isOffered: (state: State) => unknown): void {
  for (const [name, value] of Object.entries(table)) PARAMETERS.set(enums(name)[0], [value, isOffered]);
}

offer(WEBGL1, () => true);
offer(WEBGL2, (state) => state.version === 2);
for (const [name, table] of Object.entries(EXTENDED) as [ExtensionName, Table][])
  offer(table, (state) => state.extensions[name] || (state.version === 2 && EXTENSIONS[name] === 1));

export function getParameter(state: State, name: number): unknown {
  const [value, isOffered] = PARAMETERS.get(name) ?? [];
  if (isOffered?.(state)) return typeof value === 'function' ? value(state) : value;
  const capability = capabilityOf(state, name);
  if (capability) return state.isEnabled[capability[0]];
  const mode = storeModeOf(state, name);
  if (!mode) throw invalidEnum('parameter', name);
  return state[mode[0]][mode[1]];
}
