import { bytesOf, ELEMENTS, type Element } from '../protocol/elements.ts';
import type { Method } from '../protocol/methods.ts';
import { wrongType } from './arguments.ts';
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

/** Up to `size` bytes of what C's `void *` would point at. They may be the program's own. */
export function rawBytes(method: Method, data: Data, element: Element, size: number): Uint8Array {
  if (ArrayBuffer.isView(data)) return bytesOf(data).subarray(0, size);
  return convert(method, data, element, Math.ceil(size / element.bytes));
}

/** A copy of up to `size` elements of what C's `GLubyte *` would point at. */
export const ubytes = (method: Method, array: Numbers, size: number): Uint8Array =>
  convert(method, array, ELEMENTS.ubyte, size);
