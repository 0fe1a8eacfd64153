// Parses a whole shader.
import { declareBuiltins } from '../check/builtin-variables.ts';
import { checkCallGraph } from '../check/call-graph.ts';
import { checkFragmentOutputs } from '../check/interface.ts';
import { fail } from '../diagnostics.ts';
import type { CompileOptions } from '../options.ts';
import type { Preprocessed } from '../preprocess/preprocessor.ts';
import type { CompiledShader } from '../shader.ts';
import type { Stage, Statement } from '../tree.ts';
import { parseFunction } from './functions.ts';
import { Parser } from './parser.ts';
import { parseQualifiers } from './qualifiers.ts';
import { checkBlockQualifiers, parseBlock, parseType } from './type-specifiers.ts';
import { parseDeclarators, parseInvariantNames, parsePrecisionStatement } from './variables.ts';

function parseGlobalDeclaration(parser: Parser, globals: Statement[]): void {
  if (parser.token.text === 'precision') return parsePrecisionStatement(parser);
  const qualifiers = parseQualifiers(parser);
  const { invariant, storage, layout } = qualifiers.written;
  const isName = parser.isIdentifier(parser.token.text);
  if (layout && parser.token.text === ';') {
    parser.isRowMajor = checkBlockQualifiers(parser, qualifiers);
    parser.next();
  } else if (storage && isName && parser.peek(1) === '{') parseBlock(parser, qualifiers);
  else if (invariant && !storage && isName) parseInvariantNames(parser, qualifiers);
  else {
    const type = parseType(parser);
    if (parser.peek(1) === '(') return parseFunction(parser, qualifiers, type);
    parseDeclarators(parser, qualifiers, type, globals);
    parser.expect(';');
  }
}

export function parseShader(source: Preprocessed, stage: Stage, options: CompileOptions): CompiledShader {
  const parser = new Parser(source, stage, options);
  const globals: Statement[] = [];
  declareBuiltins(parser);
  while (parser.token.text) parseGlobalDeclaration(parser, globals);

  const end = { ...parser.token, text: 'main' };
  const main =
    parser.functions.find(({ name, usage }) => name === 'main' && usage) ?? fail(end, 'the function is missing');
  const active = checkCallGraph(parser, end, main);
  const { version, variables, blocks } = parser;
  if (stage === 'fragment') checkFragmentOutputs(parser, end);
  if (source.isAllInvariant && stage === 'vertex') {
    for (const variable of variables.values()) if (!variable.readOnlyAs) variable.isInvariant = true;
  }
  const broadcastsColor = source.extensions.has('GL_EXT_draw_buffers');
  return { stage, version, code: { stage, globals, main }, variables, blocks, active, broadcastsColor };
}
