// Stands in for protocol/wire/msgpack.ts in /client.js and /webgl.js, which have size limits. This library is half as
// large as msgpackr. It is slower on long arrays of numbers, but a client sends most of its calls inside a `bin`.
import { Decoder, Encoder } from '@msgpack/msgpack';
import { PART_BYTES } from '../protocol/wire/messages.ts';

let encoder = new Encoder();
const decoder = new Decoder();

export function encodeInPlace(message: unknown): Uint8Array<ArrayBuffer> {
  const bytes = encoder.encodeSharedRef(message);
  // An encoder keeps a buffer as large as its largest message.
  if (bytes.length > 4 * PART_BYTES) encoder = new Encoder();
  return bytes;
}

export const decode = (bytes: Uint8Array): unknown => decoder.decode(bytes);
