import { badRequest } from './errors.ts';
import { PART_BYTES } from './messages.ts';
import { encodeInPlace } from './msgpack.ts';

export { decode } from './msgpack.ts';

/** The result owns its memory, so it may be kept or transferred. */
export const encode = (message: unknown): Uint8Array<ArrayBuffer> => new Uint8Array(encodeInPlace(message));

/** For ws. V8 keeps up to 64 bytes inside an array, and is slower to move them out than Node is to copy them to its pool. */
export const sendable = (bytes: Uint8Array): Uint8Array => (bytes.length > 64 ? bytes : Buffer.from(bytes));

/** A part's message up to its two lengths: an array of three, `'part'`, and the type bytes of a uint 32 and a bin 32. */
const PART_HEADER = [0x93, 0xa4, 0x70, 0x61, 0x72, 0x74, 0xce, 0, 0, 0, 0, 0xc6, 0, 0, 0, 0];
const [TOTAL_AT, LENGTH_AT] = [7, 12];

/** Makes a part of bytes that have room for its header at their start. */
function asPart(bytes: Uint8Array<ArrayBuffer>, total: number): Uint8Array<ArrayBuffer> {
  const header = new DataView(bytes.buffer, bytes.byteOffset);
  bytes.set(PART_HEADER);
  header.setUint32(TOTAL_AT, total);
  header.setUint32(LENGTH_AT, bytes.length - PART_HEADER.length);
  return bytes;
}

/** The WebSocket messages that carry a message. Each is valid only until the next is asked for or anything is encoded. */
export function* encodeInParts(message: unknown, maxMessage: number): Generator<Uint8Array<ArrayBuffer>> {
  const room = PART_HEADER.length;
  const size = Math.min(PART_BYTES, maxMessage - room);
  const bytes = encodeInPlace(message);
  if (bytes.length <= size) return yield bytes;
  // A header is written over bytes that have been sent, so that nothing is copied. A short first part makes the room.
  yield asPart(Uint8Array.of(...PART_HEADER, ...bytes.subarray(0, room)), bytes.length);
  for (let at = room; at < bytes.length; at += size) yield asPart(bytes.subarray(at - room, at + size), bytes.length);
}

/** Puts a message together from its parts. */
export class PartJoiner {
  #whole: Uint8Array<ArrayBuffer> | undefined;
  #filled = 0;

  get isJoining(): boolean {
    return this.#whole !== undefined;
  }

  /** Returns the message with its last part. */
  add(total: number, part: Uint8Array): Uint8Array<ArrayBuffer> | undefined {
    const whole = this.#whole ?? new Uint8Array(total);
    if (total !== whole.length || this.#filled + part.length > total) {
      throw badRequest('the parts of a message do not add up to its length');
    }
    whole.set(part, this.#filled);
    const isComplete = this.#filled + part.length === total;
    this.#filled = isComplete ? 0 : this.#filled + part.length;
    this.#whole = isComplete ? undefined : whole;
    return isComplete ? whole : undefined;
  }
}
