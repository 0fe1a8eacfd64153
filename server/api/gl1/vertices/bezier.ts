// The polynomials of evaluators (section 5.1).
import { cross } from '../../../../protocol/gl/matrix.ts';
import type { EvaluatorMap } from '../state/initial-parameters.ts';

function bernstein(order: number, t: number): number[] {
  const weights = [1];
  while (weights.length < order) {
    weights.push(0);
    for (let i = weights.length - 1; i >= 0; i--) weights[i] = weights[i] * (1 - t) + (weights[i - 1] ?? 0) * t;
  }
  return weights;
}

function slopes(order: number, t: number): number[] {
  const lower = bernstein(order - 1, t);
  return Array.from({ length: order }, (_, i) => (order - 1) * ((lower[i - 1] ?? 0) - (lower[i] ?? 0)));
}

/** A map's value at a point of its domain, or its derivative along one axis. */
export function evaluate({ ORDER, DOMAIN, COEFF }: EvaluatorMap, point: readonly number[], along?: number): number[] {
  const [across, up = [1]] = ORDER.map((order, axis) => {
    const length = DOMAIN[2 * axis + 1] - DOMAIN[2 * axis];
    const t = (point[axis] - DOMAIN[2 * axis]) / length;
    return axis === along ? slopes(order, t).map((slope) => slope / length) : bernstein(order, t);
  });
  const value = new Array<number>(COEFF.length / across.length / up.length).fill(0);
  let at = 0;
  for (const u of across) for (const v of up) for (let i = 0; i < value.length; i++) value[i] += u * v * COEFF[at++];
  return value;
}

/** The normal of a surface, not yet normalised. */
export function surfaceNormal(map: EvaluatorMap, point: readonly number[]): number[] {
  const position = evaluate(map, point);
  const [u, v] = [0, 1].map((axis) => {
    const slope = evaluate(map, point, axis);
    // The quotient rule for a rational surface, without its positive denominator.
    return position.length === 4 ? slope.map((value, i) => value * position[3] - position[i] * slope[3]) : slope;
  });
  return cross(u, v);
}
