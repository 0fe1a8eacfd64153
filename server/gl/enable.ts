import { type ConstantName, GL } from '../../protocol/constants.ts';
import { lookUp } from './errors.ts';
import type { Handlers } from './handler.ts';
import type { StateRow } from './state-row.ts';
import { STATE_ROWS, type StateNameOf } from './state-table.ts';

function capabilities(...commands: StateRow['switchedBy'][]): Map<number, StateNameOf<boolean>> {
  const rows = STATE_ROWS.filter(([, row]) => commands.includes(row.switchedBy));
  return new Map(rows.map(([name]) => [GL[name as ConstantName], name as StateNameOf<boolean>]));
}

const SERVER_CAPABILITIES = capabilities('enable');
const ALL_CAPABILITIES = capabilities('enable', 'enableClientState');

export const enableHandlers = {
  enable({ state }, cap) {
    state[lookUp('capability', cap, SERVER_CAPABILITIES)] = true;
  },

  disable({ state }, cap) {
    state[lookUp('capability', cap, SERVER_CAPABILITIES)] = false;
  },

  isEnabled: ({ state }, cap) => state[lookUp('capability', cap, ALL_CAPABILITIES)],
} satisfies Handlers;
