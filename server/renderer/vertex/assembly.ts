// From a range of vertices to points, lines and triangles (OpenGL 1.1, sections 2.6.1, 2.6.2 and 2.13.7).
import type { PrimitiveKind, Topology, VertexRange } from '../draw-state.ts';
import { ALL_EDGES, HAS_EDGE_FLAGS, PRIMITIVE, RESETS_STIPPLE } from './records.ts';

/** A long range is drawn in chunks. Each needs the range's first vertex and the three before its own. */
export const CARRIED_VERTICES = 4;

/** `period` is the number of vertices in each primitive, for the topologies whose primitives share none. */
export const TOPOLOGIES: Record<Topology, { readonly kind: PrimitiveKind; readonly period?: number }> = {
  points: { kind: 'point', period: 1 },
  lines: { kind: 'line', period: 2 },
  'line-loop': { kind: 'line', period: undefined },
  'line-strip': { kind: 'line', period: undefined },
  triangles: { kind: 'triangle', period: 3 },
  'triangle-strip': { kind: 'triangle', period: undefined },
  'triangle-fan': { kind: 'triangle', period: undefined },
  quads: { kind: 'triangle', period: 4 },
  'quad-strip': { kind: 'triangle', period: undefined },
  polygon: { kind: 'triangle', period: undefined },
};

const [EDGE_A, EDGE_B, EDGE_C] = [1, 2, 4];
const WHOLE = RESETS_STIPPLE | ALL_EDGES;
const [A, B, C, PROVOKING] = [PRIMITIVE.a / 4, PRIMITIVE.b / 4, PRIMITIVE.c / 4, PRIMITIVE.provoking / 4];
const RECORD_WORDS = PRIMITIVE.size / 4;

/** Writes one PRIMITIVE record at a word's position, and returns where the next goes. */
export function putPrimitive(ints: Int32Array, at: number, a: number, b: number, c: number, provoking: number): number {
  ints[at + A] = a;
  ints[at + B] = b;
  ints[at + C] = c;
  ints[at + PROVOKING] = provoking;
  return at + RECORD_WORDS;
}

type QuadSplitter = (ints: Int32Array, at: number, a: number, b: number, c: number, d: number, last: number) => number;

/** Either diagonal is allowed. This one is Mesa's, so that pictures agree with it. */
const splitQuad: QuadSplitter = (ints, at, a, b, c, d, last) => {
  const next = putPrimitive(ints, at, a, b, d, last | RESETS_STIPPLE | EDGE_A | EDGE_C);
  return putPrimitive(ints, next, b, c, d, last | EDGE_A | EDGE_B);
};

const splitQuadInOrder: QuadSplitter = (ints, at, a, b, c, d, last) => {
  const next = putPrimitive(ints, at, a, b, c, last | RESETS_STIPPLE | EDGE_A | EDGE_B);
  return putPrimitive(ints, next, a, c, d, last | EDGE_B | EDGE_C);
};

/**
 * Returns how many of a range's vertices in this chunk come before the first one that completes a primitive. Vertex
 * number `earliest` of the whole range completes one, and so does every `period`th after it.
 */
const skipped = (before: number, earliest: number, period: number): number =>
  before <= earliest ? earliest - before : (period - ((before - earliest) % period)) % period;

/**
 * Writes a range's PRIMITIVE records from `list` on, and returns their end. `v` has the addresses of its vertices from
 * `start` on, after the carried ones. With `isStippled`, a quadrilateral is split so that its edges come in order.
 */
export function assemble(
  ints: Int32Array,
  list: number,
  v: Int32Array,
  start: number,
  { topology, before, count, isLast }: VertexRange,
  isStippled: boolean,
): number {
  const first = v[before > 0 ? start - CARRIED_VERTICES : start];
  const total = before + count;
  const end = start + count;
  const quad = isStippled ? splitQuadInOrder : splitQuad;
  let at = list >> 2;

  switch (topology) {
    case 'triangles':
      for (let i = start + skipped(before, 2, 3); i < end; i += 3)
        at = putPrimitive(ints, at, v[i - 2], v[i - 1], v[i], v[i] | WHOLE | HAS_EDGE_FLAGS);
      return at << 2;
    case 'quads':
      for (let i = start + skipped(before, 3, 4); i < end; i += 4)
        at = quad(ints, at, v[i - 3], v[i - 2], v[i - 1], v[i], v[i] | HAS_EDGE_FLAGS);
      return at << 2;
    case 'triangle-strip':
      for (let i = start + skipped(before, 2, 1), swap = Math.max(before, 2) % 2; i < end; i++, swap ^= 1)
        at = putPrimitive(ints, at, v[i - 2 + swap], v[i - 1 - swap], v[i], v[i] | WHOLE);
      return at << 2;
    case 'quad-strip':
      for (let i = start + skipped(before, 3, 2); i < end; i += 2)
        at = quad(ints, at, v[i - 1], v[i - 3], v[i - 2], v[i], v[i]);
      return at << 2;
    case 'triangle-fan':
      for (let i = start + skipped(before, 2, 1); i < end; i++)
        at = putPrimitive(ints, at, first, v[i - 1], v[i], v[i] | WHOLE);
      return at << 2;
    case 'polygon':
      // A polygon's latest triangle waits for the next chunk, since only then is it known whether it has the closing
      // edge.
      for (let n = Math.max(2, before - 1); n < (isLast ? total : total - 1); n++) {
        const i = start + n - before;
        const edges = EDGE_B | (n === 2 ? EDGE_A | RESETS_STIPPLE : 0) | (n === total - 1 ? EDGE_C : 0);
        at = putPrimitive(ints, at, first, v[i - 1], v[i], first | edges | HAS_EDGE_FLAGS);
      }
      return at << 2;
    case 'points':
      for (let i = start; i < end; i++) at = putPrimitive(ints, at, v[i], v[i], 0, v[i]);
      return at << 2;
    case 'lines':
      for (let i = start + skipped(before, 1, 2); i < end; i += 2)
        at = putPrimitive(ints, at, v[i - 1], v[i], 0, v[i] | RESETS_STIPPLE);
      return at << 2;
    case 'line-loop':
    case 'line-strip':
      for (let i = start + skipped(before, 1, 1); i < end; i++) at = putPrimitive(ints, at, v[i - 1], v[i], 0, v[i]);
      if (before <= 1 && total > 1) ints[(list >> 2) + PROVOKING] |= RESETS_STIPPLE;
      if (topology === 'line-loop' && isLast && total > 1) at = putPrimitive(ints, at, v[end - 1], first, 0, first);
      return at << 2;
  }
}
