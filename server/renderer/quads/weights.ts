// A primitive's depth, and its vertices' weights, at any place (OpenGL ES 3.0, sections 3.5.1, 3.6.1 and 3.6.2).
import { F32x4 } from '../../wasm/vectors.ts';
import type { PrimitiveKind } from '../draw-state.ts';
import { DRAW } from '../fragment/draw-record.ts';
import type { TileEntry } from '../fragment/setup.ts';
import { STORED_VERTEX } from '../vertex/records.ts';
import type { Gradient, QuadShape } from './shapes.ts';

/** How polygon offset counts its units: in steps of the depth buffer, or in those of a float of the polygon's depth. */
export type OffsetUnits = 'steps' | 'float';

const EXPONENT = Number.POSITIVE_INFINITY;

export class Weights {
  readonly depthSlope: Gradient;
  readonly #depth: F32x4;
  readonly #depthChanges: F32x4[];
  readonly #inverseW: F32x4[];
  readonly #inverseWChanges: F32x4[];

  constructor(
    private readonly kind: PrimitiveKind,
    private readonly shape: QuadShape,
    { draw, vertices }: TileEntry,
    offset: OffsetUnits | undefined,
  ) {
    const field = (at: number): F32x4[] => vertices.map((vertex) => F32x4.loadSplat(vertex, at).keep());
    const changes = ([first, ...others]: F32x4[]): F32x4[] => others.map((other) => other.sub(first).keep());
    const depths = field(STORED_VERTEX.z);
    this.#inverseW = field(STORED_VERTEX.inverseW);
    [this.#depthChanges, this.#inverseWChanges] = [changes(depths), changes(this.#inverseW)];
    const [x, y] = (['x', 'y'] as const).map((axis) =>
      this.#depthChanges.reduce((sum, change, i) => sum.add(change.mul(shape.weights[i][axis])), F32x4.of(0)).keep(),
    );
    this.depthSlope = { x, y };
    this.#depth = depths[0].keep();
    if (!offset) return;
    const deepest = depths.reduce((most, depth) => most.max(depth));
    const units = F32x4.loadSplat(draw, DRAW.offsetUnits).mul(
      offset === 'float' ? deepest.and(EXPONENT).mul(2 ** -23) : 1,
    );
    const sloped = x.abs().max(y.abs()).mul(F32x4.loadSplat(draw, DRAW.offsetFactor));
    this.#depth.set(this.#depth.add(sloped.add(units)));
  }

  /**
   * Returns the weights of the vertices after the first, without correcting for perspective. `x` and `y` count from the
   * shape's origin.
   */
  linear(x: F32x4, y: F32x4): F32x4[] {
    return this.shape.weights.map((gradient) => {
      const weight = gradient.x.mul(x).add(gradient.y.mul(y));
      // A pixel's centre may lie beyond a line's end, and then takes that end's values.
      return (this.kind === 'line' ? weight.clamp(0, 1) : weight).keep();
    });
  }

  /** Returns the depth in steps of the depth buffer, not yet clamped or rounded. */
  depth(x: F32x4, y: F32x4): F32x4 {
    if (this.kind === 'point') return this.#depth;
    if (this.kind === 'line') return this.#depth.add(this.#depthChanges[0].mul(this.linear(x, y)[0])).keep();
    return this.#depth.add(this.depthSlope.y.mul(y)).add(this.depthSlope.x.mul(x)).keep();
  }

  /** Returns the fields of a QUAD that are corrected for perspective. */
  corrected(x: F32x4, y: F32x4): { weightB: F32x4; weightC: F32x4; inverseW: F32x4 } {
    const linear = this.linear(x, y);
    const [first, ...others] = this.#inverseW;
    if (this.kind === 'point') return { weightB: linear[0].add(0.5), weightC: linear[1].add(0.5), inverseW: first };
    const inverseW = linear.reduce((sum, weight, i) => sum.add(weight.mul(this.#inverseWChanges[i])), first).keep();
    const w = F32x4.of(1).div(inverseW).keep();
    const [weightB, weightC = F32x4.of(0)] = linear.map((weight, i) => weight.mul(others[i]).mul(w));
    return { weightB, weightC, inverseW };
  }
}
