// The bytes of a context's buffers. A buffer's `resource` is its memory on the device, unless its size is 0.
import type { Buffer } from '../../../webgl/objects.ts';
import type { Task } from '../../base/task.ts';
import type { Device, VertexBuffer } from '../../renderer/device.ts';

const BYTES_AT_ONCE = 1 << 22;
const NO_BYTES = new Uint8Array(0);

export const memoryOf = (buffer: Buffer): VertexBuffer | undefined => buffer.resource as VertexBuffer | undefined;

export const contentsOf = (buffer: Buffer): Uint8Array => memoryOf(buffer)?.bytes ?? NO_BYTES;

function* inPieces(size: number, work: (start: number, end: number) => void): Task {
  for (let start = 0; start < size; start += BYTES_AT_ONCE) {
    if (start > 0) yield;
    work(start, Math.min(size, start + BYTES_AT_ONCE));
  }
}

export class Buffers {
  /** This grows whenever any buffer moves to other memory. */
  memoryVersion = 0;
  /** Grows whenever any buffer's bytes may have changed. */
  contentVersion = 0;
  readonly #allocated = new Set<Buffer>();

  constructor(private readonly device: Device) {}

  /** Throws OutOfMemory. */
  *define(buffer: Buffer, data: Uint8Array | undefined): Task {
    if (contentsOf(buffer).length !== buffer.size) {
      this.free(buffer);
      if (buffer.size === 0) return;
      buffer.resource = this.device.createBuffer(buffer.size);
      this.#allocated.add(buffer);
    }
    this.contentVersion++;
    if (data) yield* this.write(buffer, 0, data);
    else yield* inPieces(buffer.size, (start, end) => contentsOf(buffer).fill(0, start, end));
  }

  write(buffer: Buffer, offset: number, data: Uint8Array): Task {
    this.contentVersion++;
    return inPieces(data.length, (start, end) => memoryOf(buffer)?.write(offset + start, data.subarray(start, end)));
  }

  *read(buffer: Buffer, offset: number, size: number): Task<Uint8Array> {
    const source = contentsOf(buffer).subarray(offset);
    const bytes = new Uint8Array(size);
    yield* inPieces(size, (start, end) => bytes.set(source.subarray(start, end), start));
    return bytes;
  }

  free(buffer: Buffer): void {
    memoryOf(buffer)?.free();
    buffer.resource = undefined;
    this.#allocated.delete(buffer);
    this.memoryVersion++;
  }

  close(): void {
    for (const buffer of this.#allocated) this.free(buffer);
  }
}
