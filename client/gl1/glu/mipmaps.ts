import { GL } from '../../../protocol/gl/constants.ts';
import { viewAs } from '../../../protocol/gl/elements.ts';
import { METHODS, type Method } from '../../../protocol/gl1/methods.ts';
import { isIndexFormat, type PixelFormat, pixelFormat, TIGHT } from '../../../protocol/gl1/pixel-layout.ts';
import { CLIENT_STATE, type HasClientState } from '../client-state.ts';
import type { Context } from '../context.ts';
import { unpack } from '../encoders/images.ts';
import type { Data } from '../types.ts';

/** No server takes a longer side. */
const MAX_SIDE = 16384;

interface Image {
  readonly width: number;
  readonly height: number;
  readonly values: ArrayLike<number>;
}

/**
 * For each texel along a side of the smaller image, lists the texels of the larger image that it covers, with their
 * weights.
 */
function footprints(from: number, to: number, picksOne: boolean): [number, number][][] {
  const span = from / to;
  return Array.from({ length: to }, (_, i) => {
    const [start, end] = [i * span, (i + 1) * span];
    if (picksOne) return [[Math.floor(start), 1]];
    const shares: [number, number][] = [];
    for (let at = Math.floor(start); at < Math.min(end, from); at++)
      shares.push([at, (Math.min(end, at + 1) - Math.max(start, at)) / span]);
    return shares;
  });
}

/** Adds a share of the row that starts at `start` to a row of the smaller image. */
function addRow(
  values: ArrayLike<number>,
  start: number,
  share: number,
  columns: [number, number][][],
  size: number,
  sums: Float64Array,
): void {
  for (let column = 0; column < columns.length; column++) {
    for (const covered of columns[column]) {
      const from = start + covered[0] * size;
      for (let i = 0; i < size; i++) sums[column * size + i] += values[from + i] * share * covered[1];
    }
  }
}

/**
 * Halves an image with a box filter, which gives all texels the same weight even at odd sizes. Colour indices cannot be
 * averaged, so one is picked.
 */
function* halve(image: Image, { channels, format }: PixelFormat): Generator<void, Image> {
  const [width, height] = [image.width, image.height].map((side) => Math.max(1, side >> 1));
  const [columns, rows] = [
    footprints(image.width, width, isIndexFormat(format)),
    footprints(image.height, height, isIndexFormat(format)),
  ];
  const size = channels.length;
  const values = new Float64Array(width * height * size);
  for (let row = 0; row < height; row++, yield) {
    for (const [y, down] of rows[row])
      addRow(image.values, y * image.width * size, down, columns, size, values.subarray(row * width * size));
  }
  return { width, height, values };
}

/** A byte for each bit of a bitmap. */
function* bitsOf(bytes: Uint8Array, width: number, height: number): Generator<void, Uint8Array> {
  const stride = Math.ceil(width / 8);
  const bits = new Uint8Array(width * height);
  for (let y = 0; y < height; y++, yield) {
    for (let x = 0; x < width; x++) bits[y * width + x] = (bytes[y * stride + (x >> 3)] >> (7 - (x & 7))) & 1;
  }
  return bits;
}

/** The work of `build2DMipmaps`, which may be paused at each `yield`. */
export function* loadMipmaps(
  gl: Context,
  target: number,
  internalFormat: number,
  width: number,
  height: number,
  format: number,
  type: number,
  data: Data,
): Generator<void, void> {
  gl.texImage2D(target, 0, internalFormat, width, height, 0, format, type, data);
  if (Math.max(width, height) > MAX_SIDE) return;
  const state = (gl as Context & HasClientState)[CLIENT_STATE];
  const pixels = pixelFormat(format, type);
  const bytes = unpack(
    state,
    METHODS.find(({ name }) => name === 'texImage2D') as Method,
    width,
    height,
    format,
    type,
    data,
  );
  if (!pixels || !bytes?.length) return;
  const values = pixels.isBitmap ? yield* bitsOf(bytes, width, height) : viewAs(pixels.element, bytes);
  let image: Image = { width, height, values };
  for (let level = 1; image.width > 1 || image.height > 1; level++) {
    image = yield* halve(image, pixels);
    const texels = new pixels.element.Array(image.values.length);
    for (let i = 0; i < texels.length; i++)
      texels[i] = type === GL.FLOAT ? image.values[i] : Math.round(image.values[i]);
    // Only the client applies the unpack state, so it can be changed for these unpadded levels without telling the
    // server.
    const store = state.unpack;
    state.unpack = TIGHT;
    gl.texImage2D(target, level, internalFormat, image.width, image.height, 0, format, pixels.element.type, texels);
    state.unpack = store;
  }
}

/**
 * Loads an image as level 0 of the bound texture, and smaller ones down to 1 by 1 as its other levels. The image keeps
 * its size, which need not be a power of two. Errors are those of `texImage2D`.
 */
export function build2DMipmaps(
  gl: Context,
  target: number,
  internalFormat: number,
  width: number,
  height: number,
  format: number,
  type: number,
  data: Data,
): void {
  const steps = loadMipmaps(gl, target, internalFormat, width, height, format, type, data);
  while (!steps.next().done);
}
