import { Buffer } from 'node:buffer';
import type { WireBatch } from '../../../connection/batch-stream.ts';

const VALUE_BYTES = 9;
const ENVELOPE_BYTES = 64;

/**
 * Copies a batch's bytes into one buffer that can be handed to another thread. Posting the views themselves would copy
 * all the memory around each of them.
 */
export function packBatch(given: readonly unknown[]): WireBatch & { readonly memory: ArrayBuffer } {
  let length = 0;
  let textBytes = 0;
  for (const value of given) {
    if (ArrayBuffer.isView(value)) length += value.byteLength;
    else if (typeof value === 'string') textBytes += 3 * value.length;
  }
  const memory = Buffer.allocUnsafeSlow(length).buffer as ArrayBuffer;
  let at = 0;
  const calls = given.map((value) => {
    if (!ArrayBuffer.isView(value)) return value;
    const copy = new Uint8Array(memory, at, value.byteLength);
    copy.set(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
    at += value.byteLength;
    return copy;
  });
  return { calls, memory, bytes: ENVELOPE_BYTES + VALUE_BYTES * calls.length + length + textBytes };
}
