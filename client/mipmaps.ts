import { GL } from '../protocol/constants.ts';
import { viewAs } from '../protocol/elements.ts';
import { METHODS, type Method } from '../protocol/methods.ts';
import {
  isIndexFormat,
  PIXEL_STORE_NAMES,
  type PixelFormat,
  type PixelStore,
  pixelFormat,
  TIGHT,
} from '../protocol/pixel-layout.ts';
import { CALLER, type HasCaller } from './caller.ts';
import type { Context } from './context.ts';
import { unpack } from './image-encoders.ts';
import type { Data } from './types.ts';

interface Image {
  readonly width: number;
  readonly height: number;
  readonly values: ArrayLike<number>;
}

/** For each position of the shorter side, the positions of the longer that it covers, with their shares. */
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

/** A box filter, which weighs all texels alike at odd sizes too. Indices cannot be averaged. */
function halve(image: Image, { channels, format }: PixelFormat): Image {
  const [width, height] = [image.width, image.height].map((side) => Math.max(1, side >> 1));
  const [columns, rows] = [
    footprints(image.width, width, isIndexFormat(format)),
    footprints(image.height, height, isIndexFormat(format)),
  ];
  const size = channels.length;
  const values = new Float64Array(width * height * size);
  for (let at = 0; at < values.length; at += size) {
    for (const [y, down] of rows[Math.floor(at / size / width)]) {
      for (const [x, across] of columns[(at / size) % width]) {
        for (let i = 0; i < size; i++) values[at + i] += image.values[(y * image.width + x) * size + i] * down * across;
      }
    }
  }
  return { width, height, values };
}

function setUnpack(gl: Context, store: PixelStore): void {
  for (const [pname, [half, field]] of PIXEL_STORE_NAMES)
    if (half === 'unpack') gl.pixelStorei(pname, Number(store[field]));
}

/**
 * Loads an image as level 0 of the bound texture, and smaller ones down to 1 by 1 as its other levels. The image keeps its
 * size, which need not be a power of two. Errors are those of `texImage2D`.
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
  gl.texImage2D(target, 0, internalFormat, width, height, 0, format, type, data);
  const caller = (gl as Context & HasCaller)[CALLER];
  const pixels = pixelFormat(format, type);
  const bytes = unpack(
    caller,
    METHODS.find(({ name }) => name === 'texImage2D') as Method,
    width,
    height,
    format,
    type,
    data,
  );
  if (!pixels || !bytes?.length) return;
  const bitAt = (_: unknown, i: number): number =>
    (bytes[Math.floor(i / width) * Math.ceil(width / 8) + ((i % width) >> 3)] >> (7 - ((i % width) & 7))) & 1;
  let image: Image = {
    width,
    height,
    values: pixels.isBitmap ? Array.from({ length: width * height }, bitAt) : viewAs(pixels.element, bytes),
  };
  const store = caller.unpack;
  setUnpack(gl, TIGHT);
  for (let level = 1; image.width > 1 || image.height > 1; level++) {
    image = halve(image, pixels);
    const texels = new pixels.element.Array(
      type === GL.FLOAT ? image.values : Float64Array.from(image.values, Math.round),
    );
    gl.texImage2D(target, level, internalFormat, image.width, image.height, 0, format, pixels.element.type, texels);
  }
  setUnpack(gl, store);
}
