import type { Heap } from '../../base/heap.ts';
import type { VertexBuffer } from '../device.ts';

/** A buffer in a session's heap. */
export class HeapBuffer implements VertexBuffer {
  readonly address: number;
  readonly bytes: Uint8Array;

  /** Throws OutOfMemory. */
  constructor(
    private readonly heap: Heap,
    readonly size: number,
  ) {
    this.address = heap.allocate(size);
    this.bytes = heap.bytes.subarray(this.address, this.address + size);
  }

  write(offset: number, data: Uint8Array): void {
    if (offset < 0 || offset + data.length > this.size) throw new RangeError('the data does not fit the buffer');
    this.heap.setBytes(this.address + offset, data);
  }

  free(): void {
    this.heap.free(this.address);
  }
}
