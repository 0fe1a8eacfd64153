import { enumName, GL } from '../protocol/webgl/constants.ts';

/**
 * A rule throws this before it has changed anything. It does not extend Error, because a stack trace is slow to
 * collect.
 */
export class GlError {
  constructor(
    readonly code: number,
    readonly message: string,
  ) {}
}

export const invalidEnum = (what: string, value: number): GlError =>
  new GlError(GL.INVALID_ENUM, `${enumName(value)} is not a valid ${what}`);
export const invalidValue = (message: string): GlError => new GlError(GL.INVALID_VALUE, message);
export const invalidOperation = (message: string): GlError => new GlError(GL.INVALID_OPERATION, message);

export function checkEnum(what: string, value: number, allowed: readonly number[]): void {
  if (!allowed.includes(value)) throw invalidEnum(what, value);
}

export function checkNotNegative(what: string, ...values: number[]): void {
  for (const value of values) if (value < 0) throw invalidValue(`${what} must not be negative`);
}

export function checkIndex(what: string, index: number, count: number): void {
  if (!(index >= 0 && index < count)) throw invalidValue(`${what} ${index} is out of range`);
}
