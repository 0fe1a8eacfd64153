// The settings of the fixed-function vertex stage, from a context's state.

import { GL } from '../../../../protocol/gl/constants.ts';
import type { FixedUniforms, FixedVertexState, LightingState, TexGenMode } from '../../../renderer/device.ts';
import { MAX_LIGHTS } from '../../../renderer/device.ts';
import type { Context } from '../context.ts';
import { trackedColors } from '../state/lighting.ts';
import type { State, StateNameOf } from '../state/state-table.ts';
import { top } from '../state/transform.ts';

export const numbered = (prefix: string, count: number): StateNameOf<boolean>[] =>
  Array.from({ length: count }, (_, i) => `${prefix}${i}` as StateNameOf<boolean>);

const LIGHTS = numbered('LIGHT', MAX_LIGHTS);
const GENERATORS = ['TEXTURE_GEN_S', 'TEXTURE_GEN_T', 'TEXTURE_GEN_R', 'TEXTURE_GEN_Q'] as const;
const TEX_GEN_MODES: Readonly<Record<number, TexGenMode>> = {
  [GL.OBJECT_LINEAR]: 'object-linear',
  [GL.EYE_LINEAR]: 'eye-linear',
  [GL.SPHERE_MAP]: 'sphere-map',
};

function lightingState({ state, isIndexMode }: Context): LightingState {
  const sides = state.LIGHT_MODEL_TWO_SIDE ? [0, 1] : [0];
  return {
    lights: state.lights.filter((_, i) => state[LIGHTS[i]]),
    ambient: state.LIGHT_MODEL_AMBIENT,
    isLocalViewer: state.LIGHT_MODEL_LOCAL_VIEWER,
    tracked: sides.map((side) => (isIndexMode ? [] : trackedColors(state, side))),
  };
}

export const texGenState = (state: State): FixedVertexState['texGen'] =>
  state.texGen.map(({ TEXTURE_GEN_MODE: [mode], OBJECT_PLANE, EYE_PLANE }, i) =>
    state[GENERATORS[i]]
      ? { mode: TEX_GEN_MODES[mode], plane: mode === GL.EYE_LINEAR ? EYE_PLANE : OBJECT_PLANE }
      : undefined,
  );

export function vertexState(context: Context): FixedVertexState {
  const { state } = context;
  const hasTexCoords = state.TEXTURE_1D || state.TEXTURE_2D || state.RENDER_MODE === GL.FEEDBACK;
  return {
    normalizes: state.NORMALIZE,
    isIndexMode: context.isIndexMode,
    hasFog: state.FOG,
    lighting: state.LIGHTING ? lightingState(context) : undefined,
    texGen: hasTexCoords ? texGenState(state) : undefined,
  };
}

export const uniformsOf = (state: State): FixedUniforms => ({
  modelview: top(state.modelview),
  projection: top(state.projection),
  textureMatrix: top(state.textureMatrix),
  materials: state.materials,
});
