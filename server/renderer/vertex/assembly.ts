// From the vertices between Begin and End to points, lines and triangles (sections 2.6.1, 2.6.2 and 2.13.7).
import { GL } from '../../../protocol/gl1/constants.ts';
import { ALL_EDGES, HAS_EDGE_FLAGS, PRIMITIVE, type Primitive, RESETS_STIPPLE, VERTEX } from '../binning/records.ts';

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
const STEP = VERTEX.size;
const RECORD_WORDS = PRIMITIVE.size / 4;
const WHOLE = RESETS_STIPPLE | ALL_EDGES;

/** Writes one PRIMITIVE record, and returns where the next goes. */
function put(ints: Int32Array, at: number, a: number, b: number, c: number, provoking: number): number {
  ints[at] = a;
  ints[at + 1] = b;
  ints[at + 2] = c;
  ints[at + 3] = provoking;
  return at + RECORD_WORDS;
}

type QuadSplitter = (ints: Int32Array, at: number, a: number, b: number, c: number, d: number, last: number) => number;

/** Either diagonal is allowed. This one is Mesa's, so that pictures agree with it. */
const splitQuad: QuadSplitter = (ints, at, a, b, c, d, last) =>
  put(ints, put(ints, at, a, b, d, last | RESETS_STIPPLE | EDGE_A | EDGE_C), b, c, d, last | EDGE_A | EDGE_B);

const splitQuadInOrder: QuadSplitter = (ints, at, a, b, c, d, last) =>
  put(ints, put(ints, at, a, b, c, last | RESETS_STIPPLE | EDGE_A | EDGE_B), a, c, d, last | EDGE_B | EDGE_C);

/**
 * Writes a piece's PRIMITIVE records from `list` on, and returns their end. Its vertices lie from `vertices` on, after
 * the carried ones. With `isStippled`, a quadrilateral is split so that its edges come in order.
 */
export function assemble(
  ints: Int32Array,
  list: number,
  vertices: number,
  { mode, before, count, isLast }: Piece,
  isStippled: boolean,
): number {
  const first = before > 0 ? vertices - CARRIED_VERTICES * STEP : vertices;
  const total = before + count;
  const end = vertices + count * STEP;
  /** The piece's first vertex that completes a figure, if the primitive's `earliest` does and then every `period`th. */
  const from = (earliest: number, period: number): number =>
    vertices + (earliest + Math.max(0, Math.ceil((before - earliest) / period)) * period - before) * STEP;
  const quad = isStippled ? splitQuadInOrder : splitQuad;
  let at = list >> 2;

  switch (mode) {
    case GL.POINTS:
      for (let v = vertices; v < end; v += STEP) at = put(ints, at, v, v, v, v);
      break;
    case GL.LINES:
      for (let v = from(1, 2); v < end; v += 2 * STEP) at = put(ints, at, v - STEP, v, v, v | RESETS_STIPPLE);
      break;
    case GL.LINE_LOOP:
    case GL.LINE_STRIP:
      for (let v = from(1, 1); v < end; v += STEP) at = put(ints, at, v - STEP, v, v, v);
      if (before <= 1 && total > 1) ints[(list + PRIMITIVE.provoking) >> 2] |= RESETS_STIPPLE;
      if (mode === GL.LINE_LOOP && isLast && total > 1) at = put(ints, at, end - STEP, first, first, first);
      break;
    case GL.TRIANGLES:
      for (let v = from(2, 3); v < end; v += 3 * STEP)
        at = put(ints, at, v - 2 * STEP, v - STEP, v, v | WHOLE | HAS_EDGE_FLAGS);
      break;
    case GL.TRIANGLE_STRIP:
      for (let v = from(2, 1), swap = (Math.max(before, 2) % 2) * STEP; v < end; v += STEP, swap ^= STEP)
        at = put(ints, at, v - 2 * STEP + swap, v - STEP - swap, v, v | WHOLE);
      break;
    case GL.TRIANGLE_FAN:
      for (let v = from(2, 1); v < end; v += STEP) at = put(ints, at, first, v - STEP, v, v | WHOLE);
      break;
    case GL.QUADS:
      for (let v = from(3, 4); v < end; v += 4 * STEP)
        at = quad(ints, at, v - 3 * STEP, v - 2 * STEP, v - STEP, v, v | HAS_EDGE_FLAGS);
      break;
    case GL.QUAD_STRIP:
      for (let v = from(3, 2); v < end; v += 2 * STEP) at = quad(ints, at, v - STEP, v - 3 * STEP, v - 2 * STEP, v, v);
      break;
    default:
      // A polygon's latest triangle waits for the next piece, since only then is it known whether it has the closing edge.
      for (let i = Math.max(2, before - 1); i < (isLast ? total : total - 1); i++) {
        const v = vertices + (i - before) * STEP;
        const edges = EDGE_B | (i === 2 ? EDGE_A | RESETS_STIPPLE : 0) | (i === total - 1 ? EDGE_C : 0);
        at = put(ints, at, first, v - STEP, v, first | edges | HAS_EDGE_FLAGS);
      }
  }
  return at << 2;
}
