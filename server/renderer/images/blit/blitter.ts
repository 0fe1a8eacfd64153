import { type Box, box, clip, type Region } from '../../../base/box.ts';
import type { Heap } from '../../../base/heap.ts';
import type { Task } from '../../../base/task.ts';
import type { RoutineCache } from '../../../wasm/cache.ts';
import type { Filter } from '../../draw-state.ts';
import { FORMATS, type Format } from '../formats.ts';
import type { HeapImage } from '../image.ts';
import type { HeapSurface } from '../surface.ts';
import { TILE, tilePieces } from '../tiles.ts';
import { type Axis, blitAxis, blitRange, mipmapAxis, type Sides } from './axes.ts';
import { TRANSFER, Transfer, type TransferPlan } from './transfer.ts';

/** This is about a millisecond's work with the slowest filter. Each piece counts as a whole tile. */
const TAPS_BETWEEN_PAUSES = 1 << 19;

/** Integers, depths and stencil values are never averaged (OpenGL ES 3.0, section 4.3.3). */
const isFilterable = (format: Format): boolean =>
  FORMATS[format].kind === 'color' && FORMATS[format].storage !== 'ints';

const sidesOf = ({ left, bottom, right, top }: Box): [Sides, Sides] => [
  [left, right],
  [bottom, top],
];

/** Does blits and makes mipmaps. No queued work may use the images that it is given. */
export class Blitter {
  readonly #records: number;
  #tapsSincePause = 0;

  /** Throws OutOfMemory. */
  constructor(
    private readonly heap: Heap,
    private readonly routines: RoutineCache,
  ) {
    this.#records = heap.allocate(TRANSFER.size);
  }

  *blit(source: HeapSurface, target: HeapSurface, from: Box, to: Box, region: Region, filter: Filter): Task {
    const [[fromX, fromY], [toX, toY]] = [sidesOf(from), sidesOf(to)];
    if ([fromX, fromY, toX, toY].some(([start, end]) => start === end)) return;
    const [left, right] = blitRange(fromX, toX, source.width, target.width);
    const [bottom, top] = blitRange(fromY, toY, source.height, target.height);
    const written = clip(region, { left, bottom, right, top });
    const [samples, used] = isFilterable(source.format) ? [source.samples, filter] : [[source], 'nearest' as const];
    const planes = samples.map((surface) => ({ surface, weight: 1 / samples.length }));
    const [across, up] = [blitAxis(fromX, toX, used), blitAxis(fromY, toY, used)];
    for (const sample of target.samples) yield* this.#write({ planes, target: sample, across, up }, written);
  }

  *downsample(source: HeapImage, target: HeapImage): Task {
    const axisOf = (size: 'width' | 'height' | 'layers'): Axis =>
      isFilterable(source.format)
        ? mipmapAxis(source[size], target[size])
        : blitAxis([0, source[size]], [0, target[size]], 'nearest');
    const [across, up, deep] = [axisOf('width'), axisOf('height'), axisOf('layers')];
    for (const [layer, surface] of target.surfaces.entries()) {
      const planes = Array.from({ length: deep.taps }, (_, tap) => ({
        surface: source.surfaces[deep.first(layer) + tap],
        weight: deep.weight(layer, tap),
      }));
      yield* this.#write({ planes, target: surface, across, up }, [box(0, 0, target.width, target.height)]);
    }
  }

  *#write(plan: TransferPlan, region: Region): Task {
    if (region.length === 0) return;
    const { planes, target, across, up } = plan;
    const transfer = new Transfer(this.heap, this.routines, this.#records, plan);
    target.image.apron = undefined;
    for (const whole of region) {
      for (const piece of tilePieces(whole)) {
        transfer.write(piece);
        this.#tapsSincePause += TILE * TILE * planes.length * across.taps * up.taps;
        if (this.#tapsSincePause < TAPS_BETWEEN_PAUSES) continue;
        this.#tapsSincePause = 0;
        yield;
      }
    }
  }
}
