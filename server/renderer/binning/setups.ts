// What the queue needs for each kind of work, derived from a draw's state or from a clear.
import { clip, type Region } from '../../base/box.ts';
import type { Heap } from '../../base/heap.ts';
import type { RoutineCache } from '../../wasm/cache.ts';
import type { ClearValue } from '../device.ts';
import type { DrawState, PrimitiveKind } from '../draw-state.ts';
import { CLEAR, generateClearRoutine } from '../fragment/clear-routine.ts';
import { DRAW, widthOf, writeDrawRecord } from '../fragment/draw-record.ts';
import { attachmentsOf, type RectangleContent } from '../fragment/key.ts';
import { writeFill } from '../images/fill.ts';
import type { HeapImage } from '../images/image.ts';
import type { HeapSurface } from '../images/surface.ts';
import { generateBinner } from './binner.ts';
import type { DrawSetup } from './bound-draw.ts';
import { CULLED, FACES_AWAY } from './records.ts';

export function drawSetup(
  heap: Heap,
  routines: RoutineCache,
  state: DrawState,
  kind: PrimitiveKind,
  content?: RectangleContent,
): DrawSetup {
  const { raster, fragment, output } = state;
  const { binner, routine } = fragment.routines(state, kind, content);
  const front = raster.frontMode === 'fill' ? 0 : CULLED;
  const back = raster.backMode === 'fill' ? FACES_AWAY : CULLED;
  const reads: HeapImage[] = [];
  for (const { levels } of fragment.sampled ?? fragment.textures) reads.push(...(levels as HeapImage[]));
  return {
    binner: routines.get(generateBinner, binner),
    routine,
    // Polygons are not clipped to the sides of the view volume, but kept inside the viewport.
    region: kind === 'triangle' ? clip(raster.region, raster.viewport) : raster.region,
    reads,
    writes: attachmentsOf(output).map(({ image }) => image as HeapImage),
    clockwise: raster.isFrontCounterClockwise ? back : front,
    counterClockwise: raster.isFrontCounterClockwise ? front : back,
    width: widthOf(raster, kind),
    stipplePeriod: 16 * (raster.lineStipple?.repeat ?? 0),
    recordBytes: DRAW.size + fragment.recordBytes,
    writeRecord(address, uniforms) {
      writeDrawRecord(heap, address, raster, output, kind);
      fragment.writeRecord(address + DRAW.size, uniforms);
    },
  };
}

export function clearSetup(routines: RoutineCache, surface: HeapSurface, region: Region, value: ClearValue): DrawSetup {
  const { heap } = surface;
  return {
    binner: routines.get(generateBinner, { kind: 'point', coverage: 'given' }),
    routine: routines.get(generateClearRoutine, undefined),
    region,
    reads: [],
    writes: [surface.image],
    clockwise: CULLED,
    counterClockwise: CULLED,
    width: 0,
    stipplePeriod: 0,
    recordBytes: CLEAR.size,
    writeRecord(address) {
      writeFill(heap, address + CLEAR.fill, surface.format, value);
      heap.setInt(address + CLEAR.surface, surface.address);
    },
  };
}
