// Turns a block's entries into quads. Quads of different primitives follow one another, so that small triangles still
// fill a shader's vectors.
import { Block, For, If, Return } from '../../wasm/control.ts';
import { Hoisted } from '../../wasm/hoisting.ts';
import type { ModuleBuilder } from '../../wasm/module.ts';
import { I32 } from '../../wasm/scalars.ts';
import { F32x4, I32x4 } from '../../wasm/vectors.ts';
import { CORNERS } from '../binning/binner.ts';
import { BLOCK, ENTRY } from '../binning/records.ts';
import type { PrimitiveKind } from '../draw-state.ts';
import { DRAW } from '../fragment/draw-record.ts';
import type { TileEntry } from '../fragment/setup.ts';
import { defineMaterialize } from '../images/tile-access.ts';
import { Outline } from './outline.ts';
import { LANE_X, LANE_Y, QUAD, sampleOffsets } from './records.ts';
import { QUAD_SHAPES } from './shapes.ts';
import { anyOf, coverageOf, QuadTests, type TestKey } from './tests.ts';
import { type OffsetUnits, Weights } from './weights.ts';

export interface RasteriserKey {
  readonly kind: PrimitiveKind;
  readonly offset: OffsetUnits | undefined;
  /** The tests that run before the shader. */
  readonly tests: TestKey;
  readonly hasSampleMask: boolean;
  /**
   * Which fields QUAD records get besides their place, coverage and vertices. If this is undefined, no records are
   * written at all.
   */
  readonly stores: { readonly weights: boolean; readonly centroid: boolean; readonly depth: boolean } | undefined;
}

/** In a box wider than this, it pays to find where each row starts and ends. */
const NARROW = 8;

/** Where the next quad goes, and where the room for them ends. */
interface QuadList {
  readonly next: I32;
  readonly end: I32;
}

/**
 * Returns the centroid as an offset from the pixel's centre. It is the centre if the pixel is wholly covered, and
 * otherwise the first covered sample.
 */
function centroid(covered: readonly I32x4[]): F32x4[] {
  const isWhole = covered.reduce((all, mask) => all.and(mask));
  const offsets = sampleOffsets(covered.length);
  return [0, 1].map((axis) =>
    covered
      .reduceRight((later, mask, sample) => F32x4.of(offsets[sample][axis]).where(mask, later), F32x4.of(0))
      .andNot(isWhole),
  );
}

class EntryRasteriser {
  readonly #outline: Outline | undefined;
  readonly #weights: Weights;
  readonly #origin: { readonly x: F32x4; readonly y: F32x4 };
  /** The fields of QUAD from `a` to `provoking`. */
  readonly #vertices: I32x4;

  constructor(
    private readonly key: RasteriserKey,
    private readonly primitive: TileEntry,
    private readonly tests: QuadTests,
    private readonly list: QuadList,
  ) {
    const { samples } = key.tests;
    const shape = QUAD_SHAPES[key.kind](primitive, samples > 1);
    const last = primitive.vertices.length - 1;
    const addresses = I32x4.load(primitive.entry, ENTRY.a).keep();
    this.#outline = shape.edges && new Outline(shape.edges, samples);
    this.#weights = new Weights(key.kind, shape, primitive, key.offset);
    this.#origin = shape.origin;
    this.#vertices = addresses.shuffle(addresses, 0, Math.min(1, last), last === 2 ? 2 : 0, 3).keep();
  }

  /**
   * Draws a row of quads from a column on. `pause` generates the code that runs if the list is full before the quad at
   * x.
   */
  row(y: I32, from: I32, pause: (x: I32) => void): void {
    const { primitive, list } = this;
    const [start, end] = [from.max(primitive.left.and(-2)).keep(), primitive.right.keep()];
    const outline = this.#outline;
    if (outline) If(end.sub(start).gt(NARROW), () => outline.narrow(y, start, end));
    const beyond = (places: I32x4, first: I32, last: I32): I32x4 =>
      places.sub(I32x4.splat(first)).or(I32x4.splat(last.sub(1)).sub(places));
    const rows = I32x4.splat(y)
      .add(I32x4.of(...LANE_Y))
      .keep();
    const columns = I32x4.splat(start)
      .add(I32x4.of(...LANE_X))
      .keep();
    const rowsOutside = beyond(rows, primitive.bottom, primitive.top).keep();
    const up = rows.toF32x4().sub(this.#origin.y).keep();
    const walk = outline?.walk(start, y);
    For(start, end, 2, (x) => {
      Block((skip) => {
        const outside = beyond(columns, primitive.left, primitive.right).or(rowsOutside).keep();
        const covered = sampleOffsets(this.key.tests.samples).map((_, sample) =>
          (walk ? walk.outside(sample).or(outside) : outside).gt(-1).keep(),
        );
        skip(anyOf(covered).isZero());
        if (this.key.stores) If(list.next.eq(list.end), () => pause(x));
        this.#quad(x, y, columns.toF32x4().sub(this.#origin.x).keep(), up, covered, skip);
      });
      columns.set(columns.add(2));
      walk?.advance();
    });
  }

  #quad(x: I32, y: I32, across: F32x4, up: F32x4, covered: readonly I32x4[], skip: (condition: I32) => void): void {
    const { stores, hasSampleMask } = this.key;
    const [weights, quad] = [this.#weights, this.list.next];
    const allowed = (sample: number): I32x4 =>
      I32x4.loadSplat(this.primitive.draw, DRAW.sampleMask)
        .shl(31 - sample)
        .shr(31);
    const live = covered.map((mask, sample) => (hasSampleMask ? mask.and(allowed(sample)) : mask).keep());
    const depth = weights.depth(across, up);
    this.tests.apply(x, y, this.#vertices.lane(3), depth, weights.depthSlope, live);
    if (!stores) return;
    skip(anyOf(live).isZero());
    coverageOf(live).store(quad, QUAD.coverage);
    this.#vertices.store(quad, QUAD.a);
    x.store(quad, QUAD.x);
    y.store(quad, QUAD.y);
    if (stores.weights)
      for (const [name, value] of Object.entries(weights.corrected(across, up)))
        value.store(quad, QUAD[name as keyof typeof QUAD]);
    if (stores.centroid) {
      const [right, above] = centroid(covered);
      const { weightB, weightC } = weights.corrected(across.add(right).keep(), up.add(above).keep());
      weightB.store(quad, QUAD.centroidB);
      weightC.store(quad, QUAD.centroidC);
    }
    if (stores.depth) {
      depth.store(quad, QUAD.depth);
      weights.depthSlope.x.storeLane(0, quad, QUAD.depthDx);
      weights.depthSlope.y.storeLane(0, quad, QUAD.depthDy);
    }
    quad.set(quad.add(QUAD.size));
  }
}

/**
 * Generates `run(block, tileX, tileY, quads, room)`, which continues from the block's `progress` and returns how many
 * quads it has made. It leaves `progress` at 0 once the block is finished.
 */
export function generateRasteriser(module: ModuleBuilder, key: RasteriserKey): void {
  const materialize = defineMaterialize(module);
  module.define('run', (block, tileX, tileY, quads, room) => {
    const tile = { x: tileX, y: tileY };
    const draw = I32.load(block, BLOCK.draw).keep();
    const tests = new QuadTests(key.tests, draw, tile, materialize);
    const list = { next: quads.keep(), end: quads.add(room.mul(QUAD.size)).keep() };
    const progress = I32.load(block, BLOCK.progress).keep();
    const [fromX, fromY] = [progress.and(0xff).keep(), progress.shr(8).and(0xff).keep()];
    For(block.add(progress.shr(16).max(BLOCK.size)), I32.load(block, BLOCK.end), ENTRY.size, (entry) => {
      const [left, bottom, right, top] = [ENTRY.left, ENTRY.bottom, ENTRY.right, ENTRY.top].map((side) =>
        I32.loadByte(entry, side).keep(),
      );
      const vertices = CORNERS[key.kind].map((corner) => I32.load(entry, ENTRY[corner]).keep());
      const rasteriser = new EntryRasteriser(
        key,
        { draw, entry, vertices, tile, left, right, bottom, top },
        tests,
        list,
      );
      Hoisted(() =>
        For(fromY.max(bottom.and(-2)), top, 2, (y) => {
          rasteriser.row(y, fromX, (x) => {
            entry.sub(block).shl(16).or(y.shl(8)).or(x).store(block, BLOCK.progress);
            Return(room);
          });
          fromX.set(0);
        }),
      );
      fromY.set(0);
    });
    I32.of(0).store(block, BLOCK.progress);
    Return(list.next.sub(quads).divUnsigned(QUAD.size));
  });
}
