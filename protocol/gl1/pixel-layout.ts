import { GL } from '../gl/constants.ts';
import { ELEMENTS, type Element, elementOfType } from '../gl/elements.ts';

/** The pack or the unpack half of the pixel storage modes (section 3.6.1). */
export interface PixelStore {
  swapBytes: boolean;
  lsbFirst: boolean;
  rowLength: number;
  skipRows: number;
  skipPixels: number;
  alignment: number;
}

/** The layout with no padding, in which images travel from the client to the server. */
export const TIGHT: Readonly<PixelStore> = {
  swapBytes: false,
  lsbFirst: false,
  rowLength: 0,
  skipRows: 0,
  skipPixels: 0,
  alignment: 1,
};

export const INITIAL_PIXEL_STORE: Readonly<PixelStore> = { ...TIGHT, alignment: 4 };

export const LUMINANCE_CHANNEL = 4;

/** For each format, the channel that each element holds: 0 to 3 for R, G, B and A. */
export const FORMAT_CHANNELS: ReadonlyMap<number, readonly number[]> = new Map([
  [GL.COLOR_INDEX, [0]],
  [GL.STENCIL_INDEX, [0]],
  [GL.DEPTH_COMPONENT, [0]],
  [GL.RED, [0]],
  [GL.GREEN, [1]],
  [GL.BLUE, [2]],
  [GL.ALPHA, [3]],
  [GL.RGB, [0, 1, 2]],
  [GL.BGR, [2, 1, 0]],
  [GL.RGBA, [0, 1, 2, 3]],
  [GL.BGRA, [2, 1, 0, 3]],
  [GL.LUMINANCE, [LUMINANCE_CHANNEL]],
  [GL.LUMINANCE_ALPHA, [LUMINANCE_CHANNEL, 3]],
]);

export interface PixelFormat {
  readonly format: number;
  readonly channels: readonly number[];
  readonly element: Element;
  readonly isBitmap: boolean;
}

export const isIndexFormat = (format: number): boolean => format === GL.COLOR_INDEX || format === GL.STENCIL_INDEX;

/** Returns undefined if GL does not accept this pair of format and type. */
export function pixelFormat(format: number, type: number): PixelFormat | undefined {
  const channels = FORMAT_CHANNELS.get(format);
  const isBitmap = type === GL.BITMAP;
  const element = isBitmap && isIndexFormat(format) ? ELEMENTS.ubyte : elementOfType(type);
  return channels && element && type !== GL.DOUBLE ? { format, channels, element, isBitmap } : undefined;
}

/** Where an image's rows lie in memory. */
export interface ImageLayout {
  /** The byte at which the first row starts. */
  readonly start: number;
  /** For a bitmap, the bits to skip in each row's first byte. */
  readonly firstBit: number;
  readonly stride: number;
  readonly rowBytes: number;
  /** The bytes up to the end of the last pixel. */
  readonly size: number;
}

/** Section 3.6.3, "Unpacking". */
export function imageLayout(width: number, height: number, pixels: PixelFormat, store: PixelStore): ImageLayout {
  const pixelBits = pixels.isBitmap ? 1 : pixels.channels.length * pixels.element.bytes * 8;
  const stride = Math.ceil(((store.rowLength || width) * pixelBits) / 8 / store.alignment) * store.alignment;
  const skippedBits = store.skipPixels * pixelBits;
  const firstBit = skippedBits % 8;
  const start = store.skipRows * stride + (skippedBits - firstBit) / 8;
  const rowBytes = Math.ceil((firstBit + width * pixelBits) / 8);
  return {
    start,
    firstBit,
    stride,
    rowBytes,
    size: width > 0 && height > 0 ? start + (height - 1) * stride + rowBytes : 0,
  };
}

/**
 * The parameter names of PixelStore, each with the half (pack or unpack) and the field that it sets. Within a half,
 * they are in the order of TIGHT's fields.
 */
export const PIXEL_STORE_NAMES: ReadonlyMap<number, readonly ['pack' | 'unpack', keyof PixelStore]> = new Map(
  (['pack', 'unpack'] as const).flatMap((half) =>
    (Object.keys(TIGHT) as (keyof PixelStore)[]).map((field, i) => [
      (half === 'pack' ? GL.PACK_SWAP_BYTES : GL.UNPACK_SWAP_BYTES) + i,
      [half, field],
    ]),
  ),
);

/** What PixelStore makes of its argument, or undefined where that is an invalid value. */
export function pixelStoreValue(field: keyof PixelStore, param: number): number | boolean | undefined {
  if (field === 'swapBytes' || field === 'lsbFirst') return param !== 0;
  const value = Math.round(param);
  const isValid = field === 'alignment' ? [1, 2, 4, 8].includes(value) : value >= 0 && value < 2 ** 31;
  return isValid ? value | 0 : undefined;
}
