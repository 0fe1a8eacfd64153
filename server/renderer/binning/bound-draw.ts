import type { Region } from '../../base/box.ts';
import type { Heap } from '../../base/heap.ts';
import type { Routine } from '../../wasm/cache.ts';
import type { HeapImage } from '../images/image.ts';
import type { DrawQueue } from './queue.ts';
import { BINNER, BOX } from './records.ts';

/** One kind of primitive in one state: all that the queue needs to bin and draw it. */
export interface DrawSetup {
  readonly binner: Routine;
  readonly routine: Routine;
  readonly region: Region;
  readonly reads: readonly HeapImage[];
  readonly writes: readonly HeapImage[];
  /** These are the fields of BINNER. */
  readonly clockwise: number;
  readonly counterClockwise: number;
  readonly width: number;
  readonly stipplePeriod: number;
  /** The record that the routine reads. */
  readonly recordBytes: number;
  writeRecord(address: number, uniforms: unknown): void;
}

/** A DrawSetup together with its records in the queue, which are written again for each batch. */
export class BoundDraw {
  #batch = 0;
  #boxes = 0;
  #record = 0;
  #routine = 0;
  #uniforms: unknown;

  constructor(
    private readonly heap: Heap,
    private readonly queue: DrawQueue,
    private readonly setup: DrawSetup,
  ) {}

  /** Makes the next primitives use a new record, with these uniforms. */
  renew(uniforms: unknown): void {
    [this.#uniforms, this.#batch] = [uniforms, 0];
  }

  /**
   * Bins PRIMITIVE records. The stored parts of their vertices are at offsets from `vertices`, and the queue must not
   * be full. Binning stops when the queue fills, or at a primitive that lies outside a plane of the `clipMask`. Returns
   * the address of the first primitive that was not binned.
   */
  bin(first: number, end: number, vertices: number, clipMask: number): number {
    const { heap, setup } = this;
    const { binner, batch } = this.queue;
    if (this.#batch !== batch) this.#writeRecords();
    heap.setInt(binner + BINNER.draw, this.#record);
    heap.setInt(binner + BINNER.routine, this.#routine);
    heap.setInt(binner + BINNER.boxes, this.#boxes);
    heap.setInt(binner + BINNER.boxesEnd, this.#boxes + BOX.size * setup.region.length);
    heap.setInt(binner + BINNER.vertices, vertices);
    heap.setInt(binner + BINNER.clipMask, clipMask);
    heap.setInt(binner + BINNER.clockwise, setup.clockwise);
    heap.setInt(binner + BINNER.counterClockwise, setup.counterClockwise);
    heap.setInt(binner + BINNER.width, setup.width);
    heap.setInt(binner + BINNER.stipplePeriod, setup.stipplePeriod);
    return setup.binner.run(binner, first, end);
  }

  #writeRecords(): void {
    const { heap, queue, setup } = this;
    this.#batch = queue.batch;
    this.#routine = queue.numberOf(setup.routine);
    this.#record = queue.take(setup.recordBytes);
    setup.writeRecord(this.#record, this.#uniforms);
    this.#boxes = queue.take(BOX.size * setup.region.length);
    let box = this.#boxes;
    for (const { left, bottom, right, top } of setup.region) {
      heap.setInt(box + BOX.left, left);
      heap.setInt(box + BOX.bottom, bottom);
      heap.setInt(box + BOX.right, right);
      heap.setInt(box + BOX.top, top);
      box += BOX.size;
    }
    for (const image of setup.reads) image.lastRead = queue.batch;
    for (const image of setup.writes) image.lastWritten = queue.batch;
  }
}
