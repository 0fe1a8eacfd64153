// Capabilities, rasterisation, per-fragment operations and pixel storage modes.
import { enums, GL } from '../../protocol/webgl/constants.ts';
import { checkEnum, checkNotNegative, invalidEnum, invalidOperation, invalidValue } from '../errors.ts';
import { hasFeature } from '../extensions.ts';
import { LIMITS } from '../limits.ts';
import type { PixelStore } from '../pixel-layout.ts';
import type { State, StencilFace } from '../state.ts';
import { DIRTY } from '../state.ts';

export const COMPARISONS = enums('NEVER LESS EQUAL LEQUAL GREATER NOTEQUAL GEQUAL ALWAYS');
const FACES = enums('FRONT BACK FRONT_AND_BACK');
const STENCIL_OPS = enums('KEEP ZERO REPLACE INCR DECR INVERT INCR_WRAP DECR_WRAP');
const EQUATIONS = enums('FUNC_ADD FUNC_SUBTRACT FUNC_REVERSE_SUBTRACT');
const CONSTANT_COLORS = enums('CONSTANT_COLOR ONE_MINUS_CONSTANT_COLOR');
const CONSTANT_ALPHAS = enums('CONSTANT_ALPHA ONE_MINUS_CONSTANT_ALPHA');
const FACTORS = [
  ...enums('ZERO ONE SRC_COLOR ONE_MINUS_SRC_COLOR DST_COLOR ONE_MINUS_DST_COLOR SRC_ALPHA_SATURATE'),
  ...enums('SRC_ALPHA ONE_MINUS_SRC_ALPHA DST_ALPHA ONE_MINUS_DST_ALPHA'),
  ...CONSTANT_COLORS,
  ...CONSTANT_ALPHAS,
];

const CAPABILITIES: Readonly<Record<number, [keyof State['isEnabled'], dirty: number] | undefined>> = {
  [GL.BLEND]: ['blend', DIRTY.output],
  [GL.CULL_FACE]: ['cullFace', DIRTY.raster],
  [GL.DEPTH_TEST]: ['depthTest', DIRTY.output],
  [GL.DITHER]: ['dither', DIRTY.output],
  [GL.POLYGON_OFFSET_FILL]: ['polygonOffset', DIRTY.raster],
  [GL.SAMPLE_ALPHA_TO_COVERAGE]: ['alphaToCoverage', DIRTY.output],
  [GL.SAMPLE_COVERAGE]: ['sampleCoverage', DIRTY.output],
  [GL.SCISSOR_TEST]: ['scissorTest', DIRTY.raster],
  [GL.STENCIL_TEST]: ['stencilTest', DIRTY.output],
  [GL.RASTERIZER_DISCARD]: ['rasterizerDiscard', DIRTY.raster | DIRTY.output],
};

export const capabilityOf = (state: State, capability: number) =>
  state.version === 2 || capability !== GL.RASTERIZER_DISCARD ? CAPABILITIES[capability] : undefined;

const STORE_MODES: Readonly<Record<number, ['pack' | 'unpack', keyof PixelStore] | undefined>> = {
  [GL.PACK_ALIGNMENT]: ['pack', 'alignment'],
  [GL.PACK_ROW_LENGTH]: ['pack', 'rowLength'],
  [GL.PACK_SKIP_PIXELS]: ['pack', 'skipPixels'],
  [GL.PACK_SKIP_ROWS]: ['pack', 'skipRows'],
  [GL.UNPACK_ALIGNMENT]: ['unpack', 'alignment'],
  [GL.UNPACK_ROW_LENGTH]: ['unpack', 'rowLength'],
  [GL.UNPACK_IMAGE_HEIGHT]: ['unpack', 'imageHeight'],
  [GL.UNPACK_SKIP_PIXELS]: ['unpack', 'skipPixels'],
  [GL.UNPACK_SKIP_ROWS]: ['unpack', 'skipRows'],
  [GL.UNPACK_SKIP_IMAGES]: ['unpack', 'skipImages'],
};

export const storeModeOf = (state: State, name: number) =>
  state.version === 2 || STORE_MODES[name]?.[1] === 'alignment' ? STORE_MODES[name] : undefined;

/** NaN becomes 0. */
export const clampToUnit = (value: number): number => (value > 0 ? Math.min(value, 1) : 0);

function setCapability(state: State, capability: number, isEnabled: boolean): void {
  const found = capabilityOf(state, capability);
  if (!found) throw invalidEnum('capability', capability);
  if (state.isEnabled[found[0]] !== isEnabled) state.touch(found[1]);
  state.isEnabled[found[0]] = isEnabled;
}

/** Programs often set what is set already, and then nothing has to be derived again. */
function set<Key extends keyof State>(state: State, key: Key, value: State[Key], dirty: number): void {
  if (!isSame(state[key], value)) state.touch(dirty);
  state[key] = value;
}

function isSame(a: unknown, b: unknown): boolean {
  if (typeof a !== 'object') return Object.is(a, b);
  for (const key in a) if (!Object.is(a[key as never], (b as never)[key])) return false;
  return true;
}

function setStencil(state: State, face: number, values: Partial<StencilFace>): void {
  checkEnum('face', face, FACES);
  if (face !== GL.BACK) set(state, 'stencilFront', { ...state.stencilFront, ...values }, DIRTY.output);
  if (face !== GL.FRONT) set(state, 'stencilBack', { ...state.stencilBack, ...values }, DIRTY.output);
}

export const FIXED_STATE_RULES = {
  enable: (state: State, capability: number) => setCapability(state, capability, true),
  disable: (state: State, capability: number) => setCapability(state, capability, false),

  blendColor(state: State, ...color: number[]) {
    const { EXT_color_buffer_half_float, WEBGL_color_buffer_float } = state.extensions;
    const hasFloats = state.version === 2 || EXT_color_buffer_half_float || WEBGL_color_buffer_float;
    set(state, 'blendColor', hasFloats ? color : color.map(clampToUnit), DIRTY.output);
  },

  blendEquationSeparate(state: State, colorEquation: number, alphaEquation: number) {
    const allowed = hasFeature(state, 'EXT_blend_minmax') ? [...EQUATIONS, GL.MIN, GL.MAX] : EQUATIONS;
    checkEnum('equation', colorEquation, allowed);
    checkEnum('equation', alphaEquation, allowed);
    set(state, 'blend', { ...state.blend, colorEquation, alphaEquation }, DIRTY.output);
  },

  blendFuncSeparate(state: State, ...factors: number[]) {
    const [colorSource, colorDestination, alphaSource, alphaDestination] = factors;
    for (const factor of factors) checkEnum('blend factor', factor, FACTORS);
    if (state.version === 1 && [colorDestination, alphaDestination].includes(GL.SRC_ALPHA_SATURATE))
      throw invalidEnum('destination factor', GL.SRC_ALPHA_SATURATE);
    const uses = (group: number[]): boolean => group.includes(colorSource) || group.includes(colorDestination);
    if (uses(CONSTANT_COLORS) && uses(CONSTANT_ALPHAS))
      throw invalidOperation('the constant colour and the constant alpha cannot be used together');
    set(state, 'blend', { ...state.blend, colorSource, colorDestination, alphaSource, alphaDestination }, DIRTY.output);
  },

  clearColor: (state: State, ...color: number[]) => set(state, 'clearColor', color, DIRTY.other),
  clearDepth: (state: State, depth: number) => set(state, 'clearDepth', clampToUnit(depth), DIRTY.other),
  clearStencil: (state: State, stencil: number) => set(state, 'clearStencil', stencil, DIRTY.other),
  depthMask: (state: State, flag: boolean) => set(state, 'depthMask', flag, DIRTY.output),

  colorMask: (state: State, red: boolean, green: boolean, blue: boolean, alpha: boolean) =>
    set(state, 'colorMask', +red | (+green << 1) | (+blue << 2) | (+alpha << 3), DIRTY.output),

  cullFace(state: State, face: number) {
    checkEnum('face', face, FACES);
    set(state, 'cullFace', face, DIRTY.raster);
  },

  depthFunc(state: State, func: number) {
    checkEnum('comparison', func, COMPARISONS);
    set(state, 'depthFunc', func, DIRTY.output);
  },

  depthRange(state: State, near: number, far: number) {
    if (near > far) throw invalidOperation('zNear is greater than zFar');
    // Shaders read it as gl_DepthRange.
    set(state, 'depthRange', [near, far].map(clampToUnit), DIRTY.raster | DIRTY.uniforms);
  },

  frontFace(state: State, direction: number) {
    checkEnum('direction', direction, [GL.CW, GL.CCW]);
    set(state, 'frontFace', direction, DIRTY.raster);
  },

  hint(state: State, target: number, mode: number) {
    const isDerivative = target === GL.FRAGMENT_SHADER_DERIVATIVE_HINT && hasFeature(state, 'OES_standard_derivatives');
    if (!isDerivative && target !== GL.GENERATE_MIPMAP_HINT) throw invalidEnum('target', target);
    checkEnum('mode', mode, enums('DONT_CARE FASTEST NICEST'));
    state[isDerivative ? 'derivativeHint' : 'mipmapHint'] = mode;
  },

  lineWidth(state: State, width: number) {
    if (!(width > 0)) throw invalidValue('the width must be positive');
    set(state, 'lineWidth', width, DIRTY.other);
  },

  pixelStorei(state: State, name: number, value: number) {
    const store = (side: 'pack' | 'unpack', fields: Partial<State['unpack']>): void =>
      set(state, side, { ...state[side], ...fields }, DIRTY.other);
    if (name === GL.UNPACK_FLIP_Y_WEBGL) store('unpack', { flipsY: value !== 0 });
    else if (name === GL.UNPACK_PREMULTIPLY_ALPHA_WEBGL) store('unpack', { premultiplies: value !== 0 });
    else if (name === GL.UNPACK_COLORSPACE_CONVERSION_WEBGL) {
      if (value !== GL.NONE && value !== GL.BROWSER_DEFAULT_WEBGL) throw invalidValue('there is no such conversion');
      store('unpack', { colorConversion: value });
    } else {
      const mode = storeModeOf(state, name);
      if (!mode) throw invalidEnum('parameter', name);
      if (mode[1] === 'alignment' && ![1, 2, 4, 8].includes(value))
        throw invalidValue('the alignment must be 1, 2, 4 or 8');
      checkNotNegative('the value', value);
      store(mode[0], { [mode[1]]: value });
    }
  },

  polygonOffset: (state: State, factor: number, units: number) =>
    set(state, 'polygonOffset', { factor, units }, DIRTY.raster),

  sampleCoverage: (state: State, value: number, isInverted: boolean) =>
    set(state, 'sampleCoverage', { value: clampToUnit(value), isInverted }, DIRTY.output),

  scissor(state: State, x: number, y: number, width: number, height: number) {
    checkNotNegative('the size', width, height);
    set(state, 'scissor', [x, y, width, height], DIRTY.raster);
  },

  viewport(state: State, x: number, y: number, width: number, height: number) {
    checkNotNegative('the size', width, height);
    const most = Math.max(LIMITS.viewport, state.maxSide);
    set(state, 'viewport', [x, y, Math.min(width, most), Math.min(height, most)], DIRTY.raster);
  },

  stencilFuncSeparate(state: State, face: number, func: number, ref: number, valueMask: number) {
    checkEnum('comparison', func, COMPARISONS);
    setStencil(state, face, { func, ref, valueMask });
  },

  stencilMaskSeparate: (state: State, face: number, writeMask: number) => setStencil(state, face, { writeMask }),

  stencilOpSeparate(state: State, face: number, fail: number, depthFail: number, pass: number) {
    for (const operation of [fail, depthFail, pass]) checkEnum('stencil operation', operation, STENCIL_OPS);
    setStencil(state, face, { fail, depthFail, pass });
  },
};
