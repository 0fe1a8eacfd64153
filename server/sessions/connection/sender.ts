import { encode } from '../../../protocol/wire/codec.ts';
import type { ServerMessage } from '../../../protocol/wire/messages.ts';
import type { Transport } from './transport.ts';

/**
 * A client notices only whole messages, so long ones are split. At this size, even a connection of 10 KB a second
 * delivers one before the heartbeat times out.
 */
const PART_BYTES = 1 << 16;
/** How many parts are handed to the transport at once. */
const BURST = 8;
const [BIN_32, ARRAY_32] = [0xc6, 0xdd];

const header = (tag: number, length: number): Uint8Array =>
  Uint8Array.of(tag, length >>> 24, length >>> 16, length >>> 8, length);
const isLarge = (value: unknown): boolean =>
  value instanceof Uint8Array ? value.length > PART_BYTES : Array.isArray(value) && value.some(isLarge);

function segments(value: unknown): Uint8Array[] {
  if (!isLarge(value)) return [encode(value)];
  return Array.isArray(value)
    ? [header(ARRAY_32, value.length), ...value.flatMap(segments)]
    : [header(BIN_32, (value as Uint8Array).length), value as Uint8Array];
}

/** The message's bytes in pieces. A large `bin` is not copied, which for an image could hold up the main thread for long. */
export const segmentsOf = (message: ServerMessage): Uint8Array[] => segments(message);

function* partsOf(pieces: readonly Uint8Array[], total: number): Generator<Uint8Array> {
  for (const piece of pieces) {
    for (let at = 0; at < piece.length; at += PART_BYTES)
      yield encode(['part', total, piece.subarray(at, at + PART_BYTES)]);
  }
}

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

  write(pieces: readonly Uint8Array[], written?: () => void): void {
    if (this.#isInParts) return void this.#waiting.push(() => this.write(pieces, written));
    if (pieces.length === 1 && pieces[0].length <= PART_BYTES) return this.writeWhole(pieces[0], written);
    const parts = partsOf(
      pieces,
      pieces.reduce((sum, piece) => sum + piece.length, 0),
    );
    const next = (): void => {
      if (!this.#isInParts) return;
      const burst = Array.from({ length: BURST }, () => parts.next().value).filter((part) => part !== undefined);
      for (const part of burst) this.writeWhole(part, part === burst.at(-1) ? () => setImmediate(next) : undefined);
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
