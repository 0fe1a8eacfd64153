// Main thread only: sharp works in libuv's pool, and ending a worker thread in the middle of it can crash the process.
import sharp from 'sharp';
import type { Picture } from './picture.ts';

// Every picture is new, and sessions are many, so neither libvips's cache nor its own threads help.
sharp.cache(false);
sharp.concurrency(1);

export async function encodePicture({ pixels, width, height, format, quality, alpha }: Picture): Promise<Uint8Array> {
  if (format === 'raw') return pixels;
  const rgba = sharp(pixels, { raw: { width, height, channels: 4 }, limitInputPixels: false });
  // JPEG has no alpha, and sharp would blend it with black.
  const image = alpha && format !== 'jpeg' ? rgba : rgba.removeAlpha();
  if (format === 'png') return image.png({ compressionLevel: 1 }).toBuffer();
  return (
    format === 'jpeg' ? image.jpeg({ quality, optimiseCoding: false }) : image.webp({ quality, effort: 0 })
  ).toBuffer();
}
