// The settings of the fixed-function fragment stage and the per-fragment operations, from a context's state.

import { GL } from '../../../../protocol/gl/constants.ts';
import type {
  BaseFormat,
  FixedFragmentState,
  FogState,
  OutputState,
  StencilState,
  Surface,
  TexEnvMode,
  TexturingState,
} from '../../../renderer/device.ts';
import { BLEND_FACTORS, COMPARISONS, STENCIL_OPS } from '../../enums.ts';
import type { Context } from '../context.ts';
import { colorWrite, drawSurfaces, highestStencil } from '../framebuffer/buffers.ts';
import type { State } from '../state/state-table.ts';
import type { Level } from '../textures/objects.ts';
import { baseFormatOf } from '../textures/objects.ts';
import { boundTexture } from '../textures/state.ts';

const BASE_FORMAT_NAMES: Readonly<Record<number, BaseFormat>> = {
  [GL.ALPHA]: 'alpha',
  [GL.LUMINANCE]: 'luminance',
  [GL.LUMINANCE_ALPHA]: 'luminance-alpha',
  [GL.INTENSITY]: 'intensity',
  [GL.RGB]: 'rgb',
  [GL.RGBA]: 'rgba',
};
const ENV_MODES: Readonly<Record<number, TexEnvMode>> = {
  [GL.REPLACE]: 'replace',
  [GL.MODULATE]: 'modulate',
  [GL.DECAL]: 'decal',
  [GL.BLEND]: 'blend',
};
const FOG_MODES: Readonly<Record<number, FogState['mode']>> = {
  [GL.LINEAR]: 'linear',
  [GL.EXP]: 'exp',
  [GL.EXP2]: 'exp2',
};

/** A 2D texture overrides a 1D one, even if it is incomplete. Colour-index mode has no texturing (section 3.8). */
function texturingState(context: Context): TexturingState | undefined {
  const { TEXTURE_1D, TEXTURE_2D, texEnv } = context.state;
  if (!(TEXTURE_1D || TEXTURE_2D) || context.isIndexMode) return undefined;
  const { sampled, levels } = boundTexture(context, TEXTURE_2D ? GL.TEXTURE_2D : GL.TEXTURE_1D);
  return (
    sampled && {
      texture: sampled,
      baseFormat: BASE_FORMAT_NAMES[baseFormatOf(levels[0] as Level)],
      envMode: ENV_MODES[texEnv.TEXTURE_ENV_MODE[0]],
      envColor: texEnv.TEXTURE_ENV_COLOR,
    }
  );
}

const fogState = (state: State): FogState => ({
  mode: FOG_MODES[state.FOG_MODE],
  density: state.FOG_DENSITY,
  start: state.FOG_START,
  end: state.FOG_END,
  color: state.FOG_COLOR,
  index: state.FOG_INDEX,
});

export function fragmentState(context: Context): FixedFragmentState {
  const { state, isIndexMode } = context;
  return {
    isFlat: state.SHADE_MODEL === GL.FLAT,
    texturing: texturingState(context),
    fog: state.FOG ? fogState(state) : undefined,
    alphaTest:
      state.ALPHA_TEST && !isIndexMode
        ? { func: COMPARISONS[state.ALPHA_TEST_FUNC], ref: state.ALPHA_TEST_REF }
        : undefined,
  };
}

function stencilState(context: Context, surface: Surface): StencilState {
  const { state } = context;
  return {
    surface,
    test: {
      func: COMPARISONS[state.STENCIL_FUNC],
      fail: STENCIL_OPS[state.STENCIL_FAIL],
      depthFail: STENCIL_OPS[state.STENCIL_PASS_DEPTH_FAIL],
      pass: STENCIL_OPS[state.STENCIL_PASS_DEPTH_PASS],
    },
    ref: state.STENCIL_REF,
    valueMask: state.STENCIL_VALUE_MASK,
    writeMask: state.STENCIL_WRITEMASK,
    highest: highestStencil(context),
  };
}

/** A test whose buffer is missing always passes (sections 4.1.4 and 4.1.5). */
export function outputState(context: Context): OutputState {
  const { state, framebuffer, isIndexMode } = context;
  const { writeMask, ditherOrigin } = colorWrite(context);
  const hasLogicOp = isIndexMode ? state.INDEX_LOGIC_OP : state.COLOR_LOGIC_OP;
  const depths = state.DEPTH_TEST ? framebuffer.buffers.get('depth') : undefined;
  const stencils = state.STENCIL_TEST ? framebuffer.buffers.get('stencil') : undefined;
  const isBlended = state.BLEND && !isIndexMode && !hasLogicOp;
  return {
    colors: writeMask === 0 ? [] : drawSurfaces(context),
    writeMask,
    ditherOrigin,
    stencil: stencils && stencilState(context, stencils),
    depth: depths && { surface: depths, func: COMPARISONS[state.DEPTH_FUNC], isWritten: state.DEPTH_WRITEMASK },
    blend: isBlended
      ? { source: BLEND_FACTORS[state.BLEND_SRC], destination: BLEND_FACTORS[state.BLEND_DST] }
      : undefined,
    // The low four bits of an operation's constant are its truth table.
    logicOp: hasLogicOp ? state.LOGIC_OP_MODE & 15 : undefined,
  };
}
