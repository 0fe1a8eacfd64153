import { type ConstantName, GL } from '../../../../protocol/gl/constants.ts';
import { arrayNamed } from '../../../../protocol/gl1/vertex-arrays.ts';
import type { Handlers } from '../commands/handler.ts';
import type { Context } from '../context.ts';
import { STALE } from '../drawing/stale.ts';
import { lookUp } from '../errors.ts';
import { trackColor } from './lighting.ts';
import { STATE_ROWS, type StateNameOf } from './state-table.ts';

/** The parts of the draw state that some often switched capabilities change. Any other makes all of it stale. */
const STALE_PARTS: Partial<Record<StateNameOf<boolean>, number>> = {
  // Materials are not kept up to date while lighting is off.
  LIGHTING: STALE.vertex | STALE.uniforms,
  NORMALIZE: STALE.vertex,
  TEXTURE_2D: STALE.vertex | STALE.fragment,
  FOG: STALE.vertex | STALE.fragment,
  CULL_FACE: STALE.raster,
  LINE_SMOOTH: STALE.raster,
  POLYGON_OFFSET_FILL: STALE.raster,
  ALPHA_TEST: STALE.fragment,
  BLEND: STALE.output,
  DEPTH_TEST: STALE.output,
};

const CAPABILITIES = new Map<number, StateNameOf<boolean>>(
  STATE_ROWS.filter(([, row]) => row.isCapability).map(([name]) => [
    GL[name as ConstantName],
    name as StateNameOf<boolean>,
  ]),
);

/** Programs often enable what is already on, and that must cost nothing. */
function setCapability(context: Context, cap: number, isOn: boolean): void {
  const name = lookUp('capability', cap, CAPABILITIES);
  if (context.state[name] === isOn) return;
  if (cap === GL.COLOR_MATERIAL) trackColor(context);
  context.state[name] = isOn;
  context.derived.stale |= STALE_PARTS[name] ?? STALE.all;
}

export const enableHandlers = {
  enable: (context, cap) => setCapability(context, cap, true),
  disable: (context, cap) => setCapability(context, cap, false),

  isEnabled: ({ state }, cap) =>
    state.arrays[arrayNamed(cap)]?.isEnabled ?? state[lookUp('capability', cap, CAPABILITIES)],
} satisfies Handlers;
