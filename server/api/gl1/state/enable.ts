import { type ConstantName, GL } from '../../../../protocol/gl1/constants.ts';
import { arrayNamed } from '../../../../protocol/gl1/vertex-arrays.ts';
import type { Handlers } from '../commands/handler.ts';
import { lookUp } from '../errors.ts';
import { trackColor } from './lighting.ts';
import { STATE_ROWS, type StateNameOf } from './state-table.ts';

const CAPABILITIES = new Map<number, StateNameOf<boolean>>(
  STATE_ROWS.filter(([, row]) => row.isCapability).map(([name]) => [
    GL[name as ConstantName],
    name as StateNameOf<boolean>,
  ]),
);

export const enableHandlers = {
  enable({ state }, cap) {
    state[lookUp('capability', cap, CAPABILITIES)] = true;
  },

  disable(context, cap) {
    if (cap === GL.COLOR_MATERIAL) trackColor(context);
    context.state[lookUp('capability', cap, CAPABILITIES)] = false;
  },

  isEnabled: ({ state }, cap) =>
    state.arrays[arrayNamed(cap)]?.isEnabled ?? state[lookUp('capability', cap, CAPABILITIES)],
} satisfies Handlers;
