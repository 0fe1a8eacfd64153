import type { Views } from '../../base/heap.ts';
import { layout } from '../../wasm/layout.ts';
import type { Texture } from '../draw-state.ts';
import type { HeapImage } from '../images/image.ts';
import { SURFACE } from '../images/tiles.ts';

/**
 * One level of a texture. The sizes are floats. `texels` is the address of the apron's lower left corner, and `steps`
 * is 1 and the pitch in texels, as two 16-bit integers. Routines load it as one vector, in this order.
 */
export const LEVEL = layout({ width: 4, height: 4, texels: 4, steps: 4 });

/** The images must have their pixels. */
export function writeLevels(views: Views, table: number, { levels }: Texture): void {
  for (let number = 0; number < levels.length; number++) {
    const { width, height, layout: pixels, surfaces } = levels[number] as HeapImage;
    const [{ address, pixelBytes }] = surfaces;
    const level = table + number * LEVEL.size;
    views.setFloat(level + LEVEL.width, width);
    views.setFloat(level + LEVEL.height, height);
    views.setInt(level + LEVEL.texels, views.getInt(address + SURFACE.pixels) - pixels.pitch - pixelBytes);
    views.setInt(level + LEVEL.steps, 1 | ((pixels.pitch / pixelBytes) << 16));
  }
}
