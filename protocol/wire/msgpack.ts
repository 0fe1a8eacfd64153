// The msgpack library behind two functions. /client.js is bundled with scripts/small-msgpack.ts in this file's place.
import { Packr, RESET_BUFFER_MODE, Unpackr } from 'msgpackr';
import { PART_BYTES } from './messages.ts';

const packr = new Packr({ useRecords: false, variableMapSize: true, encodeUndefinedAsNil: true });
const unpackr = new Unpackr({ useRecords: false, mapsAsObjects: true, int64AsType: 'number' });
const SCRATCH_BYTES = 1 << 16;

/** The result is a view of the encoder's own memory, which the next message overwrites. */
export function encodeInPlace(message: unknown): Uint8Array<ArrayBuffer> {
  const packed = packr.pack(message, RESET_BUFFER_MODE) as Uint8Array<ArrayBuffer>;
  // msgpackr would otherwise keep a buffer of several times its largest message for ever.
  if (packed.length > 4 * PART_BYTES)
    packr.useBuffer(globalThis.Buffer?.alloc(SCRATCH_BYTES) ?? new Uint8Array(SCRATCH_BYTES));
  return packed;
}

/** Use this only on bytes that are trusted or have been checked. A decoded `bin` is a view of the input. */
export const decode = (bytes: Uint8Array): unknown => unpackr.unpack(bytes);
