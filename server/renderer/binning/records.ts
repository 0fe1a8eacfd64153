// What the draw queue holds in memory. Generated routines and the code around them share these layouts.
import { layout } from '../../wasm/layout.ts';

export const SUBPIXEL_BITS = 8;
export const SUBPIXELS = 1 << SUBPIXEL_BITS;
export const HALF_PIXEL = SUBPIXELS / 2;

/**
 * How a primitive's fragments are found: at the pixel centres that it covers, by the share of each pixel that it
 * covers, or from a RECTANGLE.
 */
export type Coverage = 'centers' | 'area' | 'given';

/** One primitive in one tile. */
export const ENTRY = layout({
  /** The addresses of stored vertices. A triangle's go from the lowest to the highest. */
  a: 4,
  b: 4,
  c: 4,
  /** The address of the provoking vertex, plus FACES_AWAY. */
  provoking: 4,
  /** The pixels that it may touch, in the tile's coordinates. */
  left: 1,
  bottom: 1,
  right: 1,
  top: 1,
  /**
   * A line's stipple counter at the position 0 of its major axis. For an antialiased line it is the counter at the
   * line's start.
   */
  stipple: 4,
  /** Polygon offset, for the lines and points of an unfilled polygon. */
  depthOffset: 4,
  rectangle: 4,
});
export const FACES_AWAY = 1;
/** A point that is drawn with a shader has its size in that field instead, in subpixels. */
export const POINT_SIZE = ENTRY.stipple;

/**
 * A box of fragments whose values are given. `values` is the address of a byte or a word for each. A clear needs only
 * the box.
 */
export const RECTANGLE = layout({ left: 4, bottom: 4, right: 4, top: 4, values: 4 });

/** A box of pixels. */
export const BOX = layout({ left: 4, bottom: 4, right: 4, top: 4 });

/** A tile's bin is a list of blocks. */
export const BIN = { first: 0, last: 4, size: 8 };
export const BLOCK_BYTES = 512;

/** A block's entries follow its header, up to `end`, and share one draw record. It has room up to `limit`. */
export const BLOCK = layout({
  next: 4,
  draw: 4,
  /** The routine's number among those of the batch. */
  routine: 4,
  end: 4,
  limit: 4,
  /** The area of its entries' boxes, as a measure of its work. */
  pixels: 4,
  /** Where a routine that has paused is to continue. It is 0 at the start. */
  progress: 4,
});

/** A shader's routine counts its work, roughly in instructions, and pauses after this much. */
export const WORK_BETWEEN_PAUSES = 1 << 21;
/**
 * A routine normally returns its amount of work. It returns PAUSED if it must be run again, and TIMED_OUT if a shader
 * has run too long.
 */
export const PAUSED = -1;
export const TIMED_OUT = -2;

/**
 * BINNER has a value for each winding of triangles. CULLED drops them, and any other value is added to their provoking
 * vertex's address.
 */
export const CULLED = -1;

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
  /** These two are for the headers of new blocks. */
  draw: 4,
  routine: 4,
  /** The BOX records of the pixels that may be written. */
  boxes: 4,
  boxesEnd: 4,
  /** The address to which a CLIP_VERTEX's `stored` offset is added. */
  vertices: 4,
  /** Binning stops at a primitive with a vertex outside one of these planes. */
  clipMask: 4,
  /** Each of these two is CULLED, 0 or FACES_AWAY. */
  clockwise: 4,
  counterClockwise: 4,
  /** A point's size or a line's width, in subpixels. */
  width: 4,
  stippleCounter: 4,
  /** This is 0 for lines without a stipple. */
  stipplePeriod: 4,
  rectangle: 60,
  /** The word of the queue's Gate, on a cache line of its own. */
  gate: 4,
});
