// From a primitive's vertices to the pixels of each row that it covers, and to the weights of its attributes.
import { If } from '../../wasm/control.ts';
import { F32, type F64, type I32 } from '../../wasm/scalars.ts';
import { F32x4, F64x2, I32x4 } from '../../wasm/vectors.ts';
import { HALF_PIXEL, SUBPIXEL_BITS, SUBPIXELS } from '../binning/records.ts';
import type { PrimitiveKind } from '../draw-state.ts';
import type { Bounds, Tile } from '../images/tile-access.ts';
import { DRAW } from './draw-record.ts';

/** The entry that is being drawn. Its bounds count from the tile's corner. */
export interface TileEntry extends Bounds {
  /** The addresses of its DRAW and ENTRY records, and of its stored vertices. */
  readonly draw: I32;
  readonly entry: I32;
  readonly vertices: readonly I32[];
  readonly tile: Tile;
}

export interface Setup {
  /** Returns the first covered pixel of a row and the one after the last. Rows must be asked for from the bottom up. */
  span(y: I32): [I32, I32];
  /** The first vertex, in pixels from the centre of the tile's first pixel. */
  readonly origin: { readonly x: F32x4; readonly y: F32x4 };
  /** For each vertex after the first, how its weight grows with x and with y. */
  readonly weights: readonly { readonly x: F32x4; readonly y: F32x4 }[];
  readonly line?: LineSetup;
}

export interface LineSetup {
  /** From the first vertex to the second, in pixels. */
  readonly x: F32x4;
  readonly y: F32x4;
  readonly isXMajor: I32;
}

/** Returns the vertices in subpixels from the centre of the tile's first pixel, with x and y in lanes 0 and 1. */
export function localPoints({ vertices, tile }: TileEntry): I32x4[] {
  const corner = I32x4.splat(tile.x).withLane(1, tile.y).shl(SUBPIXEL_BITS).add(HALF_PIXEL).keep();
  return vertices.map((vertex) => I32x4.loadPair(vertex).sub(corner).keep());
}

export function inPixels(point: I32x4): { x: F32x4; y: F32x4 } {
  const pixels = point
    .toF32x4()
    .mul(1 / SUBPIXELS)
    .keep();
  return { x: pixels.spread(0).keep(), y: pixels.spread(1).keep() };
}

/** Two edges. Each crosses row y at the x that is `slope` * y + `offset`, rounded to nearest. */
interface Edges {
  readonly slope: F64x2;
  readonly offset: F64x2;
}

/**
 * Sets up two edges, which start at `start` and go along `step`. Both vectors are laid out as (x0, y0, x1, y1). The
 * edges round to the first pixel centre on or after the true crossing, and the result is exact. A crossing is a
 * fraction with the denominator 256 * dy, so a bias of half such a step settles ties, and is still far more than a
 * double's error.
 */
function edges(start: I32x4, step: I32x4): Edges {
  const coordinate = (points: I32x4, axis: number): F64x2 =>
    points
      .shuffle(points, axis, axis + 2, axis, axis + 2)
      .toF64x2()
      .keep();
  const [x, y, dx, dy] = [coordinate(start, 0), coordinate(start, 1), coordinate(step, 0), coordinate(step, 1)];
  const inverse = F64x2.of(1 / SUBPIXELS)
    .div(dy)
    .keep();
  return {
    slope: dx.mul(SUBPIXELS).mul(inverse).keep(),
    offset: x.mul(dy).sub(dx.mul(y)).mul(inverse).sub(inverse.abs().mul(0.5)).add(0.5).keep(),
  };
}

const pair = (first: I32x4, second: I32x4): I32x4 => first.shuffle(second, 0, 1, 4, 5).keep();

function spanBetween({ left, right }: TileEntry): (edges: Edges, y: I32) => [I32, I32] {
  const [lowest, highest] = [left, right].map((side) => I32x4.splat(side).toF64x2().keep());
  return ({ slope, offset }, y) => {
    const crossings = highest.min(lowest.max(slope.mul(I32x4.splat(y).toF64x2()).add(offset)));
    // Adding 1.5 * 2^52 leaves the nearest integer in a double's low word.
    const rounded = crossings.add(1.5 * 2 ** 52).asI32x4.keep();
    const other = rounded.shuffle(rounded, 2, 3, 0, 1).keep();
    return [rounded.min(other).lane(0).keep(), rounded.max(other).lane(0).keep()];
  };
}

function triangle(primitive: TileEntry): Setup {
  const [low, middle, high] = localPoints(primitive);
  const [toMiddle, toHigh] = [middle.sub(low).keep(), high.sub(low).keep()];
  const current = edges(pair(low, low), pair(toHigh, toMiddle));
  const upper = edges(pair(low, middle), pair(toHigh, high.sub(middle)));
  const firstUpperRow = middle
    .lane(1)
    .add(SUBPIXELS - 1)
    .shr(SUBPIXEL_BITS)
    .max(primitive.bottom)
    .keep();
  const between = spanBetween(primitive);

  const product = (a: I32x4, b: I32x4): F64 => a.lane(0).toF64().mul(b.lane(1).toF64());
  const area = product(toMiddle, toHigh).sub(product(toHigh, toMiddle));
  const gradients = pair(toHigh, toMiddle)
    .toF32x4()
    .mul(F32x4.splat(F32.of(SUBPIXELS).div(area.toF32())))
    .mul(F32x4.of(-1, 1, 1, -1))
    .keep();
  return {
    span(y) {
      If(y.eq(firstUpperRow), () => {
        current.slope.set(upper.slope);
        current.offset.set(upper.offset);
      });
      return between(current, y);
    },
    origin: inPixels(low),
    weights: [0, 2].map((lane) => ({ x: gradients.spread(lane + 1).keep(), y: gradients.spread(lane).keep() })),
  };
}

/**
 * A line covers the pixels within half its width of it, measured along its minor axis. The binner has already cut it to
 * length.
 */
function line(primitive: TileEntry): Setup {
  const [start, end] = localPoints(primitive);
  const step = end.sub(start).keep();
  const [dx, dy] = [step.lane(0).keep(), step.lane(1).keep()];
  const isXMajor = dx.abs().ge(dy.abs()).keep();
  const across = I32x4.of(0, -1, 0, 1)
    .when(isXMajor, I32x4.of(-1, 0, 1, 0))
    .mul(I32x4.loadSplat(primitive.draw, DRAW.width).shr(1));
  const sides = edges(pair(start, start).add(across).keep(), pair(step, step));
  If(dy.isZero(), () => {
    sides.slope.set(0);
    sides.offset.set(F64x2.of(Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY));
  });
  const between = spanBetween(primitive);
  const { x, y } = inPixels(step);
  const inverse = F32x4.of(1).div(x.when(isXMajor, y)).keep();
  return {
    span: (row) => between(sides, row),
    origin: inPixels(start),
    weights: [{ x: inverse.when(isXMajor, 0).keep(), y: F32x4.of(0).when(isXMajor, inverse).keep() }],
    line: { x, y, isXMajor },
  };
}

const point = ({ left, right }: TileEntry): Setup => ({
  span: () => [left, right],
  origin: { x: F32x4.of(0), y: F32x4.of(0) },
  weights: [],
});

export const SETUPS: Record<PrimitiveKind, (primitive: TileEntry) => Setup> = { point, line, triangle };
