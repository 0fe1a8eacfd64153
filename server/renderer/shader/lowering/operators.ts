// Operators and conversions (GLSL ES 3.00, sections 5.4 and 5.9 to 5.11).
import type { ArithmeticOperator, UnaryOperator } from '../../../../glsl/tree.ts';
import { type NumericType, type ScalarKind, scalarsOf, type Type } from '../../../../glsl/types.ts';
import type { Node } from '../ir/node.ts';
import type { PrimitiveName } from '../ir/primitives.ts';
import type { Scalars } from './flow.ts';

export interface Typed {
  readonly type: Type;
  readonly scalars: Scalars;
}

export type Relation = '<' | '>' | '<=' | '>=' | '==' | '!=';

export const numeric = ({ type }: { readonly type: Type }): NumericType => type as NumericType;
export const range = (count: number): number[] => Array.from({ length: count }, (_, i) => i);
export const dot = (a: Scalars, b: Scalars): Node =>
  a.map((each, i) => each.mul(b[i])).reduce((sum, term) => sum.add(term));

/** Applies an operation component by component. A scalar is paired with every component of the other values. */
export function componentwise(values: readonly Scalars[], operate: (...components: Node[]) => Node): Node[] {
  const count = Math.max(...values.map(({ length }) => length));
  return range(count).map((i) => operate(...values.map((value) => value[value.length > 1 ? i : 0])));
}

export function convert(value: Node, from: ScalarKind, to: ScalarKind): Node {
  if (from === to) return value;
  if (to === 'bool') return from === 'float' ? value.apply('ne', 0) : value.applyInt('intEq', 0).not();
  if (from === 'bool') return to === 'float' ? value.and(1) : value.applyInt('and', 1);
  if (to === 'float') return value.apply(from === 'int' ? 'fromInt' : 'fromUint');
  return from === 'float' ? value.apply(to === 'int' ? 'toInt' : 'toUint') : value;
}

export function construct(type: Type, args: readonly Typed[]): Scalars {
  if (type.kind !== 'numeric') return args.flatMap(({ scalars }) => scalars);
  const { columns, rows, scalar } = type;
  const given = args.flatMap((arg) => arg.scalars.map((each) => convert(each, numeric(arg).scalar, scalar)));
  const { graph } = given[0];
  const matrix = (at: (column: number, row: number) => Node): Node[] =>
    range(columns * rows).map((i) => at(Math.floor(i / rows), i % rows));
  if (given.length === 1) return matrix((column, row) => (columns === 1 || column === row ? given[0] : graph.float(0)));
  const source = numeric(args[0]);
  if (columns === 1 || source.columns === 1) return given.slice(0, columns * rows);
  return matrix((column, row) =>
    column < source.columns && row < source.rows
      ? given[column * source.rows + row]
      : graph.float(Number(column === row)),
  );
}

export function unary(operator: UnaryOperator, operand: Typed): Scalars {
  if (operator === '+') return operand.scalars;
  if (operator !== '-') return operand.scalars.map((each) => each.not());
  const isFloat = numeric(operand).scalar === 'float';
  return operand.scalars.map((each) => (isFloat ? each.neg() : each.graph.false.apply('intSub', each)));
}

export function compare(relation: Relation, kind: ScalarKind, a: Node, b: Node): Node {
  if (relation === '>' || relation === '>=') return compare(relation === '>' ? '<' : '<=', kind, b, a);
  if (kind === 'float') return a.apply(({ '<': 'lt', '<=': 'le', '==': 'eq', '!=': 'ne' } as const)[relation], b);
  if (relation === '!=') return a.apply('intEq', b).not();
  if (relation === '<=') return compare('<', kind, b, a).not();
  return a.apply(relation === '==' ? 'intEq' : kind === 'uint' ? 'uintLt' : 'intLt', b);
}

export function areEqual(left: Typed, right: Typed): Node {
  return scalarsOf(left.type)
    .map((kind, i) => compare('==', kind, left.scalars[i], right.scalars[i]))
    .reduce((all, each) => all.and(each));
}

const FLOAT_OPERATIONS: Partial<Record<ArithmeticOperator, PrimitiveName>> = {
  '+': 'add',
  '-': 'sub',
  '*': 'mul',
  '/': 'div',
};
const INTEGER_OPERATIONS = {
  '+': 'intAdd',
  '-': 'intSub',
  '*': 'intMul',
  '<<': 'shl',
  '&': 'and',
  '|': 'or',
  '^': 'xor',
} as const;

function divide(isSigned: boolean, a: Node, b: Node): Node {
  const shift = Math.log2(b.bits ?? 0);
  if (!Number.isInteger(shift)) return a.apply(isSigned ? 'intDiv' : 'uintDiv', b);
  if (!isSigned) return a.applyInt('shrUnsigned', shift);
  // A shift rounds down, whereas division rounds towards zero.
  return a.apply('intAdd', a.applyInt('shr', 31).applyInt('and', 2 ** shift - 1)).applyInt('shr', shift);
}

function scalarArithmetic(operator: ArithmeticOperator, kind: ScalarKind, a: Node, b: Node): Node {
  if (kind === 'float') return a.apply(FLOAT_OPERATIONS[operator] as PrimitiveName, b);
  if (operator === '>>') return a.apply(kind === 'int' ? 'shr' : 'shrUnsigned', b);
  if (operator !== '/' && operator !== '%') return a.apply(INTEGER_OPERATIONS[operator], b);
  const quotient = divide(kind === 'int', a, b);
  return operator === '/' ? quotient : a.apply('intSub', quotient.apply('intMul', b));
}

/** A vector on the left is a row. */
function matrixProduct(left: Typed, right: Typed): Scalars {
  const inner = numeric(right).rows;
  const rows = left.scalars.length / inner;
  return range(numeric(right).columns).flatMap((column) =>
    range(rows).map((row) =>
      dot(
        range(inner).map((i) => left.scalars[i * rows + row]),
        right.scalars.slice(column * inner),
      ),
    ),
  );
}

export function arithmetic(operator: ArithmeticOperator, left: Typed, right: Typed): Scalars {
  const [a, b] = [numeric(left), numeric(right)];
  if (operator === '*' && a.rows > 1 && b.rows > 1 && a.columns + b.columns > 2) return matrixProduct(left, right);
  return componentwise([left.scalars, right.scalars], (x, y) => scalarArithmetic(operator, a.scalar, x, y));
}
