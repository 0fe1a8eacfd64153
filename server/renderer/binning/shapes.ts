// Which pixels each kind of primitive may touch. The sections are those of OpenGL 1.1.
import { If, type Jump } from '../../wasm/control.ts';
import { type F64, I32 } from '../../wasm/scalars.ts';
import type { PrimitiveKind } from '../draw-state.ts';
import type { Bounds } from '../images/tile-access.ts';
import { TILE } from '../images/tiles.ts';
import { CLIP_VERTEX } from '../vertex/records.ts';
import { BINNER, type Coverage, CULLED, HALF_PIXEL, RECTANGLE, SUBPIXEL_BITS, SUBPIXELS } from './records.ts';

export interface Point {
  readonly x: I32;
  readonly y: I32;
}

export interface Shape {
  readonly bounds: Bounds;
  /** CLIP_VERTEX records, in the order of the entry. */
  readonly vertices: readonly I32[];
  /** For a triangle, 0 or FACES_AWAY. */
  readonly facing?: I32;
  readonly stipple?: I32;
  readonly pointSize?: I32;
  readonly rectangle?: I32;
  /** Whether the primitive may reach the tile that has this centre, in subpixels. */
  readonly reaches?: (center: Point) => I32;
}

/** `skip` jumps past a primitive that has no fragments. */
type Shaper = (binner: I32, vertices: I32[], skip: Jump) => Shape;

export const TILE_RADIUS = (TILE * SUBPIXELS) / 2;

const pointOf = (vertex: I32): Point => ({
  x: I32.load(vertex, CLIP_VERTEX.x).keep(),
  y: I32.load(vertex, CLIP_VERTEX.y).keep(),
});

/** Returns the first pixel whose centre is at or after a coordinate. */
const firstCenter = (subpixels: I32): I32 => subpixels.add(HALF_PIXEL - 1).shr(SUBPIXEL_BITS);

/** The bounds of some points, with each side turned into a pixel. */
function boundsOf(points: readonly Point[], low: (subpixels: I32) => I32, high: (subpixels: I32) => I32): Bounds {
  const extreme = (axis: 'x' | 'y', pick: 'min' | 'max'): I32 =>
    points.map((point) => point[axis]).reduce((most, value) => most[pick](value).keep());
  return {
    left: low(extreme('x', 'min')).keep(),
    bottom: low(extreme('y', 'min')).keep(),
    right: high(extreme('x', 'max')).keep(),
    top: high(extreme('y', 'max')).keep(),
  };
}

/** Every pixel that comes within a margin of the points' bounds. */
const touched = (points: readonly Point[], margin: I32 | number): Bounds =>
  boundsOf(
    points,
    (low) => low.sub(margin).shr(SUBPIXEL_BITS),
    (high) =>
      high
        .add(margin)
        .add(SUBPIXELS - 1)
        .shr(SUBPIXEL_BITS),
  );

/** Positive where `c` lies to the left of the way from `a` to `b`. */
function cross(a: Point, b: Point, c: Point): F64 {
  const product = (p: I32, q: I32): F64 => p.toF64().mul(q.toF64());
  return product(b.x.sub(a.x), c.y.sub(a.y)).sub(product(b.y.sub(a.y), c.x.sub(a.x)));
}

/** How much `cross` can change within a square of this half-side. */
const slack = (a: Point, b: Point, radius: I32): F64 =>
  b.x.sub(a.x).toF64().abs().add(b.y.sub(a.y).toF64().abs()).mul(radius.toF64());

const isNearLine =
  (a: Point, b: Point, margin: I32) =>
  (center: Point): I32 =>
    cross(a, b, center)
      .abs()
      .lt(slack(a, b, margin.add(TILE_RADIUS)));

function sortByHeight(vertices: I32[], points: Point[]): I32[] {
  const sorted = vertices.map((vertex, i) => [vertex.keep(), points[i].y.keep()]);
  for (const [low, high] of [
    [sorted[0], sorted[1]],
    [sorted[1], sorted[2]],
    [sorted[0], sorted[1]],
  ]) {
    // This uses a mask, because a branch here could not be predicted.
    const isSwapped = high[1].sub(low[1]).shr(31).keep();
    for (const field of [0, 1]) {
      const change = low[field].xor(high[field]).and(isSwapped).keep();
      for (const each of [low, high]) each[field].set(each[field].xor(change));
    }
  }
  return sorted.map(([vertex]) => vertex);
}

const triangle =
  (boundsFor: (points: Point[]) => Bounds): Shaper =>
  (binner, vertices, skip) => {
    const points = vertices.map(pointOf);
    const [a, b, c] = points;
    const area = cross(a, b, c).keep();
    const facing = I32.load(binner, BINNER.counterClockwise)
      .when(area.gt(0), I32.load(binner, BINNER.clockwise))
      .keep();
    skip(facing.eq(CULLED).or(area.eq(0)));
    const bounds = boundsFor(points);
    skip(bounds.left.eq(bounds.right).or(bounds.bottom.eq(bounds.top)));
    const reaches = (center: Point): I32 =>
      points
        .map((from, i) => {
          const to = points[(i + 1) % 3];
          return cross(from, to, center)
            .mul(area)
            .add(slack(from, to, I32.of(TILE_RADIUS)).mul(area.abs()))
            .gt(0);
        })
        .reduce((all, isInside) => all.and(isInside));
    return { bounds, vertices: sortByHeight(vertices, points), facing, reaches };
  };

/**
 * Where the pixels of a line start or stop on its major axis, by the diamond-exit rule of section 3.4.1. The rule moves
 * end points by (-e, -e^2) to settle ties.
 */
function lineEnd(end: Point, isXMajor: I32, isForward: I32): I32 {
  const [x, y] = [end.x, end.y].map((value) =>
    value
      .sub(1)
      .and(SUBPIXELS - 1)
      .sub(HALF_PIXEL - 1)
      .keep(),
  );
  const isInDiamond = x.abs().add(y.abs()).sub(x.gt(0)).lt(HALF_PIXEL);
  const major = end.x.when(isXMajor, end.y).keep();
  const inDiamond = major.sub(1).shr(SUBPIXEL_BITS).add(isForward.isZero());
  return inDiamond.when(isInDiamond, firstCenter(major)).keep();
}

const halfWidthOf = (binner: I32): I32 => I32.load(binner, BINNER.width).shr(1).keep();

/** Returns the stipple counter at a line's start. */
function advanceStipple(binner: I32, length: I32): I32 {
  const counter = I32.load(binner, BINNER.stippleCounter).keep();
  If(I32.load(binner, BINNER.stipplePeriod), () =>
    counter.add(length).remainder(I32.load(binner, BINNER.stipplePeriod)).store(binner, BINNER.stippleCounter),
  );
  return counter;
}

/** Sections 3.4.1 and 3.4.2. */
const line: Shaper = (binner, vertices, skip) => {
  const [a, b] = vertices.map(pointOf);
  const [dx, dy] = [b.x.sub(a.x).keep(), b.y.sub(a.y).keep()];
  const isXMajor = dx.abs().ge(dy.abs()).keep();
  const isForward = dx.when(isXMajor, dy).gt(0).keep();
  const halfWidth = halfWidthOf(binner);
  const shift = halfWidth.sub(HALF_PIXEL).keep();
  const [start, stop] = [a, b].map(({ x, y }) =>
    lineEnd(
      { x: x.when(isXMajor, x.sub(shift)).keep(), y: y.sub(shift).when(isXMajor, y).keep() },
      isXMajor,
      isForward,
    ),
  );
  const [low, high] = [start.when(isForward, stop).keep(), stop.when(isForward, start).keep()];
  skip(low.ge(high));

  const counter = advanceStipple(binner, high.sub(low));

  const [minorA, minorB] = [a, b].map(({ x, y }) => y.when(isXMajor, x).keep());
  // The first and last pixel centres may lie half a pixel beyond the end points.
  const margin = halfWidth.add(I32.of(HALF_PIXEL).when(minorA.ne(minorB), 0)).keep();
  const near = firstCenter(minorA.min(minorB).sub(margin)).keep();
  const far = firstCenter(minorA.max(minorB).add(margin)).keep();
  return {
    bounds: {
      left: low.when(isXMajor, near).keep(),
      bottom: near.when(isXMajor, low).keep(),
      right: high.when(isXMajor, far).keep(),
      top: far.when(isXMajor, high).keep(),
    },
    vertices,
    stipple: counter.sub(low).when(isForward, counter.add(high).sub(1)).keep(),
    reaches: isNearLine(a, b, margin),
  };
};

const antialiasedLine: Shaper = (binner, vertices, skip) => {
  const [a, b] = vertices.map(pointOf);
  skip(a.x.eq(b.x).and(a.y.eq(b.y)));
  const margin = halfWidthOf(binner);
  const [dx, dy] = [b.x.sub(a.x).toF64().keep(), b.y.sub(a.y).toF64().keep()];
  const length = dx
    .mul(dx)
    .add(dy.mul(dy))
    .sqrt()
    .mul(1 / SUBPIXELS);
  const stipple = advanceStipple(binner, length.add(0.5).truncate());
  return { bounds: touched([a, b], margin), vertices, stipple, reaches: isNearLine(a, b, margin) };
};

/** Section 3.3. */
function squareAround(points: readonly Point[], margin: I32): Bounds {
  const side = (edge: I32): I32 => edge.add(HALF_PIXEL).shr(SUBPIXEL_BITS);
  return boundsOf(
    points,
    (center) => side(center.sub(margin)),
    (center) => side(center.add(margin)),
  );
}

const point: Shaper = (binner, vertices) => ({
  bounds: squareAround(vertices.map(pointOf), halfWidthOf(binner)),
  vertices,
});

export const sizedPoint =
  (coverage: Coverage, hasOwnSize: boolean): Shaper =>
  (binner, vertices) => {
    const pointSize = (
      hasOwnSize ? I32.load(vertices[0], CLIP_VERTEX.pointSize) : I32.load(binner, BINNER.width)
    ).keep();
    const bounds = (coverage === 'area' ? touched : squareAround)(vertices.map(pointOf), pointSize.shr(1).keep());
    return { bounds, vertices, pointSize };
  };

const antialiasedPoint: Shaper = (binner, vertices) => ({
  bounds: touched(vertices.map(pointOf), halfWidthOf(binner)),
  vertices,
});

const rectangle: Shaper = (binner, vertices) => {
  const record = I32.load(binner, BINNER.rectangle).keep();
  const side = (name: keyof Bounds): I32 => I32.load(record, RECTANGLE[name]).keep();
  return {
    bounds: { left: side('left'), bottom: side('bottom'), right: side('right'), top: side('top') },
    vertices,
    rectangle: record,
  };
};

/**
 * A pixel centre on a triangle's left or bottom edge is inside, and one on a right or top edge is not (section 3.5.1).
 */
export const SHAPERS: Record<Coverage, Record<PrimitiveKind, Shaper>> = {
  centers: { point, line, triangle: triangle((points) => boundsOf(points, firstCenter, firstCenter)) },
  area: { point: antialiasedPoint, line: antialiasedLine, triangle: triangle((points) => touched(points, 0)) },
  given: { point: rectangle, line: rectangle, triangle: rectangle },
};
