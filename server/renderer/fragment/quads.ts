// What the routines of a fragment shader hand one another. A quad is 2 by 2 pixels at even coordinates. Its lanes are
// the pixels (x, y), (x + 1, y), (x, y + 1) and (x + 1, y + 1).
import { layout } from '../../wasm/layout.ts';

/** One quad of one primitive. */
export const QUAD = layout({
  /** The weights of the vertices b and c, corrected for perspective. For a point they are gl_PointCoord. */
  weightB: 16,
  weightC: 16,
  /** From 0 to 1. */
  depth: 16,
  inverseW: 16,
  /** In each lane, a bit for each sample that is still to be written. Without multisampling it is 0 or 1. */
  coverage: 16,
  /** As in ENTRY. */
  a: 4,
  b: 4,
  c: 4,
  provoking: 4,
  /** From the tile's corner. */
  x: 4,
  y: 4,
  /** The change of depth for each pixel across and up. */
  depthDx: 4,
  depthDy: 4,
});

/** One output of a shader for one quad: red, green, blue and alpha, each a vector of floats or of integers. */
export const QUAD_COLOR_BYTES = 64;
