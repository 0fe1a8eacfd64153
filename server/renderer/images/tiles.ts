// How a buffer lies in memory. Rows and tiles count from the lower left, as in GL.

import { type Box, intersect } from '../../base/box.ts';
import { layout } from '../../wasm/module.ts';

export const TILE_SHIFT = 6;
export const TILE = 1 << TILE_SHIFT;
/** A span's last vector may run past its tile. The padding keeps it out of the next one, which another thread may have. */
export const TILE_PADDING = 64;

/** One buffer. Its tile entries follow it. `pixels` is 0 until some tile needs them; a pixel has 1 << `shift` bytes. */
export const PLANE = layout({ pixels: 4, tileBytes: 4, shift: 4, columns: 4, width: 4, height: 4 });

/** A tile that is not `mixed` has no pixels: all are `value`, which is repeated to fill eight bytes. */
export const TILE_ENTRY = layout({ mixed: 4, damaged: 4, value: 8 });

export const tilesAcross = (pixels: number): number => (pixels + TILE - 1) >> TILE_SHIFT;

export const tileBox = (column: number, row: number): Box => ({
  left: column * TILE,
  bottom: row * TILE,
  right: (column + 1) * TILE,
  top: (row + 1) * TILE,
});

/** The parts of a box in each tile that it touches. */
export function* tilePieces(whole: Box): Generator<Box> {
  for (let row = whole.bottom >> TILE_SHIFT; row * TILE < whole.top; row++) {
    for (let column = whole.left >> TILE_SHIFT; column * TILE < whole.right; column++)
      yield intersect(whole, tileBox(column, row));
  }
}

const SLICE_PIXELS = 1 << 20;

/** Cuts boxes along tile rows into slices that take about a millisecond to fill or copy. */
export function slices(region: readonly Box[]): Box[] {
  const pieces: Box[] = [];
  for (const whole of region) {
    const rows = Math.max(1, Math.floor(SLICE_PIXELS / TILE / (whole.right - whole.left))) * TILE;
    for (let bottom = whole.bottom; bottom < whole.top; ) {
      const top = Math.min(whole.top, (bottom & -TILE) + rows);
      pieces.push({ left: whole.left, bottom, right: whole.right, top });
      bottom = top;
    }
  }
  return pieces;
}
