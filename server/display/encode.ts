// Use this only on the main thread. sharp works in libuv's pool, and ending a worker thread in the middle of that can
// crash the process.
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

type Pixels = Omit<Picture, 'format' | 'quality'>;

function open({ pixels, width, height, channels }: Pixels, scale = 1): Sharp {
  const image = sharp(pixels, { raw: { width, height, channels }, limitInputPixels: false });
  if (scale === 1) return image;
  return image.resize(Math.ceil(width * scale), Math.ceil(height * scale), { fit: 'fill', kernel: 'linear' });
}

/** Level 2 is as fast as level 1 on rendered pictures, and a sixth smaller. */
export function encodePng(pixels: Pixels, isThorough = false): Promise<Uint8Array> {
  return open(pixels)
    .png({ compressionLevel: isThorough ? 6 : 2, adaptiveFiltering: isThorough })
    .toBuffer();
}

export function encodeJpeg(pixels: Pixels, quality: number, scale = 1, isThorough = false): Promise<Uint8Array> {
  const image = open(pixels, scale);
  // JPEG has no alpha, and libvips would blend a picture that has it with black.
  return (pixels.channels === 4 ? image.removeAlpha() : image).jpeg({ quality, optimiseCoding: isThorough }).toBuffer();
}

/**
 * Encodes only the alpha of RGBA pixels, as a PNG. Its grey channel is all black, which compresses to almost nothing.
 */
export function encodeMask(pixels: Pixels, scale: number): Promise<Uint8Array> {
  return open(pixels, scale).linear(0, 0).toColourspace('b-w').png({ compressionLevel: 2 }).toBuffer();
}

export async function encodePicture(picture: Picture): Promise<Uint8Array> {
  const { format, quality } = picture;
  if (format === 'raw') return picture.pixels;
  if (format === 'png') return encodePng(picture);
  return format === 'webp' ? encodeWebp(open(picture), quality) : encodeJpeg(picture, quality);
}
