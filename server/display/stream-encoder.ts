import type { Patch } from '../../protocol/wire/messages.ts';
import { areaOf, rectOf } from '../base/box.ts';
import type { Crop } from './damage.ts';
import { encodePicture } from './encode.ts';

const JPEG_QUALITY = 80;
/** Smaller images say little about the picture, and gain little from JPEG. */
const LARGE_PIXELS = 128 * 128;
/** Bytes for each pixel. Above the first a PNG counts as detailed, and below the second a JPEG counts as plain. */
const DETAILED_PNG = 0.4;
const PLAIN_JPEG = 0.05;

/** Encodes a session's changes. PNG is exact, and for flat shading also the fastest; only moving detail goes as JPEG. */
export class StreamEncoder {
  #isDetailed = false;

  async encode(crops: readonly Crop[], pictureHeight: number, isMoving: boolean): Promise<Patch[]> {
    const format = isMoving && this.#isDetailed ? 'jpeg' : 'png';
    const large = { pixels: 0, bytes: 0 };
    const patches = await Promise.all(
      crops.map(async ({ box, content }): Promise<Patch> => {
        const { x, width, height } = rectOf(box);
        const place = [x, pictureHeight - box.top, width, height] as const;
        if (typeof content === 'number') return [...place, 'solid', content];
        const isLarge = areaOf(box) >= LARGE_PIXELS;
        const chosen = isLarge ? format : 'png';
        const image = await encodePicture({
          pixels: content,
          width,
          height,
          format: chosen,
          quality: JPEG_QUALITY,
          channels: 3,
        });
        if (isLarge) Object.assign(large, { pixels: large.pixels + width * height, bytes: large.bytes + image.length });
        return [...place, chosen, image];
      }),
    );
    if (large.pixels > 0)
      this.#isDetailed = large.bytes / large.pixels > (format === 'png' ? DETAILED_PNG : PLAIN_JPEG);
    return patches;
  }
}
