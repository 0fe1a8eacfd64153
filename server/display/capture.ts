import { bytesOf } from '../../protocol/gl/elements.ts';
import type { BufferName } from '../../protocol/wire/options.ts';
import type { Box } from '../base/box.ts';
import type { Task } from '../base/task.ts';
import type { Surface } from '../renderer/device.ts';
import { FORMATS } from '../renderer/device.ts';
import type { Framebuffer } from './framebuffer.ts';
import { unpremultiply } from './transparency.ts';

const OPAQUE = 0xff << 24;
const ROWS_AT_ONCE = 32;

/** Makes one RGBA word of the buffer's pixel at an index of a row. */
type Shade = (row: Int32Array, x: number) => number;

const gray = (level: number): number => (Math.round(level) * 0x010101) | OPAQUE;

/** Undefined where the pixels are RGBA bytes already. */
function shadeOf(
  { config, palette }: Framebuffer,
  buffer: BufferName,
  { format }: Surface,
  row: Int32Array,
): Shade | undefined {
  const { highest } = FORMATS[format];
  if (buffer === 'depth') {
    const depths = new Float32Array(row.buffer);
    return (_, x) => gray((depths[x] * 255) / highest[0]);
  }
  if (buffer === 'stencil') {
    const scale = 255 / (2 ** config.stencilBits - 1);
    return (values, x) => gray(values[x] * scale);
  }
  if (buffer === 'accum') {
    const sums = new Int16Array(row.buffer);
    const byte = (at: number): number => Math.round((Math.max(sums[at], 0) * 255) / highest[0]);
    return (_, x) => byte(4 * x) | (byte(4 * x + 1) << 8) | (byte(4 * x + 2) << 16) | (byte(4 * x + 3) << 24);
  }
  if (config.color === 'index8') {
    const colors = Int32Array.from(
      { length: 256 },
      (_, i) => palette[3 * i] | (palette[3 * i + 1] << 8) | (palette[3 * i + 2] << 16) | OPAQUE,
    );
    return (indices, x) => colors[indices[x] & 0xff];
  }
  if (config.color !== 'rgb565') return undefined;
  const [red, green, blue] = highest.map((top) =>
    Uint8Array.from({ length: 256 }, (_, level) => Math.round((level * 255) / top)),
  );
  return (pixels, x) =>
    red[pixels[x] & 0xff] | (green[(pixels[x] >> 8) & 0xff] << 8) | (blue[(pixels[x] >> 16) & 0xff] << 16) | OPAQUE;
}

/** Reads part of a row as RGBA words. */
type RowReader = (left: number, right: number, y: number, words: Int32Array, at: number) => void;

/** Shows any buffer as people can look at it. The buffer must exist. */
function rowReader(framebuffer: Framebuffer, buffer: BufferName, keepAlpha: boolean): RowReader {
  const surface = framebuffer.buffers.get(buffer) as Surface;
  const row = new Int32Array(2 * surface.width);
  const shade = shadeOf(framebuffer, buffer, surface, row);
  const opacity = keepAlpha && (framebuffer.config.color === 'rgba8' || buffer === 'accum') ? 0 : OPAQUE;
  return (left, right, y, words, at) => {
    const count = right - left;
    surface.readRow(left, y, count, shade ? row : words, shade ? 0 : at);
    if (shade) for (let x = 0; x < count; x++) words[at + x] = shade(row, x) | opacity;
    else if (opacity) for (let x = at; x < at + count; x++) words[x] |= opacity;
  };
}

/** Takes pictures of one buffer, which must exist. No drawing may be queued. */
export class BufferCapture {
  readonly #read: RowReader;
  readonly #isPremultiplied: boolean;

  constructor(framebuffer: Framebuffer, buffer: BufferName, keepAlpha: boolean) {
    this.#read = rowReader(framebuffer, buffer, keepAlpha);
    this.#isPremultiplied = keepAlpha && buffer === 'front' && framebuffer.isPremultiplied;
  }

  /** One pixel as 0xRRGGBBAA. With three channels it is opaque. */
  colorAt(x: number, y: number, channels: 3 | 4): number {
    const word = new Int32Array(1);
    this.#read(x, x + 1, y, word, 0);
    const pixel = bytesOf(word);
    if (channels === 3) pixel[3] = 0xff;
    else if (this.#isPremultiplied) unpremultiply(pixel);
    return pixel.reduce((color, byte) => 256 * color + byte, 0);
  }

  /** Fills `bytes` with RGB or RGBA pixels, top row first. RGB is for sharp, which is slow to drop alpha itself. */
  *capture({ left, bottom, right, top }: Box, channels: 3 | 4, bytes: Uint8Array): Task<Uint8Array> {
    const row = new Int32Array(right - left);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let y = top - 1, at = 0; y >= bottom; y--, at += channels * row.length) {
      this.#read(left, right, y, row, 0);
      if (channels === 4 && this.#isPremultiplied) unpremultiply(bytesOf(row));
      if (channels === 4) bytes.set(bytesOf(row), at);
      else packRgb(row, view, at);
      if (y % ROWS_AT_ONCE === 0) yield;
    }
    return bytes;
  }
}

function packRgb(words: Int32Array, view: DataView, start: number): void {
  const last = words.length - 1;
  // Each word's alpha is overwritten by the next word.
  for (let x = 0; x < last; x++) view.setInt32(start + 3 * x, words[x], true);
  for (let byte = 0; byte < 3; byte++) view.setUint8(start + 3 * last + byte, words[last] >> (8 * byte));
}
