// Gets the pixels of whatever a program in Node may give as an image.
import type { SourcePixels } from '../../host.ts';

interface ImageLike {
  readonly width?: unknown;
  readonly height?: unknown;
  readonly data?: unknown;
  getContext?(name: '2d'): Pick<CanvasRenderingContext2D, 'getImageData'> | null;
}

const readers = new WeakMap<object, () => SourcePixels>();

/** Registers a way to read an object's private pixels, so that the object can be used as an image. */
export function offerPixels(source: object, read: () => SourcePixels): void {
  readers.set(source, read);
}

const isSide = (value: unknown): value is number => Number.isInteger(value) && (value as number) >= 0;

function plainPixels(width: number, height: number, data: ArrayBufferView | number[]): SourcePixels {
  const bytes = Array.isArray(data)
    ? Uint8Array.from(data)
    : new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  const length = 4 * width * height;
  if (bytes.length !== length)
    throw new TypeError(`an image of ${width} by ${height} needs ${length} bytes of RGBA data, not ${bytes.length}`);
  return { width, height, data: bytes, isPremultiplied: false, isBitmap: false };
}

/** Returns an image's pixels, or undefined if the value is not an image. */
export function pixelsOf(source: unknown): SourcePixels | undefined {
  if (typeof source !== 'object' || source === null) return undefined;
  const read = readers.get(source);
  if (read) return read();
  const image: ImageLike = source;
  const { width, height, data } = image;
  if (!isSide(width) || !isSide(height)) return undefined;
  if (ArrayBuffer.isView(data) || Array.isArray(data)) return plainPixels(width, height, data);
  // This recognises the canvases of node-canvas and @napi-rs/canvas.
  const context = typeof image.getContext === 'function' ? image.getContext('2d') : null;
  if (!context) return undefined;
  return plainPixels(width, height, width * height > 0 ? context.getImageData(0, 0, width, height).data : []);
}
