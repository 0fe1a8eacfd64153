import { bytesOf } from '../../protocol/gl/elements.ts';
import type { BufferName } from '../../protocol/wire/options.ts';
import type { Box } from '../base/box.ts';
import type { Task } from '../base/task.ts';
import type { Device, Surface } from '../renderer/device.ts';
import { FORMATS } from '../renderer/device.ts';
import type { Framebuffer } from './framebuffer.ts';
import { unpremultiply } from './transparency.ts';

const OPAQUE = 0xff << 24;
const ROWS_AT_ONCE = 32;

/** Makes one RGBA word of the buffer's pixel at an index of a row. */
type Shade = (row: Int32Array, x: number) => number;

const gray = (level: number): number => (Math.round(level) * 0x010101) | OPAQUE;

/** Returns undefined if the pixels are RGBA bytes already. */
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

/**
 * Takes pictures of one buffer, converted to colours that people can look at. The buffer must exist, and no drawing may
 * be queued.
 */
export class BufferCapture {
  readonly #device: Device;
  readonly #surface: Surface;
  readonly #row: Int32Array;
  readonly #shade: Shade | undefined;
  readonly #hasAlpha: boolean;
  readonly #isPremultiplied: boolean;

  constructor(framebuffer: Framebuffer, buffer: BufferName, keepAlpha: boolean) {
    this.#device = framebuffer.device;
    this.#surface = framebuffer.buffers.get(buffer) as Surface;
    this.#row = new Int32Array(2 * this.#surface.width);
    this.#shade = shadeOf(framebuffer, buffer, this.#surface, this.#row);
    this.#hasAlpha = keepAlpha && (framebuffer.config.color === 'rgba8' || buffer === 'accum');
    this.#isPremultiplied = keepAlpha && buffer === 'front' && framebuffer.isPremultiplied;
  }

  /** One pixel as 0xRRGGBBAA. With three channels it is opaque. */
  colorAt(x: number, y: number, channels: 3 | 4): number {
    const word = new Int32Array(1);
    this.#read(x, y, word);
    const pixel = bytesOf(word);
    if (channels === 3) pixel[3] = 0xff;
    else if (this.#isPremultiplied) unpremultiply(pixel);
    return pixel.reduce((color, byte) => 256 * color + byte, 0);
  }

  /** Fills `bytes` with RGB or RGBA pixels, top row first. RGB is for sharp, which is slow to drop alpha itself. */
  *capture(area: Box, channels: 3 | 4, bytes: Uint8Array): Task<Uint8Array> {
    if (channels === 3 && !this.#shade) return (yield* this.#captureRgb(area, bytes, false)) as Uint8Array;
    const row = new Int32Array(area.right - area.left);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let y = area.top - 1, at = 0; y >= area.bottom; y--, at += channels * row.length) {
      this.#read(area.left, y, row);
      if (channels === 4 && this.#isPremultiplied) unpremultiply(bytesOf(row));
      if (channels === 4) bytes.set(bytesOf(row), at);
      else packRgb(row, view, at);
      if (y % ROWS_AT_ONCE === 0) yield;
    }
    return bytes;
  }

  /** Like `capture` with four channels. But if all the pixels are opaque, as they usually are, they come as RGB. */
  *captureWithAnyAlpha(area: Box, bytes: Uint8Array): Task<Uint8Array> {
    const rgb = bytes.subarray(0, (bytes.length / 4) * 3);
    if (!this.#hasAlpha) return yield* this.capture(area, 3, rgb);
    return (!this.#shade && (yield* this.#captureRgb(area, rgb, true))) || (yield* this.capture(area, 4, bytes));
  }

  *#captureRgb(
    { left, bottom, right, top }: Box,
    bytes: Uint8Array,
    needsOpaque: boolean,
  ): Task<Uint8Array | undefined> {
    for (let y = top - 1, at = 0; y >= bottom; y--, at += 3 * (right - left)) {
      if (!this.#device.readRgb(this.#surface, left, right, y, bytes, at) && needsOpaque) return undefined;
      if (y % ROWS_AT_ONCE === 0) yield;
    }
    return bytes;
  }

  /** Fills `words` with the RGBA pixels of a row from `left` on. */
  #read(left: number, y: number, words: Int32Array): void {
    const [shade, row, opacity] = [this.#shade, this.#row, this.#hasAlpha ? 0 : OPAQUE];
    this.#surface.readRow(left, y, words.length, shade ? row : words);
    if (shade) for (let x = 0; x < words.length; x++) words[x] = shade(row, x) | opacity;
    else if (opacity) for (let x = 0; x < words.length; x++) words[x] |= opacity;
  }
}

function packRgb(words: Int32Array, view: DataView, start: number): void {
  const last = words.length - 1;
  // Each word's alpha is overwritten by the next word.
  for (let x = 0; x < last; x++) view.setInt32(start + 3 * x, words[x], true);
  for (let byte = 0; byte < 3; byte++) view.setUint8(start + 3 * last + byte, words[last] >> (8 * byte));
}
