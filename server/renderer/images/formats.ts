// What the pixels of images hold.
import type { Point } from '../../base/box.ts';
import { floatBits } from '../../base/numbers.ts';

export interface FormatInfo {
  readonly kind: 'color' | 'index' | 'depth' | 'sums';
  readonly pixelBytes: 1 | 4 | 8;
  /** For each channel. */
  readonly bits: readonly number[];
  /** For each channel, the stored value that stands for 1, or the highest index. */
  readonly highest: readonly number[];
  /** Turns stored pixels into four values each: fractions, or an index. A channel that it lacks is 1. */
  decode(words: Int32Array, count: number, values: Float64Array): void;
  /** The stored words of one pixel. `threshold` is added to a colour's levels before they are rounded down. */
  encode(values: readonly number[], threshold: number): number[];
  /** The bits of a stored word that a write mask lets change. */
  maskBits(writeMask: number): number;
}

export const ALL_BITS = -1;
/** An accumulated sum is a signed 16-bit fraction. */
export const SUM_ONE = 32767;

const highestOf = (bits: readonly number[]): number[] => bits.map((each) => 2 ** each - 1);

/** Four bytes, each of which is a channel's level. */
function color(...bits: number[]): FormatInfo {
  const highest = highestOf(bits);
  const pack = (level: (top: number, channel: number) => number): number =>
    highest.reduce((word, top, channel) => word | (level(top, channel) << (8 * channel)), 0);
  const masks = Array.from({ length: 16 }, (_, mask) => pack((top, channel) => (mask & (1 << channel) ? top : 0)));
  return {
    kind: 'color',
    pixelBytes: 4,
    bits,
    highest,
    decode(words, count, values) {
      for (const [channel, top] of highest.entries())
        for (let i = 0; i < count; i++) values[4 * i + channel] = top ? ((words[i] >> (8 * channel)) & 0xff) / top : 1;
    },
    encode: (values, threshold) => [pack((top, channel) => Math.floor(Math.fround(values[channel] * top) + threshold))],
    maskBits: (writeMask) => masks[writeMask & 15],
  };
}

/** An index in a pixel's first byte. Where pixels are bytes, a word holds four. */
function index(pixelBytes: 1 | 4): FormatInfo {
  const spread = (byte: number): number => Math.imul(byte & 0xff, pixelBytes === 1 ? 0x01010101 : 1);
  return {
    kind: 'index',
    pixelBytes,
    bits: [8],
    highest: [0xff],
    decode(words, count, values) {
      for (let i = 0; i < count; i++) values[4 * i] = words[i] & 0xff;
    },
    encode: ([value]) => [spread(value)],
    maskBits: spread,
  };
}

/** A whole number kept as a 32-bit float, which holds 24 bits exactly and needs no conversion to compare. */
function depth(bits: number): FormatInfo {
  const highest = highestOf([bits]);
  return {
    kind: 'depth',
    pixelBytes: 4,
    bits: [bits],
    highest,
    decode(words, count, values) {
      const depths = new Float32Array(words.buffer, words.byteOffset, count);
      for (let i = 0; i < count; i++) values[4 * i] = depths[i] / highest[0];
    },
    encode: ([value]) => [floatBits(Math.round(value * highest[0]))],
    maskBits: (writeMask) => (writeMask ? ALL_BITS : 0),
  };
}

const SUMS: FormatInfo = {
  kind: 'sums',
  pixelBytes: 8,
  bits: [16, 16, 16, 16],
  highest: Array(4).fill(SUM_ONE),
  decode(words, count, values) {
    const sums = new Int16Array(words.buffer, words.byteOffset, 4 * count);
    for (let i = 0; i < sums.length; i++) values[i] = sums[i] / SUM_ONE;
  },
  encode: (values) => [...new Int32Array(Int16Array.from(values, (value) => Math.round(value * SUM_ONE)).buffer)],
  maskBits: (writeMask) => (writeMask ? ALL_BITS : 0),
};

export const FORMATS = {
  rgba8: color(8, 8, 8, 8),
  rgb8: color(8, 8, 8, 0),
  rgb565: color(5, 6, 5, 0),
  index8: index(4),
  stencil8: index(1),
  depth16: depth(16),
  depth24: depth(24),
  sums16: SUMS,
};

export type Format = keyof typeof FORMATS;

const BAYER = [0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5];
export const ROUND_TO_NEAREST = 0.5;

/** Eight-bit channels are never dithered. */
export const isDithered = (format: Format, origin: Point | undefined): origin is Point =>
  origin !== undefined && format === 'rgb565';

/** What is added to a level before it is rounded down, for y and then x modulo 4 (OpenGL 1.1, section 4.1.7). */
export const roundingThresholds = (format: Format, origin: Point | undefined): number[] =>
  BAYER.map((_, i) =>
    isDithered(format, origin)
      ? (BAYER[(((i >> 2) - origin.y) & 3) * 4 + ((i - origin.x) & 3)] + 0.5) / 16
      : ROUND_TO_NEAREST,
  );
