// Exponential and trigonometric functions, to the precision of GLSL ES 3.00, section 4.5.1, or better.
import type { Node } from '../ir/node.ts';
import { floatOf } from '../ir/primitives.ts';

/** Fits a polynomial to a function at Chebyshev's nodes, and returns its coefficients from the constant term on. */
function fit(target: (x: number) => number, low: number, high: number, count: number): number[] {
  const xs = Array.from(
    { length: count },
    (_, i) => (low + high + (high - low) * Math.cos((Math.PI * (i + 0.5)) / count)) / 2,
  );
  const differences = xs.map(target);
  for (let order = 1; order < count; order++)
    for (let i = count - 1; i >= order; i--)
      differences[i] = (differences[i] - differences[i - 1]) / (xs[i] - xs[i - order]);
  let terms: number[] = [];
  for (let i = count - 1; i >= 0; i--) {
    const inner = terms;
    terms = [differences[i], ...inner].map((term, n) => term - xs[i] * (inner[n] ?? 0));
  }
  return terms;
}

/** Fits an odd function f as f(x) = slope * x + x^3 P(x^2), and returns P. That form is exact near 0. */
const fitOdd = (target: (x: number) => number, slope: number, high: number, count: number): number[] => [
  slope,
  ...fit((square) => (target(Math.sqrt(square)) / Math.sqrt(square) - slope) / square, 0, high * high, count),
];

const SINE = fitOdd(Math.sin, 1, Math.PI / 2, 4);
const ARCTANGENT = fitOdd(Math.atan, 1, 1, 7);
const LOGARITHM = fitOdd((z) => Math.log2((1 + z) / (1 - z)), 2 / Math.LN2, 3 - 2 * Math.SQRT2, 2);
const EXPONENTIAL = [1, ...fit((x) => (2 ** x - 1) / x, 0, 1, 6)];

function polynomial(x: Node, coefficients: readonly number[]): Node {
  const last = x.graph.float(coefficients[coefficients.length - 1]);
  return coefficients.slice(0, -1).reduceRight((sum, coefficient) => sum.mul(x).add(coefficient), last);
}

const oddPolynomial = (x: Node, coefficients: readonly number[]): Node => polynomial(x.mul(x), coefficients).mul(x);

/** Adding this leaves the nearest integer in a float's low bits. */
const ROUNDER = 1.5 * 2 ** 23;
/** The first part of pi has so few bits that its multiples are exact. */
const PI_HIGH = 3.140625;

/**
 * Subtracts some half turns from an angle, and returns the sine of the rest. Its sign is flipped if the low bit of
 * `flips` is set.
 */
function reducedSine(x: Node, halfTurns: Node, flips: Node): Node {
  const rest = x.sub(halfTurns.mul(PI_HIGH)).sub(halfTurns.mul(Math.PI - PI_HIGH));
  // What is left of a huge angle is only rounding error, so it is clamped.
  return oddPolynomial(rest.clamp(-2, 2), SINE).xor(flips.applyInt('shl', 31));
}

export function sin(x: Node): Node {
  const rounded = x.mul(1 / Math.PI).add(ROUNDER);
  return reducedSine(x, rounded.sub(ROUNDER), rounded);
}

export function cos(x: Node): Node {
  const rounded = x
    .mul(1 / Math.PI)
    .add(0.5)
    .add(ROUNDER);
  return reducedSine(x, rounded.sub(ROUNDER).sub(0.5), rounded);
}

export function atan(y: Node, x: Node): Node {
  const [rise, run] = [y.abs(), x.abs()];
  const octant = oddPolynomial(rise.min(run).div(rise.max(run).max(2 ** -126)), ARCTANGENT);
  const quadrant = rise.gt(run).select(octant.subFrom(Math.PI / 2), octant);
  return x.lt(0).select(quadrant.subFrom(Math.PI), quadrant).xor(y.signBit());
}

/** Results too small for a normal float are 0. */
export function exp2(x: Node): Node {
  const power = x.clamp(-127, 128);
  const whole = power.floor();
  return polynomial(power.sub(whole), EXPONENTIAL).mul(whole.add(ROUNDER + 127).applyInt('shl', 23));
}

/** Takes the logarithm of the magnitude. The mantissa is scaled to lie between the square roots of 1/2 and 2. */
export function log2(x: Node): Node {
  const magnitude = x.abs();
  const exponent = magnitude.apply('intSub', Math.SQRT1_2).applyInt('shr', 23);
  const mantissa = magnitude.apply('intSub', exponent.applyInt('shl', 23));
  const fraction = oddPolynomial(mantissa.sub(1).div(mantissa.add(1)), LOGARITHM);
  return fraction.add(exponent.apply('fromInt').add(x.eq(0).and(Number.NEGATIVE_INFINITY)));
}

export const exp = (x: Node): Node => exp2(x.mul(Math.LOG2E));
export const log = (x: Node): Node => log2(x).mul(Math.LN2);

const MAX_MULTIPLIED_POWER = 8;

function wholePower(x: Node, power: number): Node {
  if (power === 0) return x.graph.float(1);
  const half = wholePower(x, power >> 1);
  return power % 2 ? half.mul(half).mul(x) : half.mul(half);
}

export function pow(x: Node, y: Node): Node {
  const power = y.bits === undefined ? Number.NaN : floatOf(y.bits);
  if (Number.isInteger(power) && power >= 0 && power <= MAX_MULTIPLIED_POWER) return wholePower(x, power);
  // Keeping the logarithm finite makes 0 to the power 0 come to 1, as it does on most processors.
  return power === 0.5
    ? x.abs().sqrt()
    : exp2(
        log2(x)
          .max(-(2 ** 100))
          .mul(y),
      );
}
