// A buffer as a saved session has it (docs/saved-sessions.md).

import type { Task } from '../../base/task.ts';
import type { Plane } from './surface.ts';
import { TILE, TILE_ENTRY } from './tiles.ts';

const VALUE_BYTES = 8;
const TILES_AT_ONCE = 64;

export interface SavedPlane {
  readonly values: Uint8Array;
  readonly mixed: number[];
  readonly pixels: Uint8Array;
}

export function* savePlane(plane: Plane): Task<SavedPlane> {
  const { bytes } = plane.heap;
  const tiles = Array.from({ length: plane.tileCount }, (_, tile) => tile);
  const mixed = tiles.filter((tile) => plane.isMixed(tile));
  const size = TILE * TILE * plane.pixelBytes;
  const [values, pixels] = [new Uint8Array(tiles.length * VALUE_BYTES), new Uint8Array(mixed.length * size)];
  const from = (address: number, length: number): Uint8Array => bytes.subarray(address, address + length);
  for (const tile of tiles) values.set(from(plane.entry(tile) + TILE_ENTRY.value, VALUE_BYTES), tile * VALUE_BYTES);
  for (const [i, tile] of mixed.entries()) {
    pixels.set(from(plane.pixels + tile * plane.tileBytes, size), i * size);
    if (i % TILES_AT_ONCE === 0) yield;
  }
  return { values, mixed, pixels };
}

/** Throws OutOfMemory. */
export function* restorePlane(plane: Plane, { values, mixed, pixels }: SavedPlane): Task {
  if (mixed.length > 0) plane.requirePixels();
  const { bytes, ints } = plane.heap;
  const size = TILE * TILE * plane.pixelBytes;
  for (let tile = 0; tile < plane.tileCount; tile++) {
    bytes.set(values.subarray(tile * VALUE_BYTES, (tile + 1) * VALUE_BYTES), plane.entry(tile) + TILE_ENTRY.value);
  }
  for (const [i, tile] of mixed.entries()) {
    bytes.set(pixels.subarray(i * size, (i + 1) * size), plane.pixels + tile * plane.tileBytes);
    ints[(plane.entry(tile) + TILE_ENTRY.mixed) >> 2] = 1;
    if (i % TILES_AT_ONCE === 0) yield;
  }
}
