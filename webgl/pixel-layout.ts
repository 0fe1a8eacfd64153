// How pixels lie in a program's memory or in a buffer (OpenGL ES 3.0, sections 3.7.2 and 4.3.2).
import { enums, GL } from '../protocol/webgl/constants.ts';

export interface PixelStore {
  alignment: number;
  rowLength: number;
  imageHeight: number;
  skipPixels: number;
  skipRows: number;
  skipImages: number;
}

/** Where an image's pixels lie, in bytes. Row `y` of layer `z` starts at `offset + y * rowStride + z * imageStride`. */
export interface PixelLayout {
  readonly offset: number;
  /** The strides are negative where an upload is flipped. */
  readonly rowStride: number;
  readonly imageStride: number;
}

const table = <Value>(...rows: [names: string, value: Value][]): ReadonlyMap<number, Value> =>
  new Map(rows.flatMap(([names, value]) => enums(names).map((key) => [key, value] as const)));

/** How many values a pixel of each `format` has. */
export const COMPONENTS = table(
  ['RED RED_INTEGER ALPHA LUMINANCE DEPTH_COMPONENT', 1],
  ['RG RG_INTEGER LUMINANCE_ALPHA DEPTH_STENCIL', 2],
  ['RGB RGB_INTEGER SRGB', 3],
  ['RGBA RGBA_INTEGER SRGB_ALPHA_EXT', 4],
);

export interface PixelType {
  /** The size of one value, or of a whole pixel if the type is packed. */
  readonly bytes: number;
  readonly isPacked: boolean;
  /** The GL type of the elements of the typed array that holds it. */
  readonly element: number;
}

const type = (bytes: number, element: number, isPacked = false): PixelType => ({ bytes, isPacked, element });

export const PIXEL_TYPES = table(
  ['BYTE', type(1, GL.BYTE)],
  ['UNSIGNED_BYTE', type(1, GL.UNSIGNED_BYTE)],
  ['SHORT', type(2, GL.SHORT)],
  ['UNSIGNED_SHORT HALF_FLOAT HALF_FLOAT_OES', type(2, GL.UNSIGNED_SHORT)],
  ['INT', type(4, GL.INT)],
  ['UNSIGNED_INT', type(4, GL.UNSIGNED_INT)],
  ['FLOAT', type(4, GL.FLOAT)],
  ['UNSIGNED_SHORT_5_6_5 UNSIGNED_SHORT_4_4_4_4 UNSIGNED_SHORT_5_5_5_1', type(2, GL.UNSIGNED_SHORT, true)],
  [
    'UNSIGNED_INT_2_10_10_10_REV UNSIGNED_INT_10F_11F_11F_REV UNSIGNED_INT_5_9_9_9_REV UNSIGNED_INT_24_8',
    type(4, GL.UNSIGNED_INT, true),
  ],
  ['FLOAT_32_UNSIGNED_INT_24_8_REV', type(8, GL.NONE, true)],
);

/** Returns 0 if the format or the type is unknown. */
export function pixelBytes(format: number, type: number): number {
  const { bytes = 0, isPacked = false } = PIXEL_TYPES.get(type) ?? {};
  return isPacked ? bytes : bytes * (COMPONENTS.get(format) ?? 0);
}

/** `end` is the position after the last byte that is used. Without `depth`, the modes for 3D images do not count. */
export function layoutOf(
  store: PixelStore,
  bytesPerPixel: number,
  width: number,
  height: number,
  depth?: number,
): PixelLayout & { readonly end: number } {
  const rowStride = Math.ceil(((store.rowLength || width) * bytesPerPixel) / store.alignment) * store.alignment;
  const imageStride = depth === undefined ? 0 : rowStride * (store.imageHeight || height);
  const offset = store.skipImages * imageStride + store.skipRows * rowStride + store.skipPixels * bytesPerPixel;
  const size = ((depth ?? 1) - 1) * imageStride + (height - 1) * rowStride + width * bytesPerPixel;
  return { offset, rowStride, imageStride, end: width > 0 && height > 0 && depth !== 0 ? offset + size : 0 };
}
