// Turns rows of pixels into the words that the device stores for a format.
import { GL } from '../../../../protocol/webgl/constants.ts';
import type { Format } from '../../../../webgl/formats.ts';
import { isInteger } from '../../../../webgl/formats.ts';
import { COMPONENTS } from '../../../../webgl/pixel-layout.ts';
import type { FormatInfo } from '../../../renderer/device.ts';
import { channelsOf, codecOf } from './codecs.ts';
import { decodeShared, encodeShared } from './small-floats.ts';

/** What is done to the colours of an upload with their alpha. */
export type AlphaOperation = 'multiply' | 'divide' | undefined;

/** The pixels of an upload. */
export interface PixelSource {
  readonly bytes: Uint8Array;
  readonly format: number;
  readonly type: number;
  readonly alpha: AlphaOperation;
}

/** Converts the row that starts at the given byte of the source. */
export type RowConverter = (start: number, words: Int32Array) => void;

const hasLuminance = ({ base }: Format): boolean => base === GL.LUMINANCE || base === GL.LUMINANCE_ALPHA;

/** Whether the format stores a channel in a different channel's place, as luminance and alpha formats do. */
export const isSwizzled = (format: Format): boolean => hasLuminance(format) || format.base === GL.ALPHA;

/** Reduces a row to the channels and precision of its format, for when the device stores more than the format has. */
export function narrow(format: Format, stored: FormatInfo, values: Float64Array, count: number): void {
  const end = 4 * count;
  if (isSwizzled(format)) {
    const isAlphaOnly = format.base === GL.ALPHA;
    for (let at = 0; at < end; at += 4) values[at] = values[at + 1] = values[at + 2] = isAlphaOnly ? 0 : values[at];
  } else if (format.name === 'RGB9_E5') {
    for (let at = 0; at < end; at += 4) decodeShared(encodeShared(values, at), values, at);
  } else if (stored.storage === 'bytes' && format.bits[0] < 8) {
    for (let channel = 0; channel < stored.channels; channel++) {
      const highest = 2 ** format.bits[channel] - 1;
      for (let at = channel; at < end; at += 4) values[at] = Math.round(values[at] * highest) / highest;
    }
  }
}

export function multiplyByAlpha(pixels: Uint8Array): void {
  for (let at = 0; at < pixels.length; at += 4) {
    const alpha = pixels[at + 3];
    if (alpha === 255) continue;
    for (let i = at; i < at + 3; i++) pixels[i] = (pixels[i] * alpha + 127) / 255;
  }
}

function divideByAlpha(pixels: Uint8Array): void {
  for (let at = 0; at < pixels.length; at += 4) {
    const alpha = pixels[at + 3];
    if (alpha === 255 || alpha === 0) continue;
    for (let i = at; i < at + 3; i++) pixels[i] = Math.min(255, (pixels[i] * 255 + (alpha >> 1)) / alpha);
  }
}

/** Whether the source's bytes are just what the device stores. */
export function isStoredAsGiven({ format, type, alpha }: PixelSource, target: Format, stored: FormatInfo): boolean {
  const components = COMPONENTS.get(format) ?? 0;
  if (alpha || isSwizzled(target) || stored.kind !== 'color') return false;
  if (type === GL.UNSIGNED_BYTE) return components === 4 && stored.storage === 'bytes' && target.bits[0] === 8;
  const isWord = type === GL.FLOAT || type === GL.INT || type === GL.UNSIGNED_INT;
  return isWord && target.bits[0] === 32 && 4 * components === stored.pixelBytes;
}

/** Moves bytes to their channels directly, without converting them to fractions on the way. */
function byteConverter({ bytes, format, alpha }: PixelSource, target: Format, count: number): RowConverter {
  const channels = channelsOf(format);
  const step = channels.length;
  const red = Math.max(channels.indexOf(0), 0);
  const [green, blue] = [1, 2].map((channel) => (hasLuminance(target) ? red : Math.min(channel, step - 1)));
  const colorMask = target.base === GL.ALPHA ? 0 : 0xffffff;
  return (start, words) => {
    for (let i = 0, at = start; i < count; i++, at += step) {
      const color = bytes[at + red] | (bytes[at + green] << 8) | (bytes[at + blue] << 16);
      words[i] = (color & colorMask) | (bytes[at + step - 1] << 24);
    }
    if (!alpha || !channels.includes(3)) return;
    (alpha === 'multiply' ? multiplyByAlpha : divideByAlpha)(new Uint8Array(words.buffer, words.byteOffset, 4 * count));
  };
}

function applyAlpha(operation: AlphaOperation, values: Float64Array, one: number, isRounded: boolean): void {
  for (let at = 0; at < values.length; at += 4) {
    const alpha = values[at + 3] / one;
    const factor = operation === 'multiply' ? alpha : 1 / (alpha || 1);
    for (let i = at; i < at + 3; i++) values[i] = isRounded ? Math.round(values[i] * factor) : values[i] * factor;
  }
}

export function rowConverter(source: PixelSource, target: Format, stored: FormatInfo, count: number): RowConverter {
  const { bytes, format, type, alpha } = source;
  if (type === GL.UNSIGNED_BYTE && stored.storage === 'bytes' && Math.max(...target.bits) === 8)
    return byteConverter(source, target, count);
  const { decode } = codecOf(format, type);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const values = new Float64Array(4 * count);
  // Among the integer formats, only those of bytes have an alpha that stands for a fraction.
  const usesAlpha = alpha && channelsOf(format).includes(3) && (!isInteger(target) || type === GL.UNSIGNED_BYTE);
  return (start, words) => {
    decode(view, start, count, values);
    if (usesAlpha) applyAlpha(alpha, values, isInteger(target) ? 255 : 1, isInteger(target));
    narrow(target, stored, values, count);
    stored.encodeRow(values, count, words);
  };
}
