// What the vertex stage reads and writes in memory. Generated routines and the code around them share these layouts.
import { layout } from '../../wasm/layout.ts';

export const MAX_CLIP_PLANES = 6;
export const MAX_ATTRIBUTES = 16;
export const MAX_POINT_SIZE = 1024;

/** Vertices lie within these coordinates, which keeps every product of two of them exact in a double. */
export const GUARD_BAND = { low: -8192, high: 24576 };

/**
 * A shaded vertex is in two parts. This one is stored in the queue until its primitives are drawn, and its varyings
 * follow it. x and y are integers in subpixels, and z is in steps of the depth buffer.
 */
export const STORED_VERTEX = layout({ x: 4, y: 4, z: 4, inverseW: 4 });
export const VARYING_BYTES = 16;

/** Where each of a stage's varyings lies in a stored vertex. A varying is four floats. */
export interface VertexLayout {
  readonly offsets: Readonly<Record<string, number>>;
  readonly size: number;
}

export function vertexLayout(varyings: readonly string[]): VertexLayout {
  const offsetOf = (slot: number): number => STORED_VERTEX.size + slot * VARYING_BYTES;
  return {
    offsets: Object.fromEntries(varyings.map((name, slot) => [name, offsetOf(slot)])),
    size: offsetOf(varyings.length),
  };
}

/** The other part of a shaded vertex, which is needed only until its primitives are binned. */
export const CLIP_VERTEX = layout({
  /** As in the stored part. */
  x: 4,
  y: 4,
  /** A bit for each plane that it lies outside. */
  outside: 4,
  /** The offset of the stored part from BINNER's `vertices`. */
  stored: 4,
  clip: 16,
  /** This is written only while there are clip planes, and the next only for polygons that are not filled. */
  eye: 16,
  edgeFlag: 4,
  /** The point size that a shader wrote, in subpixels. */
  pointSize: 4,
});

/**
 * The bits of `outside`. They stand for the planes in x and y, those in z, and the user's clip planes, which together
 * bound the clip volume.
 */
export const OUTSIDE = { sides: 0xf, volume: 0xfff, guardBand: 0x1000 };

/** One attribute's array. `last` is the highest element that it has. */
export const ATTRIBUTE = layout({ address: 4, stride: 4, last: 4, divisor: 4 });

/** One chunk of a draw, as a vertex routine gets it. */
export const VERTEX_JOB = layout({
  /** The viewport gives window = scale * normalised device coordinates + offset. */
  viewportScale: 16,
  viewportOffset: 16,
  clipPlanes: 16 * MAX_CLIP_PLANES,
  /** The address of a list with each vertex's element, and a number that is added to all of them. */
  elements: 4,
  firstElement: 4,
  /** The addresses of the first vertex's two parts, and the `stored` offset that its CLIP_VERTEX gets. */
  clipVertices: 4,
  storedVertices: 4,
  firstStored: 4,
  /** The address of a list with each vertex's instance, and a number that is added to all of them. */
  instances: 4,
  firstInstance: 8,
  attributes: ATTRIBUTE.size * MAX_ATTRIBUTES,
});

/** The addresses of CLIP_VERTEX records. The low bits of `provoking` are the flags below. */
export const PRIMITIVE = layout({ a: 4, b: 4, c: 4, provoking: 4 });
/** A point or a line has no third vertex, and keeps its polygon's offset there instead, as a float. */
export const DEPTH_OFFSET = PRIMITIVE.c;

/** Bits 0 to 2 say which edges, from a, b and c on, belong to the polygon's boundary. */
export const ALL_EDGES = 7;
export const RESETS_STIPPLE = 8;
export const HAS_EDGE_FLAGS = 16;
/** The point or line is part of a polygon that faces away. */
export const IS_BACK = 32;
export const ADDRESS_BITS = -CLIP_VERTEX.size;
