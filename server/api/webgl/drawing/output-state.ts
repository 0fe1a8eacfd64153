// The device's attachments and per-fragment operations, from a context's state.
import { GL } from '../../../../protocol/webgl/constants.ts';
import type { View } from '../../../../webgl/backend.ts';
import { LIMITS } from '../../../../webgl/limits.ts';
import type { State, StencilFace } from '../../../../webgl/state.ts';
import type { Targets } from '../../../../webgl/targets.ts';
import { isSame } from '../../../base/equality.ts';
import { clamp } from '../../../base/numbers.ts';
import type {
  BlendFunction,
  OcclusionQuery,
  OutputState,
  ShaderBlendFactor,
  ShaderOutputState,
  StencilOp,
  StencilState,
  StencilTest,
  Surface,
} from '../../../renderer/device.ts';
import { BLEND_FACTORS, COMPARISONS, STENCIL_OPS } from '../../enums.ts';
import type { Images } from '../images.ts';

const HIGHEST_STENCIL = 0xff;
const ALL_SAMPLES = 2 ** LIMITS.samples - 1;

const FACTORS: Readonly<Record<number, ShaderBlendFactor>> = {
  ...BLEND_FACTORS,
  [GL.CONSTANT_COLOR]: 'constant-color',
  [GL.ONE_MINUS_CONSTANT_COLOR]: 'one-minus-constant-color',
  [GL.CONSTANT_ALPHA]: 'constant-alpha',
  [GL.ONE_MINUS_CONSTANT_ALPHA]: 'one-minus-constant-alpha',
};

const EQUATIONS: Readonly<Record<number, BlendFunction['equation']>> = {
  [GL.FUNC_ADD]: 'add',
  [GL.FUNC_SUBTRACT]: 'subtract',
  [GL.FUNC_REVERSE_SUBTRACT]: 'reverse-subtract',
  [GL.MIN]: 'min',
  [GL.MAX]: 'max',
};

const OPS: Readonly<Record<number, StencilOp>> = {
  ...STENCIL_OPS,
  [GL.INCR_WRAP]: 'increment-wrap',
  [GL.DECR_WRAP]: 'decrement-wrap',
};

const NO_STENCIL_TEST: StencilTest = { func: 'always', fail: 'keep', depthFail: 'keep', pass: 'keep' };

const blendFunction = (equation: number, source: number, destination: number): BlendFunction => ({
  equation: EQUATIONS[equation],
  source: FACTORS[source],
  destination: FACTORS[destination],
});

const blendOf = ({ blend, blendColor }: State): ShaderOutputState['blend'] => ({
  color: blendFunction(blend.colorEquation, blend.colorSource, blend.colorDestination),
  alpha: blendFunction(blend.alphaEquation, blend.alphaSource, blend.alphaDestination),
  constant: [...blendColor],
});

const stencilTest = ({ func, fail, depthFail, pass }: StencilFace): StencilTest => ({
  func: COMPARISONS[func],
  fail: OPS[fail],
  depthFail: OPS[depthFail],
  pass: OPS[pass],
});

const stencilState = (surface: Surface, test: StencilTest, face: StencilFace): StencilState => ({
  surface,
  test,
  ref: clamp(face.ref, 0, HIGHEST_STENCIL),
  valueMask: face.valueMask & HIGHEST_STENCIL,
  writeMask: face.writeMask & HIGHEST_STENCIL,
  highest: HIGHEST_STENCIL,
});

/** OpenGL ES 3.0, section 4.1.3. */
function sampleMaskOf({ isEnabled, sampleCoverage }: State): number {
  if (!isEnabled.sampleCoverage) return ALL_SAMPLES;
  const mask = 2 ** Math.round(sampleCoverage.value * LIMITS.samples) - 1;
  return sampleCoverage.isInverted ? ALL_SAMPLES - mask : mask;
}

export function outputState(
  state: State,
  targets: Targets,
  images: Images,
  occlusion: OcclusionQuery | undefined,
): OutputState {
  const { isEnabled } = state;
  const attached = targets.colors.flatMap((view, index) => (view ? index : []));
  const drawn = state.colorMask ? attached.filter((index) => state.drawFramebuffer.drawBuffers & (1 << index)) : [];
  const depth = targets.depth && images.layerOf(targets.depth).depth;
  const stencil = targets.stencil && images.layerOf(targets.stencil).stencil;
  const [testsDepth, testsStencil] = [depth && isEnabled.depthTest, stencil && isEnabled.stencilTest];
  // An occlusion query counts fragments even if they are written nowhere, but the device needs some attachment to know
  // their grid.
  const isIdle = drawn.length === 0 && !testsDepth && !testsStencil;
  const drawBuffers = isIdle ? attached.slice(0, 1) : drawn;
  const [front, back] = [stencilTest(state.stencilFront), stencilTest(state.stencilBack)];
  const isMultisampled = targets.samples > 0;
  return {
    colors: drawBuffers.map((index) => images.layerOf(targets.colors[index] as View).color as Surface),
    writeMask: isIdle ? 0 : state.colorMask,
    depth:
      depth && (testsDepth || isIdle)
        ? {
            surface: depth,
            func: isIdle ? 'always' : COMPARISONS[state.depthFunc],
            isWritten: !isIdle && state.depthMask,
          }
        : undefined,
    stencil:
      stencil && (testsStencil || isIdle)
        ? stencilState(stencil, isIdle ? NO_STENCIL_TEST : front, state.stencilFront)
        : undefined,
    shader: {
      drawBuffers,
      blend: isEnabled.blend ? blendOf(state) : undefined,
      backStencil: testsStencil && !isSame(front, back) ? back : undefined,
      sampleMask: isMultisampled ? sampleMaskOf(state) : ALL_SAMPLES,
      alphaToCoverage: isMultisampled && isEnabled.alphaToCoverage,
      occlusion,
    },
  };
}
