import { type Box, box, intersect } from '../../base/box.ts';
import { OutOfMemory } from '../../base/budget.ts';
import type { RoutineCache } from '../../wasm/cache.ts';
import { For, If } from '../../wasm/control.ts';
import { layout } from '../../wasm/layout.ts';
import type { ModuleBuilder } from '../../wasm/module.ts';
import { I32 } from '../../wasm/scalars.ts';
import { I32x4 } from '../../wasm/vectors.ts';
import type { ChangeTracker } from '../device.ts';
import { HeapImage } from './image.ts';
import type { HeapSurface } from './surface.ts';
import { defineMaterialize, pixelsOf } from './tile-access.ts';
import { SURFACE, TILE, TILE_ENTRY, TILE_SHIFT } from './tiles.ts';

/** The bounds of what changed in a tile. `right` is 0 if nothing changed. */
const CHANGE = layout({ left: 4, bottom: 4, right: 4, top: 4, isUniform: 4 });

/** `run(copy, source, x, y, width, height, change)` brings the copy of a mixed tile up to date. */
function generateCompare(module: ModuleBuilder): void {
  const materialize = defineMaterialize(module);
  module.define('run', (copy, source, tileX, tileY, width, height, change) => {
    const tile = { x: tileX, y: tileY };
    const [to, from] = [materialize(copy, tile), pixelsOf(source, tile)];
    const first = I32x4.loadSplat(from).keep();
    const variety = I32x4.of(0).keep();
    const [left, bottom, right, top] = [TILE, TILE, 0, 0].map((side) => I32.of(side).keep());
    For(0, height, 1, (y) => {
      const row = from.add(y.mul(I32.load(source, SURFACE.pitch))).keep();
      For(0, width, 4, (x) => {
        const address = to.add(y.shl(TILE_SHIFT).add(x).shl(2)).keep();
        const pixels = I32x4.load(row.add(x.shl(2))).keep();
        variety.set(variety.or(pixels.xor(first)));
        If(pixels.xor(I32x4.load(address)).any(), () => {
          pixels.store(address);
          left.set(left.min(x));
          right.set(right.max(x.add(4)));
          bottom.set(bottom.min(y));
          top.set(y.add(1));
        });
      });
    });
    left.store(change, CHANGE.left);
    bottom.store(change, CHANGE.bottom);
    right.store(change, CHANGE.right);
    top.store(change, CHANGE.top);
    variety.any().isZero().store(change, CHANGE.isUniform);
  });
}

/** Compares a surface with a copy of it. Programs redraw whole frames, and most of their pixels come out as before. */
export class SurfaceChangeTracker implements ChangeTracker {
  readonly tileCount: number;
  readonly #copy: HeapSurface;
  readonly #isUniform: Uint8Array;
  /** Marks the tiles whose copy could not be updated for lack of memory. */
  readonly #isStale: Uint8Array;
  readonly #word = new Int32Array(1);

  /** `scratch` is the address of room for a routine's result. Throws OutOfMemory. */
  constructor(
    private readonly surface: HeapSurface,
    private readonly routines: RoutineCache,
    private readonly scratch: number,
  ) {
    const { heap, format, width, height, tileCount } = surface;
    [this.#copy] = new HeapImage(heap, { format, width, height, isSampled: false }).surfaces;
    this.tileCount = tileCount;
    this.#isUniform = new Uint8Array(tileCount);
    this.#isStale = new Uint8Array(tileCount);
  }

  boxOf(tile: number): Box {
    const { surface } = this;
    return intersect(box(0, 0, surface.width, surface.height), box(...surface.cornerOf(tile), TILE, TILE));
  }

  isDamaged(tile: number): boolean {
    return this.surface.heap.getInt(this.surface.entry(tile) + TILE_ENTRY.damaged) !== 0;
  }

  isUniform(tile: number): boolean {
    return this.#isUniform[tile] !== 0;
  }

  update(tile: number): Box | undefined {
    const { surface } = this;
    surface.heap.setInt(surface.entry(tile) + TILE_ENTRY.damaged, 0);
    return surface.isMixed(tile) ? this.#updateMixed(tile) : this.#updateSolid(tile);
  }

  free(): void {
    this.#copy.image.free();
  }

  #updateSolid(tile: number): Box | undefined {
    const { surface } = this;
    const whole = this.boxOf(tile);
    const colorOf = (each: HeapSurface): number => {
      each.readRow(whole.left, whole.bottom, 1, this.#word);
      return this.#word[0];
    };
    const wasSame = this.isUniform(tile) && colorOf(surface) === colorOf(this.#copy);
    const entry = surface.entry(tile);
    surface.heap.bytes.copyWithin(this.#copy.entry(tile), entry, entry + TILE_ENTRY.size);
    this.#isUniform[tile] = 1;
    return wasSame ? undefined : whole;
  }

  #updateMixed(tile: number): Box | undefined {
    const { surface, scratch } = this;
    const whole = this.boxOf(tile);
    const wasStale = this.#isStale[tile];
    this.#isUniform[tile] = 0;
    this.#isStale[tile] = 1;
    try {
      this.#copy.image.requirePixels();
    } catch (error) {
      // A session at its limit just reports whole tiles.
      if (error instanceof OutOfMemory) return whole;
      throw error;
    }
    const { left: x, bottom: y } = whole;
    const compare = this.routines.get(generateCompare, undefined);
    compare.run(this.#copy.address, surface.address, x, y, whole.right - x, whole.top - y, scratch);
    const result = (field: number): number => surface.heap.getInt(scratch + field);
    this.#isUniform[tile] = result(CHANGE.isUniform);
    this.#isStale[tile] = 0;
    if (wasStale) return whole;
    if (result(CHANGE.right) === 0) return undefined;
    return intersect(whole, {
      left: x + result(CHANGE.left),
      bottom: y + result(CHANGE.bottom),
      right: x + result(CHANGE.right),
      top: y + result(CHANGE.top),
    });
  }
}
