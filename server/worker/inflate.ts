import { inflateRawSync } from 'node:zlib';
import { badRequest } from '../../protocol/wire/errors.ts';
import { DEFLATED_PIECE_BYTES } from '../../protocol/wire/messages.ts';
import type { Task } from '../base/task.ts';

/** The length that a compressed batch claims, which must be charged before it is inflated. Throws BAD_REQUEST. */
export function inflatedLength([, length, ...pieces]: readonly unknown[]): number {
  if (
    !Number.isSafeInteger(length) ||
    (length as number) < 1 ||
    (length as number) > pieces.length * DEFLATED_PIECE_BYTES
  )
    throw badRequest(`a compressed batch has its length, and pieces of at most ${DEFLATED_PIECE_BYTES} bytes`);
  return length as number;
}

/** The msgpack of a compressed batch's calls. Throws BAD_REQUEST. */
export function* inflateCalls(values: readonly unknown[]): Task<Uint8Array> {
  const whole = new Uint8Array(inflatedLength(values));
  let filled = 0;
  for (const piece of values.slice(2)) {
    try {
      if (!(piece instanceof Uint8Array)) throw new TypeError('a piece is not a bin');
      const bytes = inflateRawSync(piece, { maxOutputLength: DEFLATED_PIECE_BYTES });
      whole.set(bytes, filled);
      filled += bytes.length;
    } catch {
      throw badRequest('a piece of a compressed batch is not deflated data of the right length');
    }
    yield;
  }
  if (filled < whole.length) throw badRequest('the pieces of a compressed batch do not add up to its length');
  return whole;
}
