// `createImageBitmap` and its result (HTML, section 8.10).
import { messageOf } from '../../../../protocol/wire/errors.ts';
import type { Rect } from '../../../../protocol/wire/options.ts';
import type { SourcePixels } from '../../host.ts';
import { decodeImage, isBlob } from './load-image.ts';
import { offerPixels, pixelsOf } from './sources.ts';

/** This is the most that sharp decodes. */
const MAX_PIXELS = 2 ** 28;
const KERNELS = { pixelated: 'nearest', low: 'linear', medium: 'cubic', high: 'lanczos3' } as const;

const invalidState = (message: string): DOMException => new DOMException(message, 'InvalidStateError');

export class NodeImageBitmap implements ImageBitmap {
  #pixels: SourcePixels | undefined;

  constructor(pixels: SourcePixels) {
    this.#pixels = pixels;
    offerPixels(this, () => {
      if (!this.#pixels) throw invalidState('the ImageBitmap is closed');
      return this.#pixels;
    });
  }

  get [Symbol.toStringTag](): string {
    return 'ImageBitmap';
  }

  get width(): number {
    return this.#pixels?.width ?? 0;
  }

  get height(): number {
    return this.#pixels?.height ?? 0;
  }

  close(): void {
    this.#pixels = undefined;
  }
}

function checkSize(width: number, height: number): void {
  if (!(width >= 1 && height >= 1 && width * height <= MAX_PIXELS))
    throw invalidState(`an ImageBitmap cannot be ${width} by ${height}`);
}

/** A copy of a rectangle, which is transparent where it lies outside the image. */
function crop(source: SourcePixels, { x, y, width, height }: Rect, isFlipped: boolean): SourcePixels {
  checkSize(width, height);
  const data = new Uint8Array(4 * width * height);
  const [left, right] = [Math.max(x, 0), Math.min(x + width, source.width)];
  for (let row = Math.max(y, 0); left < right && row < Math.min(y + height, source.height); row++) {
    const line = source.data.subarray(4 * (row * source.width + left), 4 * (row * source.width + right));
    data.set(line, 4 * ((isFlipped ? height - 1 - (row - y) : row - y) * width + left - x));
  }
  return { width, height, data, isPremultiplied: source.isPremultiplied, isBitmap: true };
}

/** Changes the pixels in place. */
function withPremultiplication(pixels: SourcePixels, isPremultiplied: boolean): SourcePixels {
  if (pixels.isPremultiplied === isPremultiplied) return pixels;
  const data = new Uint8ClampedArray(pixels.data.buffer, pixels.data.byteOffset, pixels.data.length);
  for (let at = 0; at < data.length; at += 4) {
    const alpha = data[at + 3];
    if (alpha === 255) continue;
    const factor = isPremultiplied || alpha === 0 ? alpha / 255 : 255 / alpha;
    for (let channel = at; channel < at + 3; channel++) data[channel] *= factor;
  }
  return { ...pixels, isPremultiplied };
}

async function resize(pixels: SourcePixels, options: ImageBitmapOptions): Promise<SourcePixels> {
  const { resizeWidth, resizeHeight, resizeQuality = 'low' } = options;
  if (resizeWidth === undefined && resizeHeight === undefined) return pixels;
  const aspect = pixels.width / pixels.height;
  const width = Math.ceil(resizeWidth ?? Number(resizeHeight) * aspect);
  const height = Math.ceil(resizeHeight ?? width / aspect);
  checkSize(width, height);
  const { default: sharp } = await import('sharp');
  const raw = { width: pixels.width, height: pixels.height, channels: 4 } as const;
  const straight = withPremultiplication(pixels, false);
  const resized = sharp(straight.data, { raw }).resize(width, height, { fit: 'fill', kernel: KERNELS[resizeQuality] });
  return { ...straight, width, height, data: await resized.raw().toBuffer() };
}

async function decodeBlob(blob: Blob, { colorSpaceConversion }: ImageBitmapOptions): Promise<ImageData> {
  const bytes = new Uint8Array(await blob.arrayBuffer());
  return decodeImage(bytes, colorSpaceConversion !== 'none').catch((error) => {
    throw invalidState(messageOf(error));
  });
}

function rectOf(args: readonly unknown[]): Rect {
  const [x, y, width, height] = args.slice(0, 4).map((value) => Number(value) | 0);
  if (width === 0 || height === 0) throw new RangeError('createImageBitmap: the rectangle has no width or no height');
  return { x: Math.min(x, x + width), y: Math.min(y, y + height), width: Math.abs(width), height: Math.abs(height) };
}

export async function createImageBitmap(source: unknown, ...args: unknown[]): Promise<ImageBitmap> {
  const rect = args.length >= 4 ? rectOf(args) : undefined;
  const options = (args[rect ? 4 : 0] ?? {}) as ImageBitmapOptions;
  const whole = pixelsOf(isBlob(source) ? await decodeBlob(source, options) : source);
  if (!whole) throw new TypeError('createImageBitmap takes a Blob, an image or a canvas');
  const { width, height } = whole;
  const copy = crop(whole, rect ?? { x: 0, y: 0, width, height }, options.imageOrientation === 'flipY');
  // The default is the implementation's choice, and browsers premultiply.
  return new NodeImageBitmap(withPremultiplication(await resize(copy, options), options.premultiplyAlpha !== 'none'));
}
