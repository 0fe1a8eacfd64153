import type { Heap } from '../../base/heap.ts';
import { CORNERS } from '../binning/binner.ts';
import type { Geometry, PrimitiveKind } from '../draw-state.ts';
import type { HeapBuffer } from './buffer.ts';
import type { Chunk } from './chunk.ts';
import { PRIMITIVE } from './records.ts';

/** Transform feedback for one draw (OpenGL ES 3.0, section 2.15). */
export class FeedbackWriter {
  readonly #targets: { next: number; readonly end: number; readonly fields: readonly number[] }[];

  /** `fields` has, for each buffer, where its words lie in a stored vertex. */
  constructor(
    private readonly heap: Heap,
    buffers: NonNullable<Geometry<unknown>['feedback']>,
    fields: readonly (readonly number[])[],
  ) {
    this.#targets = fields.map((words, index) => {
      const { address, size } = buffers[index].buffer as HeapBuffer;
      return { next: address + buffers[index].offset, end: address + size, fields: words };
    });
  }

  /** Takes a chunk's PRIMITIVE records up to `end`. */
  write(kind: PrimitiveKind, chunk: Chunk, end: number): void {
    const { ints } = this.heap;
    const corners = CORNERS[kind].map((corner) => PRIMITIVE[corner]);
    for (const target of this.#targets) {
      const { fields } = target;
      let to = target.next >> 2;
      target.next += ((end - chunk.primitives) / PRIMITIVE.size) * corners.length * fields.length * 4;
      if (target.next > target.end) throw new RangeError('a transform feedback buffer is too small');
      for (let record = chunk.primitives; record < end; record += PRIMITIVE.size) {
        for (const corner of corners) {
          const stored = chunk.storedPartOf(ints[(record + corner) >> 2]);
          for (const field of fields) ints[to++] = ints[(stored + field) >> 2];
        }
      }
    }
  }
}
