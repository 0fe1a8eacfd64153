// A sampled image is surrounded by one more ring of texels, so that the four texels of a linear sample are always two
// pairs of neighbours in memory. The ring repeats the opposite edge. Clamping to the edge gives it no weight, so one
// image serves every sampler, unless that has a border.
import type { Task } from '../../base/task.ts';
import type { Border, SamplerState } from '../draw-state.ts';
import type { HeapImage } from '../images/image.ts';
import { SURFACE } from '../images/tiles.ts';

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
    const origin = heap.getInt(surface.address + SURFACE.pixels);
    const addressOf = (x: number, y: number): number => origin + y * layout.pitch + x * surface.pixelBytes;
    for (let y = -1; y <= height; y++) {
      const isEdgeRow = y < 0 || y === height;
      const row = border && wrapT === 'border' ? y : (y + height) % height;
      for (let x = -1; x <= width; x += isEdgeRow ? 1 : width + 1) {
        const column = border && wrapS === 'border' ? x : (x + width) % width;
        const isInside = column >= 0 && column < width && row >= 0 && row < height;
        heap.setInt(addressOf(x, y), border && !isInside ? border(column, row) : heap.getInt(addressOf(column, row)));
      }
    }
  }
  image.apron = border ?? 'repeat';
}
