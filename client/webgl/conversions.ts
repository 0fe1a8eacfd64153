// Web IDL's conversions of arguments. Arrays are recognised by their tags, since they may come from another realm.
import { ORIGIN } from '../../protocol/webgl/commands.ts';
import { GL } from '../../protocol/webgl/constants.ts';
import { invalidValue } from '../../webgl/errors.ts';

export const NO_BYTES = new Uint8Array(0);

/** The unary plus throws for a BigInt, as Web IDL does. */
export const toNumber = (value: unknown): number => +(value as number);
export const toUint = (value: unknown): number => toNumber(value) >>> 0;
export const toInt = (value: unknown): number => toNumber(value) | 0;

/** Values beyond 53 bits are clamped to that limit, which is outside every valid range anyway. */
export function toLongLong(value: unknown): number {
  const number = Math.trunc(toNumber(value));
  if (Number.isSafeInteger(number)) return number || 0;
  const wrapped = Number.isFinite(number) ? Number(BigInt.asIntN(64, BigInt(number))) : 0;
  return Math.max(Number.MIN_SAFE_INTEGER, Math.min(wrapped, Number.MAX_SAFE_INTEGER));
}

export function toSequence(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  if (typeof value !== 'object' || !(value as Iterable<unknown> | null)?.[Symbol.iterator])
    throw new TypeError('the argument is not a sequence');
  return [...(value as Iterable<unknown>)];
}

/** A Float32List, Int32List or Uint32List. Its elements are converted as they are copied into a typed array. */
export const toList = (value: unknown): ArrayLike<number> =>
  (ArrayBuffer.isView(value) && 'length' in value ? value : toSequence(value)) as ArrayLike<number>;

export function toView(value: unknown): ArrayBufferView {
  if (!ArrayBuffer.isView(value)) throw new TypeError('the argument is not an ArrayBufferView');
  return value;
}

const tagOf = (value: unknown): string => (value as { [Symbol.toStringTag]: string })?.[Symbol.toStringTag];

export const isBufferSource = (value: unknown): value is ArrayBufferView | ArrayBuffer =>
  ArrayBuffer.isView(value) || tagOf(value) === 'ArrayBuffer' || tagOf(value) === 'SharedArrayBuffer';

/** A detached buffer has no bytes, and no view of it can be made. */
export function bytesOf(source: ArrayBufferView | ArrayBuffer): Uint8Array {
  if (source.byteLength === 0) return NO_BYTES;
  return ArrayBuffer.isView(source)
    ? new Uint8Array(source.buffer, source.byteOffset, source.byteLength)
    : new Uint8Array(source);
}

export const elementBytesOf = (view: ArrayBufferView): number => (view as Uint8Array).BYTES_PER_ELEMENT ?? 1;

/** The bytes of `length` elements from `offset` on, or of all the rest if that is 0. */
export function partOf(view: ArrayBufferView, offset: number, length = 0): Uint8Array {
  const size = elementBytesOf(view);
  if (offset < 0 || (offset + length) * size > view.byteLength) throw invalidValue('the range ends after the array');
  return bytesOf(view).subarray(offset * size, length ? (offset + length) * size : undefined);
}

const ELEMENTS: Readonly<Record<string, number | undefined>> = {
  Int8Array: GL.BYTE,
  Uint8Array: GL.UNSIGNED_BYTE,
  Uint8ClampedArray: GL.UNSIGNED_BYTE,
  Int16Array: GL.SHORT,
  Uint16Array: GL.UNSIGNED_SHORT,
  Float16Array: GL.UNSIGNED_SHORT,
  Int32Array: GL.INT,
  Uint32Array: GL.UNSIGNED_INT,
  Float32Array: GL.FLOAT,
};

export const elementTypeOf = (view: ArrayBufferView): number => ELEMENTS[tagOf(view)] ?? ORIGIN.otherArray;

/** Numbers as the words of 32-bit floats, or of integers. */
export const wordsOf = (values: ArrayLike<number>, type = GL.INT): Int32Array =>
  type === GL.FLOAT ? new Int32Array(Float32Array.from(values).buffer) : Int32Array.from(values);
