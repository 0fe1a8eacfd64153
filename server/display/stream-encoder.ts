// Turns the rectangles that changed into the patches of a picture message.
import type { AlphaPatch } from '../../protocol/wire/messages.ts';
import { areaOf, rectOf } from '../base/box.ts';
import type { Crop } from './damage.ts';
import { encodeJpeg, encodeMask, encodePng } from './encode.ts';
import { BEST_JPEG, type Level } from './stream-levels.ts';

/**
 * An image that is smaller than this gains little from JPEG while the link has room, and too little from scaling to be
 * worth the blur.
 */
export const LARGE_PIXELS = 128 * 128;
/** For an image that is smaller than this, JPEG's tables alone take more bytes than a PNG does. */
const SMALL_PIXELS = 24 * 24;

async function encodeCrop({ box, content }: Crop, pictureHeight: number, level: Level): Promise<AlphaPatch[]> {
  const { x, width, height } = rectOf(box);
  const place = [x, pictureHeight - box.top, width, height] as const;
  if (typeof content === 'number')
    return [content % 256 === 0xff ? [...place, 'solid', content >>> 8] : [...place, 'translucent', content]];
  const area = areaOf(box);
  const image = { pixels: content, width, height, channels: content.length > 3 * area ? 4 : 3 } as const;
  if (level.format === 'png' || area < (level === BEST_JPEG ? LARGE_PIXELS : SMALL_PIXELS))
    return [[...place, 'png', await encodePng(image, level.isThorough)]];
  const scale = area < LARGE_PIXELS ? 1 : level.scale;
  const [colors, mask] = await Promise.all([
    encodeJpeg(image, level.quality, scale, level.isThorough),
    image.channels === 4 ? encodeMask(image, scale) : undefined,
  ]);
  const patch: AlphaPatch = [...place, 'jpeg', colors];
  return mask ? [patch, [...place, 'mask', mask]] : [patch];
}

export async function encodeCrops(crops: readonly Crop[], pictureHeight: number, level: Level): Promise<AlphaPatch[]> {
  return (await Promise.all(crops.map((crop) => encodeCrop(crop, pictureHeight, level)))).flat();
}
