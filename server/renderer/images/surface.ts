import { type Box, box, contains, intersect } from '../../base/box.ts';
import type { Heap } from '../../base/heap.ts';
import type { Task } from '../../base/task.ts';
import type { Surface } from '../device.ts';
import { ALL_BITS, FORMATS, type Format } from './formats.ts';
import type { HeapImage } from './image.ts';
import { restoreSurface, type SavedSurface, saveSurface } from './saved-surface.ts';
import { SURFACE, TILE, TILE_ENTRY, TILE_SHIFT, tilePieces, tilesAcross } from './tiles.ts';

/** One layer of an image. Each of its tiles either has pixels of its own, or is all one value. */
export class HeapSurface implements Surface {
  readonly heap: Heap;
  readonly format: Format;
  readonly width: number;
  readonly height: number;
  readonly pixelBytes: number;
  readonly columns: number;
  readonly tileCount: number;
  /**
   * This surface, followed by the other samples if the layer is multisampled. Reading or writing rows reaches only the
   * first sample.
   */
  readonly samples: readonly HeapSurface[];

  /** `address` is that of its SURFACE record, which is all zeros. */
  constructor(
    readonly image: HeapImage,
    readonly address: number,
    otherSamples: readonly HeapSurface[] = [],
  ) {
    this.samples = [this, ...otherSamples];
    const { heap, format, width, height, layout } = image;
    [this.heap, this.format, this.width, this.height] = [heap, format, width, height];
    this.pixelBytes = FORMATS[format].pixelBytes;
    this.columns = tilesAcross(width);
    this.tileCount = this.columns * tilesAcross(height);
    heap.setInt(address + SURFACE.shift, Math.log2(this.pixelBytes));
    heap.setInt(address + SURFACE.columns, this.columns);
    heap.setInt(address + SURFACE.width, width);
    heap.setInt(address + SURFACE.height, height);
    heap.setInt(address + SURFACE.pitch, layout.pitch);
    heap.setInt(address + SURFACE.tileStep, layout.tileStep);
    heap.setInt(address + SURFACE.tileRowStep, layout.tileRowStep);
    heap.setInt(address + SURFACE.isTiled, Number(!image.isSampled));
    if (otherSamples.length > 0) heap.setInt(address + SURFACE.sampleStep, otherSamples[0].address - address);
  }

  /** The address of a tile's TILE_ENTRY. */
  entry(tile: number): number {
    return this.address + SURFACE.size + tile * TILE_ENTRY.size;
  }

  isMixed(tile: number): boolean {
    return this.heap.getInt(this.entry(tile) + TILE_ENTRY.mixed) !== 0;
  }

  tileAt(x: number, y: number): number {
    return (y >> TILE_SHIFT) * this.columns + (x >> TILE_SHIFT);
  }

  /** The x and y of a tile's first pixel. */
  cornerOf(tile: number): [number, number] {
    return [(tile % this.columns) * TILE, Math.floor(tile / this.columns) * TILE];
  }

  /** The image must have its pixels. */
  pixelAddress(x: number, y: number): number {
    const { pitch, tileStep, tileRowStep } = this.image.layout;
    const tile = (y >> TILE_SHIFT) * tileRowStep + (x >> TILE_SHIFT) * tileStep;
    const within = (y & (TILE - 1)) * pitch + (x & (TILE - 1)) * this.pixelBytes;
    return this.heap.getInt(this.address + SURFACE.pixels) + tile + within;
  }

  readRow(left: number, y: number, count: number, words: Int32Array, first = 0): void {
    const { ints, bytes } = this.heap;
    const { pixelBytes } = this;
    const wordsEach = Math.ceil(pixelBytes / 4);
    for (let x = left, at = first; x < left + count; x = (x | (TILE - 1)) + 1) {
      const end = at + wordsEach * Math.min(left + count - x, TILE - (x & (TILE - 1)));
      const tile = this.tileAt(x, y);
      const value = (this.entry(tile) + TILE_ENTRY.value) >> 2;
      if (this.isMixed(tile)) {
        const start = this.pixelAddress(x, y);
        if (pixelBytes === 1) for (let from = start; at < end; ) words[at++] = bytes[from++];
        else for (let from = start >> 2; at < end; ) words[at++] = ints[from++];
      } else if (wordsEach === 1) words.fill(pixelBytes === 1 ? ints[value] & 0xff : ints[value], at, end);
      else for (let i = 0; at < end; i++) words[at++] = ints[value + (i & 3)];
      at = end;
    }
  }

  /** Throws OutOfMemory. */
  writeRow(left: number, y: number, count: number, words: Int32Array, mask = ALL_BITS): void {
    this.image.requirePixels();
    this.image.apron = undefined;
    const { ints, bytes } = this.heap;
    const wordsEach = Math.ceil(this.pixelBytes / 4);
    const right = left + count;
    for (let x = left; x < right; x = (x | (TILE - 1)) + 1) this.materialize(this.tileAt(x, y));
    for (let x = left, at = 0; x < right; ) {
      // In the linear layout the whole row lies together.
      const pixels = this.image.isSampled ? count : Math.min(right - x, TILE - (x & (TILE - 1)));
      const end = at + wordsEach * pixels;
      const start = this.pixelAddress(x, y);
      if (this.pixelBytes === 1) for (let to = start; at < end; to++) bytes[to] ^= (bytes[to] ^ words[at++]) & mask;
      else if (mask !== ALL_BITS) for (let to = start >> 2; at < end; to++) ints[to] ^= (ints[to] ^ words[at++]) & mask;
      else for (let to = start >> 2; at < end; ) ints[to++] = words[at++];
      x += pixels;
    }
  }

  /** Throws OutOfMemory. */
  writeBytes(x: number, y: number, width: number, height: number, pixels: Uint8Array): void {
    this.image.requirePixels();
    this.image.apron = undefined;
    const written = box(x, y, width, height);
    for (const piece of tilePieces(written)) this.materializeFor(this.tileAt(piece.left, piece.bottom), written);
    for (const { left, bottom, right, top } of this.image.isSampled ? [written] : tilePieces(written)) {
      for (let row = bottom; row < top; row++) {
        const start = ((row - y) * width + left - x) * this.pixelBytes;
        this.heap.setBytes(
          this.pixelAddress(left, row),
          pixels.subarray(start, start + (right - left) * this.pixelBytes),
        );
      }
    }
  }

  /** Readies a tile for writing pixel by pixel. The image must have its pixels. */
  materialize(tile: number): void {
    const { heap } = this;
    const entry = this.entry(tile);
    heap.setInt(entry + TILE_ENTRY.damaged, 1);
    if (this.isMixed(tile)) return;
    heap.setInt(entry + TILE_ENTRY.mixed, 1);
    const { ints } = heap;
    const [x, y] = this.cornerOf(tile);
    const value = (entry + TILE_ENTRY.value) >> 2;
    const rowWords = this.storedRowBytes(x) >> 2;
    for (let row = 0, rows = this.storedRows(y); row < rows; row++) {
      const start = this.pixelAddress(x, y + row) >> 2;
      for (let i = 0; i < rowWords; i++) ints[start + i] = ints[value + (i & 3)];
    }
  }

  /** Like `materialize`, but a tile that is about to be overwritten completely is not filled first. */
  materializeFor(tile: number, written: Box): void {
    const whole = intersect(box(...this.cornerOf(tile), TILE, TILE), box(0, 0, this.width, this.height));
    if (contains(written, whole)) this.heap.setInt(this.entry(tile) + TILE_ENTRY.mixed, 1);
    this.materialize(tile);
  }

  /** The memory of a tile at the right or top edge is whole in the tiled layout, and cut short in the linear one. */
  storedRowBytes(tileX: number): number {
    const pixels = this.image.isSampled ? Math.min(TILE, this.width - tileX) : TILE;
    return (pixels * this.pixelBytes + 15) & -16;
  }

  storedRows(tileY: number): number {
    return this.image.isSampled ? Math.min(TILE, this.height - tileY) : TILE;
  }

  save(): Task<SavedSurface> {
    return saveSurface(this);
  }

  restore(saved: SavedSurface): Task {
    return restoreSurface(this, saved);
  }
}
