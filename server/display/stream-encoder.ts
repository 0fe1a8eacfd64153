import type { AlphaPatch } from '../../protocol/wire/messages.ts';
import { areaOf, rectOf } from '../base/box.ts';
import type { Crop } from './damage.ts';
import { encodeMask, encodePicture } from './encode.ts';

const JPEG_QUALITY = 80;
/** Smaller images say little about the picture, and gain little from JPEG. */
const LARGE_PIXELS = 128 * 128;
/** Bytes for each pixel. Above the first a PNG counts as detailed, and below the second a JPEG counts as plain. */
const DETAILED_PNG = 0.4;
const PLAIN_JPEG = 0.05;

/** Encodes a session's changes. PNG is exact, and for flat shading also the fastest; only moving detail goes as JPEG. */
export class StreamEncoder {
  #isDetailed = false;

  async encode(crops: readonly Crop[], pictureHeight: number, isMoving: boolean): Promise<AlphaPatch[]> {
    const format = isMoving && this.#isDetailed ? 'jpeg' : 'png';
    const large = { pixels: 0, bytes: 0 };
    const patches = await Promise.all(
      crops.map(async ({ box, content }): Promise<AlphaPatch[]> => {
        const { x, width, height } = rectOf(box);
        const place = [x, pictureHeight - box.top, width, height] as const;
        if (typeof content === 'number')
          return [content % 256 === 0xff ? [...place, 'solid', content >>> 8] : [...place, 'translucent', content]];
        const isLarge = areaOf(box) >= LARGE_PIXELS;
        const chosen = isLarge ? format : 'png';
        const channels = content.length > 3 * areaOf(box) ? 4 : 3;
        const [image, mask] = await Promise.all([
          encodePicture({ pixels: content, width, height, format: chosen, quality: JPEG_QUALITY, channels }),
          chosen === 'jpeg' && channels === 4 ? encodeMask(content, width, height) : undefined,
        ]);
        if (isLarge) Object.assign(large, { pixels: large.pixels + width * height, bytes: large.bytes + image.length });
        const patch: AlphaPatch = [...place, chosen, image];
        return mask ? [patch, [...place, 'mask', mask]] : [patch];
      }),
    );
    if (large.pixels > 0)
      this.#isDetailed = large.bytes / large.pixels > (format === 'png' ? DETAILED_PNG : PLAIN_JPEG);
    return patches.flat();
  }
}
