// Data conversions of the get commands (chapter 6).
import { GL } from '../../../../protocol/gl/constants.ts';
import { ELEMENTS } from '../../../../protocol/gl/elements.ts';
import { clamp } from '../../../base/numbers.ts';
import { invalidEnum } from '../errors.ts';
import type { Conversion } from './state-row.ts';

export type StateValue = number | boolean | ArrayLike<number | boolean>;

function toInteger(value: number, conversion: Conversion): number {
  if (conversion === 'bits') return value | 0;
  const whole =
    conversion === 'fraction' ? ELEMENTS.int.denormalize(value) : Math.sign(value) * Math.round(Math.abs(value));
  return clamp(whole || 0, -(2 ** 31), 2 ** 31 - 1);
}

/** A variable as a query of this type gives it. UNSIGNED_BYTE stands for GLboolean. */
export function convert(value: StateValue, type: number, conversion: Conversion = 'plain'): number[] | boolean[] {
  const values = Array.from(typeof value === 'object' ? value : [value], Number);
  if (type === GL.UNSIGNED_BYTE) return values.map((each) => each !== 0);
  if (type === GL.INT) return values.map((each) => toInteger(each, conversion));
  if (type === GL.FLOAT) return values.map(Math.fround);
  if (type === GL.DOUBLE) return values;
  throw invalidEnum('type of result', type);
}
