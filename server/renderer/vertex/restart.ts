// Primitive restart (OpenGL ES 3.0, section 2.9).
import type { Geometry, Indices, VertexRange } from '../draw-state.ts';

/** Runs of fewer indices than this are copied together, so that one draw takes many. */
const GATHERED_INDICES = 4096;

const restartIndexOf = (indices: Indices): number => 2 ** (8 * indices.BYTES_PER_ELEMENT) - 1;

const drawnIndices = ({ indices, first, ranges }: Geometry<unknown>): Indices | undefined =>
  indices?.subarray(first, first + ranges[0].count);

export function hasRestarts(geometry: Geometry<unknown>): boolean {
  const indices = geometry.restarts ? drawnIndices(geometry) : undefined;
  return indices?.includes(restartIndexOf(indices)) ?? false;
}

/**
 * Splits a geometry into ones without restarts that together draw the same. Each is valid until the next is asked for.
 */
export function* splitAtRestarts<Uniforms>(geometry: Geometry<Uniforms>): Generator<Geometry<Uniforms>> {
  const indices = drawnIndices(geometry) as Indices;
  const restart = restartIndexOf(indices);
  const rangeOf = (count: number): VertexRange => ({ ...geometry.ranges[0], count });
  const gathered = new Uint32Array(2 * GATHERED_INDICES);
  let ranges: VertexRange[] = [];
  let filled = 0;
  for (let start = 0, end = 0; start < indices.length; start = end + 1) {
    end = indices.indexOf(restart, start);
    if (end < 0) end = indices.length;
    const isLong = end - start >= GATHERED_INDICES;
    if (!isLong && end > start) {
      for (let i = start; i < end; i++) gathered[filled++] = indices[i];
      ranges.push(rangeOf(end - start));
    }
    if (filled > 0 && (isLong || filled >= GATHERED_INDICES || end >= indices.length - 1)) {
      yield { ...geometry, indices: gathered, first: 0, ranges };
      [ranges, filled] = [[], 0];
    }
    if (isLong) yield { ...geometry, indices, first: start, ranges: [rangeOf(end - start)] };
  }
}
