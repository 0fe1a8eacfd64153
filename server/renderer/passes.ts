import type { Heap } from '../base/heap.ts';
import type { Task } from '../base/task.ts';
import type { DrawState, Geometry } from './draw-state.ts';
import type { Pipeline } from './pipeline.ts';
import { FeedbackWriter } from './vertex/feedback.ts';
import { hasRestarts, splitAtRestarts } from './vertex/restart.ts';

/** Takes a shader's draw through the pipeline, as often as its instances and restarts need. */
export function* drawPasses(heap: Heap, pipeline: Pipeline, state: DrawState, geometry: Geometry<unknown>): Task {
  const { instances = 1, ranges } = geometry;
  if (ranges.every(({ count }) => count === 0) || (state.raster.discards && !geometry.feedback)) return;
  const feedback = geometry.feedback && new FeedbackWriter(heap, geometry.feedback, state.vertex.feedback ?? []);
  const isSplit = hasRestarts(geometry);
  for (let instance = 0; instance < instances; ) {
    if (instance > 0) yield;
    if (isSplit) {
      for (const part of splitAtRestarts(geometry)) {
        yield* pipeline.draw(state, part, { instance, most: 1, feedback });
        yield;
      }
      instance++;
    } else instance += yield* pipeline.draw(state, geometry, { instance, most: instances - instance, feedback });
  }
}
