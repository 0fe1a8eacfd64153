import { bytesOf, ELEMENTS } from '../../protocol/gl/elements.ts';
import type { Param } from '../../protocol/gl1/commands.ts';
import type { Method } from '../../protocol/gl1/methods.ts';

export const isArray = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));

/**
 * Returns the bytes of a buffer, a view or an ImageData. Checking the tag also recognises shared buffers, and buffers
 * from another realm.
 */
export function bytesIn(value: unknown): Uint8Array | undefined {
  if (value instanceof Uint8Array) return value;
  const source = (value as { data?: unknown } | undefined)?.data ?? value;
  if (ArrayBuffer.isView(source)) return bytesOf(source);
  const isBuffer = (source as ArrayBuffer | undefined)?.[Symbol.toStringTag]?.endsWith('ArrayBuffer');
  return isBuffer ? new Uint8Array(source as ArrayBuffer) : undefined;
}

const describe = (value: unknown): string =>
  value === undefined
    ? 'undefined (a missing argument or a misspelt constant?)'
    : value === null
      ? 'null'
      : typeof value;

export function wrongType(method: Method, name: string, expected: string, value: unknown): TypeError {
  return new TypeError(`${method.name}: ${name} must be ${expected}, not ${describe(value)}`);
}

/** Converts a value to the number type of the method's variant, as C would. */
export function element(method: Method, name: string, value: unknown): number {
  if (typeof value === 'number') return ELEMENTS[method.element].cast(value);
  if (typeof value === 'boolean' && method.element === 'boolean') return Number(value);
  throw wrongType(method, name, 'a number', value);
}

/** Converts up to `count` elements, from `first` on, to the number type of the method's variant. */
export function elements(method: Method, array: ArrayLike<unknown>, count: number, first = 0): number[] {
  const values: number[] = [];
  const end = Math.min(first + count, array.length);
  for (let i = first; i < end; i++) values.push(element(method, `element ${i}`, array[i]));
  return values;
}

/** Throws a TypeError unless the value fits the parameter, and returns it as C would pass it. */
export function checkArgument(method: Method, { kind, name }: Param, value: unknown): unknown {
  switch (kind) {
    case 'enum':
    case 'uint':
    case 'int':
    case 'float':
    case 'double':
      if (typeof value !== 'number') throw wrongType(method, name, 'a number', value);
      return kind === 'int' ? value | 0 : kind === 'enum' || kind === 'uint' ? value >>> 0 : value;
    case 'T':
      // Setters such as pixelStorei and lightModeli take TRUE and FALSE.
      return element(method, name, typeof value === 'boolean' && name === 'param' ? Number(value) : value);
    case 'boolean':
      if (typeof value === 'boolean' || typeof value === 'number') return Boolean(value);
      throw wrongType(method, name, 'a boolean or a number', value);
    case 'array':
      if (isArray(value)) return value;
      throw wrongType(method, name, 'an array or a typed array', value);
    case 'bits':
    case 'bits?':
    case 'data':
    case 'data?': {
      if (isArray(value) || (value === null && kind.endsWith('?'))) return value;
      const bytes = bytesIn(value);
      if (!bytes) throw wrongType(method, name, 'an array, an ArrayBuffer, a view of one or ImageData', value);
      // A `void *` argument is kept as it was given, since getPointerv must return that same object.
      return kind.startsWith('bits') ? bytes : value;
    }
    case 'Uint32Array':
    case 'Float32Array':
      if (value instanceof globalThis[kind]) return value;
      throw wrongType(method, name, `a ${kind}`, value);
    case 'rect':
    case 'options':
      if ((typeof value === 'object' && value !== null) || (kind === 'options' && value === undefined)) return value;
      throw wrongType(method, name, 'an object', value);
    case 'type':
    case 'values':
    case 'bytes':
    case 'bytes?':
    case 'string':
      throw new Error(`only the wire has arguments of the kind ${kind}`);
    default:
      return kind satisfies never;
  }
}
