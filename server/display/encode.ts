// Main thread only: sharp works in libuv's pool, and ending a worker thread in the middle of it can crash the process.
import sharp, { type Sharp } from 'sharp';
import type { Picture } from './picture.ts';

// Every picture is new, and sessions are many, so neither libvips's cache nor its own threads help.
sharp.cache(false);
sharp.concurrency(1);

/**
 * Lossy WebP has 512 KiB for the prediction modes of all its blocks, which a large picture with fine detail overflows.
 * From effort 2 on, libwebp spends fewer bits on modes as the picture grows. Lossless WebP has no such limit.
 */
function encodeWebp(image: Sharp, quality: number): Promise<Uint8Array> {
  return image
    .webp({ quality, effort: 0 })
    .toBuffer()
    .catch(() => image.webp({ quality, effort: 2 }).toBuffer())
    .catch(() => image.webp({ lossless: true, effort: 0 }).toBuffer());
}

/** A PNG that has only the alpha of RGBA pixels. Its grey is black, which takes next to no room. */
export function encodeMask(pixels: Uint8Array, width: number, height: number): Promise<Uint8Array> {
  const raw = { width, height, channels: 4 } as const;
  return sharp(pixels, { raw, limitInputPixels: false })
    .linear(0, 0)
    .toColourspace('b-w')
    .png({ compressionLevel: 2 })
    .toBuffer();
}

export async function encodePicture({
  pixels,
  width,
  height,
  format,
  quality,
  channels,
}: Picture): Promise<Uint8Array> {
  if (format === 'raw') return pixels;
  const image = sharp(pixels, { raw: { width, height, channels }, limitInputPixels: false });
  // Level 2 is as fast as level 1 on rendered pictures, and a sixth smaller.
  if (format === 'png') return image.png({ compressionLevel: 2 }).toBuffer();
  if (format === 'webp') return encodeWebp(image, quality);
  // JPEG has no alpha, and libvips would blend a picture that has it with black.
  return (channels === 4 ? image.removeAlpha() : image).jpeg({ quality, optimiseCoding: false }).toBuffer();
}
