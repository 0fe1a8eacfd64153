export class OutOfMemory extends Error {}

/** The operating system refused memory that the server's own limits allow. */
export class SystemOutOfMemory extends OutOfMemory {}

/** Whether V8 or Node threw this because it could not get memory for a buffer, a module or a thread's heap. */
export const isAllocationFailure = (error: unknown): boolean =>
  error instanceof Error &&
  /allocation failed|(could not|failed to|cannot) allocate|out of memory/i.test(error.message) &&
  (error instanceof RangeError || /^(ERR_|ENOMEM)/.test((error as NodeJS.ErrnoException).code ?? ''));

const describeSize = (bytes: number): string =>
  bytes < 2 ** 16 ? `${bytes} bytes` : `${Math.round((bytes / 2 ** 20) * 10) / 10} MiB`;

/** The memory of all sessions. Each thread counts in a slot of its own, so a dead thread's share can be written off. */
export class ServerMemory {
  readonly #slots: BigInt64Array;

  constructor(
    readonly limit: number,
    readonly buffer = new SharedArrayBuffer(8),
    private readonly slot = 0,
  ) {
    this.#slots = new BigInt64Array(buffer);
  }

  get used(): number {
    let total = 0n;
    for (let slot = 0; slot < this.#slots.length; slot++) total += Atomics.load(this.#slots, slot);
    return Number(total);
  }

  charge(bytes: number): void {
    this.release(-bytes);
    if (this.used <= this.limit) return;
    this.release(bytes);
    throw new OutOfMemory(
      `${describeSize(bytes)} more would pass the server's memory limit (--max-memory, ${describeSize(this.limit)})`,
    );
  }

  release(bytes: number): void {
    Atomics.sub(this.#slots, this.slot, BigInt(bytes));
  }

  writeOff(slot: number): void {
    Atomics.store(this.#slots, slot, 0n);
  }
}

/**
 * Counts the memory of one session. WebAssembly memory never shrinks, so the server is charged for the largest size
 * that a heap has had (`grow`), while the session is charged only for what it uses now (`use`). Memory outside the heap
 * counts against both (`charge`).
 */
export class Budget {
  #used = 0;
  #held = 0;

  constructor(
    readonly limit: number,
    private readonly server: ServerMemory,
  ) {}

  get used(): number {
    return this.#used;
  }

  /** A negative amount gives memory back, here and in the two methods below. */
  use(bytes: number): void {
    if (bytes > 0 && this.#used + bytes > this.limit) throw this.refusal(bytes);
    this.#used += bytes;
  }

  grow(bytes: number): void {
    if (bytes > 0) this.server.charge(bytes);
    else this.server.release(-bytes);
    this.#held += bytes;
  }

  charge(bytes: number): void {
    if (bytes > 0 && this.#used + bytes > this.limit) throw this.refusal(bytes);
    this.grow(bytes);
    this.#used += bytes;
  }

  refusal(bytes: number): OutOfMemory {
    return new OutOfMemory(
      `${describeSize(bytes)} more would pass the session's memory limit (--max-session-memory, ${describeSize(this.limit)})`,
    );
  }

  /** Returns what the session held. */
  close(): number {
    const held = this.#held;
    this.grow(-held);
    return held;
  }
}
