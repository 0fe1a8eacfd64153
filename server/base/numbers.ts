/** The largest finite 32-bit float. */
export const LARGEST_FLOAT = 3.4028234663852886e38;

const asFloat = new Float32Array(1);
const asInt = new Int32Array(asFloat.buffer);

export function floatBits(value: number): number {
  asFloat[0] = value;
  return asInt[0];
}

/** NaN becomes `low`. */
export const clamp = (value: number, low = 0, high = 1): number => (value > low ? Math.min(value, high) : low);

/** Clamps a value so that it stays finite as a 32-bit float. Its product with zero is then zero, and not NaN. */
export const finiteFloat = (value: number): number => clamp(value || 0, -LARGEST_FLOAT, LARGEST_FLOAT);

export const roundUp = (value: number, multiple: number): number => Math.ceil(value / multiple) * multiple;

/**
 * Multiplies a vector by the factor. If a component would exceed the limit, a smaller factor is used, so that the
 * direction is kept.
 */
export function scaledWithin(values: readonly number[], factor: number, limit: number): number[] {
  const largest = Math.max(...values.map(Math.abs)) || 1;
  const allowed = Math.sign(factor) * Math.min(Math.abs(factor), limit / largest);
  return values.map((value) => value * allowed);
}
