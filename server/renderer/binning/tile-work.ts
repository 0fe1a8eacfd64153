// Drawing the bins of a queue's tiles. Any thread may take any tile, and only one has it at a time, so a tile's
// primitives are drawn in order and the picture does not depend on who draws it.

import type { Task } from '../../base/task.ts';
import type { Routine } from '../../wasm/cache.ts';
import { TILE_SHIFT } from '../images/tiles.ts';
import { ShaderTimeout } from '../shader/errors.ts';
import { BIN, BLOCK, BLOCK_BYTES, PAUSED, TIMED_OUT, WORK_BETWEEN_PAUSES } from './records.ts';
import type { Scratch } from './scratch.ts';
import { freeSlot, takeSlot } from './scratch.ts';

/** How much work one pixel of a fixed-function routine counts as. */
const WORK_PER_PIXEL = 32;

/**
 * The addresses of a batch's bins in a session's memory. The list that starts at `active` has the number of each tile
 * with work, which is replaced by its complement once a thread has taken the tile.
 */
export interface TileWork {
  readonly bins: number;
  readonly active: number;
  readonly activeEnd: number;
  readonly columns: number;
  readonly scratch?: Scratch;
}

/** Work that other threads may join for as long as the Gate at an address is open with this ticket. */
export interface OpenWork extends TileWork {
  readonly gate: number;
  readonly ticket: number;
}

/** The other threads, which help with drawing if they have the time. */
export interface Helpers {
  offer(memory: WebAssembly.Memory, work: OpenWork, routines: readonly Routine[]): void;
}

/**
 * Draws every tile that nobody has taken. If it is abandoned, what is left of its tile is free to be taken again.
 * The owner goes backwards and helpers forwards, which tends to keep a tile in one core's cache.
 */
export function* drawTiles(
  ints: Int32Array,
  work: TileWork,
  routines: readonly Pick<Routine, 'run'>[],
  isOwner: boolean,
): Task {
  const scratch = work.scratch ? takeSlot(ints, work.scratch, isOwner) : undefined;
  if (scratch === 0) return;
  try {
    yield* drawFreeTiles(ints, work, routines, isOwner, scratch ?? 0);
  } finally {
    if (scratch) freeSlot(ints, scratch);
  }
}

function* drawFreeTiles(
  ints: Int32Array,
  { bins, active, activeEnd, columns }: TileWork,
  routines: readonly Pick<Routine, 'run'>[],
  isBackwards: boolean,
  scratch: number,
): Task {
  const count = (activeEnd - active) >> 2;
  let work = 0;
  for (let i = 0; i < count; i++) {
    const place = (active >> 2) + (isBackwards ? count - 1 - i : i);
    const tile = ints[place];
    if (tile < 0 || Atomics.compareExchange(ints, place, tile, ~tile) !== tile) continue;
    const x = (tile % columns) << TILE_SHIFT;
    const y = Math.floor(tile / columns) << TILE_SHIFT;
    const first = (bins + tile * BIN.size + BIN.first) >> 2;
    let block = ints[first];
    try {
      while (block) {
        const result = routines[ints[(block + BLOCK.routine) >> 2]].run(block, x, y, scratch);
        if (result === TIMED_OUT) throw new ShaderTimeout();
        if (result !== PAUSED) {
          work += result + WORK_PER_PIXEL * (ints[(block + BLOCK.pixels) >> 2] + BLOCK_BYTES);
          block = ints[(block + BLOCK.next) >> 2];
          if (work < WORK_BETWEEN_PAUSES) continue;
        }
        work = 0;
        yield;
      }
    } finally {
      if (block) {
        ints[first] = block;
        Atomics.store(ints, place, tile);
      }
    }
  }
}
