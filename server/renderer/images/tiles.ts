// How a surface is divided into tiles. Rows and tiles count from the lower left, as in GL.
import { type Box, intersect } from '../../base/box.ts';
import { layout } from '../../wasm/layout.ts';

export const TILE_SHIFT = 6;
export const TILE = 1 << TILE_SHIFT;
/** How many samples a multisampled pixel has. Each lies in a surface of its own. */
export const SAMPLES = 4;

/** One surface. Its TILE_ENTRY records follow it, row by row. */
export const SURFACE = layout({
  /** The address of the pixel at (0, 0). It is 0 until some tile needs pixels. */
  pixels: 4,
  /** A pixel has 1 << `shift` bytes. */
  shift: 4,
  columns: 4,
  width: 4,
  height: 4,
  /**
   * The bytes from one row of a tile to the next, from a tile to the one on its right, and from a tile to the one above
   * it.
   */
  pitch: 4,
  tileStep: 4,
  tileRowStep: 4,
  /** Whether the rows of each tile follow one another. */
  isTiled: 4,
  /** The bytes from the record of one sample to that of the next. It is 0 without multisampling. */
  sampleStep: 4,
});

/** A tile that is not `mixed` has no pixels in memory. They all equal `value`, which is repeated to fill 16 bytes. */
export const TILE_ENTRY = layout({ value: 16, mixed: 4, damaged: 4 });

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
