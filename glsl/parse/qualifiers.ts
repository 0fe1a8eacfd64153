// The qualifiers before a type: GLSL ES 3.00, sections 4.3 to 4.7.
import { fail, type Token } from '../diagnostics.ts';
import { integerValue, isWord } from '../preprocess/tokens.ts';
import type { Precision } from '../shader.ts';
import type { Parser } from './parser.ts';

/** The kinds of qualifier, in the order in which they have to be written. */
const KINDS = ['invariant', 'interpolation', 'layout', 'centroid', 'const', 'storage', 'precision'] as const;
type Kind = (typeof KINDS)[number];

const KIND_OF = new Map<string, Kind>([
  ...(['invariant', 'layout', 'centroid', 'const'] as const).map((word) => [word, word] as const),
  ...['smooth', 'flat'].map((word) => [word, 'interpolation'] as const),
  ...['attribute', 'varying', 'uniform', 'in', 'out', 'inout'].map((word) => [word, 'storage'] as const),
  ...['lowp', 'mediump', 'highp'].map((word) => [word, 'precision'] as const),
]);

export interface Qualifiers {
  readonly written: Partial<Record<Kind, Token>>;
  precision?: Precision;
  location?: number;
  isRowMajor?: boolean;
  isStd140?: boolean;
}

export function startsQualifier(parser: Parser): boolean {
  return KIND_OF.has(parser.token.text) && !parser.isIdentifier(parser.token.text);
}

function parseLayout(parser: Parser, qualifiers: Qualifiers): void {
  parser.expect('(');
  do {
    if (!isWord(parser.token.text)) parser.unexpected('a layout qualifier');
    const name = parser.next();
    if (name.text === 'location') {
      if (qualifiers.location !== undefined) fail(name, 'it is given twice');
      parser.expect('=');
      qualifiers.location = integerValue(parser.token.text) ?? parser.unexpected('an integer');
      if (qualifiers.location > 0x7fffffff) fail(parser.token, 'the location is out of range');
      parser.next();
    } else if (name.text === 'std140') qualifiers.isStd140 = true;
    else if (/^(row|column)_major$/.test(name.text)) qualifiers.isRowMajor = name.text === 'row_major';
    else
      fail(name, /^(shared|packed)$/.test(name.text) ? 'WebGL has only the std140 layout' : 'no such layout qualifier');
  } while (parser.accept(','));
  parser.expect(')');
}

export function parseQualifiers(parser: Parser): Qualifiers {
  const qualifiers: Qualifiers = { written: {} };
  for (let last = -1; startsQualifier(parser); ) {
    const token = parser.next();
    const kind = KIND_OF.get(token.text) as Kind;
    const rank = KINDS.indexOf(kind);
    if (qualifiers.written[kind] || rank < last) fail(token, 'the qualifier is repeated or out of order');
    qualifiers.written[kind] = token;
    if (kind === 'interpolation') parser.require300(token);
    if (kind === 'precision') qualifiers.precision = token.text as Precision;
    if (kind === 'layout') {
      if (qualifiers.written.invariant) fail(token, 'a declaration cannot have both it and invariant');
      parseLayout(parser, qualifiers);
    }
    last = rank;
  }
  return qualifiers;
}

/** Fails if there is a qualifier of a kind that is not allowed on `what`. */
export function allowOnly({ written }: Qualifiers, allowed: readonly Kind[], what: string): void {
  for (const kind in written) {
    if (!allowed.includes(kind as Kind)) fail(written[kind as Kind] as Token, `not allowed on ${what}`);
  }
}
