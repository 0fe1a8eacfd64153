import { join, partsOf, type Segments } from '../../../protocol/wire/segments.ts';
import type { Transport } from './transport.ts';

/**
 * A client notices only whole messages, so long ones are split. At this size, even a connection of 10 KB a second
 * delivers one before the heartbeat times out.
 */
const PART_BYTES = 1 << 16;
/** How many parts are handed to the transport at once. */
const BURST = 8;

/** Writes messages to a transport in order. A long one goes in parts, a few at a time, as the transport takes them. */
export class Sender {
  #waiting: (() => void)[] = [];
  #isInParts = false;

  constructor(
    private readonly transport: Transport,
    private readonly onProgress: (bytes: number) => void,
  ) {}

  get isIdle(): boolean {
    return !this.#isInParts && !this.transport.isBackedUp;
  }

  write(message: Segments, written?: () => void): void {
    if (this.#isInParts) return void this.#waiting.push(() => this.write(message, written));
    if (message.length === 1 && message[0].length <= PART_BYTES) return this.writeWhole(message[0], written);
    const parts = partsOf(message, PART_BYTES);
    const next = (): void => {
      if (!this.#isInParts) return;
      const burst = Array.from({ length: BURST }, () => parts.next().value).filter((part) => part !== undefined);
      for (const part of burst)
        this.writeWhole(join(part), part === burst.at(-1) ? () => setImmediate(next) : undefined);
      if (burst.length > 0) return;
      this.#isInParts = false;
      for (const write of this.#waiting.splice(0)) write();
      written?.();
    };
    this.#isInParts = true;
    next();
  }

  /** Discards what has not been handed to the transport. */
  abandon(): void {
    this.#waiting = [];
    this.#isInParts = false;
  }

  /** Sends the bytes immediately as one message, without splitting them. */
  writeWhole(bytes: Uint8Array, written: (() => void) | undefined): void {
    this.transport.send(bytes, () => {
      this.onProgress(bytes.length);
      written?.();
    });
  }
}
