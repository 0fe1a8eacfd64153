// Interpolation along spans (OpenGL 1.1, sections 3.4.1 and 3.5.1). The classes go from a primitive to a row to four
// pixels, and each is used in a loop inside the one before it.
import { unitScale } from '../../wasm/math.ts';
import type { I32 } from '../../wasm/scalars.ts';
import { F32x4, I32x4 } from '../../wasm/vectors.ts';
import { ENTRY } from '../binning/records.ts';
import { STORED_VERTEX } from '../vertex/records.ts';
import { DRAW } from './draw-record.ts';
import type { SpanKey } from './key.ts';
import type { Setup, TileEntry } from './setup.ts';

/**
 * Four values, one in each lane, as they are at the first vertex, and how they change from pixel to pixel across and
 * up.
 */
export interface Gradient {
  readonly value: F32x4;
  readonly dx: F32x4;
  readonly dy: F32x4;
}

/** The lanes of the position's gradient. */
const [Z, INVERSE_W] = [0, 1];

/** Only the ratios of homogeneous values matter. Scaling them to about 1 keeps their products and squares in range. */
export function nearOne(values: readonly F32x4[], measures = values): F32x4[] {
  const factor = unitScale(measures).keep();
  return values.map((value) => value.mul(factor).keep());
}

/** Makes the gradients of one primitive. */
export class Interpolator {
  readonly position: Gradient;
  readonly depthSteps: F32x4;
  readonly #inverseW: F32x4[];

  constructor(
    key: SpanKey,
    readonly primitive: TileEntry,
    readonly setup: Setup,
  ) {
    const { draw, vertices } = primitive;
    this.#inverseW = nearOne(vertices.map((vertex) => F32x4.loadSplat(vertex, STORED_VERTEX.inverseW).keep()));
    const position = this.gradientOf(
      vertices.map((vertex, i) => F32x4.loadSplat(vertex, STORED_VERTEX.z).shuffle(this.#inverseW[i], 0, 4, 1, 5)),
    );
    this.position = key.depthFunc ? withOffset(position, key, primitive) : position;
    this.depthSteps = F32x4.loadSplat(draw, DRAW.depthSteps).keep();
  }

  /** A varying of each vertex, divided by its w, which makes it linear on the screen. */
  overW(offset: I32 | number): F32x4[] {
    return this.primitive.vertices.map((vertex, i) => F32x4.load(vertex.add(offset)).mul(this.#inverseW[i]).keep());
  }

  gradientOf(values: readonly F32x4[]): Gradient {
    const value = values[0].keep();
    const changes = values.slice(1).map((other) => other.sub(value).keep());
    const along = (axis: 'x' | 'y'): F32x4 =>
      changes.length === 0
        ? F32x4.of(0)
        : changes
            .map((change, i) => change.mul(this.setup.weights[i][axis]))
            .reduce((sum, term) => sum.add(term))
            .keep();
    return { value, dx: along('x'), dy: along('y') };
  }
}

/** Section 3.5.5. */
function withOffset({ value, dx, dy }: Gradient, key: SpanKey, { draw, entry }: TileEntry): Gradient {
  if (key.kind === 'triangle' && !key.hasOffset) return { value, dx, dy };
  const offset = key.hasOffset
    ? dx.abs().max(dy.abs()).mul(F32x4.loadSplat(draw, DRAW.offsetFactor)).add(F32x4.loadSplat(draw, DRAW.offsetUnits))
    : F32x4.loadSplat(entry, ENTRY.depthOffset);
  return { value: value.add(offset.and(I32x4.of(-1, 0))).keep(), dx, dy };
}

/** A pixel's centre may lie beyond a line's end, and then takes that end's values. */
function withinLine(distance: F32x4, length: F32x4 | undefined): F32x4 {
  return length ? distance.clamp(length.min(0), length.max(0)) : distance;
}

/** One row of a primitive. The compiler drops what nothing uses, and moves the rest out of the pixel loop. */
export class Row {
  /** The row's distance from the first vertex, in pixels. */
  readonly y: F32x4;

  constructor(
    readonly interpolator: Interpolator,
    y: F32x4,
  ) {
    const { origin, line } = interpolator.setup;
    this.y = withinLine(y.sub(origin.y), line?.y).keep();
  }

  /** Returns all four values in this row, at the first vertex's x. */
  start({ value, dy }: Gradient): F32x4 {
    return value.add(dy.mul(this.y)).keep();
  }
}

/** Four neighbouring pixels of a row. */
export class Pixels {
  /** Each pixel's distance from the first vertex along the row, in pixels. */
  readonly x: F32x4;

  /**
   * `coverage` is from 0 to 255, for antialiased primitives. `given` has a pixel rectangle's colours, indices or
   * depths.
   */
  constructor(
    readonly row: Row,
    x: F32x4,
    readonly coverage: I32x4 | undefined,
    readonly given: I32x4 | undefined,
  ) {
    const { origin, line } = row.interpolator.setup;
    this.x = withinLine(x.sub(origin.x), line?.x).keep();
  }

  /** One lane of a gradient, not corrected for perspective. */
  linear(gradient: Gradient, lane: number): F32x4 {
    return this.row.start(gradient).spread(lane).add(gradient.dx.spread(lane).mul(this.x));
  }

  /** The factor by which `linear` is corrected for perspective. */
  get w(): F32x4 {
    return F32x4.of(1).div(this.linear(this.row.interpolator.position, INVERSE_W)).keep();
  }

  get depth(): F32x4 {
    const { position, depthSteps } = this.row.interpolator;
    return this.linear(position, Z).clamp(0, depthSteps).nearest().keep();
  }
}
