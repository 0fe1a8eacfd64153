// The integer expressions of #if, #elif and #line.
import { BOUNDS } from '../bounds.ts';
import { checkBound, fail, type Token } from '../diagnostics.ts';
import { foldScalars } from '../fold/operators.ts';
import type { BinaryOperator } from '../tree.ts';
import type { Macros } from './macros.ts';
import { integerValue, isWord, PRECEDENCE } from './tokens.ts';

/** Replaces each `defined NAME` and `defined(NAME)` by 1 or 0. */
export function resolveDefined(tokens: readonly Token[], macros: Macros): Token[] {
  const resolved: Token[] = [];
  for (let position = 0; position < tokens.length; position++) {
    const token = tokens[position];
    if (token.text !== 'defined') {
      resolved.push(token);
      continue;
    }
    const hasParentheses = tokens[position + 1]?.text === '(';
    position += hasParentheses ? 2 : 1;
    const name = tokens[position]?.text ?? '';
    if (!isWord(name) || (hasParentheses && tokens[++position]?.text !== ')')) fail(token, "expected a macro's name");
    resolved.push({ ...token, text: macros.has(name) ? '1' : '0' });
  }
  return resolved;
}

/** Evaluates the expressions that follow a directive. There must be at least one, and no more than `most`. */
export function evaluate(directive: Token, tokens: readonly Token[], most: number): number[] {
  let position = 0;

  // An operand that && or || skips is not live, so it may name a macro that is not defined.
  function operand(isLive: boolean, depth: number): number {
    const token = tokens[position++] ?? fail(directive, 'the expression is incomplete');
    checkBound(token, depth, BOUNDS.nesting, 'levels of nesting');
    switch (token.text) {
      case '(': {
        const value = expression(1, isLive, depth + 1);
        if (tokens[position++]?.text !== ')') fail(token, 'the parenthesis is not closed');
        return value;
      }
      case '+':
        return operand(isLive, depth + 1);
      case '-':
        return -operand(isLive, depth + 1) | 0;
      case '~':
        return ~operand(isLive, depth + 1);
      case '!':
        return Number(!operand(isLive, depth + 1));
      case 'defined':
        fail(token, 'the operator cannot come from a macro');
    }
    if (isWord(token.text)) return isLive ? fail(token, 'no such macro is defined') : 0;
    const value = integerValue(token.text) ?? fail(token, 'expected an integer');
    if (value > 0xffffffff) fail(token, 'the integer does not fit in 32 bits');
    return value | 0;
  }

  function expression(lowest: number, isLive: boolean, depth: number): number {
    let left = operand(isLive, depth);
    for (;;) {
      const token = tokens[position];
      const precedence = PRECEDENCE.get(token?.text) ?? 0;
      if (precedence < lowest || token.text === '^^') return left;
      position++;
      const operator = token.text as BinaryOperator;
      const isDecided = operator === (left ? '||' : '&&');
      const right = expression(precedence + 1, isLive && !isDecided, depth + 1);
      if (isLive && right === 0 && (operator === '/' || operator === '%')) fail(token, 'division by zero');
      if (isLive && right >>> 0 > 31 && (operator === '<<' || operator === '>>'))
        fail(token, 'the shift is out of range');
      left = foldScalars(operator, 'int', left, right);
    }
  }

  const values: number[] = [];
  do values.push(expression(1, true, 0));
  while (position < tokens.length && values.length < most);
  if (position < tokens.length) fail(tokens[position], `unexpected after #${directive.text}`);
  return values;
}
