// The operators and constructors of GLSL ES 3.00 (sections 5.4 and 5.9 to 5.10), on flattened values.
import type { BinaryOperator, UnaryOperator } from '../../../glsl/tree.ts';
import type { NumericType, ScalarKind, Type } from '../../../glsl/types.ts';
import * as real from './scalars.ts';
import { isExact, type Scalar, UNDEFINED } from './scalars.ts';

export type Value = readonly Scalar[];
export interface Operand {
  readonly type: NumericType;
  readonly value: Value;
}

/** It is several times quicker than `Array.from`, and the interpreter calls it for every operator. */
export function times<T>(count: number, make: (i: number) => T): T[] {
  const items: T[] = [];
  for (let i = 0; i < count; i++) items.push(make(i));
  return items;
}

export const dot = (a: Value, b: Value) => real.sum(a.map((x, i) => real.multiply(x, b[i])));
const wrap = (kind: ScalarKind, x: number) => (kind === 'uint' ? x >>> 0 : x | 0);

/** Applies a function to each component. A scalar argument stands for all components. */
export function componentwise(f: (...xs: Scalar[]) => Scalar, ...args: Value[]): Value {
  const length = Math.max(...args.map((arg) => arg.length));
  return times(length, (i) => f(...args.map((arg) => arg[arg.length === 1 ? 0 : i])));
}

/** Each gives undefined where the language does. */
const INTEGER: Record<string, (a: number, b: number, isSigned: boolean) => number | undefined> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': Math.imul,
  '/': (a, b) => (b === 0 || (a === -(2 ** 31) && b === -1) ? undefined : Math.trunc(a / b)),
  '%': (a, b) => (a < 0 || b <= 0 ? undefined : a % b),
  '<<': (a, b) => (b < 0 || b > 31 ? undefined : a << b),
  '>>': (a, b, isSigned) => (b < 0 || b > 31 ? undefined : isSigned ? a >> b : a >>> b),
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
};
const FLOAT = { '+': real.add, '-': real.subtract, '*': real.multiply, '/': real.divide };

function arithmetic(operator: string, kind: ScalarKind, a: Scalar, b: Scalar): Scalar {
  if (kind === 'float') return real.nearest(FLOAT[operator](a, b));
  const result = isExact(a) && isExact(b) ? INTEGER[operator](a, b, kind === 'int') : undefined;
  return result === undefined ? UNDEFINED : wrap(kind, result);
}

/** A vector is a row on the left, and a column on the right. */
function matrixProduct(left: Operand, right: Operand): Value {
  const inner = right.type.rows;
  const rows = left.value.length / inner;
  return times(right.type.columns * rows, (i) => {
    const [column, row] = [Math.floor(i / rows), i % rows];
    const across = times(inner, (k) => left.value[k * rows + row]);
    return real.nearest(dot(across, right.value.slice(column * inner, (column + 1) * inner)));
  });
}

export function binary(operator: Exclude<BinaryOperator, '&&' | '||'>, left: Operand, right: Operand): Value {
  const [a, b] = [left.value, right.value];
  switch (operator) {
    case '==':
      return [real.all(componentwise(real.equal, a, b))];
    case '!=':
    case '^^':
      return [real.not(real.all(componentwise(real.equal, a, b)))];
    case '<':
      return [real.less(a[0], b[0])];
    case '>':
      return [real.less(b[0], a[0])];
    case '<=':
      return [real.lessOrEqual(a[0], b[0])];
    case '>=':
      return [real.lessOrEqual(b[0], a[0])];
  }
  const hasMatrix = left.type.columns > 1 || right.type.columns > 1;
  if (operator === '*' && hasMatrix && a.length > 1 && b.length > 1) return matrixProduct(left, right);
  return componentwise((x, y) => arithmetic(operator, left.type.scalar, x, y), a, b);
}

export function unary(operator: UnaryOperator, { type: { scalar }, value }: Operand): Value {
  switch (operator) {
    case '+':
      return value;
    case '!':
      return value.map(real.not);
    case '~':
      return value.map((x) => arithmetic('^', scalar, x, -1));
    case '-':
      return value.map((x) => (scalar === 'float' ? real.negate(x) : arithmetic('-', scalar, 0, x)));
  }
}

function convert(x: Scalar, from: ScalarKind, to: ScalarKind): Scalar {
  if (from === to) return x;
  if (to === 'bool') return real.not(real.equal(x, 0));
  if (to === 'float') return real.nearest(x);
  if (from !== 'float') return isExact(x) ? wrap(to, x) : UNDEFINED;
  const [least, limit] = to === 'int' ? [-(2 ** 31), 2 ** 31] : [0, 2 ** 32];
  const fits = real.low(x) >= least && real.high(x) < limit;
  return fits ? real.monotonic((bound) => wrap(to, bound), x) : UNDEFINED;
}

export function construct(type: Type, args: readonly Operand[]): Value {
  if (type.kind !== 'numeric') return args.flatMap(({ value }) => value);
  const { columns, rows, scalar } = type;
  const given = args.flatMap((arg) => arg.value.map((x) => convert(x, arg.type.scalar, scalar)));
  const matrix = (at: (column: number, row: number) => Scalar) =>
    times(columns * rows, (i) => at(Math.floor(i / rows), i % rows));
  if (given.length === 1) return matrix((column, row) => (columns === 1 || column === row ? given[0] : 0));
  const source = args[0].type;
  if (columns === 1 || source.columns === 1) return given.slice(0, columns * rows);
  return matrix((column, row) =>
    column < source.columns && row < source.rows ? given[column * source.rows + row] : Number(column === row),
  );
}
