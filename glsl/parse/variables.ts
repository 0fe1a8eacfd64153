// Declarations of variables, precisions and invariance: GLSL ES 3.00, chapter 4.
import { type Checked, HOLDS, isConstant } from '../check/context.ts';
import { checkCanBeInvariant, checkInputOrOutput, isVarying } from '../check/interface.ts';
import { checkConvertible } from '../check/operators.ts';
import { FLOAT, hasArray, hasSampler, INT, nameOf } from '../check/type-rules.ts';
import { fail, type Token } from '../diagnostics.ts';
import type { DeclaredVariable } from '../shader.ts';
import type { Statement } from '../tree.ts';
import type { Type } from '../types.ts';
import { parseArraySuffix, parseAssignment } from './expressions.ts';
import type { Parser } from './parser.ts';
import { allowOnly, parseQualifiers, type Qualifiers } from './qualifiers.ts';
import { checkComplete, parseType } from './type-specifiers.ts';

type Storage = DeclaredVariable['storage'];

/** Checks that the qualifiers suit one another and the place, and returns the storage that they give. */
function storageOf(parser: Parser, qualifiers: Qualifiers): Storage {
  const { storage: word, layout } = qualifiers.written;
  if (!word || !parser.isGlobal) {
    allowOnly(qualifiers, ['const', 'precision'], parser.isGlobal ? 'a plain global variable' : 'a local variable');
    return parser.isGlobal ? 'global' : 'local';
  }
  const isVertex = parser.stage === 'vertex';
  const storages: Record<string, Storage | undefined> =
    parser.version === 300
      ? { uniform: 'uniform', in: 'in', out: 'out' }
      : { uniform: 'uniform', attribute: isVertex ? 'in' : undefined, varying: isVertex ? 'out' : 'in' };
  const storage = storages[word.text] ?? fail(word, 'not allowed on a global variable in this stage and version');
  if (storage === 'uniform') allowOnly(qualifiers, ['storage', 'precision'], 'a uniform');
  else if (isVarying(parser, storage)) {
    allowOnly(qualifiers, ['invariant', 'interpolation', 'centroid', 'storage', 'precision'], 'a varying');
  } else
    allowOnly(qualifiers, ['invariant', 'layout', 'storage', 'precision'], isVertex ? 'an attribute' : 'an output');
  if (layout && (qualifiers.isStd140 || qualifiers.isRowMajor !== undefined)) fail(layout, 'the layout is for blocks');
  return storage;
}

function parseInitializer(parser: Parser, storage: Storage, type: Type): Checked | undefined {
  const at = parser.token;
  if (!parser.accept('=')) return undefined;
  if (storage !== 'local' && storage !== 'global') fail(at, 'a uniform, an input or an output cannot be initialized');
  if (hasArray(type)) parser.require300(at, "an array's initializer");
  const value = parseAssignment(parser);
  // WebGL 1.0, "GLSL ES Global Variable Initialization".
  const isAllowed = parser.version === 100 ? !(value.holds & HOLDS.runtime) : isConstant(value);
  if (storage === 'global' && !isAllowed) fail(at, "a global variable's initializer must be constant");
  return value;
}

function parseDeclarator(
  parser: Parser,
  qualifiers: Qualifiers,
  storage: Storage,
  base: Type,
  into: Statement[],
): void {
  const { written, location } = qualifiers;
  const name = parser.newName();
  let type = parseArraySuffix(parser, base);
  const value = parseInitializer(parser, storage, type);
  if (type.kind === 'array' && type.length === 0 && value?.type.kind === 'array') {
    type = { ...type, length: value.type.length };
  }
  checkComplete(name, type);
  if (value) checkConvertible(name, value.type, type);
  if (storage !== 'uniform' && hasSampler(type)) fail(name, 'a sampler must be a uniform or a parameter');
  const precision = parser.precisionOf(name, type, qualifiers.precision);
  if (written.const) {
    if (!value || !isConstant(value)) fail(name, 'a constant needs a constant expression as its initializer');
    return parser.declare(name, { kind: 'constant', type, values: value.values });
  }
  const variable: DeclaredVariable = {
    name: name.text,
    type,
    storage,
    declaredAt: name,
    precision,
    location,
    interpolation: written.interpolation?.text === 'flat' ? 'flat' : written.centroid ? 'centroid' : 'smooth',
    readOnlyAs: storage === 'uniform' ? 'a uniform' : storage === 'in' ? 'an input' : undefined,
    isInvariant: written.invariant !== undefined,
    isUsed: false,
  };
  if (storage === 'in' || storage === 'out') checkInputOrOutput(parser, name, variable);
  if (variable.isInvariant) checkCanBeInvariant(parser, name, variable);
  parser.declareVariable(name, variable);
  if (storage === 'local' || storage === 'global') into.push({ kind: 'declare', variable, value });
}

/** Parses the names after a type, up to the semicolon. A local or global variable adds a statement to `into`. */
export function parseDeclarators(parser: Parser, qualifiers: Qualifiers, base: Type, into: Statement[]): void {
  const storage = storageOf(parser, qualifiers);
  if (base.kind === 'array') parser.require300(parser.token, 'a size after the type');
  if (parser.token.text === ';' || parser.token.text === ',') {
    if (base.kind === 'array') checkComplete(parser.token, base);
    if (base.kind !== 'void') parser.precisionOf(parser.token, base, qualifiers.precision);
  } else parseDeclarator(parser, qualifiers, storage, base, into);
  while (parser.token.text === ',') {
    const comma = parser.next();
    if (qualifiers.location !== undefined) fail(comma, 'a location is for one variable');
    parseDeclarator(parser, qualifiers, storage, base, into);
  }
}

export function parsePrecisionStatement(parser: Parser): void {
  parser.expect('precision');
  const qualifiers = parseQualifiers(parser);
  allowOnly(qualifiers, ['precision'], 'a default precision');
  const precision = qualifiers.precision ?? parser.unexpected('lowp, mediump or highp');
  const at = parser.token;
  const type = parseType(parser);
  if (type !== FLOAT && type !== INT && type.kind !== 'sampler') fail(at, `${nameOf(type)} has no default precision`);
  parser.setDefaultPrecision(type, precision);
  parser.expect(';');
}

/** Parses the names after `invariant`, which are those of variables that are already declared. */
export function parseInvariantNames(parser: Parser, qualifiers: Qualifiers): void {
  allowOnly(qualifiers, ['invariant'], 'a variable that is already declared');
  do {
    const name: Token = parser.identifier();
    const meaning = parser.lookUp(name.text);
    if (meaning?.kind !== 'variable') fail(name, 'undeclared identifier');
    checkCanBeInvariant(parser, name, meaning.variable);
    if (meaning.variable.isUsed) fail(name, 'a variable must be made invariant before it is used');
    meaning.variable.isInvariant = true;
  } while (parser.accept(','));
  parser.expect(';');
}
