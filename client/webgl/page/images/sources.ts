// Reading images, canvases and video frames without WebGL. All but ImageData must pass through a 2D canvas.
import type { SourceOptions, SourcePixels } from '../../host.ts';
import { exactPixels, isOpaque } from './exact-pixels.ts';
import { blobOf } from './image-files.ts';

/** Bitmaps whose colours are not multiplied by alpha, with their exact pixels where a 2D canvas would lose some. */
const straightBitmaps = new WeakMap<object, Uint8Array | undefined>();

/** A canvas of at most this many pixels is kept for the next source. */
const MAX_SPARE_PIXELS = 1 << 22;
const spares = new Map<PredefinedColorSpace, OffscreenCanvasRenderingContext2D>();

/** Unlike `instanceof`, this knows the objects of other frames. */
const classOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);

/** An SVG image has no pixels of its own, so it is drawn at the size of its element. */
const isVector = (image: HTMLImageElement): boolean =>
  /\.svgz?([?#]|$)|^data:image\/svg/i.test(image.currentSrc) || /^image\/svg/.test(blobOf(image)?.type ?? '');

/**
 * An element reports a default size for an SVG image that has none. Only the VideoFrame constructor reveals that, by
 * refusing the image.
 */
function vectorSizeOf(image: HTMLImageElement): [width: number, height: number] {
  try {
    if (!image.hasAttribute('width') && !image.hasAttribute('height')) new VideoFrame(image, { timestamp: 0 }).close();
  } catch (error) {
    if ((error as Error).name === 'InvalidStateError') return [0, 0];
  }
  return [image.width, image.height];
}

/** The natural size of an image from a `srcset` is divided by its density, and a texture has all of its pixels. */
function bitmapSizeOf(image: HTMLImageElement): [width: number, height: number] {
  const { naturalWidth, naturalHeight, crossOrigin, currentSrc } = image;
  if (naturalWidth === 0 || currentSrc === image.src) return [naturalWidth, naturalHeight];
  // An image that the document already has is complete at once.
  const plain = Object.assign(image.ownerDocument.createElement('img'), { crossOrigin, src: currentSrc });
  return plain.naturalWidth ? [plain.naturalWidth, plain.naturalHeight] : [naturalWidth, naturalHeight];
}

function sizeOf(source: unknown): [width: number, height: number] | undefined {
  switch (classOf(source)) {
    case 'HTMLImageElement': {
      const image = source as HTMLImageElement;
      return isVector(image) ? vectorSizeOf(image) : bitmapSizeOf(image);
    }
    case 'HTMLVideoElement':
      return [(source as HTMLVideoElement).videoWidth, (source as HTMLVideoElement).videoHeight];
    case 'VideoFrame':
      return [(source as VideoFrame).displayWidth, (source as VideoFrame).displayHeight];
    case 'HTMLCanvasElement':
    case 'OffscreenCanvas':
    case 'ImageBitmap':
    case 'ImageData':
      return [(source as ImageData).width, (source as ImageData).height];
    default:
      return undefined;
  }
}

/** Throws a SecurityError for a source of another origin. */
function readThroughCanvas(
  source: unknown,
  width: number,
  height: number,
  colorSpace: PredefinedColorSpace,
): Uint8Array {
  if (width === 0 || height === 0) return new Uint8Array();
  const context =
    spares.get(colorSpace) ??
    (new OffscreenCanvas(1, 1).getContext('2d', {
      willReadFrequently: true,
      colorSpace,
    }) as OffscreenCanvasRenderingContext2D);
  // A canvas that has been tainted stays so, and must not be used again.
  spares.delete(colorSpace);
  Object.assign(context.canvas, { width, height });
  if (classOf(source) === 'ImageData') context.putImageData(source as ImageData, 0, 0);
  else context.drawImage(source as CanvasImageSource, 0, 0, width, height);
  const { data } = context.getImageData(0, 0, width, height);
  if (width * height <= MAX_SPARE_PIXELS) spares.set(colorSpace, context);
  return new Uint8Array(data.buffer);
}

function premultiply(pixels: Uint8Array): Uint8Array {
  for (let at = 0; at < pixels.length; at += 4) {
    const alpha = pixels[at + 3];
    if (alpha < 255) for (let i = at; i < at + 3; i++) pixels[i] = Math.round((pixels[i] * alpha) / 255);
  }
  return pixels;
}

function readImage(image: HTMLImageElement, width: number, height: number, options: SourceOptions): SourcePixels {
  const drawn = readThroughCanvas(image, width, height, options.colorSpace);
  const common = { width, height, isPremultiplied: false, isBitmap: false };
  if (isVector(image)) return { ...common, data: drawn, mayBeEmpty: image.complete };
  const pixels = drawn.length > 0 ? exactPixels(image, drawn, width, options) : drawn;
  const data = new Uint8Array(pixels.buffer, pixels.byteOffset, pixels.byteLength);
  return { ...common, data, isDeep: pixels instanceof Uint16Array };
}

/** Returns the source's pixels, or undefined if the value is not a TexImageSource. */
export function readSource(source: unknown, options: SourceOptions): SourcePixels | undefined {
  const size = sizeOf(source);
  if (!size) return undefined;
  const [width, height] = size;
  const kind = classOf(source);
  if (kind === 'HTMLImageElement') return readImage(source as HTMLImageElement, width, height, options);
  const straight = { width, height, isPremultiplied: false, isBitmap: kind === 'ImageBitmap' };
  if (kind === 'ImageData') {
    const { data, colorSpace = 'srgb' } = source as ImageData;
    // A buffer that has been transferred has no length, and no view can be made of it.
    if (data.length === 0) return { ...straight, data: new Uint8Array() };
    if (data.BYTES_PER_ELEMENT === 1 && (colorSpace === options.colorSpace || !options.convertsColors))
      return { ...straight, data: new Uint8Array(data.buffer, data.byteOffset, data.length) };
  }
  const data =
    (width > 0 && options.colorSpace === 'srgb' && straightBitmaps.get(source as object)) ||
    readThroughCanvas(source, width, height, options.colorSpace);
  // The canvas divided the colours by alpha, and multiplying them again restores them exactly.
  if (kind === 'ImageBitmap' && !straightBitmaps.has(source as object))
    return { ...straight, data: premultiply(data), isPremultiplied: true };
  return { ...straight, data };
}

/**
 * Reads a bitmap's own bytes, which only a VideoFrame can do. Resolves to undefined if that is not possible or not
 * needed.
 */
async function translucentPixelsOf(bitmap: ImageBitmap): Promise<Uint8Array | undefined> {
  const frame = new VideoFrame(bitmap, { timestamp: 0 });
  try {
    const { format } = frame;
    if (format !== 'RGBA' && format !== 'BGRA') return undefined;
    const pixels = new Uint8Array(4 * bitmap.width * bitmap.height);
    await frame.copyTo(pixels);
    if (isOpaque(pixels)) return undefined;
    for (let at = 0; format === 'BGRA' && at < pixels.length; at += 4)
      [pixels[at], pixels[at + 2]] = [pixels[at + 2], pixels[at]];
    return pixels;
  } finally {
    frame.close();
  }
}

/** Notes that a new bitmap was made with `premultiplyAlpha: 'none'`, since there is no way to find that out later. */
export async function noteStraightBitmap(bitmap: ImageBitmap): Promise<ImageBitmap> {
  straightBitmaps.set(bitmap, await translucentPixelsOf(bitmap).catch(() => undefined));
  return bitmap;
}
