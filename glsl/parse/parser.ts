// The position in the tokens. The modules of this folder parse by recursive descent, and have each construct checked
// as soon as it is read, since the grammar depends on which names are types.
import { BOUNDS } from '../bounds.ts';
import { Context } from '../check/context.ts';
import { checkBound, fail, type Token } from '../diagnostics.ts';
import type { CompileOptions } from '../options.ts';
import type { Preprocessed } from '../preprocess/preprocessor.ts';
import { isWord } from '../preprocess/tokens.ts';
import type { Stage } from '../tree.ts';
import type { Type } from '../types.ts';
import { VOCABULARIES, type Vocabulary } from './keywords.ts';

export class Parser extends Context {
  /** The next token. */
  token: Token;
  /** The default layout for the matrices of uniform blocks. */
  isRowMajor = false;

  readonly #tokens: readonly Token[];
  readonly #vocabulary: Vocabulary;
  #position = 0;

  constructor(source: Preprocessed, stage: Stage, options: CompileOptions) {
    super(source, stage, options);
    this.#tokens = source.tokens;
    this.#vocabulary = VOCABULARIES[source.version];
    this.token = source.tokens[0];
    for (const [text, type] of this.#vocabulary.types) this.declare({ text, file: 0, line: 0 }, { kind: 'type', type });
  }

  /** The text of a later token. It is empty past the end. */
  peek(distance: number): string {
    return this.#tokens[this.#position + distance]?.text ?? '';
  }

  next(): Token {
    const { token } = this;
    if (!token.text) this.unexpected('more');
    this.token = this.#tokens[++this.#position];
    this.options.onProgress?.(1);
    return token;
  }

  accept(text: string): boolean {
    if (this.token.text !== text) return false;
    this.next();
    return true;
  }

  expect(text: string): Token {
    return this.token.text === text ? this.next() : this.unexpected(`'${text}'`);
  }

  unexpected(expected: string): never {
    const { text } = this.token;
    if (/^[^!-~]|^["#$'@\\`]/.test(text)) fail(this.token, 'the character is not allowed here');
    const found = !text ? 'the end of the source' : this.#vocabulary.keywords.has(text) && 'a reserved word';
    fail(this.token, `syntax error: expected ${expected}${found ? `, not ${found}` : ''}`);
  }

  isIdentifier(text: string): boolean {
    return isWord(text) && !this.#vocabulary.keywords.has(text);
  }

  identifier(): Token {
    return this.isIdentifier(this.token.text) ? this.next() : this.unexpected('a name');
  }

  /** The name of something that is being declared. */
  newName(): Token {
    const name = this.identifier();
    if (/^(gl|_?webgl)_/.test(name.text)) fail(name, 'names that begin with gl_, webgl_ or _webgl_ are reserved');
    return name;
  }

  /** The type that the next token names, if it names one. */
  namedType(): Type | undefined {
    const meaning = this.lookUp(this.token.text);
    return meaning?.kind === 'type' ? meaning.type : undefined;
  }

  /** Call this before each step of recursion, and `leave` after it, so that the nesting is bounded. */
  enter(): void {
    checkBound(this.token, ++this.nesting, BOUNDS.nesting, 'levels of nesting');
    this.usage.depth = Math.max(this.usage.depth, this.nesting);
  }

  leave<T>(result: T): T {
    this.nesting--;
    return result;
  }
}
