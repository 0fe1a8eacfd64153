// 16-bit floats, in the low half of each 32-bit lane.
import { F32x4, I32x4 } from './vectors.ts';

export function fromHalf(halves: I32x4): F32x4 {
  const bits = halves.keep();
  const magnitude = bits.and(0x7fff).keep();
  const normal = magnitude.shl(13).add(112 << 23);
  // Converting a denormal half as an integer keeps slow denormal floats out of the arithmetic.
  const finite = normal.where(magnitude.ge(0x400), magnitude.toF32x4().mul(2 ** -24).asI32x4);
  return finite.or(magnitude.ge(0x7c00).and(0x7f800000)).or(bits.and(0x8000).shl(16)).asF32x4;
}

/** Rounds to the nearest, and to infinity past the largest. */
export function toHalf(floats: F32x4): I32x4 {
  const bits = floats.asI32x4.keep();
  const magnitude = bits.and(0x7fffffff).keep();
  const rounded = magnitude.add(magnitude.shrUnsigned(13).and(1)).add(0xfff - (112 << 23));
  // Adding 0.5 leaves a small value in the low bits, as a multiple of 2^-24.
  const small = magnitude.asF32x4.add(F32x4.of(0.5)).asI32x4.sub(0x3f000000);
  const finite = small.where(magnitude.lt(113 << 23), rounded.shrUnsigned(13).min(0x7c00));
  return I32x4.of(0x7e00).where(magnitude.gt(0x7f800000), finite).or(bits.shrUnsigned(16).and(0x8000));
}
