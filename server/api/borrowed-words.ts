// A `bin` may start at any byte of its message, so its words must be copied to be read. A thread reuses the memory.

const MAX_KEPT_BYTES = 1 << 20;

let spare: ArrayBufferLike | undefined;

export function borrowWords(bytes: Uint8Array): Int32Array {
  const buffer = spare && spare.byteLength >= bytes.length ? spare : new ArrayBuffer(bytes.length);
  if (buffer === spare) spare = undefined;
  new Uint8Array(buffer).set(bytes);
  return new Int32Array(buffer, 0, bytes.length / 4);
}

/** Returns borrowed words, so that their memory can be used again. Nothing may refer to them any more. */
export function giveBack({ buffer }: Int32Array): void {
  if (buffer.byteLength <= MAX_KEPT_BYTES && buffer.byteLength > (spare?.byteLength ?? 0)) spare = buffer;
}
