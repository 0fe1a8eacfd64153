// What the commands that set state by parameter name have in common, such as Light, Fog and TexParameter.
import { type ConstantName, GL } from '../../../../protocol/gl/constants.ts';
import type { Vector } from '../../../../protocol/gl/matrix.ts';
import { enumName } from '../../../../protocol/gl/names.ts';
import { clamp } from '../../../base/numbers.ts';
import { invalidEnum, invalidValue, lookUp, requireEnum, requireLength } from '../errors.ts';
import { convert } from './conversion.ts';

export interface Parameter {
  readonly count: number;
  /** Integer queries scale it, as they do colours. */
  readonly isFraction?: boolean;
  readonly isClamped?: boolean;
  /** Throws if the first value is not allowed. */
  readonly check?: (value: number, name: string) => void;
}

export const SCALAR: Parameter = { count: 1 };
export const COLOR: Parameter = { count: 4, isFraction: true };
export const CLAMPED_COLOR: Parameter = { ...COLOR, isClamped: true };

export const choice = (...allowed: number[]): Parameter => ({
  count: 1,
  check: (value, name) => requireEnum(name, value, allowed),
});

export function range(low: number, high: number, special?: number): Parameter {
  const check = (value: number, name: string): void => {
    if (!((value >= low && value <= high) || value === special))
      throw invalidValue(`${name} must be from ${low} to ${high}, not ${value}`);
  };
  return { count: 1, check };
}

export const NOT_NEGATIVE = range(0, Number.POSITIVE_INFINITY);

export class ParameterTable<Name extends ConstantName> {
  readonly #byConstant: ReadonlyMap<number, Required<Omit<Parameter, 'check'>> & Parameter & { name: Name }>;

  constructor(
    private readonly label: string,
    rows: Record<Name, Parameter>,
  ) {
    this.#byConstant = new Map(
      (Object.entries(rows) as [Name, Parameter][]).map(
        ([name, { count, isFraction = false, isClamped = false, check }]) => [
          GL[name],
          { name, count, isFraction, isClamped, check },
        ],
      ),
    );
  }

  /** The name and the values to store. A number comes from a scalar variant, and an array from a vector one. */
  read(pname: number, params: number | number[]): [Name, Vector] {
    const { name, count, isClamped, check } = lookUp(this.label, pname, this.#byConstant);
    if (typeof params === 'number' && count > 1) throw invalidEnum(`single-valued ${this.label}`, pname);
    const given = typeof params === 'number' ? [params] : params;
    if (given.length < count) requireLength(`the array for ${enumName(pname)}`, given, count);
    const values = new Array<number>(count);
    for (let i = 0; i < count; i++) values[i] = isClamped ? clamp(Math.fround(given[i])) : Math.fround(given[i]);
    check?.(values[0], name);
    return [name, values];
  }

  /** Answers a query from the stored values. */
  query(stored: Partial<Record<Name, Vector>>, pname: number, type: number): number[] | boolean[] {
    const { name, isFraction } = lookUp(this.label, pname, this.#byConstant);
    const values = stored[name];
    if (!values) throw invalidEnum(`${this.label} to query`, pname);
    return convert(values, type, isFraction ? 'fraction' : 'plain');
  }
}
