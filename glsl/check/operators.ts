// The types of operators' results: GLSL ES 3.00, sections 5.7 to 5.10.
import { fail, type Token } from '../diagnostics.ts';
import { foldBinary, foldUnary, isMatrixProduct, type NumericConstant } from '../fold/operators.ts';
import type { ArithmeticOperator, BinaryOperator, UnaryOperator } from '../tree.ts';
import type { Type } from '../types.ts';
import { checkAssignable } from './access.ts';
import { type Checked, type Context, constant, HOLDS, isConstant } from './context.ts';
import { BOOL, hasArray, hasSampler, isInteger, isSameType, nameOf, numeric, VOID } from './type-rules.ts';

const CHANGES = HOLDS.effect | HOLDS.runtime;
const ON_INTEGERS = new Set(['%', '<<', '>>', '&', '|', '^', '~']);
const ON_BOOLEANS = new Set(['&&', '||', '^^']);
const RELATIONS = new Set(['<', '>', '<=', '>=']);

const isArithmetic = (type: Type) => type.kind === 'numeric' && type.scalar !== 'bool';

function failOperands(at: Token, ...operands: Checked[]): never {
  fail(
    at,
    `wrong operand types: there is no such operator for ${operands.map(({ type }) => nameOf(type)).join(' and ')}`,
  );
}

/** Returns whether values of a type can be assigned and compared as a whole. */
function isCopyable(context: Context, type: Type): boolean {
  return type.kind === 'numeric' || !(type === VOID || hasSampler(type) || (context.version === 100 && hasArray(type)));
}

export function checkBoolean(at: Token, condition: Checked): Checked {
  if (condition.type !== BOOL) fail(at, `the condition must be a bool, not ${nameOf(condition.type)}`);
  return condition;
}

export function checkConvertible(at: Token, from: Type, to: Type): void {
  if (!isSameType(from, to)) fail(at, `cannot convert from ${nameOf(from)} to ${nameOf(to)}`);
}

export function checkUnary(context: Context, at: Token, operand: Checked): Checked {
  const operator = at.text as UnaryOperator;
  const { type } = operand;
  if (operator === '~') context.require300(at);
  const isValid = operator === '!' ? type === BOOL : operator === '~' ? isInteger(type) : isArithmetic(type);
  if (!isValid) failOperands(at, operand);
  if (isConstant(operand)) return constant(type, foldUnary(operator, operand as NumericConstant));
  return context.make(at, { kind: 'unary', type, operator, operand }, [operand]);
}

export function checkIncrement(context: Context, at: Token, target: Checked, isPrefix: boolean): Checked {
  if (!isArithmetic(target.type)) failOperands(at, target);
  checkAssignable(at, target);
  const step = at.text === '++' ? 1 : -1;
  return context.make(at, { kind: 'increment', type: target.type, step, isPrefix, target }, [target], CHANGES);
}

function resultOf(context: Context, at: Token, operator: BinaryOperator, left: Type, right: Type): Type | undefined {
  if (operator === '==' || operator === '!=') {
    return isSameType(left, right) && isCopyable(context, left) ? BOOL : undefined;
  }
  if (ON_BOOLEANS.has(operator)) return left === BOOL && right === BOOL ? BOOL : undefined;
  if (left.kind !== 'numeric' || right.kind !== 'numeric' || left.scalar === 'bool') return undefined;
  if (RELATIONS.has(operator)) return left === right && left.rows === 1 ? BOOL : undefined;
  if (ON_INTEGERS.has(operator)) {
    context.require300(at);
    if (!isInteger(left) || !isInteger(right)) return undefined;
    if (operator === '<<' || operator === '>>') return right.rows === 1 || right.rows === left.rows ? left : undefined;
  }
  if (left.scalar !== right.scalar) return undefined;
  if (operator === '*' && isMatrixProduct(left, right)) {
    if (left.columns === 1) return left.rows === right.rows ? numeric('float', right.columns) : undefined;
    return left.columns === right.rows ? numeric('float', left.rows, right.columns) : undefined;
  }
  if (left.rows === 1) return right;
  return right.rows === 1 || left === right ? left : undefined;
}

export function checkBinary(context: Context, at: Token, left: Checked, right: Checked): Checked {
  const operator = at.text as BinaryOperator;
  const type = resultOf(context, at, operator, left.type, right.type) ?? failOperands(at, left, right);
  if (!isConstant(left) || !isConstant(right)) {
    return context.make(at, { kind: 'binary', type, operator, left, right }, [left, right]);
  }
  context.countFolded(at, left.values.length);
  if (operator === '==' || operator === '!=') {
    const isEqual = left.values.every((value, index) => value === right.values[index]);
    return constant(BOOL, [Number(isEqual === (operator === '=='))]);
  }
  return constant(type, foldBinary(operator, left as NumericConstant, right as NumericConstant));
}

export function checkAssignment(context: Context, at: Token, target: Checked, value: Checked): Checked {
  checkAssignable(at, target);
  const { type } = target;
  const operator = (at.text.slice(0, -1) || undefined) as ArithmeticOperator | undefined;
  if (!operator) checkConvertible(at, value.type, type);
  const isValid = operator ? resultOf(context, at, operator, type, value.type) === type : isCopyable(context, type);
  if (!isValid) failOperands(at, target, value);
  return context.make(at, { kind: 'assign', type, operator, target, value }, [target, value], CHANGES);
}

/** WebGL 2.0, "Disallowed variants of GLSL ES 3.00 operators". */
function isSelectable(context: Context, type: Type): boolean {
  return context.options.webglVersion === 1 || !(type === VOID || hasArray(type));
}

export function checkConditional(
  context: Context,
  at: Token,
  condition: Checked,
  ifTrue: Checked,
  ifFalse: Checked,
): Checked {
  checkBoolean(at, condition);
  const { type } = ifTrue;
  // GLSL ES 1.00 has no such operator for structures, and browsers leave it out of 3.00 too.
  const isAllowed = type.kind === 'numeric' || (type === VOID && isSelectable(context, type));
  if (type !== ifFalse.type || !isAllowed) failOperands(at, ifTrue, ifFalse);
  if (isConstant(condition) && isConstant(ifTrue) && isConstant(ifFalse)) return condition.values[0] ? ifTrue : ifFalse;
  return context.make(at, { kind: 'conditional', type, condition, ifTrue, ifFalse }, [condition, ifTrue, ifFalse]);
}

export function checkSequence(context: Context, at: Token, expressions: Checked[]): Checked {
  for (const operand of expressions) if (!isSelectable(context, operand.type)) failOperands(at, operand);
  const last = expressions[expressions.length - 1];
  // Only in GLSL ES 1.00 can the comma operator be part of a constant expression.
  if (context.version === 100 && expressions.every(isConstant)) return last;
  return context.make(at, { kind: 'sequence', type: last.type, expressions }, expressions, HOLDS.global);
}
