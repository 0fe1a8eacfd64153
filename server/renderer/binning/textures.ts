// A texture can be sampled once it has its pixels and its apron. Any write to it makes the apron invalid.
import type { Task } from '../../base/task.ts';
import type { DrawState } from '../draw-state.ts';
import type { HeapImage } from '../images/image.ts';
import { fillApron, hasApron, isReadyToSample, prepareToSample } from '../sampling/apron.ts';
import type { DrawQueue } from './queue.ts';

export function areTexturesReady({ vertex, fragment }: DrawState): boolean {
  for (const { levels, borders } of fragment.textures)
    for (let i = 0; i < levels.length; i++) if (!hasApron(levels[i] as HeapImage, borders?.[i])) return false;
  return (vertex.sampled?.every(isReadyToSample) ?? true) && (fragment.sampled?.every(isReadyToSample) ?? true);
}

/** Throws OutOfMemory. */
export function* prepareTextures({ vertex, fragment }: DrawState, queue: DrawQueue): Task {
  const isQueued = ({ lastRead, lastWritten }: HeapImage): boolean => queue.isPending(Math.max(lastRead, lastWritten));
  for (const { levels, sampler, borders } of fragment.textures) {
    for (const [number, image] of (levels as readonly HeapImage[]).entries()) {
      if (hasApron(image, borders?.[number])) continue;
      if (isQueued(image)) yield* queue.drain();
      yield* fillApron(image, sampler, borders?.[number]);
    }
  }
  for (const texture of [...(vertex.sampled ?? []), ...(fragment.sampled ?? [])]) {
    if (isReadyToSample(texture)) continue;
    if ((texture.levels as readonly HeapImage[]).some(isQueued)) yield* queue.drain();
    yield* prepareToSample(texture);
  }
}
