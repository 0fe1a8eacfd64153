import { GL } from '../../../protocol/gl/constants.ts';
import { enumName } from '../../../protocol/gl/names.ts';

/**
 * A handler throws this before it has changed anything (section 2.5). It does not extend Error, since taking a stack
 * trace is slow and nobody reads it.
 */
export class GlError {
  constructor(
    readonly code: number,
    readonly message: string,
  ) {}
}

export const invalidEnum = (label: string, value: number): GlError =>
  new GlError(GL.INVALID_ENUM, `${enumName(value)} is not a valid ${label}`);
export const invalidValue = (message: string): GlError => new GlError(GL.INVALID_VALUE, message);
export const invalidOperation = (message: string): GlError => new GlError(GL.INVALID_OPERATION, message);

export function requireEnum(label: string, value: number, allowed: readonly number[]): void {
  if (!allowed.includes(value)) throw invalidEnum(label, value);
}

export function lookUp<T>(label: string, value: number, table: ReadonlyMap<number, T>): T {
  const found = table.get(value);
  if (found === undefined) throw invalidEnum(label, value);
  return found;
}

export function requireSize(width: number, height: number): void {
  if (width < 0 || height < 0) throw invalidValue(`the size ${width} by ${height} is negative`);
}

/** The `count` constants from `first` on. */
export const enumRange = (first: number, count: number): number[] => Array.from({ length: count }, (_, i) => first + i);

/**
 * Throws if an array is too short. The client sends a short array as it is, or empty, and recognises this error by the
 * words "too short".
 */
export function requireLength(label: string, data: ArrayLike<number>, length: number): void {
  if (data.length >= length) return;
  const unit = data instanceof Uint8Array ? 'bytes' : 'values';
  throw invalidOperation(`${label} is too short: the call needs ${length} ${unit} and got ${data.length}`);
}

/** Returns which of the `count` constants from `first` on a value is, and throws if it is none of them. */
export function indexIn(label: string, value: number, first: number, count: number): number {
  if (value < first || value >= first + count) throw invalidEnum(label, value);
  return value - first;
}

export function requireCount(label: string, count: number): void {
  if (count < 0) throw invalidValue(`${label} is negative`);
}

export const insideBegin = (): GlError => invalidOperation('not allowed between begin and end');
