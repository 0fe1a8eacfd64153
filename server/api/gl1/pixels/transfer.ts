// Pixel transfer operations (section 3.6.3).

import { clamp } from '../../../base/numbers.ts';
import type { State } from '../state/state-table.ts';
import type { Groups } from './pack.ts';
import type { GroupKind } from './source.ts';

type Step = (groups: Groups, count: number) => void;

function scaleAndBias(channel: number, scale: number, bias: number): Step[] {
  if (scale === 1 && bias === 0) return [];
  return [
    (groups, count) => {
      for (let i = channel; i < 4 * count; i += 4) groups[i] = groups[i] * scale + bias;
    },
  ];
}

/** An index map's size is a power of two, and the index is masked to fit it. */
function lookUpIndex(channel: number, table: readonly number[]): Step {
  return (groups, count) => {
    for (let i = 0; i < 4 * count; i += 4) groups[i + channel] = table[Math.round(groups[i]) & (table.length - 1)];
  };
}

function lookUpColor(channel: number, table: readonly number[]): Step {
  return (groups, count) => {
    for (let i = channel; i < 4 * count; i += 4) groups[i] = table[Math.round(clamp(groups[i]) * (table.length - 1))];
  };
}

function colorSteps(state: State): Step[] {
  const maps = [state.mapRToR, state.mapGToG, state.mapBToB, state.mapAToA];
  return (['RED', 'GREEN', 'BLUE', 'ALPHA'] as const).flatMap((name, channel) => [
    ...scaleAndBias(channel, state[`${name}_SCALE`], state[`${name}_BIAS`]),
    ...(state.MAP_COLOR ? [lookUpColor(channel, maps[channel])] : []),
  ]);
}

function indexSteps(state: State, to: GroupKind): Step[] {
  const steps = scaleAndBias(0, 2 ** clamp(state.INDEX_SHIFT, -64, 64), state.INDEX_OFFSET);
  if (to === 'stencil') return state.MAP_STENCIL ? [...steps, lookUpIndex(0, state.mapSToS)] : steps;
  if (to === 'index') return state.MAP_COLOR ? [...steps, lookUpIndex(0, state.mapIToI)] : steps;
  // Red comes last, since it overwrites the index.
  const maps = [state.mapIToR, state.mapIToG, state.mapIToB, state.mapIToA];
  return [...steps, ...maps.map((map, channel) => lookUpIndex(channel, map)).reverse()];
}

/** What the transfer state does to groups that start as one kind and end as another. */
export class PixelTransfer {
  readonly #steps: Step[];

  constructor(state: State, from: GroupKind, to: GroupKind) {
    if (from === 'color') this.#steps = colorSteps(state);
    else this.#steps = from === 'depth' ? scaleAndBias(0, state.DEPTH_SCALE, state.DEPTH_BIAS) : indexSteps(state, to);
  }

  get isIdentity(): boolean {
    return this.#steps.length === 0;
  }

  apply(groups: Groups, count: number): void {
    for (const step of this.#steps) step(groups, count);
  }
}
