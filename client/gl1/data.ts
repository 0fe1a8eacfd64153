import { bytesOf, ELEMENTS, type Element } from '../../protocol/gl/elements.ts';
import type { Method } from '../../protocol/gl1/methods.ts';
import { bytesIn, wrongType } from './arguments.ts';
import type { ClientState } from './client-state.ts';
import { ShortArray, tooShort } from './short-array.ts';
import type { Data, Numbers } from './types.ts';

/** The first `length` elements of an array, or all of a shorter one, converted to a C type and copied. */
export function convert(method: Method, array: Numbers, element: Element, length: number): Uint8Array {
  const values = new element.Array(Math.max(0, Math.min(array.length, length)));
  for (let i = 0; i < values.length; i++) {
    const value: unknown = array[i];
    if (typeof value !== 'number' && typeof value !== 'boolean')
      throw wrongType(method, `element ${i}`, 'a number', value);
    values[i] = Number(value);
  }
  return bytesOf(values);
}

/**
 * Returns the bytes from `start` up to `end` of a `void *` argument. They may be the program's own memory, and not a
 * copy. If the argument is too short, the result is a ShortArray whose message names the `subject`.
 */
export function rawBytes(
  state: ClientState,
  method: Method,
  subject: string,
  data: Data | null,
  element: Element,
  start: number,
  end: number,
): Uint8Array {
  const bytes = bytesIn(data);
  const array = (data ?? []) as readonly number[];
  const had = bytes?.length ?? array.length * element.bytes;
  if (had < end) return new ShortArray(state, tooShort(subject, end, had), had);
  if (bytes) return start === 0 && end === had ? bytes : bytes.subarray(start, end);
  const [first, last] = [Math.floor(start / element.bytes), Math.ceil(end / element.bytes)];
  const skipped = first * element.bytes;
  return convert(method, array.slice(first, last), element, last - first).subarray(start - skipped, end - skipped);
}

/**
 * A call sends this in place of an array if it reads no data or has an invalid type. The server then reports any error.
 */
export const NO_BYTES = new Uint8Array(0);

/** Up to this many bytes, copying them one by one is quicker than making the views to copy whole words. */
const FEW_BYTES = 96;

/**
 * Copies pieces of `length` bytes, which start `stride` bytes apart, into `packed` with no gaps. It takes the pieces in
 * order, or only those whose numbers are in `picked`.
 */
export function gather(
  packed: Uint8Array,
  bytes: Uint8Array,
  length: number,
  stride: number,
  picked?: ArrayLike<number>,
): Uint8Array {
  const end = packed.length;
  if (stride === length && !picked) packed.set(bytes);
  else if (length % 4 === 0 && end > FEW_BYTES) {
    const source = new DataView(bytes.buffer, bytes.byteOffset);
    const target = new DataView(packed.buffer, packed.byteOffset);
    for (let i = 0, to = 0; to < end; i++) {
      let from = (picked ? picked[i] : i) * stride;
      for (const next = to + length; to < next; to += 4, from += 4)
        target.setInt32(to, source.getInt32(from, true), true);
    }
  } else {
    for (let i = 0, to = 0; to < end; i++) {
      let from = (picked ? picked[i] : i) * stride;
      for (const next = to + length; to < next; ) packed[to++] = bytes[from++];
    }
  }
  return packed;
}

/** A copy of up to `size` elements of what C's `GLubyte *` would point at. */
export const ubytes = (method: Method, array: Numbers, size: number): Uint8Array =>
  convert(method, array, ELEMENTS.ubyte, size);
