// Operators and constructors on constants, which are flattened as in tree.ts.
import type { BinaryOperator, UnaryOperator } from '../tree.ts';
import type { NumericType, ScalarKind } from '../types.ts';

export type Values = readonly number[];

export interface NumericConstant {
  readonly type: NumericType;
  readonly values: Values;
}

/** Rounds, wraps or truncates a number to a scalar of the given kind. */
export function toScalar(kind: ScalarKind, value: number): number {
  if (kind === 'float') return Math.fround(value);
  if (kind === 'bool') return Number(value !== 0);
  return kind === 'int' ? value | 0 : value >>> 0;
}

type Operation = (left: number, right: number, kind: ScalarKind) => number | boolean;

const OPERATIONS: Record<BinaryOperator, Operation> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right, kind) => (kind === 'float' ? left * right : Math.imul(left, right)),
  '/': (left, right) => left / right,
  '%': (left, right) => left % right,
  '<<': (left, right) => left << right,
  '>>': (left, right, kind) => (kind === 'int' ? left >> right : left >>> right),
  '&': (left, right) => left & right,
  '|': (left, right) => left | right,
  '^': (left, right) => left ^ right,
  '<': (left, right) => left < right,
  '>': (left, right) => left > right,
  '<=': (left, right) => left <= right,
  '>=': (left, right) => left >= right,
  '==': (left, right) => left === right,
  '!=': (left, right) => left !== right,
  '&&': (left, right) => left !== 0 && right !== 0,
  '||': (left, right) => left !== 0 || right !== 0,
  '^^': (left, right) => left !== right,
};

/** `kind` is that of the left operand. Dividing an integer by zero is undefined in GLSL, and gives zero here. */
export function foldScalars(operator: BinaryOperator, kind: ScalarKind, left: number, right: number): number {
  return toScalar(kind, Number(OPERATIONS[operator](left, right, kind)));
}

export function foldUnary(operator: UnaryOperator, { type, values }: NumericConstant): Values {
  if (operator === '+') return values;
  return values.map((value) =>
    toScalar(type.scalar, operator === '-' ? -value : operator === '~' ? ~value : 1 - value),
  );
}

/** Returns a component of a vector. A scalar stands for every component. */
export function componentOf(values: Values, index: number): number {
  return values[values.length === 1 ? 0 : index];
}

export function tabulate(length: number, valueAt: (index: number) => number): number[] {
  const values: number[] = [];
  for (let index = 0; index < length; index++) values.push(valueAt(index));
  return values;
}

export function dot(left: Values, right: Values): number {
  return left.reduce((sum, value, index) => Math.fround(sum + Math.fround(value * right[index])), 0);
}

/** A vector is a row on the left, and a column on the right. */
function multiplyMatrices(left: NumericConstant, right: NumericConstant): Values {
  const inner = right.type.rows;
  const rows = left.values.length / inner;
  return tabulate(rows * right.type.columns, (index) => {
    const column = Math.floor(index / rows);
    const row = tabulate(inner, (step) => left.values[step * rows + (index % rows)]);
    return dot(row, right.values.slice(column * inner, (column + 1) * inner));
  });
}

/** Returns whether `*` is the matrix product of linear algebra, and not a product component by component. */
export function isMatrixProduct(left: NumericType, right: NumericType): boolean {
  return left.rows > 1 && right.rows > 1 && (left.columns > 1 || right.columns > 1);
}

/** Evaluates any binary operator except `==` and `!=`, which compare whole values. */
export function foldBinary(operator: BinaryOperator, left: NumericConstant, right: NumericConstant): Values {
  if (operator === '*' && isMatrixProduct(left.type, right.type)) return multiplyMatrices(left, right);
  return tabulate(Math.max(left.values.length, right.values.length), (index) =>
    foldScalars(operator, left.type.scalar, componentOf(left.values, index), componentOf(right.values, index)),
  );
}

/** GLSL ES 3.00, sections 5.4.1 and 5.4.2. */
export function foldConstructor({ scalar, columns, rows }: NumericType, args: readonly NumericConstant[]): Values {
  const values = args.flatMap((argument) => argument.values);
  const source = args[0].type;
  return tabulate(columns * rows, (index) => {
    const column = Math.floor(index / rows);
    const row = index % rows;
    if (columns > 1 && source.columns > 1) {
      return column < source.columns && row < source.rows ? values[column * source.rows + row] : Number(column === row);
    }
    const isOffDiagonal = columns > 1 && values.length === 1 && column !== row;
    return isOffDiagonal ? 0 : toScalar(scalar, componentOf(values, index));
  });
}
