import type { Heap } from '../base/heap.ts';
import type { OcclusionQuery } from './device.ts';

/** One word, which any thread sets when a fragment passes. */
export class HeapQuery implements OcclusionQuery {
  readonly address: number;

  /** Throws OutOfMemory. */
  constructor(private readonly heap: Heap) {
    this.address = heap.allocate(4);
    this.reset();
  }

  get hasPassed(): boolean {
    return this.heap.getInt(this.address) !== 0;
  }

  reset(): void {
    this.heap.setInt(this.address, 0);
  }

  free(): void {
    this.heap.free(this.address);
  }
}
