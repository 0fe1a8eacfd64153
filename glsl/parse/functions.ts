// Prototypes and definitions of functions: section 6.1 of both specifications.
import { BOUNDS } from '../bounds.ts';
import { findBuiltin, isBuiltinName } from '../check/builtin-functions.ts';
import { type DeclaredFunction, Usage } from '../check/context.ts';
import { hasArray, hasSampler, isSameType, VOID } from '../check/type-rules.ts';
import { checkBound, fail, type Token } from '../diagnostics.ts';
import type { DeclaredVariable } from '../shader.ts';
import type { Type } from '../types.ts';
import { parseArraySuffix } from './expressions.ts';
import type { Parser } from './parser.ts';
import { allowOnly, parseQualifiers, type Qualifiers } from './qualifiers.ts';
import { parseBraces } from './statements.ts';
import { checkComplete, parseType } from './type-specifiers.ts';

type Parameters = DeclaredFunction['parameters'];

function parseParameter(parser: Parser): Parameters[number] {
  const qualifiers = parseQualifiers(parser);
  allowOnly(qualifiers, ['const', 'storage', 'precision'], 'a parameter');
  const { written } = qualifiers;
  const at = written.storage ?? parser.token;
  const direction = written.storage?.text ?? 'in';
  if (direction !== 'in' && direction !== 'out' && direction !== 'inout') fail(at, 'not allowed on a parameter');
  if (parser.token.text === 'struct') fail(parser.token, 'a structure cannot be defined in a parameter');
  const base = parseType(parser);
  const name = parser.isIdentifier(parser.token.text) ? parser.newName() : undefined;
  const type = checkComplete(name ?? at, parseArraySuffix(parser, base));
  if (direction !== 'in' && (written.const || hasSampler(type))) fail(at, 'not allowed on a constant or a sampler');
  const variable: DeclaredVariable = {
    name: name?.text ?? '',
    type,
    storage: 'parameter',
    declaredAt: name,
    precision: parser.precisionOf(name ?? at, type, qualifiers.precision),
    readOnlyAs: written.const && 'a constant',
  };
  return { variable, direction };
}

function parseParameters(parser: Parser): Parameters {
  const parameters: Parameters = [];
  parser.expect('(');
  if (parser.token.text === 'void' && parser.peek(1) === ')') parser.next();
  if (parser.accept(')')) return parameters;
  do {
    checkBound(parser.token, parameters.length + 1, BOUNDS.parameters, 'parameters');
    parameters.push(parseParameter(parser));
  } while (parser.accept(','));
  parser.expect(')');
  return parameters;
}

/** Finds the earlier declaration of the same overload, which has to agree, or makes the first. */
function declareFunction(parser: Parser, name: Token, returns: Type, parameters: Parameters): DeclaredFunction {
  const variables = parameters.map(({ variable }) => variable);
  if (name.text === 'main' && (returns !== VOID || parameters.length > 0)) fail(name, 'it must be void main()');
  if (parser.version === 300 ? isBuiltinName(parser, name.text) : findBuiltin(parser, name.text, variables)) {
    fail(name, 'a built-in function cannot be redefined');
  }
  let meaning = parser.lookUp(name.text);
  if (meaning?.kind !== 'function') {
    meaning = { kind: 'function', overloads: new Map() };
    parser.declare(name, meaning);
  }
  const signature = parser.signatureOf(variables);
  const earlier = meaning.overloads.get(signature);
  if (earlier) {
    if (!isSameType(earlier.returns, returns)) fail(name, 'it was declared with another return type');
    const differs = earlier.parameters.some(
      ({ direction, variable }, index) =>
        direction !== parameters[index].direction || variable.readOnlyAs !== variables[index].readOnlyAs,
    );
    if (differs) fail(name, 'it was declared with other qualifiers on its parameters');
    return earlier;
  }
  const body = { kind: 'block', statements: [] } as const;
  const declared = { name: name.text, parameters, returns, body, usage: undefined, hasPrototype: false };
  meaning.overloads.set(signature, declared);
  parser.functions.push(declared);
  return declared;
}

/** Parses a prototype or a definition, from the function's name on. */
export function parseFunction(parser: Parser, qualifiers: Qualifiers, returns: Type): void {
  allowOnly(qualifiers, ['precision'], 'a function');
  const name = parser.newName();
  if (returns !== VOID) checkComplete(name, returns);
  if (hasArray(returns)) parser.require300(name, 'returning an array');
  if (hasSampler(returns)) fail(name, 'a function cannot return a sampler');
  parser.precisionOf(name, returns, qualifiers.precision);
  const parameters = parseParameters(parser);
  const declared = declareFunction(parser, name, returns, parameters);
  if (parser.accept(';')) {
    if (declared.hasPrototype) parser.require300(name, 'a second prototype');
    declared.hasPrototype = true;
    return;
  }
  if (declared.usage) fail(name, 'the function already has a body');
  declared.parameters = parameters;
  declared.usage = parser.usage = new Usage();
  parser.openScope();
  for (const { variable } of parameters) if (variable.declaredAt) parser.declareVariable(variable.declaredAt, variable);
  // The parameters and the body share one scope.
  const state = { returns, hasReturn: false };
  declared.body = parseBraces(parser, { function: state, canBreak: false, canContinue: false });
  if (returns !== VOID && !state.hasReturn) fail(name, 'the function does not return a value');
  parser.closeScope();
  parser.usage = parser.globalUsage;
}
