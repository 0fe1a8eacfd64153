// What the buffers' pixels hold.
import type { ColorFormat } from '../../../protocol/wire/options.ts';
import { LARGEST_FLOAT } from '../../wasm/math.ts';

/** A colour pixel is four bytes, each a channel's level. An index is in the first. */
export const CHANNEL_BITS: Record<ColorFormat, readonly number[]> = {
  rgba8: [8, 8, 8, 8],
  rgb8: [8, 8, 8, 0],
  rgb565: [5, 6, 5, 0],
  index8: [8, 0, 0, 0],
};

const HIGHEST_LEVELS = new Map(
  Object.entries(CHANNEL_BITS).map(([format, bits]) => [format, bits.map((each) => (1 << each) - 1)]),
);

export const highestLevels = (format: ColorFormat): readonly number[] => HIGHEST_LEVELS.get(format) as number[];

export const packLevels = (levels: readonly number[]): number =>
  levels[0] | (levels[1] << 8) | (levels[2] << 16) | (levels[3] << 24);

const BAYER = [0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5];

export const NO_DITHER = 0.5;

/** What is added to a level before it is rounded down, at a position in window coordinates (section 4.1.7). */
export const ditherThreshold = (x: number, y: number): number => (BAYER[(y & 3) * 4 + (x & 3)] + 0.5) / 16;

/** Depth pixels are whole numbers kept as 32-bit floats, which hold 24 bits exactly and need no conversion to compare. */
export const highestDepth = (bits: number): number => (1 << bits) - 1;

const asFloat = new Float32Array(1);
const asInt = new Int32Array(asFloat.buffer);

export function floatBits(value: number): number {
  asFloat[0] = value;
  return asInt[0];
}

/** NaN becomes `low`. */
export const clamp = (value: number, low = 0, high = 1): number => (value > low ? Math.min(value, high) : low);

/** A value that stays finite as a 32-bit float, so that its product with zero is zero. */
export const finiteFloat = (value: number): number => clamp(value || 0, -LARGEST_FLOAT, LARGEST_FLOAT);
