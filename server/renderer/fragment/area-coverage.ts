// The share of each pixel that an antialiased primitive covers (OpenGL 1.1, sections 3.2, 3.3.1, 3.4.2 and 3.5.6).
// The areas are exact. Here a pixel's left and bottom edges are at whole numbers, counted from the tile's corner.
import { arccosine, finite } from '../../wasm/math.ts';
import type { I32 } from '../../wasm/scalars.ts';
import { F32x4, I32x4 } from '../../wasm/vectors.ts';
import { SUBPIXELS } from '../binning/records.ts';
import type { PrimitiveKind } from '../draw-state.ts';
import { TILE } from '../images/tiles.ts';
import { DRAW } from './draw-record.ts';
import { inPixels, localPoints, type TileEntry } from './setup.ts';
import { isDashAt } from './stipples.ts';

export interface CoveredRow {
  readonly start: I32;
  readonly end: I32;
  /** Returns the coverage, from 0 to 1, of the four pixels whose left edges are at these x. */
  coverageAt(x: F32x4): F32x4;
}

/** Gives the coverage of the row whose bottom edge is at y. */
export type AreaCoverage = (y: F32x4) => CoveredRow;

const FOUR = [0, 1, 2, 3];
const SIGN = -0;

const cornersOf = (primitive: TileEntry): { x: F32x4; y: F32x4 }[] =>
  localPoints(primitive)
    .map(inPixels)
    .map(({ x, y }) => ({ x: x.add(0.5).keep(), y: y.add(0.5).keep() }));

const halfWidthOf = ({ draw }: TileEntry): F32x4 =>
  I32x4.loadSplat(draw, DRAW.width)
    .toF32x4()
    .mul(0.5 / SUBPIXELS)
    .keep();

function across(lanes: F32x4, pick: 'min' | 'max'): F32x4 {
  const pairs = lanes[pick](lanes.shuffle(lanes, 2, 3, 0, 1)).keep();
  return pairs[pick](pairs.shuffle(pairs, 1, 0, 3, 2));
}

/** Returns the pixels of the entry's box that lie between `low` and `high`. Both are read from lane 0. */
function spanOf({ left, right }: TileEntry, low: F32x4, high: F32x4): { start: I32; end: I32 } {
  const whole = (x: F32x4): I32 => x.clamp(0, TILE).round().lane(0).keep();
  return { start: whole(low.floor()).max(left).keep(), end: whole(high.ceil()).min(right).keep() };
}

/** Rounds to a multiple of 1/1024, so that the differences between nearby values are exact. */
const snapped = (x: F32x4): F32x4 =>
  x
    .mul(1024)
    .nearest()
    .mul(1 / 1024);

/**
 * Computes the coverage of a convex polygon that has one corner in each lane. Each edge adds the area to its right, or
 * subtracts it if the edge runs the other way. Within one row, that area is the edge's height times the mean of a ramp.
 */
function polygon(primitive: TileEntry, x: F32x4, y: F32x4, edges: number): AreaCoverage {
  const [nextX, nextY] = [x, y].map((lanes) => lanes.shuffle(lanes, 1, 2, 3, 0).keep());
  const slope = finite(nextX.sub(x).div(nextY.sub(y))).keep();
  return (bottom) => {
    const [from, to] = [y, nextY].map((end) => end.max(bottom).min(bottom.add(1)).keep());
    const isCrossed = from.ne(to).keep();
    const [a, b] = [from, to].map((at) => at.sub(y).mul(slope).add(x).and(isCrossed).keep());
    const low = snapped(a.min(b).min(2 * TILE)).keep();
    const high = snapped(a.max(b).max(-TILE))
      .max(low.add(1 / 1024))
      .keep();
    const weight = to.sub(from).div(high.sub(low)).keep();
    const areaRightOf = (edge: number, right: F32x4): F32x4 => {
      const [most, least] = [low, high].map((end) => right.sub(end.spread(edge)).keep());
      const [inMost, inLeast] = [most, least].map((share) => share.max(0).min(1).keep());
      const ramp = inMost.sub(inLeast).mul(inMost.add(inLeast)).mul(0.5);
      return ramp.add(most.max(1).sub(least.max(1))).mul(weight.spread(edge));
    };
    return {
      ...spanOf(primitive, across(low.where(isCrossed, TILE).keep(), 'min'), across(high.and(isCrossed).keep(), 'max')),
      coverageAt(left) {
        const right = left.add(1).keep();
        const areas = FOUR.slice(0, edges).map((edge) => areaRightOf(edge, right));
        return areas.reduce((sum, area) => sum.add(area)).abs();
      },
    };
  };
}

/** The last lane repeats the first corner, so that its edge has no length. */
function triangle(primitive: TileEntry): AreaCoverage {
  const [a, b, c] = cornersOf(primitive);
  const [x, y] = (['x', 'y'] as const).map((axis) =>
    a[axis].shuffle(b[axis], 0, 4, 0, 0).shuffle(c[axis], 0, 1, 4, 3).keep(),
  );
  return polygon(primitive, x, y, 3);
}

/** A stipple's dashes are blurred along the line by one pixel. */
function line(primitive: TileEntry, isStippled: boolean): AreaCoverage {
  const [a, b] = cornersOf(primitive);
  const [dx, dy] = [b.x.sub(a.x).keep(), b.y.sub(a.y).keep()];
  const length = dx.mul(dx).add(dy.mul(dy)).sqrt().keep();
  const [alongX, alongY] = [dx.div(length).keep(), dy.div(length).keep()];
  const side = halfWidthOf(primitive)
    .mul(F32x4.of(-1, -1, 1, 1))
    .keep();
  const x = a.x.shuffle(b.x, 0, 4, 4, 0).sub(side.mul(alongY)).keep();
  const y = a.y.shuffle(b.y, 0, 4, 4, 0).add(side.mul(alongX)).keep();
  const rectangle = polygon(primitive, x, y, 4);
  if (!isStippled) return rectangle;
  return (bottom) => {
    const row = rectangle(bottom);
    const coverageAt = (left: F32x4): F32x4 => {
      const center = left.add(0.5).sub(a.x).mul(alongX).add(bottom.add(0.5).sub(a.y).mul(alongY));
      const along = center.sub(0.5).min(length.ceil().sub(1)).max(0).keep();
      const step = along.floor().keep();
      const share = along.sub(step).keep();
      const [isOn, isNextOn] = [0, 1].map((next) => isDashAt(primitive, step.round().add(next)));
      return row.coverageAt(left).mul(F32x4.of(1).sub(share).and(isOn).add(share.and(isNextOn)));
    };
    return { ...row, coverageAt };
  };
}

/** One side of a pixel, relative to the disc's centre. It has the distance, clamped to the radius, and the sign. */
interface Side {
  readonly distance: F32x4;
  readonly sign: F32x4;
  /** The area of a quarter of the disc beyond this distance. */
  readonly beyond: F32x4;
}

/**
 * Computes the coverage of a disc. A pixel's covered area is a signed sum of four areas, each between the disc's centre
 * and one corner of the pixel.
 */
function point(primitive: TileEntry): AreaCoverage {
  const [center] = cornersOf(primitive);
  const radius = halfWidthOf(primitive);
  const squared = radius.mul(radius).keep();
  const inverse = F32x4.of(1).div(radius).keep();
  const quarter = squared.mul(Math.PI / 4).keep();
  const chordAt = (distance: F32x4): F32x4 => radius.sub(distance).mul(radius.add(distance)).sqrt();
  const sideAt = (offset: F32x4): Side => {
    const signed = offset.keep();
    const distance = signed.abs().min(radius).keep();
    const beyond = arccosine(distance.mul(inverse).min(1))
      .mul(squared)
      .sub(distance.mul(chordAt(distance)))
      .mul(0.5);
    return { distance, sign: signed.and(SIGN).keep(), beyond: beyond.keep() };
  };
  const areaTo = (x: Side, y: Side): F32x4 => {
    const isInside = x.distance.mul(x.distance).add(y.distance.mul(y.distance)).le(squared);
    return x.distance.mul(y.distance).where(isInside, quarter.sub(x.beyond).sub(y.beyond)).xor(x.sign).xor(y.sign);
  };
  return (bottom) => {
    const both = sideAt(bottom.sub(center.y).add(F32x4.of(0, 1)));
    const [lower, upper] = [0, 1].map(
      (lane): Side => ({
        distance: both.distance.spread(lane).keep(),
        sign: both.sign.spread(lane).keep(),
        beyond: both.beyond.spread(lane).keep(),
      }),
    );
    const nearest = bottom.sub(center.y).max(center.y.sub(bottom).sub(1)).max(0).min(radius).keep();
    const reach = chordAt(nearest).keep();
    return {
      ...spanOf(primitive, center.x.sub(reach), center.x.add(reach)),
      coverageAt(x) {
        const [left, right] = [0, 1].map((step) => sideAt(x.sub(center.x).add(step)));
        return areaTo(right, upper)
          .sub(areaTo(left, upper))
          .sub(areaTo(right, lower).sub(areaTo(left, lower)));
      },
    };
  };
}

export const AREA_COVERAGES: Record<PrimitiveKind, (primitive: TileEntry, isStippled: boolean) => AreaCoverage> = {
  point,
  line,
  triangle,
};
