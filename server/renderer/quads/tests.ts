// The stencil and depth tests and the occlusion query, for quads (OpenGL ES 3.0, sections 4.1.4 to 4.1.6).
import { For, If } from '../../wasm/control.ts';
import type { ModuleBuilder } from '../../wasm/module.ts';
import { I32 } from '../../wasm/scalars.ts';
import { F32x4, I32x4 } from '../../wasm/vectors.ts';
import { FACES_AWAY } from '../binning/records.ts';
import type { Comparison, StencilTest } from '../draw-state.ts';
import { compare, StencilValues } from '../fragment/depth-stencil.ts';
import { DRAW } from '../fragment/draw-record.ts';
import { defineMaterialize, type Materialize, type OpenTile, openTile, type Tile } from '../images/tile-access.ts';
import { QUAD, QUAD_COLOR_BYTES, sampleOffsets } from './records.ts';
import type { Gradient } from './shapes.ts';

export interface TestKey {
  readonly samples: number;
  readonly depth: { readonly func: Comparison; readonly isWritten: boolean; readonly isFloat: boolean } | undefined;
  /** Either one test for both facings, or the front's and then the back's. */
  readonly stencil: readonly StencilTest[];
  readonly isCounted: boolean;
}

/** Makes a QUAD's `coverage` from a mask for each sample. */
export const coverageOf = (live: readonly I32x4[]): I32x4 =>
  live.length === 1
    ? live[0].shrUnsigned(31)
    : live.map((mask, sample) => mask.and(1 << sample)).reduce((all, bit) => all.or(bit));

export const anyOf = (live: readonly I32x4[]): I32 => live.reduce((any, mask) => any.or(mask)).any();

/** One sample's two rows of a quad. */
const rowsOf = ({ pixels, pitch, sampleBytes }: OpenTile, offset: I32, y: I32, sample: number): I32[] => {
  const first = pixels.add(y.mul(pitch)).add(offset);
  const lower = (sample > 0 ? first.add(sampleBytes.mul(sample)) : first).keep();
  return [lower, lower.add(pitch).keep()];
};

/** The tests of one draw record in one tile. */
export class QuadTests {
  readonly #depths: OpenTile | undefined;
  readonly #stencils: OpenTile | undefined;
  readonly #stencilValues: StencilValues;
  readonly #depthSteps: F32x4;

  constructor(
    private readonly key: TestKey,
    private readonly draw: I32,
    tile: Tile,
    materialize: Materialize,
  ) {
    const open = (field: number): OpenTile => openTile(materialize, I32.load(draw, field).keep(), tile, key.samples);
    this.#depths = key.depth && open(DRAW.depth);
    this.#stencils = key.stencil.length > 0 ? open(DRAW.stencil) : undefined;
    this.#stencilValues = new StencilValues(draw);
    this.#depthSteps = F32x4.loadSplat(draw, DRAW.depthSteps).keep();
  }

  /** Tests and updates the quad at (x, y), and clears the lanes of each sample's `live` mask that fail. */
  apply(x: I32, y: I32, provoking: I32, depth: F32x4, slope: Gradient, live: readonly I32x4[]): void {
    const { samples, isCounted } = this.key;
    for (const [sample, [right, above]] of sampleOffsets(samples).entries()) {
      const own = samples > 1 ? depth.add(slope.x.mul(right).add(slope.y.mul(above))) : depth;
      const testDepth = (): void => this.#testDepth(x, y, sample, own, live[sample]);
      if (this.#stencils) this.#testStencil(rowsOf(this.#stencils, x, y, sample), provoking, testDepth, live[sample]);
      else testDepth();
    }
    if (isCounted) If(anyOf(live), () => I32.of(1).store(I32.load(this.draw, DRAW.occlusion)));
  }

  #testDepth(x: I32, y: I32, sample: number, depth: F32x4, live: I32x4): void {
    const test = this.key.depth;
    if (!test || !this.#depths) return;
    const [lower, upper] = rowsOf(this.#depths, x.shl(2), y, sample);
    const clamped = depth.clamp(0, this.#depthSteps);
    const incoming = (test.isFloat ? clamped : clamped.nearest()).keep();
    const stored = I32x4.loadPair(lower).loadHalf(1, upper).asF32x4.keep();
    live.set(live.and(compare(test.func, incoming, stored)));
    if (!test.isWritten) return;
    const merged = incoming.where(live, stored).keep();
    merged.storeHalf(0, lower);
    merged.storeHalf(1, upper);
  }

  #testStencil([lower, upper]: I32[], provoking: I32, testDepth: () => void, live: I32x4): void {
    const { stencil } = this.key;
    const byFacing = ([front, back]: I32x4[]): I32x4 => back?.when(provoking.and(FACES_AWAY), front) ?? front;
    const stored = I32x4.of(0).loadShortLane(0, lower).loadShortLane(1, upper).asI16x8.widenBytes().widen().keep();
    const reached = live.keep();
    live.set(live.and(byFacing(stencil.map((test) => this.#stencilValues.passes(test, stored)))));
    const passedStencil = live.keep();
    testDepth();
    if (stencil.every(StencilValues.keeps)) return;
    const updated = byFacing(
      stencil.map((test) => this.#stencilValues.updated(test, stored, reached, passedStencil, live)),
    ).keep();
    const shorts = updated.narrow(updated).keep();
    const bytes = shorts.narrow(shorts).keep();
    bytes.storeShortLane(0, lower);
    bytes.storeShortLane(1, upper);
  }
}

export interface LateTestKey {
  readonly tests: TestKey;
  /** For alpha to coverage, which of a quad's `slotCount` colours has the alpha. */
  readonly alphaSlot: number | undefined;
  readonly slotCount: number;
}

/** `run(draw, quads, count, colors, tileX, tileY)` tests quads after their shader has run. */
export function generateLateTests(module: ModuleBuilder, { tests, alphaSlot, slotCount }: LateTestKey): void {
  const materialize = defineMaterialize(module);
  module.define('run', (draw, quads, count, colors, tileX, tileY) => {
    const tester = new QuadTests(tests, draw, { x: tileX, y: tileY }, materialize);
    For(quads, quads.add(count.mul(QUAD.size)), QUAD.size, (quad) => {
      const coverage = I32x4.load(quad, QUAD.coverage).keep();
      const live = sampleOffsets(tests.samples).map((_, sample) => {
        const isCovered = coverage.shl(31 - sample).shr(31);
        if (alphaSlot === undefined) return isCovered.keep();
        const alpha = F32x4.load(colors, alphaSlot * QUAD_COLOR_BYTES + 48);
        return isCovered.and(alpha.ge((sample + 0.5) / tests.samples)).keep();
      });
      const [x, y, provoking] = [QUAD.x, QUAD.y, QUAD.provoking].map((field) => I32.load(quad, field).keep());
      const [slopeX, slopeY] = [QUAD.depthDx, QUAD.depthDy].map((field) => F32x4.loadSplat(quad, field).keep());
      tester.apply(x, y, provoking, F32x4.load(quad, QUAD.depth).keep(), { x: slopeX, y: slopeY }, live);
      coverageOf(live).store(quad, QUAD.coverage);
      colors.set(colors.add(slotCount * QUAD_COLOR_BYTES));
    });
  });
}
