/** The memory of the bytes in a message, which is handed over instead of copied. */
export function buffersIn(value: unknown): ArrayBuffer[] {
  if (value instanceof ArrayBuffer) return [value];
  if (value instanceof Uint8Array) return [value.buffer as ArrayBuffer];
  const parts =
    typeof value === 'object' && value !== null ? Object.values(value).filter((part) => typeof part === 'object') : [];
  return parts.length > 0 ? [...new Set(parts.flatMap(buffersIn))] : [];
}
