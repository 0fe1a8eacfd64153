import type { Param } from '../../protocol/gl1/commands.ts';
import { bytesOf, ELEMENTS } from '../../protocol/gl1/elements.ts';
import type { Method } from '../../protocol/gl1/methods.ts';

const isArray = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));

/** The memory of a buffer, a view or an ImageData. The tag also tells a shared buffer, and one from another realm. */
export function bytesIn(value: unknown): Uint8Array | undefined {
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

/** A number of the variant's type, as C would pass it. */
export function element(method: Method, name: string, value: unknown): number {
  if (typeof value === 'number') return ELEMENTS[method.element].cast(value);
  if (typeof value === 'boolean' && method.element === 'boolean') return Number(value);
  throw wrongType(method, name, 'a number', value);
}

/** Up to `count` elements from `first` on, of the variant's type. */
export function elements(method: Method, array: ArrayLike<unknown>, count: number, first = 0): number[] {
  const values: number[] = [];
  const end = Math.min(first + count, array.length);
  for (let i = first; i < end; i++) values.push(element(method, `element ${i}`, array[i]));
  return values;
}

/** Throws a TypeError unless the value fits the parameter, and returns it as C would pass it. */
export function checkArgument(method: Method, { kind, name }: Param, value: unknown): unknown {
  const expect = (isRight: boolean, expected: string): unknown => {
    if (!isRight) throw wrongType(method, name, expected, value);
    return value;
  };
  switch (kind) {
    case 'T':
      // Setters such as pixelStorei and lightModeli take TRUE and FALSE.
      return element(method, name, typeof value === 'boolean' && name === 'param' ? Number(value) : value);
    case 'boolean':
      return Boolean(expect(typeof value === 'boolean' || typeof value === 'number', 'a boolean or a number'));
    case 'array':
      return expect(isArray(value), 'an array or a typed array');
    case 'bits':
    case 'bits?':
    case 'data':
    case 'data?': {
      if (isArray(value) || (value === null && kind.endsWith('?'))) return value;
      const bytes = bytesIn(value);
      expect(bytes !== undefined, 'an array, an ArrayBuffer, a view of one or ImageData');
      // A `void *` stays what it is, since getPointerv gives it back.
      return kind.startsWith('bits') ? bytes : value;
    }
    case 'Uint32Array':
    case 'Float32Array':
      return expect(value instanceof globalThis[kind], `a ${kind}`);
    case 'rect':
    case 'options':
      return expect(
        (typeof value === 'object' && value !== null) || (kind === 'options' && value === undefined),
        'an object',
      );
    default: {
      if (typeof value !== 'number') throw wrongType(method, name, 'a number', value);
      return kind === 'int' ? value | 0 : kind === 'enum' || kind === 'uint' ? value >>> 0 : value;
    }
  }
}
