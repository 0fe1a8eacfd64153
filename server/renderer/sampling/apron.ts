// A sampled image is surrounded by an apron, which is one more ring of texels. The four texels of a linear sample are
// then always two pairs of neighbours in memory. The apron repeats the opposite edge, as a repeating sampler needs. A
// sampler that clamps to the edge gives the apron no weight, so one image serves every sampler that has no border. The
// faces of a cube have their neighbours' edges there instead.
import type { Heap } from '../../base/heap.ts';
import type { Task } from '../../base/task.ts';
import { RoutineCache } from '../../wasm/cache.ts';
import { For } from '../../wasm/control.ts';
import type { ModuleBuilder } from '../../wasm/module.ts';
import { I32 } from '../../wasm/scalars.ts';
import type { Border, SamplerState, ShaderTexture } from '../draw-state.ts';
import type { HeapImage } from '../images/image.ts';
import type { HeapSurface } from '../images/surface.ts';
import { defineMaterialize } from '../images/tile-access.ts';
import { SURFACE, TILE } from '../images/tiles.ts';
import { copyLine, fillCubeApron } from './cube-apron.ts';

const TILES_AT_ONCE = 64;

export const hasApron = (image: HeapImage, border: Border | undefined): boolean => image.apron === (border ?? 'repeat');

/** Gives every tile its pixels, and fills the apron. No queued work may use the image. Throws OutOfMemory. */
export function* fillApron(image: HeapImage, { wrapS, wrapT }: SamplerState, border: Border | undefined): Task {
  image.requirePixels();
  const { heap, width, height, layout } = image;
  for (const surface of image.surfaces) {
    for (let tile = 0; tile < surface.tileCount; tile++) {
      surface.materialize(tile);
      if (tile % TILES_AT_ONCE === TILES_AT_ONCE - 1) yield;
    }
    if (!border) {
      repeatEdges(surface);
      continue;
    }
    const origin = heap.getInt(surface.address + SURFACE.pixels);
    const addressOf = (x: number, y: number): number => origin + y * layout.pitch + x * surface.pixelBytes;
    for (let y = -1; y <= height; y++) {
      const isEdgeRow = y < 0 || y === height;
      const row = wrapT === 'border' ? y : (y + height) % height;
      for (let x = -1; x <= width; x += isEdgeRow ? 1 : width + 1) {
        const column = wrapS === 'border' ? x : (x + width) % width;
        const isInside = column >= 0 && column < width && row >= 0 && row < height;
        heap.setInt(addressOf(x, y), isInside ? heap.getInt(addressOf(column, row)) : border(column, row));
      }
    }
  }
  image.apron = border ?? 'repeat';
}

/** `run(surface, y)` gives its pixels to every tile of a row. */
function generateMaterializeRow(module: ModuleBuilder): void {
  const materialize = defineMaterialize(module);
  module.define('run', (surface, y) => {
    For(0, I32.load(surface, SURFACE.width), TILE, (x) => materialize(surface, { x, y }));
  });
}

const ROUTINES = new WeakMap<Heap, RoutineCache>();

function routinesOf(heap: Heap): RoutineCache {
  const routines = ROUTINES.get(heap) ?? new RoutineCache(heap.memory);
  ROUTINES.set(heap, routines);
  return routines;
}

function repeatEdges(surface: HeapSurface): void {
  const { image, width, height, pixelBytes } = surface;
  const { pitch } = image.layout;
  const origin = surface.pixelAddress(0, 0);
  const column = (x: number) => ({ start: origin + x * pixelBytes, step: pitch });
  const row = (y: number) => ({ start: origin + y * pitch - pixelBytes, step: pixelBytes });
  copyLine(image, column(width - 1), column(-1), height);
  copyLine(image, column(0), column(width), height);
  copyLine(image, row(height - 1), row(-1), width + 2);
  copyLine(image, row(0), row(height), width + 2);
}

export function isReadyToSample({ levels }: ShaderTexture): boolean {
  for (const image of levels) if (!hasApron(image as HeapImage, undefined)) return false;
  return true;
}

/**
 * Gives every level its pixels and its apron. No queued work may use a level that still lacks them. Throws OutOfMemory.
 */
export function* prepareToSample({ dimension, levels }: ShaderTexture): Task {
  let tiles = 0;
  for (const image of levels as readonly HeapImage[]) {
    if (hasApron(image, undefined)) continue;
    image.requirePixels();
    const { run: materializeRow } = routinesOf(image.heap).get(generateMaterializeRow, undefined);
    for (const surface of image.surfaces) {
      for (let y = 0; y < image.height; y += TILE) {
        materializeRow(surface.address, y);
        tiles += surface.columns;
        if (tiles < TILES_AT_ONCE) continue;
        tiles = 0;
        yield;
      }
      if (dimension !== 'cube') repeatEdges(surface);
    }
    if (dimension === 'cube') fillCubeApron(image);
    // A cube's image is only ever sampled as a cube, so its apron needs no marker of its own.
    image.apron = 'repeat';
  }
}
