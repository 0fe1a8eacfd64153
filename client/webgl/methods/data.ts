// Methods that move bytes or pixels between the program and the server. Most have overloads.
import { COMMANDS, ORIGIN } from '../../../protocol/webgl/commands.ts';
import { enums, GL } from '../../../protocol/webgl/constants.ts';
import { invalidValue } from '../../../webgl/errors.ts';
import { layoutOf, pixelBytes } from '../../../webgl/pixel-layout.ts';
import { readLayout } from '../../../webgl/rules/copies.ts';
import { unpackBuffer } from '../../../webgl/rules/uploads.ts';
import { readView } from '../../../webgl/targets.ts';
import type { Client } from '../client.ts';
import {
  bytesOf,
  elementBytesOf,
  elementTypeOf,
  isBufferSource,
  NO_BYTES,
  partOf,
  toInt,
  toLongLong,
  toUint,
  toView,
} from '../conversions.ts';
import type { Method, Methods } from './method.ts';

const DEEP_TYPES = enums('UNSIGNED_INT_2_10_10_10_REV HALF_FLOAT HALF_FLOAT_OES FLOAT');

const isNull = (value: unknown): value is null | undefined => value === null || value === undefined;

/** The data of bufferData or bufferSubData. In WebGL 2 an offset and a length may follow it. */
function bufferBytes(client: Client, data: unknown, range: unknown[]): Uint8Array {
  if (client.version === 2 && range.length > 0) return partOf(toView(data), toLongLong(range[0]), toUint(range[1]));
  if (!isBufferSource(data)) throw new TypeError('the data is neither an ArrayBuffer nor a view of one');
  return bytesOf(data);
}

function bufferData(client: Client, target: number, data: unknown, usage: number, ...range: unknown[]): void {
  const hasRange = client.version === 2 && range.length > 0;
  if (isNull(data) && !hasRange) throw invalidValue('there is no data');
  const bytes = hasRange || isBufferSource(data) ? bufferBytes(client, data, range) : undefined;
  client.upload(COMMANDS.bufferData, [target, bytes?.length ?? toLongLong(data), usage, bytes ?? NO_BYTES]);
}

/** Returns the origin, offset and data of an upload from one of the host's images, together with the image's size. */
function fromImage(client: Client, source: unknown, type: number): { given: unknown[]; size: number[] } {
  const { premultiplies, colorConversion } = client.state.unpack;
  const pixels = client.host.readSource(source, {
    premultiplied: premultiplies,
    convertsColors: colorConversion !== GL.NONE,
    colorSpace: colorConversion === GL.NONE ? 'srgb' : client.unpackColorSpace,
    isDeep: DEEP_TYPES.includes(type),
  });
  if (!pixels) throw new TypeError('the source is not an image, a canvas, a video or pixel data');
  unpackBuffer(client.state, false);
  const { width, height, data, isBitmap, isPremultiplied, isDeep, mayBeEmpty } = pixels;
  if (width * height === 0 && !mayBeEmpty) throw invalidValue('the source has no pixels');
  const origin = isBitmap ? ORIGIN.bitmap : isPremultiplied ? ORIGIN.premultipliedImage : ORIGIN.image;
  return { given: [isDeep ? ORIGIN.deepImage : origin, width, data], size: [width, height, 1] };
}

/** Returns the origin, offset and data for the last arguments of an upload that states its size. */
function fromAny(
  client: Client,
  dimensions: number,
  size: number[],
  [format, type]: number[],
  rest: unknown[],
): unknown[] {
  const [source, offset] = client.version === 2 ? rest : [rest[0]];
  if (isNull(source) && !toLongLong(offset)) return [ORIGIN.none, 0, NO_BYTES];
  if (client.version === 2 && rest.length === 1 && !ArrayBuffer.isView(source))
    return typeof source === 'object'
      ? fromImage(client, source, type).given
      : [ORIGIN.buffer, toLongLong(source), NO_BYTES];
  const view = toView(source);
  const start = toLongLong(offset) * elementBytesOf(view);
  const { end } = layoutOf(
    client.state.unpack,
    pixelBytes(format, type),
    size[0],
    size[1],
    dimensions === 3 ? size[2] : undefined,
  );
  return [elementTypeOf(view), 0, start < 0 ? NO_BYTES : bytesOf(view).subarray(start, start + end)];
}

/** texImage2D, texImage3D and, with `isSub`, their counterparts that replace a part of an image. */
function texImage(dimensions: 2 | 3, isSub: boolean): Method {
  const command = isSub ? COMMANDS.texSubImage : COMMANDS.texImage;
  // Between the level and the size comes either the corner or the internal format, and the border may follow the size.
  const placeCount = isSub ? dimensions : 1;
  const sizeCount = isSub ? dimensions : dimensions + 1;
  const body = (client: Client, target: number, level: number, ...args: unknown[]): void => {
    const place = args.splice(0, placeCount).map(isSub ? toInt : toUint);
    const isSized = args.length >= sizeCount + 3;
    if (!isSized && args.length > 3) throw new TypeError('no overload takes this number of arguments');
    const numbers = isSized ? args.splice(0, sizeCount).map(toInt) : [];
    const [format, type] = args.splice(0, 2).map(toUint);
    const size = [numbers[0], numbers[1], dimensions === 3 ? numbers[2] : 1];
    const source = isSized
      ? { size, given: fromAny(client, dimensions, size, [format, type], args) }
      : fromImage(client, args[0], type);
    const middle = isSub
      ? [place[0], place[1], place[2] ?? 0, ...source.size]
      : [place[0], ...source.size, numbers[dimensions] ?? 0];
    client.upload(command, [dimensions, target, level, ...middle, format, type, ...source.given]);
  };
  return [`ui${'a'.repeat(placeCount + 3 + (dimensions === 3 ? sizeCount : 0))}*`, body];
}

function compressedTexImage(dimensions: 2 | 3, isSub: boolean): Method {
  const sides = 'i'.repeat(dimensions);
  const middle = isSub ? `${sides}${sides}u` : `u${sides}i`;
  const body = (client: Client, target: number, level: number, ...args: unknown[]): void => {
    const numbers = args.splice(0, middle.length);
    if (dimensions === 2) numbers.splice(isSub ? 4 : 3, 0, 1);
    if (dimensions === 2 && isSub) numbers.splice(2, 0, 0);
    const [source, offset, length] = client.version === 2 ? args : [args[0]];
    let given: unknown[];
    if (client.version === 2 && args.length === 2 && !ArrayBuffer.isView(source))
      given = [true, toInt(source), toLongLong(offset), NO_BYTES];
    else {
      const bytes = partOf(toView(source), toLongLong(offset), toUint(length));
      given = [false, bytes.length, 0, bytes];
    }
    const command = isSub ? COMMANDS.compressedTexSubImage : COMMANDS.compressedTexImage;
    client.upload(command, [dimensions, target, level, ...numbers, ...given]);
  };
  return [`ui${middle}a*`, body];
}

function readPixels(client: Client, ...args: unknown[]): void {
  const numbers = args.splice(0, 6) as number[];
  const [x, y, width, height, format, type] = numbers;
  const [destination, first] = client.version === 2 ? args : [args[0]];
  if (isNull(destination)) throw invalidValue('there is no array for the pixels');
  if (client.version === 2 && args.length === 1 && !ArrayBuffer.isView(destination)) {
    client.prepareToRead();
    return client.run(COMMANDS.readPixelsToBuffer, [...numbers, toLongLong(destination)]);
  }
  const array = toView(destination);
  const bytes = partOf(array, toLongLong(first));
  const all = [...numbers, elementTypeOf(array), bytes.length];
  client.check(COMMANDS.readPixels, all);
  const { state } = client;
  const size = pixelBytes(format, type);
  const { from, offset, rowStride } = readLayout(state, readView(state), { x, y, width, height }, size);
  if (!from) return;
  // The server keeps a shown picture, since `frame` may need it. A program must see a cleared buffer instead, so that
  // is made here.
  const isCleared = client.isStale && state.readFramebuffer === state.drawingBuffer;
  const rows = isCleared
    ? clearedPixels(from.width * from.height, size, client.attributes.alpha)
    : client.read(COMMANDS.readPixels, all);
  if (!ArrayBuffer.isView(rows)) return;
  const rowBytes = from.width * size;
  if (rowBytes === rowStride) bytes.set(rows, offset);
  else
    for (let row = 0; row < from.height; row++)
      bytes.set(rows.subarray(row * rowBytes, (row + 1) * rowBytes), offset + row * rowStride);
}

/** A drawing buffer without alpha reads as opaque. */
export function clearedPixels(count: number, bytesPerPixel: number, hasAlpha: boolean): Uint8Array {
  const bytes = new Uint8Array(count * bytesPerPixel);
  if (!hasAlpha && bytesPerPixel === 4) for (let at = 3; at < bytes.length; at += 4) bytes[at] = 255;
  return bytes;
}

const copying = (signature: string, command = COMMANDS.copyTexSubImage, expand = (args: number[]) => args): Method => [
  signature,
  (client, ...args: number[]) => {
    client.prepareToRead();
    client.run(command, expand(args));
  },
];

export const DATA_METHODS: Methods = {
  bufferData: ['uau*', bufferData],
  bufferSubData: [
    'upa*',
    (client, target, offset, data: unknown, ...range: unknown[]) =>
      client.upload(COMMANDS.bufferSubData, [target, offset, bufferBytes(client, data, range)]),
  ],
  texImage2D: texImage(2, false),
  texSubImage2D: texImage(2, true),
  compressedTexImage2D: compressedTexImage(2, false),
  compressedTexSubImage2D: compressedTexImage(2, true),
  copyTexImage2D: copying('uiuiiiii', COMMANDS.copyTexImage2D),
  copyTexSubImage2D: copying('uiiiiiii', undefined, (args) => [2, ...args.slice(0, 4), 0, ...args.slice(4)]),
  readPixels: ['iiiiuua*', readPixels],
};

export const WEBGL2_DATA_METHODS: Methods = {
  texImage3D: texImage(3, false),
  texSubImage3D: texImage(3, true),
  compressedTexImage3D: compressedTexImage(3, false),
  compressedTexSubImage3D: compressedTexImage(3, true),
  copyTexSubImage3D: copying('uiiiiiiii', undefined, (args) => [3, ...args]),
  getBufferSubData: [
    'upv/pu',
    (client, target, offset, array: ArrayBufferView, first: number, length: number) => {
      const bytes = partOf(array, first, length);
      const args = [target, offset, bytes.length];
      client.check(COMMANDS.getBufferSubData, args);
      const answer = bytes.length > 0 && client.read(COMMANDS.getBufferSubData, args);
      if (ArrayBuffer.isView(answer)) bytes.set(answer);
    },
  ],
};
