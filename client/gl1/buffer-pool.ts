const STEP_BYTES = 1 << 18;
const MAX_KEPT_BYTES = 1 << 24;

/**
 * Large buffers that are used again. A new one costs a page fault for every 4 KB, and a stream of them makes V8 collect
 * its whole heap many times a second.
 */
class BufferPool {
  readonly #spare: ArrayBuffer[] = [];

  /** The array starts at the beginning of its buffer, and its contents are not zeroed. */
  take(bytes: number): Uint8Array<ArrayBuffer> {
    const at = this.#spare.findIndex(({ byteLength }) => byteLength >= bytes && byteLength < 2 * bytes + STEP_BYTES);
    const buffer = at < 0 ? new ArrayBuffer(Math.ceil(bytes / STEP_BYTES) * STEP_BYTES) : this.#spare.splice(at, 1)[0];
    return new Uint8Array(buffer, 0, bytes);
  }

  give(buffer: ArrayBuffer): void {
    const spare = this.#spare;
    spare.push(buffer);
    while (spare.reduce((sum, { byteLength }) => sum + byteLength, 0) > MAX_KEPT_BYTES) spare.shift();
  }
}

/** The pool of this thread. */
export const LARGE_BUFFERS = new BufferPool();
