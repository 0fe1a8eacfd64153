import { GL } from './constants.ts';

export type ElementType = 'boolean' | 'byte' | 'ubyte' | 'short' | 'ushort' | 'int' | 'uint' | 'float' | 'double';

export type TypedArray =
  Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

interface TypedArrayClass {
  readonly name: string;
  new (source: number | ArrayLike<number>): TypedArray;
  new (buffer: ArrayBufferLike, byteOffset?: number, length?: number): TypedArray;
  readonly BYTES_PER_ELEMENT: number;
}

/** One of GL's data types (table 2.2). */
export interface Element {
  readonly type: number;
  readonly bytes: number;
  readonly Array: TypedArrayClass;
  /** What C does to a number that is passed as this type. */
  readonly cast: (value: number) => number;
  /** Converts a component of this type to a fraction (table 2.6). */
  readonly normalize: (value: number) => number;
  /** Converts a fraction to a component of this type, rounding to nearest (section 4.3.2). */
  readonly denormalize: (fraction: number) => number;
}

const same = (value: number): number => value;

function integer(type: number, ArrayClass: TypedArrayClass, isSigned: boolean): Element {
  const bytes = ArrayClass.BYTES_PER_ELEMENT;
  const range = 2 ** (8 * bytes) - 1;
  const shift = 32 - 8 * bytes;
  return {
    type,
    bytes,
    Array: ArrayClass,
    cast: isSigned ? (value) => (value << shift) >> shift : (value) => (value << shift) >>> shift,
    normalize: isSigned ? (value) => (2 * value + 1) / range : (value) => value / range,
    // For every second 8-bit level, (range * c - 1) / 2 lies exactly between two integers. The small margin makes all
    // those round the same way.
    denormalize: isSigned ? (c) => Math.floor((range * c) / 2 + 1e-4) : (c) => Math.round(range * c),
  };
}

function real(type: number, ArrayClass: TypedArrayClass, cast: Element['cast']): Element {
  return { type, bytes: ArrayClass.BYTES_PER_ELEMENT, Array: ArrayClass, cast, normalize: same, denormalize: same };
}

export const ELEMENTS: Record<ElementType, Element> = {
  ubyte: integer(GL.UNSIGNED_BYTE, Uint8Array, false),
  byte: integer(GL.BYTE, Int8Array, true),
  short: integer(GL.SHORT, Int16Array, true),
  ushort: integer(GL.UNSIGNED_SHORT, Uint16Array, false),
  int: integer(GL.INT, Int32Array, true),
  uint: integer(GL.UNSIGNED_INT, Uint32Array, false),
  float: real(GL.FLOAT, Float32Array, Math.fround),
  double: real(GL.DOUBLE, Float64Array, same),
  boolean: real(GL.UNSIGNED_BYTE, Uint8Array, (value) => (value ? 1 : 0)),
};

const BY_TYPE = new Map(Object.values(ELEMENTS).map((element) => [element.type, element]));
BY_TYPE.set(GL.UNSIGNED_BYTE, ELEMENTS.ubyte);

export const elementOfType = (type: number): Element | undefined => BY_TYPE.get(type);

export const bytesOf = (view: ArrayBufferView): Uint8Array =>
  new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

/** The bytes as whole elements. They are copied only if they are not aligned. */
export function viewAs(element: Element, bytes: Uint8Array): TypedArray {
  const aligned = bytes.byteOffset % element.bytes === 0 ? bytes : new Uint8Array(bytes);
  return new element.Array(aligned.buffer, aligned.byteOffset, Math.floor(aligned.length / element.bytes));
}

/** Reverses the bytes of each element in place. */
export function swapBytes(bytes: Uint8Array, elementBytes: number): void {
  for (let at = 0; at + elementBytes <= bytes.length; at += elementBytes) {
    for (let low = at, high = at + elementBytes - 1; low < high; low++, high--) {
      const byte = bytes[low];
      bytes[low] = bytes[high];
      bytes[high] = byte;
    }
  }
}
