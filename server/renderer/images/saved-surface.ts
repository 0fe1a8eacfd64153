// A surface as a saved session has it (docs/saved-sessions.md).
import type { Task } from '../../base/task.ts';
import type { HeapSurface } from './surface.ts';
import { TILE, TILE_ENTRY } from './tiles.ts';

const TILES_AT_ONCE = 64;

export interface SavedSurface {
  readonly values: Uint8Array;
  readonly mixed: number[];
  readonly pixels: Uint8Array;
  /** Only a multisampled surface has other samples. */
  readonly otherSamples?: SavedSurface[];
}

const valueBytes = ({ pixelBytes }: HeapSurface): number => Math.max(8, pixelBytes);

/** Visits the rows of the listed tiles, each with its address and length and its offset among the saved pixels. */
function* eachRow(
  surface: HeapSurface,
  tiles: readonly number[],
  visit: (address: number, length: number, offset: number) => void,
): Task<number> {
  let offset = 0;
  for (const [i, tile] of tiles.entries()) {
    const [x, y] = surface.cornerOf(tile);
    // In a tiled image, a tile's rows follow one another, so they are copied as one long row.
    const [rows, length] = surface.image.isSampled
      ? [surface.storedRows(y), surface.storedRowBytes(x)]
      : [1, TILE * surface.storedRowBytes(x)];
    for (let row = 0; row < rows; row++, offset += length) visit(surface.pixelAddress(x, y + row), length, offset);
    if (i % TILES_AT_ONCE === 0) yield;
  }
  return offset;
}

export function* saveSurface(surface: HeapSurface): Task<SavedSurface> {
  const { bytes } = surface.heap;
  const size = valueBytes(surface);
  const tiles = Array.from({ length: surface.tileCount }, (_, tile) => tile);
  const mixed = tiles.filter((tile) => surface.isMixed(tile));
  const values = new Uint8Array(tiles.length * size);
  const pixels = new Uint8Array(yield* eachRow(surface, mixed, () => {}));
  const from = (address: number, length: number): Uint8Array => bytes.subarray(address, address + length);
  for (const tile of tiles) values.set(from(surface.entry(tile) + TILE_ENTRY.value, size), tile * size);
  yield* eachRow(surface, mixed, (address, length, offset) => pixels.set(from(address, length), offset));
  if (surface.samples.length === 1) return { values, mixed, pixels };
  const otherSamples: SavedSurface[] = [];
  for (const sample of surface.samples.slice(1)) otherSamples.push(yield* saveSurface(sample));
  return { values, mixed, pixels, otherSamples };
}

/** Throws OutOfMemory. */
export function* restoreSurface(surface: HeapSurface, saved: SavedSurface): Task {
  const { values, mixed, pixels, otherSamples } = saved;
  for (const [i, sample] of surface.samples.slice(1).entries())
    yield* restoreSurface(sample, otherSamples?.[i] ?? saved);
  if (mixed.length > 0) surface.image.requirePixels();
  surface.image.apron = undefined;
  const { heap } = surface;
  const size = valueBytes(surface);
  for (let tile = 0; tile < surface.tileCount; tile++) {
    const entry = surface.entry(tile);
    for (let at = 0; at < 16; at += size)
      heap.bytes.set(values.subarray(tile * size, (tile + 1) * size), entry + TILE_ENTRY.value + at);
    heap.setInt(entry + TILE_ENTRY.mixed, 0);
  }
  for (const tile of mixed) heap.setInt(surface.entry(tile) + TILE_ENTRY.mixed, 1);
  yield* eachRow(surface, mixed, (address, length, offset) =>
    heap.setBytes(address, pixels.subarray(offset, offset + length)),
  );
}
