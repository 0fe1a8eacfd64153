/** The memory of the bytes in a message, which is handed over instead of copied. */
export function buffersIn(value: unknown): ArrayBuffer[] {
  if (value instanceof ArrayBuffer) return [value];
  if (value instanceof Uint8Array) return [value.buffer as ArrayBuffer];
  return typeof value === 'object' && value !== null ? [...new Set(Object.values(value).flatMap(buffersIn))] : [];
}
