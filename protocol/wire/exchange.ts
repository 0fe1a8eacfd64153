// The framing of the blocking request (docs/protocol.md). Its body and its response are series of messages, each
// preceded by its length.
import type { ServerMessage, Welcome } from './messages.ts';
import { join } from './segments.ts';

/** A length is an unsigned integer of this many bytes, most significant first. */
export const LENGTH_BYTES = 4;

/** What a page must know of a server before it has a session. */
export type Limits = Required<Pick<Welcome, 'maxSide' | 'maxBatch' | 'linger'>>;

export type ExchangeMessage = ServerMessage | ['limits', Limits] | ['received', sequence: number];

export const lengthPrefix = (length: number): Uint8Array<ArrayBuffer> =>
  Uint8Array.of(length >>> 24, length >>> 16, length >>> 8, length);

export const lengthAt = (bytes: Uint8Array, at: number): number =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length).getUint32(at);

export const joinMessages = (messages: readonly Uint8Array[]): Uint8Array<ArrayBuffer> =>
  join(messages.flatMap((message) => [lengthPrefix(message.length), message]));

export function splitMessages(body: Uint8Array): Uint8Array[] {
  const messages: Uint8Array[] = [];
  for (let at = 0; at < body.length; ) {
    const start = at + LENGTH_BYTES;
    at = start + lengthAt(body, at);
    messages.push(body.subarray(start, at));
  }
  return messages;
}
