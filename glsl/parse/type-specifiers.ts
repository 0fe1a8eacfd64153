// Types as they are written, with the structures and uniform blocks that they define.
import { hasSampler, lengthOf, nameOf, structWith, VOID } from '../check/type-rules.ts';
import { fail, type Token } from '../diagnostics.ts';
import type { Member, UniformBlock } from '../shader.ts';
import type { Type } from '../types.ts';
import { parseArraySuffix } from './expressions.ts';
import type { Parser } from './parser.ts';
import { allowOnly, parseQualifiers, type Qualifiers } from './qualifiers.ts';

/** Fails unless a value can have the type. */
export function checkComplete(at: Token, type: Type): Type {
  if (type === VOID) fail(at, 'only a function can be void');
  if (lengthOf(type) === 0) fail(at, 'the array needs a size');
  return type;
}

/** `blockIsRowMajor` is undefined in a structure. */
function parseMembers(parser: Parser, blockIsRowMajor?: boolean): Member[] {
  const members: Member[] = [];
  parser.expect('{');
  do {
    const qualifiers = parseQualifiers(parser);
    const { storage, layout } = qualifiers.written;
    if (blockIsRowMajor === undefined) allowOnly(qualifiers, ['precision'], 'a field');
    else allowOnly(qualifiers, ['precision', 'layout', 'storage'], 'a member of a block');
    if (storage && storage.text !== 'uniform') fail(storage, 'not allowed on a member of a block');
    if (layout && (qualifiers.isStd140 || qualifiers.location !== undefined)) {
      fail(layout, 'a member of a block takes only row_major and column_major');
    }
    if (parser.token.text === 'struct') fail(parser.token, 'a structure cannot be defined in another, or in a block');
    const base = parseType(parser);
    const isRowMajor = qualifiers.isRowMajor ?? blockIsRowMajor ?? false;
    do {
      const name = parser.newName();
      const type = checkComplete(name, parseArraySuffix(parser, base));
      members.push({
        name: name.text,
        type,
        precision: parser.precisionOf(name, type, qualifiers.precision),
        isRowMajor,
      });
    } while (parser.accept(','));
    parser.expect(';');
  } while (!parser.accept('}'));
  return members;
}

function parseStruct(parser: Parser): Type {
  const keyword = parser.expect('struct');
  const name = parser.token.text === '{' ? undefined : parser.newName();
  const type = structWith(name ?? keyword, name?.text ?? '', parseMembers(parser));
  if (name) parser.declare(name, { kind: 'type', type });
  return type;
}

export function parseType(parser: Parser): Type {
  let type = parser.namedType();
  if (type) parser.next();
  else type = parser.token.text === 'struct' ? parseStruct(parser) : parser.unexpected('a type');
  return parseArraySuffix(parser, type);
}

/** Checks the qualifiers of a block, or of `layout(...) uniform;`. Returns whether matrices are row-major. */
export function checkBlockQualifiers(parser: Parser, qualifiers: Qualifiers): boolean {
  const at = qualifiers.written.storage ?? parser.token;
  parser.require300(at, 'a uniform block');
  allowOnly(qualifiers, ['layout', 'storage'], 'a block');
  if (at.text !== 'uniform') fail(at, 'only uniforms can form a block');
  if (qualifiers.location !== undefined) fail(at, 'a block takes no location');
  return qualifiers.isRowMajor ?? parser.isRowMajor;
}

/** GLSL ES 3.00, section 4.3.7. */
export function parseBlock(parser: Parser, qualifiers: Qualifiers): void {
  const isRowMajor = checkBlockQualifiers(parser, qualifiers);
  const name = parser.newName();
  const members = parseMembers(parser, isRowMajor);
  const struct = structWith(name, name.text, members);
  if (hasSampler(struct)) fail(name, `${nameOf(struct)} is a block, and cannot hold a sampler`);
  parser.declare(name, { kind: 'block' });
  const instance = parser.token.text === ';' ? undefined : parser.newName();
  const type = instance ? checkComplete(instance, parseArraySuffix(parser, struct)) : struct;
  parser.expect(';');
  const block: UniformBlock = { name: name.text, members, type, hasInstanceName: !!instance, variables: [] };
  for (const part of instance ? [{ name: instance.text, type }] : members) {
    const variable = { name: part.name, type: part.type, storage: 'uniform', block, readOnlyAs: 'a uniform' } as const;
    parser.declareVariable({ ...name, text: part.name }, variable);
    block.variables.push(variable);
  }
  parser.blocks.push(block);
}
