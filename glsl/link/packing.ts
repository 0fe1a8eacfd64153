// Whether variables fit in a grid of vectors: GLSL ES 1.00, Appendix A, section 7.
import { elementOf, lengthOf } from '../check/type-rules.ts';
import type { Type } from '../types.ts';

/** `types` are basic ones and arrays of them. Samplers take no room. */
export function fitsInVectors(types: readonly Type[], rows: number): boolean {
  // The heights of the variables of each width.
  const heights: number[][] = [[], [], [], [], []];
  for (const type of types) {
    const element = elementOf(type);
    if (element.kind !== 'numeric') continue;
    const width = element.columns === 2 && element.rows === 2 ? 4 : element.rows;
    heights[width].push(element.columns * lengthOf(type));
  }
  const [, ones, twos, threes, fours] = heights.map((list) => list.sort((a, b) => b - a));
  const sum = (list: number[]) => list.reduce((total, height) => total + height, 0);
  const belowThrees = rows - sum(fours) - sum(threes);
  if (belowThrees < 0) return false;

  // Pairs fill the left half from the top and then the right half from the bottom, so each column keeps one free run.
  const halves = [belowThrees, belowThrees];
  for (const height of twos) {
    const half = halves.findIndex((free) => free >= height);
    if (half < 0) return false;
    halves[half] -= height;
  }
  const columns = [halves[0], halves[0], halves[1], halves[1] + sum(threes)];
  for (const height of ones) {
    const tightest = columns.indexOf(Math.min(...columns.filter((free) => free >= height)));
    if (tightest < 0) return false;
    columns[tightest] -= height;
  }
  return true;
}
