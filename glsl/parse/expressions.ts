// Expressions: GLSL ES 3.00, chapter 5.
import { checkIndex, checkLength, checkNotBlock, checkSelection, checkVariable } from '../check/access.ts';
import { checkCall, checkConstructor } from '../check/calls.ts';
import { type Checked, constant, isConstant } from '../check/context.ts';
import {
  checkAssignment,
  checkBinary,
  checkConditional,
  checkIncrement,
  checkSequence,
  checkUnary,
} from '../check/operators.ts';
import { arrayOf, BOOL, FLOAT, INT, UINT } from '../check/type-rules.ts';
import { fail } from '../diagnostics.ts';
import { integerValue, isWord, PRECEDENCE } from '../preprocess/tokens.ts';
import type { Type } from '../types.ts';
import type { Parser } from './parser.ts';

const ASSIGNMENTS = new Set(['=', '+=', '-=', '*=', '/=', '%=', '<<=', '>>=', '&=', '|=', '^=']);
const PREFIXES = new Set(['+', '-', '!', '~', '++', '--']);
const FLOAT_LITERAL = /^(?:(?:\d+\.\d*|\.\d+)(?:e[+-]?\d+)?|\d+e[+-]?\d+)f?$/i;

function parseNumber(parser: Parser): Checked {
  const token = parser.next();
  if (FLOAT_LITERAL.test(token.text)) {
    if (token.text.endsWith('f') || token.text.endsWith('F')) parser.require300(token, 'the suffix');
    return constant(FLOAT, [Math.fround(Number.parseFloat(token.text))]);
  }
  const value = integerValue(token.text) ?? fail(token, 'not a valid number');
  // GLSL ES 1.00 leaves such a value undefined.
  if (value > 0xffffffff && parser.version === 300) fail(token, 'the integer does not fit in 32 bits');
  if (!/u$/i.test(token.text)) return constant(INT, [Math.min(value, 0xffffffff) | 0]);
  parser.require300(token, 'the suffix');
  return constant(UINT, [value]);
}

function parseArguments(parser: Parser): Checked[] {
  const args: Checked[] = [];
  parser.expect('(');
  if (parser.token.text === 'void' && parser.peek(1) === ')') parser.next();
  if (parser.accept(')')) return args;
  do args.push(parseAssignment(parser));
  while (parser.accept(','));
  parser.expect(')');
  return args;
}

/** Makes an array of `element` if brackets follow. Its length is 0 if they are empty. */
export function parseArraySuffix(parser: Parser, element: Type): Type {
  const at = parser.token;
  if (!parser.accept('[')) return element;
  if (parser.accept(']')) {
    parser.require300(at, 'an array without a size');
    return arrayOf(at, element, 0);
  }
  const size = parseAssignment(parser);
  if (!isConstant(size) || (size.type !== INT && size.type !== UINT) || size.values[0] <= 0) {
    fail(at, "an array's size must be a constant integer greater than zero");
  }
  parser.expect(']');
  return arrayOf(at, element, size.values[0]);
}

function parseConstructor(parser: Parser, type: Type): Checked {
  const at = parser.next();
  if (parser.token.text === '[') parser.require300(at, "an array's constructor");
  return checkConstructor(parser, at, parseArraySuffix(parser, type), parseArguments(parser));
}

function parsePrimary(parser: Parser): Checked {
  const at = parser.token;
  if (!isWord(at.text)) {
    if (at.text !== '(') return /^\.?\d/.test(at.text) ? parseNumber(parser) : parser.unexpected('an expression');
    parser.next();
    const inner = parseExpression(parser);
    parser.expect(')');
    return inner;
  }
  if (at.text === 'true' || at.text === 'false') return constant(BOOL, [Number(parser.next().text === 'true')]);
  const meaning = parser.lookUp(at.text);
  if (meaning?.kind === 'type') return parseConstructor(parser, meaning.type);
  if (!meaning && !parser.isIdentifier(at.text)) parser.unexpected('an expression');
  parser.next();
  if (parser.token.text === '(') return checkCall(parser, at, parseArguments(parser));
  if (meaning?.kind === 'variable') return checkVariable(parser, at, meaning.variable);
  if (meaning?.kind === 'constant') return constant(meaning.type, meaning.values);
  return fail(at, meaning ? 'not a variable' : 'undeclared identifier');
}

function parsePostfix(parser: Parser): Checked {
  let value = parsePrimary(parser);
  for (;;) {
    const at = parser.token;
    if (at.text === '[') {
      parser.next();
      value = checkIndex(parser, at, value, parseExpression(parser));
      parser.expect(']');
    } else if (at.text === '.') {
      parser.next();
      const name = parser.identifier();
      if (name.text === 'length' && parser.accept('(')) {
        parser.expect(')');
        value = checkLength(parser, name, value);
      } else value = checkSelection(parser, name, value);
    } else if (at.text === '++' || at.text === '--') value = checkIncrement(parser, parser.next(), value, false);
    else return value.type.kind === 'numeric' ? value : checkNotBlock(at, value);
  }
}

function parseUnary(parser: Parser): Checked {
  if (!PREFIXES.has(parser.token.text)) return parsePostfix(parser);
  const at = parser.next();
  parser.enter();
  const operand = parser.leave(parseUnary(parser));
  return at.text.length === 2 ? checkIncrement(parser, at, operand, true) : checkUnary(parser, at, operand);
}

function parseBinary(parser: Parser, lowest: number): Checked {
  let left = parseUnary(parser);
  for (;;) {
    const precedence = PRECEDENCE.get(parser.token.text) ?? 0;
    if (precedence < lowest) return left;
    const at = parser.next();
    parser.enter();
    left = checkBinary(parser, at, left, parser.leave(parseBinary(parser, precedence + 1)));
  }
}

/** An expression without a comma operator at its top. */
export function parseAssignment(parser: Parser): Checked {
  parser.enter();
  let value = parseBinary(parser, 1);
  const at = parser.token;
  if (parser.accept('?')) {
    const ifTrue = parseExpression(parser);
    parser.expect(':');
    value = checkConditional(parser, at, value, ifTrue, parseAssignment(parser));
  } else if (ASSIGNMENTS.has(at.text)) value = checkAssignment(parser, parser.next(), value, parseAssignment(parser));
  return parser.leave(value);
}

export function parseExpression(parser: Parser): Checked {
  const expressions = [parseAssignment(parser)];
  const at = parser.token;
  while (parser.accept(',')) expressions.push(parseAssignment(parser));
  return expressions.length === 1 ? expressions[0] : checkSequence(parser, at, expressions);
}
