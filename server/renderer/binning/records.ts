// What the draw queue holds in memory. The generated routines and the code around them share these layouts.
import { layout } from '../../wasm/module.ts';

export const SUBPIXEL_BITS = 8;
export const SUBPIXELS = 1 << SUBPIXEL_BITS;
export const HALF_PIXEL = SUBPIXELS / 2;

/** Vertices lie within these framebuffer coordinates, which keeps every product of two of them exact in a double. */
export const GUARD_BAND = { low: -8192, high: 24576 };

export type Primitive = 'point' | 'line' | 'triangle';

/** A transformed vertex. Pixel routines read only its first cache line. */
export const VERTEX = layout({
  /** Framebuffer coordinates in subpixels, as integers. All that follows is floats, but for `outside`. */
  x: 4,
  y: 4,
  /** In units of the depth buffer. */
  z: 4,
  inverseW: 4,
  /** In colour-index mode, the index is in the first component. */
  color: 16,
  texCoord: 16,
  /** A bit for each clipping plane that it lies outside. */
  outside: 4,
  edgeFlag: 4,
  fogDistance: 8,
  clip: 16,
  backColor: 16,
  eye: 32,
});

/** The bits of `outside`: the planes x and y, z, and those of `clipPlane`, which together bound the clip volume. */
export const OUTSIDE = { sides: 0xf, firstUserPlane: 0x40, volume: 0xfff, guardBand: 0x1000 };

/** Vertex addresses. `provoking` gives a flat-shaded primitive its colour, and its low bits are the flags below. */
export const PRIMITIVE = layout({ a: 4, b: 4, c: 4, provoking: 4 });
/** Bits 0 to 2 say which edges, from a, b and c on, belong to the polygon's boundary. */
export const ALL_EDGES = 7;
export const RESETS_STIPPLE = 8;
export const HAS_EDGE_FLAGS = 16;
export const ADDRESS_BITS = -64;

/** One primitive in one tile. */
export const ENTRY = layout({
  /** A triangle's vertices go from the lowest to the highest. */
  a: 4,
  b: 4,
  c: 4,
  /** With flat shading, the address of the colour; otherwise its offset in a vertex. */
  color: 4,
  /** The pixels that it may touch, in the tile's coordinates. */
  left: 1,
  bottom: 1,
  right: 1,
  top: 1,
  /** A line's stipple counter at 0 on its major axis. */
  stipple: 4,
  /** Polygon offset, for the lines and points of an unfilled polygon. */
  depthOffset: 4,
  stamp: 4,
});

/**
 * A box of fragments whose coverage is given and not found from edges: part of a bitmap, a pixel rectangle or an
 * antialiased primitive. `coverage` is the address of a byte for each pixel, where 0 is no fragment, and `values` that
 * of a word for each, if it has colours or depths of its own.
 */
export const STAMP = layout({ left: 4, bottom: 4, right: 4, top: 4, coverage: 4, values: 4 });

/** What a stamp's values are, or that its coverage is to be applied to alpha (section 3.10). */
export type StampKind = 'mask' | 'colors' | 'depths' | 'smooth';

/** A tile's bin is a list of blocks. A block's entries follow its header and share one draw record. */
export const BLOCK = layout({ next: 4, draw: 4, end: 4, pixels: 20 });
export const BLOCK_BYTES = 512;
export const BIN = { first: 0, last: 4, size: 8 };

/** The values that a pixel routine reads. Colours are pairs of 16-bit channels, as in pixel/color.ts. */
export const DRAW = layout({
  routine: 4,
  depthPlane: 4,
  stencilPlane: 4,
  writeMask: 4,
  colorPlanes: 16,
  highestDepth: 4,
  offsetFactor: 4,
  offsetUnits: 4,
  alphaRef: 4,
  stencilRef: 4,
  stencilValueMask: 4,
  stencilWriteMask: 4,
  highestStencil: 4,
  lineWidth: 4,
  linePattern: 4,
  lineRepeat: 4,
  /** The fog factor, or for the exponential modes its logarithm, is `fogBias` + `fogScale` * distance. */
  fogScale: 4,
  fogBias: 4,
  fogIndex: 4,
  fogColor: 8,
  envColor: 8,
  /** The address of the texture's LEVEL records, and the number of the last. */
  levels: 4,
  lastLevel: 4,
  /** For y modulo 4, eight words from an x that is a multiple of 4. */
  thresholds: 128,
  /** For y modulo 32, a bit for each x modulo 32. */
  polygonStipple: 128,
});

/** One level of a texture. The sizes are floats; `steps` is 1 and the row's length in texels, as two 16-bit integers. */
export const LEVEL = layout({ width: 4, height: 4, texels: 4, steps: 4 });

/** The state of the binner. */
export const BINNER = layout({
  /** The free part of the arena. Binning stops before a primitive once `next` is past `limit`. */
  next: 4,
  limit: 4,
  /** It also stops once this count of queued pixels is negative, which bounds the time of emptying the queue. */
  pixelsLeft: 4,
  bins: 4,
  columns: 4,
  /** The end of the list of tiles that have entries. */
  activeEnd: 4,
  draw: 4,
  /** The boxes of pixels that may be written, as four integers each. */
  boxes: 4,
  boxesEnd: 4,
  /** Binning stops at a primitive with a vertex outside one of these planes. */
  clipMask: 4,
  /** For clockwise and for counter-clockwise triangles, the colour's offset in a vertex, or 0 to cull them. */
  clockwise: 4,
  counterClockwise: 4,
  /** -1 with flat shading, or 0. */
  flat: 4,
  /** A point's size or a line's width, in pixels. */
  width: 4,
  stippleCounter: 4,
  stipplePeriod: 4,
  stamp: 4,
  depthOffset: 60,
  /** The word of the queue's Gate, on a cache line of its own. */
  gate: 4,
});
