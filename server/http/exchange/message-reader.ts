import type { IncomingMessage } from 'node:http';
import { badRequest, type TeleglError } from '../../../protocol/wire/errors.ts';
import { LENGTH_BYTES, lengthAt, lengthPrefix } from '../../../protocol/wire/exchange.ts';
import type { InFlightMemory } from '../../sessions/in-flight-memory.ts';

/** Reads a request's messages one at a time, so that nothing is read before the hello has been checked. */
export class MessageReader {
  readonly #chunks: AsyncIterator<Buffer>;
  #unread: Uint8Array = new Uint8Array();

  constructor(
    body: IncomingMessage,
    private readonly inFlight: InFlightMemory,
  ) {
    this.#chunks = body.iterator({ destroyOnReturn: false });
  }

  /**
   * Resolves to undefined at the end of the body. Rejects with `tooLong()` for a message of more than `limit` bytes.
   */
  async next(limit: number, tooLong: () => TeleglError): Promise<Uint8Array | undefined> {
    if (!(await this.#hasMore())) return undefined;
    const length = lengthAt(await this.#take(LENGTH_BYTES), 0);
    if (length > limit) throw tooLong();
    return this.#take(length);
  }

  /**
   * Yields the whole body for forwarding to another server, starting with the one message that has already been read.
   */
  async *replay(first: Uint8Array): AsyncGenerator<Uint8Array> {
    yield Buffer.concat([lengthPrefix(first.length), first, this.#unread]);
    for (let chunk = await this.#chunks.next(); !chunk.done; chunk = await this.#chunks.next()) yield chunk.value;
  }

  async #hasMore(): Promise<boolean> {
    while (this.#unread.length === 0) {
      const chunk = await this.#chunks.next().catch(() => Promise.reject(badRequest('the request was cut')));
      if (chunk.done) return false;
      this.#unread = chunk.value;
    }
    return true;
  }

  /** Memory is counted as it arrives, so that a false length cannot use up the server's allowance. */
  async #take(length: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(length);
    let filled = 0;
    try {
      while (filled < length) {
        // A message that comes in one chunk is always accepted, so that a full server still receives confirmations.
        if (filled > 0) this.inFlight.checkCapacity();
        if (!(await this.#hasMore())) throw badRequest('the body ends in the middle of a message');
        const piece = this.#unread.subarray(0, length - filled);
        this.#unread = this.#unread.subarray(piece.length);
        bytes.set(piece, filled);
        filled += piece.length;
        this.inFlight.bytes += piece.length;
      }
      return bytes;
    } finally {
      this.inFlight.bytes -= filled;
    }
  }
}
