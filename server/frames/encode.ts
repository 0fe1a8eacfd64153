// Main thread only: sharp works in libuv's pool, and ending a worker thread in the middle of it can crash the process.
import sharp from 'sharp';
import type { Picture } from './picture.ts';

// Every picture is new, and sessions are many, so neither libvips's cache nor its own threads help.
sharp.cache(false);
sharp.concurrency(1);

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
  return (
    format === 'jpeg' ? image.jpeg({ quality, optimiseCoding: false }) : image.webp({ quality, effort: 0 })
  ).toBuffer();
}
