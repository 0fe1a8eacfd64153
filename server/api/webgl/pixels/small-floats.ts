// Floats of 10, 11 and 16 bits, and three with a shared exponent (OpenGL ES 3.0, sections 2.1.2 to 2.1.4 and 3.8.3).
import { clamp } from '../../../base/numbers.ts';

const HALF_MANTISSA_BITS = 10;
const HALF_SIGN = 0x8000;
const SPECIAL_EXPONENT = 31;
const BIAS = 15;
const SHARED_MANTISSA_BITS = 9;
const LARGEST_SHARED = 65408;

const POWERS = Float64Array.from({ length: 32 }, (_, exponent) => 2 ** (exponent - BIAS));

/** `bits` has five bits of exponent above the mantissa, and no sign. */
export function decodeUnsigned(bits: number, mantissaBits: number): number {
  const exponent = bits >> mantissaBits;
  const fraction = (bits & ((1 << mantissaBits) - 1)) / (1 << mantissaBits);
  if (exponent === SPECIAL_EXPONENT) return fraction === 0 ? Number.POSITIVE_INFINITY : Number.NaN;
  return exponent === 0 ? fraction * POWERS[1] : (1 + fraction) * POWERS[exponent];
}

/** A negative value becomes 0, and one that is too large becomes infinite. */
export function encodeUnsigned(value: number, mantissaBits: number): number {
  const infinity = SPECIAL_EXPONENT << mantissaBits;
  if (Number.isNaN(value)) return infinity | (1 << (mantissaBits - 1));
  if (value <= 0) return 0;
  const exponent = clamp(Math.floor(Math.log2(value)) + BIAS, 1, SPECIAL_EXPONENT);
  // The mantissa's leading one adds itself to the exponent, and so does a carry from rounding.
  const mantissa = Math.round((value / POWERS[exponent]) * (1 << mantissaBits));
  return Math.min(((exponent - 1) << mantissaBits) + mantissa, infinity);
}

export const decodeHalf = (bits: number): number =>
  (bits & HALF_SIGN ? -1 : 1) * decodeUnsigned(bits & ~HALF_SIGN, HALF_MANTISSA_BITS);

export const encodeHalf = (value: number): number =>
  (value < 0 ? HALF_SIGN : 0) | encodeUnsigned(Math.abs(value), HALF_MANTISSA_BITS);

export function decodeShared(word: number, values: Float64Array, at: number): void {
  const step = POWERS[word >>> 27] / (1 << SHARED_MANTISSA_BITS);
  for (let channel = 0; channel < 3; channel++)
    values[at + channel] = ((word >> (SHARED_MANTISSA_BITS * channel)) & 0x1ff) * step;
}

export function encodeShared(values: Float64Array, at: number): number {
  const largest = clamp(Math.max(values[at] || 0, values[at + 1] || 0, values[at + 2] || 0), 0, LARGEST_SHARED);
  const levelOf = (value: number, exponent: number): number =>
    Math.round((clamp(value, 0, LARGEST_SHARED) / POWERS[exponent]) * (1 << SHARED_MANTISSA_BITS));
  let exponent = Math.max(-BIAS - 1, Math.floor(Math.log2(largest))) + 1 + BIAS;
  if (levelOf(largest, exponent) === 1 << SHARED_MANTISSA_BITS) exponent++;
  let word = exponent << 27;
  for (let channel = 0; channel < 3; channel++)
    word |= levelOf(values[at + channel], exponent) << (SHARED_MANTISSA_BITS * channel);
  return word;
}
