// What the routines of a fragment shader hand one another. A quad is 2 by 2 pixels at even coordinates. Its lanes are
// the pixels (x, y), (x + 1, y), (x, y + 1) and (x + 1, y + 1).
import { layout } from '../../wasm/layout.ts';
import { MAX_COLOR_ATTACHMENTS } from '../fragment/draw-record.ts';
import { SAMPLE } from '../sampling/requests.ts';

/** One quad of one primitive. */
export const QUAD = layout({
  /** The weights of the vertices b and c, corrected for perspective. For a point they are gl_PointCoord. */
  weightB: 16,
  weightC: 16,
  /** The same weights at the centroid. */
  centroidB: 16,
  centroidC: 16,
  /** The depth in steps of the depth buffer, not yet clamped or rounded. */
  depth: 16,
  inverseW: 16,
  /** In each lane, a bit for each sample that is still to be written. Without multisampling it is 0 or 1. */
  coverage: 16,
  /** These fields are the same as in ENTRY. */
  a: 4,
  b: 4,
  c: 4,
  provoking: 4,
  /** The quad's position from the tile's corner. */
  x: 4,
  y: 4,
  /** The change of depth for each pixel across and up. */
  depthDx: 4,
  depthDy: 4,
});

/** One output of a shader for one quad: red, green, blue and alpha, each a vector of floats or of integers. */
export const QUAD_COLOR_BYTES = 64;

export const LANE_X = [0, 1, 0, 1];
export const LANE_Y = [0, 0, 1, 1];

/** The standard pattern of four samples, which Vulkan and Direct3D have too. */
const SAMPLE_OFFSETS = [
  [-1 / 8, -3 / 8],
  [3 / 8, -1 / 8],
  [-3 / 8, 1 / 8],
  [1 / 8, 3 / 8],
];

/** The x and y of each sample, from its pixel's centre. */
export const sampleOffsets = (samples: number): readonly number[][] => (samples > 1 ? SAMPLE_OFFSETS : [[0, 0]]);

/** How many quads go through the routines at once. This many stay in the first-level cache. */
export const MAX_QUADS = 64;
/** The most vectors that a shader runs side by side. */
export const MAX_WIDTH = 4;

/** The scratch memory of one thread. */
export const QUAD_SCRATCH = layout({
  samples: MAX_WIDTH * SAMPLE.size,
  quads: MAX_QUADS * QUAD.size,
  colors: MAX_QUADS * MAX_COLOR_ATTACHMENTS * QUAD_COLOR_BYTES,
});
