// Statements: GLSL ES 3.00, chapter 6.
import { checkVariable } from '../check/access.ts';
import { type Checked, isConstant } from '../check/context.ts';
import { checkLoopHeader } from '../check/loops.ts';
import { checkAssignment, checkBoolean, checkConvertible } from '../check/operators.ts';
import { INT, nameOf, UINT, VOID } from '../check/type-rules.ts';
import { fail, type Token } from '../diagnostics.ts';
import type { Statement } from '../tree.ts';
import type { Type } from '../types.ts';
import { parseExpression } from './expressions.ts';
import type { Parser } from './parser.ts';
import { parseQualifiers, startsQualifier } from './qualifiers.ts';
import { parseType } from './type-specifiers.ts';
import { parseDeclarators, parsePrecisionStatement } from './variables.ts';

/** The function, loop and switch that enclose a statement. */
export interface Surroundings {
  readonly function: { readonly returns: Type; hasReturn: boolean };
  readonly canBreak: boolean;
  readonly canContinue: boolean;
}

/** A type begins a declaration, unless it is that of a constructor. */
function startsDeclaration(parser: Parser): boolean {
  if (startsQualifier(parser) || parser.token.text === 'struct') return true;
  if (!parser.namedType()) return false;
  let distance = 1;
  for (let open = 0; parser.peek(distance) === '[' || (open > 0 && parser.peek(distance)); distance++) {
    if (parser.peek(distance) === '[') open++;
    if (parser.peek(distance) === ']') open--;
  }
  return parser.peek(distance) !== '(';
}

function parseLocalVariables(parser: Parser, into: Statement[]): void {
  parseDeclarators(parser, parseQualifiers(parser), parseType(parser), into);
}

/** Parses a declaration, an expression or nothing, and then a semicolon. */
function parseSimpleStatement(parser: Parser, into: Statement[]): void {
  if (startsDeclaration(parser)) parseLocalVariables(parser, into);
  else if (parser.token.text !== ';') into.push({ kind: 'expression', expression: parseExpression(parser) });
  parser.expect(';');
}

/** Parses statements in braces, without opening a new scope. */
export function parseBraces(parser: Parser, around: Surroundings): Statement {
  const statements: Statement[] = [];
  parser.expect('{');
  while (!parser.accept('}')) parseStatement(parser, around, statements);
  return { kind: 'block', statements };
}

/** Parses the body of a branch or a loop, without opening a new scope. */
function parseBody(parser: Parser, around: Surroundings): Statement {
  if (parser.token.text === '{') return parseBraces(parser, around);
  const statements: Statement[] = [];
  parseStatement(parser, around, statements);
  return statements.length === 1 && statements[0].kind !== 'declare' ? statements[0] : { kind: 'block', statements };
}

function parseScopedBody(parser: Parser, around: Surroundings): Statement {
  parser.openScope();
  const body = parseBody(parser, around);
  parser.closeScope();
  return body;
}

function parseParenthesized(parser: Parser): Checked {
  parser.expect('(');
  const expression = parseExpression(parser);
  parser.expect(')');
  return expression;
}

function parseIf(parser: Parser, around: Surroundings): Statement {
  const condition = checkBoolean(parser.next(), parseParenthesized(parser));
  const ifTrue = parseScopedBody(parser, around);
  return {
    kind: 'if',
    condition,
    ifTrue,
    ifFalse: parser.accept('else') ? parseScopedBody(parser, around) : undefined,
  };
}

/** A condition that declares a variable becomes an assignment to it, and the declaration goes to `before`. */
function parseLoopCondition(parser: Parser, before: Statement[]): Checked {
  const at = parser.token;
  if (!startsDeclaration(parser)) return checkBoolean(at, parseExpression(parser));
  const declared: Statement[] = [];
  parseLocalVariables(parser, declared);
  const [first] = declared;
  if (declared.length !== 1 || first.kind !== 'declare' || !first.value) {
    fail(at, 'a condition may declare one variable, with an initializer');
  }
  before.push({ ...first, value: undefined });
  const target = checkVariable(parser, at, first.variable);
  return checkBoolean(at, checkAssignment(parser, { ...at, text: '=' }, target, first.value as Checked));
}

function parseLoop(parser: Parser, outer: Surroundings): Statement {
  const at = parser.next();
  const around = { ...outer, canBreak: true, canContinue: true };
  if (at.text !== 'for') parser.require300(at, 'in WebGL, this kind of loop');
  if (at.text === 'do') {
    const body = parseScopedBody(parser, around);
    const condition = checkBoolean(parser.expect('while'), parseParenthesized(parser));
    parser.expect(';');
    return { kind: 'loop', condition, step: undefined, body, testsFirst: false };
  }
  const statements: Statement[] = [];
  let condition: Checked | undefined;
  let step: Checked | undefined;
  parser.openScope();
  parser.expect('(');
  if (at.text === 'for') {
    parseSimpleStatement(parser, statements);
    if (parser.token.text !== ';') condition = parseLoopCondition(parser, statements);
    parser.expect(';');
    if (parser.token.text !== ')') step = parseExpression(parser);
  } else condition = parseLoopCondition(parser, statements);
  parser.expect(')');
  if (parser.version === 100) checkLoopHeader(at, statements, condition, step);
  // GLSL ES 3.00, section 6.3, gives the body no scope of its own.
  statements.push({ kind: 'loop', condition, step, body: parseBody(parser, around), testsFirst: true });
  parser.closeScope();
  return { kind: 'block', statements };
}

/** Returns the value after `case`, or undefined for `default`. */
function parseLabel(parser: Parser, at: Token, type: Type): number | undefined {
  const label = at.text === 'case' ? parseExpression(parser) : undefined;
  parser.expect(':');
  if (!label) return undefined;
  if (!isConstant(label) || label.type !== type) fail(at, `the label must be a constant ${nameOf(type)}`);
  return label.values[0];
}

function parseSwitch(parser: Parser, outer: Surroundings): Statement {
  const at = parser.next();
  parser.require300(at);
  const selector = parseParenthesized(parser);
  if (selector.type !== INT && selector.type !== UINT) fail(at, `cannot switch on ${nameOf(selector.type)}`);
  const around = { ...outer, canBreak: true };
  const cases: { labels: number[]; isDefault: boolean; statements: Statement[] }[] = [];
  const seen = new Set<number | undefined>();
  const isAtLabel = () => parser.token.text === 'case' || parser.token.text === 'default';
  parser.expect('{');
  parser.openScope();
  while (!parser.accept('}')) {
    if (!isAtLabel()) parser.unexpected("'case' or 'default'");
    const next: (typeof cases)[number] = { labels: [], isDefault: false, statements: [] };
    while (isAtLabel()) {
      const keyword = parser.next();
      const label = parseLabel(parser, keyword, selector.type);
      if (seen.has(label)) fail(keyword, 'the switch has this label twice');
      seen.add(label);
      parser.usage.size++;
      if (label === undefined) next.isDefault = true;
      else next.labels.push(label);
    }
    do parseStatement(parser, around, next.statements);
    while (!isAtLabel() && parser.token.text !== '}');
    cases.push(next);
  }
  parser.closeScope();
  return { kind: 'switch', selector, cases };
}

function parseReturn(parser: Parser, around: Surroundings): Statement {
  const at = parser.next();
  const value = parser.token.text === ';' ? undefined : parseExpression(parser);
  if (value && around.function.returns === VOID) fail(at, 'a void function cannot return a value');
  checkConvertible(at, value?.type ?? VOID, around.function.returns);
  parser.countCopy(around.function.returns);
  parser.expect(';');
  around.function.hasReturn = true;
  return { kind: 'return', value };
}

function parseJump(
  parser: Parser,
  kind: 'break' | 'continue' | 'discard',
  isAllowed: boolean,
  place: string,
): Statement {
  const at = parser.next();
  if (!isAllowed) fail(at, `allowed only in ${place}`);
  parser.expect(';');
  return { kind };
}

/** Parses a statement that starts with a keyword of control flow. Returns undefined if the next statement does not. */
function parseControl(parser: Parser, around: Surroundings): Statement | undefined {
  switch (parser.token.text) {
    case '{':
      return parseScopedBody(parser, around);
    case 'if':
      return parseIf(parser, around);
    case 'for':
    case 'while':
    case 'do':
      return parseLoop(parser, around);
    case 'switch':
      return parseSwitch(parser, around);
    case 'return':
      return parseReturn(parser, around);
    case 'break':
      return parseJump(parser, 'break', around.canBreak, 'a loop or a switch');
    case 'continue':
      return parseJump(parser, 'continue', around.canContinue, 'a loop');
    case 'discard':
      return parseJump(parser, 'discard', parser.stage === 'fragment', 'a fragment shader');
    default:
      return undefined;
  }
}

function parseStatement(parser: Parser, around: Surroundings, into: Statement[]): void {
  parser.enter();
  parser.usage.size++;
  const control = parseControl(parser, around);
  if (control) into.push(control);
  else if (parser.token.text === 'precision') parsePrecisionStatement(parser);
  else parseSimpleStatement(parser, into);
  parser.leave(undefined);
}
