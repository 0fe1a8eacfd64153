import { TeleglError } from '../../protocol/wire/errors.ts';

/** Counts the memory of what is passing through the main thread: batches that have not run, scenes, and pictures. */
export class InFlightMemory {
  bytes = 0;

  constructor(private readonly limit: number) {}

  get isFull(): boolean {
    return this.bytes > this.limit;
  }

  /** Throws UNAVAILABLE if the limit has been passed. */
  checkCapacity(): void {
    if (this.isFull) throw new TeleglError('UNAVAILABLE', "the server's memory is full (--max-memory)");
  }

  holdDuring<T>(bytes: number, work: Promise<T>): Promise<T> {
    this.bytes += bytes;
    return work.finally(() => {
      this.bytes -= bytes;
    });
  }
}
