// Finds which samples a convex shape covers. It uses edge functions in integers, so the result is exact.
import { F32, type I32 } from '../../wasm/scalars.ts';
import { F32x4, type F64x2, I32x4 } from '../../wasm/vectors.ts';
import { SUBPIXEL_BITS, SUBPIXELS } from '../binning/records.ts';
import { TILE } from '../images/tiles.ts';
import { LANE_X, LANE_Y, sampleOffsets } from './records.ts';

/**
 * Up to four edges, one in each lane, with the inside on their left. Each goes through (x, y) in the direction (dx,
 * dy). The unit is subpixels from the centre of the tile's first pixel. The lanes from `count` on repeat an earlier
 * edge.
 */
export interface Edges {
  readonly x: I32x4;
  readonly y: I32x4;
  readonly dx: I32x4;
  readonly dy: I32x4;
  readonly count: number;
}

/** Within the guard band, an edge function changes by less than this across a tile. */
const FAR = 2 ** 30;
/** This is more than a float's error in the place where an edge crosses a row, in pixels. */
const MARGIN = 1 / 64;

function horizontalMax(values: F32x4): F32x4 {
  const lanes = values.keep();
  const pairs = lanes.max(lanes.shuffle(lanes, 2, 3, 0, 1)).keep();
  return pairs.max(pairs.spread(1));
}

/**
 * An edge function is at least zero inside the shape. It counts in 256ths, so that a step of one pixel changes it by a
 * whole number.
 */
export class Outline {
  readonly #count: number;
  readonly #atCorner: I32x4;
  readonly #across: I32x4;
  readonly #up: I32x4;
  /** What each sample adds to the value at its pixel's centre. */
  readonly #toSamples: I32x4[];
  readonly #perEdge: { readonly toLanes: I32x4; readonly step: I32x4; readonly toSamples: I32x4[] }[];

  constructor({ x, y, dx, dy, count }: Edges, samples: number) {
    const [across, up] = [dy.neg().keep(), dx];
    // A sample on a left or bottom edge is inside, and one on a right or top edge is not.
    const bias = across
      .gt(0)
      .or(across.eq(0).and(up.gt(0)))
      .not()
      .keep();
    const half = (lane: number): I32x4 => {
      const wide = (value: I32x4): F64x2 => (lane ? value.shuffle(value, 2, 3, 2, 3) : value).toF64x2();
      const exact = wide(dy)
        .mul(wide(x))
        .sub(wide(dx).mul(wide(y)))
        .add(wide(bias));
      // Adding 1.5 * 2^52 leaves an integer in a double's low word.
      return exact
        .mul(1 / SUBPIXELS)
        .floor()
        .max(-FAR)
        .min(FAR)
        .add(1.5 * 2 ** 52).asI32x4;
    };
    const remainder = dy
      .mul(x)
      .sub(dx.mul(y))
      .add(bias)
      .and(SUBPIXELS - 1)
      .keep();
    [this.#count, this.#across, this.#up] = [count, across, up];
    this.#atCorner = half(0).shuffle(half(2), 0, 2, 4, 6).keep();
    this.#toSamples = (samples > 1 ? sampleOffsets(samples) : []).map(([right, above]) =>
      remainder
        .add(across.mul(right * SUBPIXELS))
        .add(up.mul(above * SUBPIXELS))
        .shr(SUBPIXEL_BITS)
        .keep(),
    );
    const masks = (lanes: readonly number[]): I32x4 => I32x4.of(...lanes.map((lane) => -lane));
    this.#perEdge = Array.from({ length: count }, (_, edge) => ({
      toLanes: across
        .spread(edge)
        .and(masks(LANE_X))
        .add(up.spread(edge).and(masks(LANE_Y)))
        .keep(),
      step: across.spread(edge).shl(1).keep(),
      toSamples: this.#toSamples.map((value) => value.spread(edge).keep()),
    }));
  }

  /** Narrows the columns from `start` up to `end` to those where a row of quads may be covered. */
  narrow(y: I32, start: I32, end: I32): void {
    const across = this.#across;
    const highest = this.#toSamples.reduce((most, each) => most.max(each), I32x4.of(0));
    const best = this.#atRow(y).add(this.#up.max(0)).add(highest);
    const crossings = best.toF32x4().div(across.toF32x4()).keep();
    const column = (value: F32x4): I32 => value.clamp(-1, TILE).floor().round().lane(0);
    const first = horizontalMax(crossings.neg().and(across.gt(0)));
    const last = horizontalMax(crossings.where(across.lt(0), F32x4.splat(F32.of(-TILE)))).neg();
    start.set(column(first.sub(MARGIN)).and(-2).keep().max(start));
    end.set(column(last.add(MARGIN)).add(1).keep().min(end));
  }

  /**
   * Starts a walk along a row at one quad. `outside` sets the top bit of each lane whose sample lies outside the shape,
   * and `advance` moves one quad to the right.
   */
  walk(x: I32, y: I32): { outside(sample: number): I32x4; advance(): void } {
    const start = this.#atRow(y)
      .add(this.#across.mul(I32x4.splat(x)))
      .keep();
    const edges = this.#perEdge;
    const values = Array.from({ length: this.#count }, (_, edge) => start.spread(edge).add(edges[edge].toLanes).keep());
    return {
      outside: (sample) =>
        values
          .map((value, edge) => (edges[edge].toSamples.length > 0 ? value.add(edges[edge].toSamples[sample]) : value))
          .reduce((any, value) => any.or(value)),
      advance() {
        for (const [edge, value] of values.entries()) value.set(value.add(edges[edge].step));
      },
    };
  }

  #atRow(y: I32): I32x4 {
    return this.#atCorner.add(this.#up.mul(I32x4.splat(y)));
  }
}
