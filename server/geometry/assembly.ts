// From the vertices between Begin and End to points, lines and triangles (sections 2.6.1, 2.6.2 and 2.13.7).
import { GL } from '../../protocol/constants.ts';
import { ALL_EDGES, HAS_EDGE_FLAGS, PRIMITIVE, type Primitive, RESETS_STIPPLE, VERTEX } from '../raster/records.ts';

/** A long primitive is drawn in pieces. Each piece needs the primitive's first vertex and the three before its own. */
export const CARRIED_VERTICES = 4;

/** Some or all of the vertices of one Begin and End. */
export interface Piece {
  readonly mode: number;
  /** How many vertices earlier pieces had, and how many this one has. */
  readonly before: number;
  readonly count: number;
  readonly isLast: boolean;
}

export const primitiveOf = (mode: number): Primitive =>
  mode === GL.POINTS ? 'point' : mode <= GL.LINE_STRIP ? 'line' : 'triangle';

const [EDGE_A, EDGE_B, EDGE_C] = [1, 2, 4];

/**
 * Writes a piece's PRIMITIVE records from `list` on, and returns their end. Its vertices lie from `vertices` on, after
 * the carried ones. With `isOutlined`, a quadrilateral is split so that its edges come in order, as a stipple needs.
 */
export function assemble(
  ints: Int32Array,
  list: number,
  vertices: number,
  { mode, before, count, isLast }: Piece,
  isOutlined: boolean,
): number {
  const STEP = VERTEX.size;
  const first = before > 0 ? vertices - CARRIED_VERTICES * STEP : vertices;
  const total = before + count;
  let at = list >> 2;
  const add = (a: number, b: number, c: number, provoking: number): void => {
    ints[at] = a;
    ints[at + 1] = b;
    ints[at + 2] = c;
    ints[at + 3] = provoking;
    at += PRIMITIVE.size / 4;
  };
  const addQuad = (a: number, b: number, c: number, d: number, provoking: number): void => {
    add(a, b, isOutlined ? c : d, provoking | RESETS_STIPPLE | EDGE_A | (isOutlined ? EDGE_B : EDGE_C));
    add(isOutlined ? a : b, c, d, provoking | EDGE_B | (isOutlined ? EDGE_C : EDGE_A));
  };

  // A polygon's latest triangle waits for the next piece, since only then is it known whether it has the closing edge.
  const isPolygon = mode === GL.POLYGON;
  const start = isPolygon && before > 0 ? before - 1 : before;
  const end = isPolygon && !isLast ? total - 1 : total;
  for (let i = start, v = vertices + (start - before) * STEP; i < end; i++, v += STEP) {
    switch (mode) {
      case GL.POINTS:
        add(v, v, v, v);
        break;
      case GL.LINES:
        if (i % 2 === 1) add(v - STEP, v, v, v | RESETS_STIPPLE);
        break;
      case GL.LINE_LOOP:
      case GL.LINE_STRIP:
        if (i > 0) add(v - STEP, v, v, i === 1 ? v | RESETS_STIPPLE : v);
        break;
      case GL.TRIANGLES:
        if (i % 3 === 2) add(v - 2 * STEP, v - STEP, v, v | RESETS_STIPPLE | ALL_EDGES | HAS_EDGE_FLAGS);
        break;
      case GL.TRIANGLE_STRIP:
        if (i > 1) add(v - (2 - (i % 2)) * STEP, v - (1 + (i % 2)) * STEP, v, v | RESETS_STIPPLE | ALL_EDGES);
        break;
      case GL.TRIANGLE_FAN:
        if (i > 1) add(first, v - STEP, v, v | RESETS_STIPPLE | ALL_EDGES);
        break;
      case GL.QUADS:
        if (i % 4 === 3) addQuad(v - 3 * STEP, v - 2 * STEP, v - STEP, v, v | HAS_EDGE_FLAGS);
        break;
      case GL.QUAD_STRIP:
        if (i > 2 && i % 2 === 1) addQuad(v - STEP, v - 3 * STEP, v - 2 * STEP, v, v);
        break;
      default: {
        const edges = EDGE_B | (i === 2 ? EDGE_A | RESETS_STIPPLE : 0) | (i === total - 1 ? EDGE_C : 0);
        if (i > 1) add(first, v - STEP, v, first | edges | HAS_EDGE_FLAGS);
      }
    }
  }
  if (mode === GL.LINE_LOOP && isLast && total > 1) add(vertices + (count - 1) * STEP, first, first, first);
  return at << 2;
}
