import { LARGEST_FLOAT } from '../base/numbers.ts';
import { F32x4, I32x4 } from './vectors.ts';

const polynomial = (x: F32x4, coefficients: number[]): F32x4 =>
  coefficients
    .slice(0, -1)
    .reduceRight((sum, coefficient) => sum.mul(x).add(coefficient), F32x4.of(coefficients.at(-1) as number));

/** 2 to a whole power from -126 to 127. */
export const powerOfTwo = (exponent: I32x4): F32x4 => exponent.add(127).shl(23).asF32x4;

/**
 * Works for positive values, to about 2e-6. It sums the series of atanh for a mantissa between sqrt(1/2) and sqrt(2).
 */
export function log2(value: F32x4): F32x4 {
  const SQRT_HALF_BITS = 0x3f3504f3;
  const bits = value.asI32x4.keep();
  const exponent = bits.sub(SQRT_HALF_BITS).shr(23).keep();
  const mantissa = bits.sub(exponent.shl(23)).asF32x4.keep();
  const z = mantissa.sub(1).div(mantissa.add(1)).keep();
  const series = polynomial(
    z.mul(z).keep(),
    [1, 3, 5].map((n) => 2 / Math.LN2 / n),
  );
  return series.mul(z).add(exponent.toF32x4());
}

/**
 * Uses Taylor's series, to about 3e-6. The power is limited to ±60, which keeps slow denormal numbers out of what
 * follows.
 */
export function exp2(value: F32x4): F32x4 {
  const power = value.clamp(-60, 60).keep();
  const whole = power.nearest().keep();
  const terms = [1, 1, 2, 6, 24, 120].map((factorial, n) => Math.LN2 ** n / factorial);
  return polynomial(power.sub(whole).keep(), terms).mul(powerOfTwo(whole.round()));
}

/** max(base, 0) to a power that is not negative, where 0 to the power 0 is 1 (section 2.13.1). */
export function power(base: F32x4, exponent: F32x4): F32x4 {
  const positive = base.abs().keep();
  return exp2(log2(positive).mul(exponent)).and(base.gt(0).or(exponent.eq(0)));
}

/** Infinities become the largest finite values, whose product with zero is zero. */
export const finite = (value: F32x4): F32x4 => value.clamp(-LARGEST_FLOAT, LARGEST_FLOAT);

/** The power of two that brings the largest magnitude among the values to about 1. Multiplying by it is exact. */
export function unitScale(values: readonly F32x4[]): F32x4 {
  const exponent = values.map((value) => value.asI32x4.and(0x7f800000)).reduce((most, bits) => most.max(bits));
  return I32x4.of(254 << 23)
    .sub(exponent)
    .max(1 << 23).asF32x4;
}

/** Works for values from 0 to 1, to the precision of a float (Abramowitz and Stegun, formula 4.4.46). */
export function arccosine(value: F32x4): F32x4 {
  const x = value.keep();
  const terms = [
    1.570796305, -0.2145988016, 0.0889789874, -0.0501743046, 0.030891881, -0.0170881256, 0.0066700901, -0.0012624911,
  ];
  return polynomial(x, terms).mul(F32x4.of(1).sub(x).sqrt());
}
