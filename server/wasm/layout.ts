/** Byte offsets of a record's fields, from their sizes in order, and the record's `size`, which is a multiple of 16. */
export function layout<Field extends string>(sizes: Record<Field, number>): Readonly<Record<Field | 'size', number>> {
  const offsets: Record<string, number> = {};
  let size = 0;
  for (const [field, bytes] of Object.entries<number>(sizes)) {
    offsets[field] = size;
    size += bytes;
  }
  return { ...offsets, size: Math.ceil(size / 16) * 16 } as Record<Field | 'size', number>;
}
