// The built-in functions that turn floats into bits and back (GLSL ES 3.00 sections 8.3 and 8.4).
import type { Value } from './operators.ts';
import * as real from './scalars.ts';
import { isExact, type Scalar, UNDEFINED } from './scalars.ts';

const word = new DataView(new ArrayBuffer(4));

/** Zero may have either sign, and a denormal number may have become zero. */
function bitsOf(x: Scalar, isSigned: boolean): Scalar {
  if (!isExact(x) || x === 0 || Number.isNaN(x) || real.isDenormal(x)) return UNDEFINED;
  word.setFloat32(0, x);
  return isSigned ? word.getInt32(0) : word.getUint32(0);
}

function floatOf(bits: Scalar): Scalar {
  if (!isExact(bits)) return UNDEFINED;
  word.setUint32(0, bits >>> 0);
  return Number.isNaN(word.getFloat32(0)) ? UNDEFINED : word.getFloat32(0);
}

/** A tie may be rounded either way. */
function quantise(x: Scalar, least: number, scale: number): Scalar {
  const scaled = real.multiply(
    real.monotonic((bound) => Math.min(Math.max(bound, least), 1), x),
    scale,
  );
  return real.range(-Math.round(-real.low(scaled)), Math.round(real.high(scaled)));
}

/** The specification does not say how to round, so only a number that a normal half holds has one right answer. */
function toHalf(x: Scalar): Scalar {
  if (!isExact(x) || !(Math.abs(x) >= 2 ** -14 && Math.abs(x) <= 65504)) return UNDEFINED;
  const exponent = Math.floor(Math.log2(Math.abs(x)));
  const bits = (x < 0 ? 0x8000 : 0) + (exponent + 14) * 1024 + Math.abs(x) * 2 ** (10 - exponent);
  return Number.isInteger(bits) ? bits : UNDEFINED;
}

function fromHalf(bits: number): Scalar {
  const [sign, exponent, fraction] = [bits & 0x8000 ? -1 : 1, (bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return fraction ? UNDEFINED : sign * Infinity;
  return exponent ? sign * (1024 + fraction) * 2 ** (exponent - 25) : real.hull(0, sign * fraction * 2 ** -24);
}

const pack = (encode: (x: Scalar) => Scalar) => (pair: Value) => {
  const [first, second] = pair.map(encode);
  return [isExact(first) && isExact(second) ? ((first & 0xffff) | (second << 16)) >>> 0 : UNDEFINED];
};

const unpack =
  (decode: (bits: number) => Scalar) =>
  ([bits]: Value) =>
    isExact(bits) ? [decode(bits & 0xffff), decode(bits >>> 16)] : [UNDEFINED, UNDEFINED];

export const PACKING: Record<string, (x: Value) => Value> = {
  floatBitsToInt: (value) => value.map((x) => bitsOf(x, true)),
  floatBitsToUint: (value) => value.map((x) => bitsOf(x, false)),
  intBitsToFloat: (value) => value.map(floatOf),
  uintBitsToFloat: (value) => value.map(floatOf),
  packSnorm2x16: pack((x) => quantise(x, -1, 32767)),
  packUnorm2x16: pack((x) => quantise(x, 0, 65535)),
  packHalf2x16: pack(toHalf),
  unpackSnorm2x16: unpack((bits) => real.divide(Math.max((bits << 16) >> 16, -32767), 32767)),
  unpackUnorm2x16: unpack((bits) => real.divide(bits, 65535)),
  unpackHalf2x16: unpack(fromHalf),
};
