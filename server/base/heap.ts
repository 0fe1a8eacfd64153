import { type Budget, SystemOutOfMemory } from './budget.ts';

/** A memory is at most 2 GiB, so that addresses are positive 32-bit integers. */
export const MAX_PAGES = 32767;
const PAGE_BYTES = 1 << 16;
const ALIGNMENT = 64;
const WORTH_A_NATIVE_CALL = 128;

/** Typed views of a WebAssembly memory. */
export class Views {
  bytes!: Uint8Array;
  ints!: Int32Array;
  floats!: Float32Array;
  #buffer!: Buffer;

  constructor(readonly memory: WebAssembly.Memory) {
    this.refresh();
  }

  getInt(address: number): number {
    return this.ints[address >> 2];
  }

  setInt(address: number, value: number): void {
    this.ints[address >> 2] = value;
  }

  setFloat(address: number, value: number): void {
    this.floats[address >> 2] = value;
  }

  /** Writes the elements of one field, such as a vector or a matrix. */
  setInts(address: number, values: ArrayLike<number>): void {
    const { ints } = this;
    for (let i = 0, at = address >> 2; i < values.length; i++) ints[at + i] = values[i];
  }

  setFloats(address: number, values: ArrayLike<number>): void {
    const { floats } = this;
    for (let i = 0, at = address >> 2; i < values.length; i++) floats[at + i] = values[i];
  }

  /**
   * A typed array's `set` writes to shared memory word by word, or even byte by byte. A Buffer's `fill` uses memcpy,
   * which is far quicker.
   */
  setBytes(address: number, bytes: Uint8Array): void {
    if (bytes.length < WORTH_A_NATIVE_CALL) this.bytes.set(bytes, address);
    else this.#buffer.fill(bytes, address, address + bytes.length);
  }

  /** Makes the views again after the memory has grown. Earlier views stay valid, but do not cover the new part. */
  refresh(): void {
    const { buffer } = this.memory;
    this.bytes = new Uint8Array(buffer);
    this.#buffer = Buffer.from(buffer);
    this.ints = new Int32Array(buffer);
    this.floats = new Float32Array(buffer);
  }
}

function reserveMemory(): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: 0, maximum: MAX_PAGES, shared: true });
  } catch {
    throw new SystemOutOfMemory(
      "the system refused address space for the session's memory; lift ulimit -v, raise vm.max_map_count, " +
        'or set NODE_OPTIONS=--disable-wasm-trap-handler',
    );
  }
}

/** A session's own WebAssembly memory, with a first-fit allocator. No address is 0. */
export class Heap extends Views {
  readonly #sizes = new Map<number, number>();
  /** The gaps below `#top`, in order of address. */
  readonly #gaps: { start: number; end: number }[] = [];
  #top = ALIGNMENT;

  constructor(readonly budget: Budget) {
    super(reserveMemory());
  }

  /** The contents are whatever this session last left there. Throws OutOfMemory. */
  allocate(bytes: number): number {
    const size = Math.ceil(Math.max(bytes, 1) / ALIGNMENT) * ALIGNMENT;
    this.budget.use(size);
    try {
      const address = this.#takeGap(size) ?? this.#extend(size);
      this.#sizes.set(address, size);
      return address;
    } catch (error) {
      this.budget.use(-size);
      throw error;
    }
  }

  free(address: number): void {
    const size = this.#sizes.get(address);
    if (size === undefined) return;
    this.#sizes.delete(address);
    this.budget.use(-size);
    const gaps = this.#gaps;
    let index = gaps.findLastIndex(({ start }) => start < address) + 1;
    const gap = { start: address, end: address + size };
    if (gaps[index]?.start === gap.end) gap.end = gaps.splice(index, 1)[0].end;
    if (gaps[index - 1]?.end === gap.start) gap.start = gaps.splice(--index, 1)[0].start;
    if (gap.end === this.#top) this.#top = gap.start;
    else gaps.splice(index, 0, gap);
  }

  #takeGap(size: number): number | undefined {
    const index = this.#gaps.findIndex(({ start, end }) => end - start >= size);
    if (index < 0) return undefined;
    const gap = this.#gaps[index];
    gap.start += size;
    if (gap.start === gap.end) this.#gaps.splice(index, 1);
    return gap.start - size;
  }

  #extend(size: number): number {
    const address = this.#top;
    // The margin lets SIMD loads run a little past the last block.
    const end = address + size + ALIGNMENT;
    if (end > Math.min(MAX_PAGES * PAGE_BYTES, 2 * this.budget.limit)) throw this.budget.refusal(size);
    const pages = Math.ceil((end - this.bytes.length) / PAGE_BYTES);
    if (pages > 0) {
      this.budget.grow(pages * PAGE_BYTES);
      try {
        this.memory.grow(pages);
      } catch {
        this.budget.grow(-pages * PAGE_BYTES);
        throw new SystemOutOfMemory(`the system refused ${pages * PAGE_BYTES} more bytes of memory`);
      }
      this.refresh();
    }
    this.#top += size;
    return address;
  }
}
