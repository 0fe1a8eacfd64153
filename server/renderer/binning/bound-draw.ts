import { clip, type Region } from '../../base/box.ts';
import type { Routine, RoutineCache } from '../../wasm/cache.ts';
import { drawRecord } from '../fragment/draw-record.ts';
import type { FragmentState } from '../fragment/fragment-state.ts';
import { pixelKey } from '../fragment/key.ts';
import { generatePixelRoutine } from '../fragment/span-routine.ts';
import { TILE_SHIFT } from '../images/tiles.ts';
import { generateBinner } from './binner.ts';
import type { Primitive, StampKind } from './records.ts';

/** One kind of primitive in one state: all that the queue needs to bin and draw it. */
export class Pen {
  readonly binner: Routine;
  readonly routine: Routine;
  readonly record: readonly number[];
  readonly region: Region;
  /** The most entries that one primitive can make. */
  readonly maxEntries: number;

  /** Throws OutOfMemory if the buffers cannot have their pixels. */
  constructor(
    readonly primitive: Primitive,
    readonly state: FragmentState,
    routines: RoutineCache,
    stamp?: StampKind,
  ) {
    for (const plane of [...state.colorPlanes, state.depth?.plane, state.stencil?.plane]) plane?.requirePixels();
    this.binner = routines.get(generateBinner, { kind: primitive, isStamped: stamp !== undefined });
    this.routine = routines.get(generatePixelRoutine, pixelKey(state, primitive, stamp));
    this.record = drawRecord(state);
    this.region = primitive === 'triangle' ? clip(state.region, state.viewport) : state.region;
    const tiles = (low: number, high: number): number => ((high - 1) >> TILE_SHIFT) - (low >> TILE_SHIFT) + 1;
    this.maxEntries = this.region.reduce(
      (sum, { left, bottom, right, top }) => sum + tiles(left, right) * tiles(bottom, top),
      0,
    );
  }
}
