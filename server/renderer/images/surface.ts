import type { Heap } from '../../base/heap.ts';
import { PLANE, TILE, TILE_ENTRY, TILE_PADDING, TILE_SHIFT, tilesAcross } from './tiles.ts';

/** One tiled buffer. It takes memory for pixels only when some tile stops being all one value. */
export class Plane {
  readonly address: number;
  readonly columns: number;
  readonly tileCount: number;
  readonly tileBytes: number;

  /** `initial` is what a new pixel holds, repeated to fill 32 bits. */
  constructor(
    readonly heap: Heap,
    readonly width: number,
    readonly height: number,
    readonly pixelBytes: 1 | 4 | 8,
    readonly initial = 0,
  ) {
    this.columns = tilesAcross(width);
    this.tileCount = this.columns * tilesAcross(height);
    this.tileBytes = TILE * TILE * pixelBytes + TILE_PADDING;
    this.address = heap.allocate(PLANE.size + this.tileCount * TILE_ENTRY.size);
    const { ints } = heap;
    ints.set([0, this.tileBytes, Math.log2(pixelBytes), this.columns, width, height], this.address >> 2);
    for (let tile = 0; tile < this.tileCount; tile++) ints.set([0, 1, initial, initial], this.entry(tile) >> 2);
  }

  get pixels(): number {
    return this.heap.ints[(this.address + PLANE.pixels) >> 2];
  }

  /** Throws OutOfMemory. */
  requirePixels(): void {
    if (this.pixels) return;
    const pixels = this.heap.allocate(this.tileCount * this.tileBytes);
    this.heap.ints[(this.address + PLANE.pixels) >> 2] = pixels;
  }

  entry(tile: number): number {
    return this.address + PLANE.size + tile * TILE_ENTRY.size;
  }

  isMixed(tile: number): boolean {
    return this.heap.ints[(this.entry(tile) + TILE_ENTRY.mixed) >> 2] !== 0;
  }

  /** The first word of a tile's pixels, or its value if it has none. */
  firstWord(tile: number): number {
    return this.heap.ints[
      (this.isMixed(tile) ? this.pixels + tile * this.tileBytes : this.entry(tile) + TILE_ENTRY.value) >> 2
    ];
  }

  /** Whether a tile has been written since `undamage`. */
  isDamaged(tile: number): boolean {
    return this.heap.ints[(this.entry(tile) + TILE_ENTRY.damaged) >> 2] !== 0;
  }

  undamage(tile: number): void {
    this.heap.ints[(this.entry(tile) + TILE_ENTRY.damaged) >> 2] = 0;
  }

  tileAt(x: number, y: number): number {
    return (y >> TILE_SHIFT) * this.columns + (x >> TILE_SHIFT);
  }

  /** Reads pixels of one row into `words` from `at` on: one word each, or two if they have eight bytes. */
  readRow(left: number, right: number, y: number, words: Int32Array, at: number): void {
    const { ints, bytes } = this.heap;
    const { pixelBytes } = this;
    const wordsEach = pixelBytes === 8 ? 2 : 1;
    for (let x = left; x < right; ) {
      const count = Math.min(right, (x | (TILE - 1)) + 1) - x;
      const end = at + count * wordsEach;
      const tile = this.tileAt(x, y);
      if (this.isMixed(tile)) {
        const start = this.pixels + tile * this.tileBytes + ((y & (TILE - 1)) * TILE + (x & (TILE - 1))) * pixelBytes;
        if (pixelBytes === 1) for (let from = start; at < end; ) words[at++] = bytes[from++];
        else for (let from = start >> 2; at < end; ) words[at++] = ints[from++];
      } else {
        const value = (this.entry(tile) + TILE_ENTRY.value) >> 2;
        words.fill(pixelBytes === 1 ? ints[value] & 0xff : ints[value], at, end);
        if (pixelBytes === 8) for (let high = at + 1; high < end; high += 2) words[high] = ints[value + 1];
      }
      at = end;
      x += count;
    }
  }

  free(): void {
    this.heap.free(this.pixels);
    this.heap.free(this.address);
  }
}
