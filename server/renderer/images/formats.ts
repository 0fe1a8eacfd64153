// What the pixels of images hold.
import type { Point } from '../../base/box.ts';
import { clamp, floatBits } from '../../base/numbers.ts';
import { wide } from './wide-formats.ts';

/**
 * How a pixel lies in memory. Channels that a format lacks may hold anything.
 * - `bytes`: four bytes, RGBA, of 8-bit unsigned normalised channels.
 * - `floats`: one 32-bit float for a single channel, and otherwise four. Each is rounded to its channel's precision.
 * - `ints`: one or four 32-bit integers likewise.
 * - `depth`: one float, which is `highest[0]` at the far plane.
 * - `levels`: small whole numbers, as the format itself describes.
 */
export type Storage = 'bytes' | 'floats' | 'ints' | 'depth' | 'levels';

/** Unsigned and signed normalised fractions, floats, and signed and unsigned integers. */
export type NumberKind = 'unorm' | 'snorm' | 'float' | 'int' | 'uint';

export interface FormatInfo {
  readonly kind: 'color' | 'index' | 'depth' | 'sums';
  readonly storage: Storage;
  readonly numbers: NumberKind;
  readonly isSrgb: boolean;
  /** How many channels the format has, starting with red. */
  readonly channels: number;
  readonly pixelBytes: 1 | 4 | 8 | 16;
  /** The number of bits in each channel. */
  readonly bits: readonly number[];
  /** For each channel, the level that stands for 1, or the highest index or integer. */
  readonly highest: readonly number[];
  /** Turns stored pixels into four values each. A colour's missing channels are those of (0, 0, 0, 1). */
  decode(words: Int32Array, count: number, values: Float64Array): void;
  /** The reverse of `decode`, with clamping and rounding. Neither of the two converts sRGB values. */
  encodeRow(values: Float64Array, count: number, words: Int32Array): void;
  /** The stored words of one pixel, from linear values. `threshold` is added to levels before they are rounded down. */
  encode(values: readonly number[], threshold: number): number[];
  /**
   * Returns the bits of a stored word that a write mask lets change. If a pixel has four words, a bit is set if it may
   * change in any of them.
   */
  maskBits(writeMask: number): number;
}

export const ALL_BITS = -1;
/** An accumulated sum is a signed 16-bit fraction. */
export const SUM_ONE = 32767;

const highestOf = (bits: readonly number[]): number[] => bits.map((each) => 2 ** each - 1);

const levelOf = (value: number, highest: number): number =>
  value >= 1 ? highest : value > 0 ? (value * highest + 0.5) | 0 : 0;

/** Describes a format of four bytes, each of which is a channel's level. */
function color(...bits: number[]): FormatInfo {
  const highest = highestOf(bits);
  const pack = (level: (top: number, channel: number) => number): number =>
    highest.reduce((word, top, channel) => word | (level(top, channel) << (8 * channel)), 0);
  const masks = Array.from({ length: 16 }, (_, mask) => pack((top, channel) => (mask & (1 << channel) ? top : 0)));
  return {
    kind: 'color',
    storage: bits[0] === 8 ? 'bytes' : 'levels',
    numbers: 'unorm',
    isSrgb: false,
    channels: bits.filter(Boolean).length,
    pixelBytes: 4,
    bits,
    highest,
    decode(words, count, values) {
      for (const [channel, top] of highest.entries()) {
        const missing = channel === 3 ? 1 : 0;
        for (let i = 0; i < count; i++)
          values[4 * i + channel] = top ? ((words[i] >> (8 * channel)) & 0xff) / top : missing;
      }
    },
    encodeRow(values, count, words) {
      const [red, green, blue, alpha] = highest;
      for (let i = 0, at = 0; i < count; i++, at += 4)
        words[i] =
          levelOf(values[at], red) |
          (levelOf(values[at + 1], green) << 8) |
          (levelOf(values[at + 2], blue) << 16) |
          (levelOf(values[at + 3], alpha) << 24);
    },
    encode: (values, threshold) => [
      pack((top, channel) => Math.floor(Math.fround(clamp(values[channel]) * top) + threshold)),
    ],
    maskBits: (writeMask) => masks[writeMask & 15],
  };
}

/** OpenGL ES 3.0, section 4.1.8. */
const srgbOf = (linear: number): number => (linear < 0.0031308 ? 12.92 * linear : 1.055 * linear ** (1 / 2.4) - 0.055);

function srgb(linear: FormatInfo): FormatInfo {
  return {
    ...linear,
    isSrgb: true,
    encode: (values, threshold) =>
      linear.encode(
        values.map((value, channel) => (channel < 3 ? srgbOf(value) : value)),
        threshold,
      ),
  };
}

/**
 * Describes a format with an index in each pixel's first byte. If a pixel is only that byte, a word holds four pixels.
 */
function index(pixelBytes: 1 | 4): FormatInfo {
  const spread = (byte: number): number => Math.imul(byte & 0xff, pixelBytes === 1 ? 0x01010101 : 1);
  return {
    kind: 'index',
    storage: 'levels',
    numbers: 'uint',
    isSrgb: false,
    channels: 1,
    pixelBytes,
    bits: [8],
    highest: [0xff],
    decode(words, count, values) {
      for (let i = 0; i < count; i++) values[4 * i] = words[i] & 0xff;
    },
    encodeRow(values, count, words) {
      for (let i = 0; i < count; i++) words[i] = values[4 * i] & 0xff;
    },
    encode: ([value]) => [spread(value)],
    maskBits: spread,
  };
}

/**
 * Describes a depth format. A depth is stored as a 32-bit float, which can be compared without conversion. With up to
 * 24 bits it is a whole number, and so exact.
 */
function depth(bits: number): FormatInfo {
  const isFloat = bits === 32;
  const highest = isFloat ? [1] : highestOf([bits]);
  const stepsOf = (value: number): number => (isFloat ? clamp(value) : Math.round(clamp(value) * highest[0]));
  return {
    kind: 'depth',
    storage: 'depth',
    numbers: isFloat ? 'float' : 'unorm',
    isSrgb: false,
    channels: 1,
    pixelBytes: 4,
    bits: [bits],
    highest,
    decode(words, count, values) {
      const depths = new Float32Array(words.buffer, words.byteOffset, count);
      for (let i = 0; i < count; i++) values[4 * i] = depths[i] / highest[0];
    },
    encodeRow(values, count, words) {
      const depths = new Float32Array(words.buffer, words.byteOffset, count);
      for (let i = 0; i < count; i++) depths[i] = stepsOf(values[4 * i]);
    },
    encode: ([value]) => [floatBits(stepsOf(value))],
    maskBits: (writeMask) => (writeMask ? ALL_BITS : 0),
  };
}

const SUMS: FormatInfo = {
  kind: 'sums',
  storage: 'levels',
  numbers: 'snorm',
  isSrgb: false,
  channels: 4,
  pixelBytes: 8,
  bits: [16, 16, 16, 16],
  highest: Array(4).fill(SUM_ONE),
  decode(words, count, values) {
    const sums = new Int16Array(words.buffer, words.byteOffset, 4 * count);
    for (let i = 0; i < sums.length; i++) values[i] = sums[i] / SUM_ONE;
  },
  encodeRow(values, count, words) {
    const sums = new Int16Array(words.buffer, words.byteOffset, 4 * count);
    for (let i = 0; i < sums.length; i++) sums[i] = Math.round(clamp(values[i], -1) * SUM_ONE);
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
  depth32f: depth(32),
  sums16: SUMS,
  r8: color(8, 0, 0, 0),
  rg8: color(8, 8, 0, 0),
  srgb8: srgb(color(8, 8, 8, 0)),
  'srgb8-alpha8': srgb(color(8, 8, 8, 8)),
  'r8-snorm': wide('snorm', 8),
  'rg8-snorm': wide('snorm', 8, 8),
  'rgb8-snorm': wide('snorm', 8, 8, 8),
  'rgba8-snorm': wide('snorm', 8, 8, 8, 8),
  'rgb10-a2': wide('unorm', 10, 10, 10, 2),
  r11g11b10f: wide('float', 11, 11, 10),
  r16f: wide('float', 16),
  rg16f: wide('float', 16, 16),
  rgb16f: wide('float', 16, 16, 16),
  rgba16f: wide('float', 16, 16, 16, 16),
  r32f: wide('float', 32),
  rg32f: wide('float', 32, 32),
  rgb32f: wide('float', 32, 32, 32),
  rgba32f: wide('float', 32, 32, 32, 32),
  r8i: wide('int', 8),
  rg8i: wide('int', 8, 8),
  rgb8i: wide('int', 8, 8, 8),
  rgba8i: wide('int', 8, 8, 8, 8),
  r16i: wide('int', 16),
  rg16i: wide('int', 16, 16),
  rgb16i: wide('int', 16, 16, 16),
  rgba16i: wide('int', 16, 16, 16, 16),
  r32i: wide('int', 32),
  rg32i: wide('int', 32, 32),
  rgb32i: wide('int', 32, 32, 32),
  rgba32i: wide('int', 32, 32, 32, 32),
  r8ui: wide('uint', 8),
  rg8ui: wide('uint', 8, 8),
  rgb8ui: wide('uint', 8, 8, 8),
  rgba8ui: wide('uint', 8, 8, 8, 8),
  r16ui: wide('uint', 16),
  rg16ui: wide('uint', 16, 16),
  rgb16ui: wide('uint', 16, 16, 16),
  rgba16ui: wide('uint', 16, 16, 16, 16),
  r32ui: wide('uint', 32),
  rg32ui: wide('uint', 32, 32),
  rgb32ui: wide('uint', 32, 32, 32),
  rgba32ui: wide('uint', 32, 32, 32, 32),
  'rgb10-a2ui': wide('uint', 10, 10, 10, 2),
};

export type Format = keyof typeof FORMATS;

/**
 * Returns the bits of 16 bytes of pixels that a write mask lets change. If the mask has every channel, all the bits are
 * set.
 */
export function maskWords(format: Format, writeMask: number): number[] {
  const { maskBits, pixelBytes, channels } = FORMATS[format];
  const lanes = [0, 1, 2, 3];
  if (pixelBytes === 16) {
    const isWhole = (~writeMask & (2 ** channels - 1)) === 0;
    return lanes.map((channel) => (isWhole ? ALL_BITS : maskBits(writeMask & (1 << channel))));
  }
  const mask = maskBits(writeMask);
  return lanes.map(() => (mask === maskBits(ALL_BITS) ? ALL_BITS : mask));
}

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
