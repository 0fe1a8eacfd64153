// Vector algebra on four vertices at once: a `Lanes` has one SIMD value for each component.

import { LARGEST_FLOAT } from '../../base/numbers.ts';
import { If } from '../../wasm/control.ts';
import { finite, unitScale } from '../../wasm/math.ts';
import type { I32 } from '../../wasm/scalars.ts';
import { F32x4 } from '../../wasm/vectors.ts';

export type Lanes = readonly F32x4[];

/** Floats from memory, each the same for all four vertices. */
export const uniform = (address: I32, offset: number, count: number, stride = 4): F32x4[] =>
  Array.from({ length: count }, (_, i) => F32x4.loadSplat(address, offset + stride * i));

export const kept = (lanes: Lanes): F32x4[] => lanes.map((component) => component.keep());

export const dot = (a: Lanes, b: Lanes): F32x4 =>
  a.map((component, i) => component.mul(b[i])).reduce((sum, term) => sum.add(term));

export const plus = (a: Lanes, b: Lanes): F32x4[] => kept(a.map((component, i) => component.add(b[i])));

export const minus = (a: Lanes, b: Lanes): F32x4[] => kept(a.map((component, i) => component.sub(b[i])));

export function scaled(lanes: Lanes, factor: F32x4): F32x4[] {
  const by = factor.keep();
  return kept(lanes.map((component) => component.mul(by)));
}

/**
 * Returns a vector's direction and length, even if its squared length is out of a float's range. A vector of length
 * zero stays as it is.
 */
export function measured(lanes: Lanes): { direction: F32x4[]; length: F32x4 } {
  const vector = kept(lanes);
  const squared = dot(vector, vector).keep();
  const unit = F32x4.of(1).keep();
  If(squared.gt(1e-30).and(squared.lt(1e30)).all().isZero(), () => {
    const factor = unitScale(vector).keep();
    for (const component of vector) component.set(finite(component).mul(factor));
    squared.set(dot(vector, vector).max(1e-30));
    unit.set(unit.div(factor));
  });
  const length = squared.sqrt().keep();
  return { direction: scaled(vector, F32x4.of(1).div(length)), length: length.mul(unit).min(LARGEST_FLOAT) };
}

export const normalized = (lanes: Lanes): F32x4[] => measured(lanes).direction;

/** Multiplies by the matrix at an address. With three components, only the matrix's upper left corner is used. */
export const transformed = (lanes: Lanes, address: I32, offset: number): F32x4[] =>
  kept(lanes.map((_, row) => dot(lanes, uniform(address, offset + 4 * row, lanes.length, 16))));
