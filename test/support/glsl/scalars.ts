// The arithmetic of the interpreter. GLSL ES allows some operations an error and leaves others undefined, so a scalar
// is either the one right number or the range in which a right one lies. Section numbers are those of GLSL ES 3.00.

export interface Range {
  readonly low: number;
  readonly high: number;
}
export type Scalar = number | Range;

/** Any result is right, NaN included. */
export const UNDEFINED: Range = { low: -Infinity, high: Infinity };
const EITHER: Range = { low: 0, high: 1 };
const SMALLEST_NORMAL = 2 ** -126;

export const isExact = (x: Scalar): x is number => typeof x === 'number';
/** Section 4.5.1 lets a denormal number be flushed to zero at any time. */
export const isDenormal = (x: number) => x !== 0 && Math.abs(x) < SMALLEST_NORMAL;

export function low(x: Scalar): number {
  const bound = isExact(x) ? x : x.low;
  return bound > 0 && bound < SMALLEST_NORMAL ? 0 : bound;
}

export function high(x: Scalar): number {
  const bound = isExact(x) ? x : x.high;
  return bound < 0 && bound > -SMALLEST_NORMAL ? 0 : bound;
}

export const magnitude = (x: Scalar) => Math.max(-low(x), high(x));
export const isBounded = (x: Scalar) => magnitude(x) < Infinity;
export const allows = (x: Scalar, value: number) =>
  x === UNDEFINED || Object.is(x, value) || (low(x) <= value && value <= high(x));

export function range(from: number, to: number): Scalar {
  if (from === to) return from;
  return from < to && to - from < Infinity ? { low: from, high: to } : UNDEFINED;
}

export const rounded = (from: number, to: number) => range(Math.fround(from), Math.fround(to));
export const hull = (...all: Scalar[]) => range(Math.min(...all.map(low)), Math.max(...all.map(high)));
export const ulp = (x: number) => 2 ** (Math.floor(Math.log2(Math.max(Math.abs(x), SMALLEST_NORMAL))) - 23);
export const widened = (x: Scalar, error: number) => rounded(low(x) - error, high(x) + error);
export const withinUlps = (x: Scalar, count: number) =>
  rounded(low(x) - count * ulp(low(x)), high(x) + count * ulp(high(x)));

/** The unrounded values of a function that only rises or only falls. */
export function monotonic(f: (x: number) => number, x: Scalar): Scalar {
  if (!isBounded(x)) return UNDEFINED;
  const [a, b] = [f(low(x)), f(high(x))];
  return range(Math.min(a, b), Math.max(a, b));
}

/** The unrounded values of a function of two arguments whose extremes lie at the ends of their ranges. */
export function corners(f: (a: number, b: number) => number, a: Scalar, b: Scalar): Scalar {
  if (!isBounded(a) || !isBounded(b)) return UNDEFINED;
  if (low(a) === high(a) && low(b) === high(b)) return f(low(a), low(b));
  const all = [f(low(a), low(b)), f(low(a), high(b)), f(high(a), low(b)), f(high(a), high(b))];
  return range(Math.min(...all), Math.max(...all));
}

export const nearest = (x: Scalar) => (isExact(x) ? Math.fround(x) : rounded(x.low, x.high));
export const negate = (x: Scalar) => (isExact(x) ? -x : range(-x.high, -x.low));

/** A step within a built-in function may be rounded or keep more precision. Whoever takes the last one rounds it. */
const maybeRounded = (x: Scalar) => (x === nearest(x) ? x : hull(x, nearest(x)));
export const add = (a: Scalar, b: Scalar) => maybeRounded(corners((x, y) => x + y, a, b));
export const subtract = (a: Scalar, b: Scalar) => add(a, negate(b));
export const multiply = (a: Scalar, b: Scalar) => maybeRounded(corners((x, y) => x * y, a, b));

export function divide(a: Scalar, b: Scalar): Scalar {
  if ((low(b) <= 0 && high(b) >= 0) || magnitude(b) > 2 ** 126) return UNDEFINED;
  const quotient = corners((x, y) => x / y, a, b);
  const isPowerOfTwo = isExact(b) && Math.abs(b) === ulp(b) * 2 ** 23;
  return isPowerOfTwo || a === 0 ? nearest(quotient) : withinUlps(quotient, 2.5);
}

/** A sum within a built-in function or a product of matrices, whose terms may be added in any order. */
export function sum(terms: readonly Scalar[]): Scalar {
  if (terms.length < 3) return terms.reduce(add);
  const size = terms.reduce<number>((total, term) => total + magnitude(term), 0);
  const unit = ulp(size);
  const isNeverRounded = terms.every((term) => isExact(term) && term % unit === 0);
  const total = terms.reduce(add);
  return isNeverRounded ? total : widened(total, (terms.length - 1) * unit);
}

/** The same for three factors. */
export const product = (a: Scalar, b: Scalar, c: Scalar) =>
  hull(multiply(multiply(a, b), c), multiply(multiply(a, c), b), multiply(multiply(b, c), a));

export const not = (x: Scalar): Scalar => (isExact(x) ? 1 - x : EITHER);
export const all = (xs: readonly Scalar[]): Scalar => (xs.includes(0) ? 0 : xs.every(isExact) ? 1 : EITHER);
export const any = (xs: readonly Scalar[]) => not(all(xs.map(not)));
export const less = (a: Scalar, b: Scalar): Scalar => (high(a) < low(b) ? 1 : low(a) >= high(b) ? 0 : EITHER);
export const lessOrEqual = (a: Scalar, b: Scalar) => not(less(b, a));
export const equal = (a: Scalar, b: Scalar) => all([lessOrEqual(a, b), lessOrEqual(b, a)]);
export const select = (condition: Scalar, ifTrue: Scalar, ifFalse: Scalar) =>
  isExact(condition) ? (condition ? ifTrue : ifFalse) : hull(ifTrue, ifFalse);
