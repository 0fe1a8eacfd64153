// The directives: GLSL ES 3.00, sections 3.4 and 3.5.
import { BOUNDS } from '../bounds.ts';
import { checkBound, describe, fail, type Token } from '../diagnostics.ts';
import type { CompileOptions } from '../options.ts';
import type { Stage } from '../tree.ts';
import { evaluate, resolveDefined } from './conditions.ts';
import { Macros } from './macros.ts';
import { HIDDEN_BREAK, isWord, splitLines, tokenize } from './tokens.ts';

/** Each extension of the language, the extension of WebGL that brings it, and the last version that has it. */
const EXTENSIONS = [
  ['GL_OES_standard_derivatives', 'OES_standard_derivatives', 100],
  ['GL_EXT_frag_depth', 'EXT_frag_depth', 100],
  ['GL_EXT_shader_texture_lod', 'EXT_shader_texture_lod', 100],
  ['GL_EXT_draw_buffers', 'WEBGL_draw_buffers', 100],
  ['GL_ANGLE_multi_draw', 'WEBGL_multi_draw', 300],
] as const;

export type Extension = (typeof EXTENSIONS)[number][0];

export interface Preprocessed {
  /** The last token is empty, and marks the end. */
  readonly tokens: readonly Token[];
  readonly version: 100 | 300;
  /** The extensions that the shader has enabled. They apply to the whole shader. */
  readonly extensions: ReadonlySet<Extension>;
  readonly isAllInvariant: boolean;
}

interface Conditional {
  readonly start: Token;
  /** Whether the lines around it are skipped. */
  readonly isInSkipped: boolean;
  isTaken: boolean;
  hasElse: boolean;
}

const DIRECTIVE = /^[ \t\v\f\r]*#[ \t\v\f\r]*(\w*)/;
const MAX_WARNINGS = 32;

class Preprocessor implements Preprocessed {
  readonly tokens: Token[] = [];
  version: 100 | 300 = 100;
  readonly extensions = new Set<Extension>();
  isAllInvariant = false;

  readonly #lines: string[];
  readonly #stage: Stage;
  readonly #options: CompileOptions;
  readonly #warnings: string[];
  readonly #macros: Macros;
  readonly #conditionals: Conditional[] = [];
  #available: Extension[] = [];
  #position = 0;
  #file = 0;
  #nextLine = 1;
  #isSkipping = false;
  #hasStarted = false;

  constructor(source: string, stage: Stage, options: CompileOptions, warnings: string[]) {
    checkBound({ text: '', file: 0, line: 1 }, source.length, BOUNDS.sourceLength, 'characters of source');
    this.#lines = splitLines(source);
    this.#stage = stage;
    this.#options = options;
    this.#warnings = warnings;
    this.#macros = new Macros(options.onProgress);
    this.#macros.expand([], this.tokens, () => this.#readLine());
    const open = this.#conditionals.pop();
    if (open) fail(open.start, 'there is no #endif for it');
    this.tokens.push({ text: '', file: this.#file, line: this.#nextLine - 1 });
  }

  /** Carries out directives up to the next active line that has tokens. */
  #readLine(): Token[] | undefined {
    while (this.#position < this.#lines.length) {
      const text = this.#lines[this.#position++];
      const line = this.#nextLine;
      this.#options.onProgress?.(1);
      this.#nextLine += text.includes(HIDDEN_BREAK) ? text.split(HIDDEN_BREAK).length : 1;
      const directive = text.includes('#') && DIRECTIVE.exec(text);
      if (directive) {
        this.#directive({ text: directive[1], file: this.#file, line }, text.slice(directive[0].length));
      } else if (text && !this.#isSkipping) {
        const tokens = this.#tokenize(text, line);
        if (tokens.length === 0) continue;
        this.#start();
        return tokens;
      }
    }
    return undefined;
  }

  #tokenize(text: string, line: number): Token[] {
    const tokens = tokenize(text, this.#file, line);
    if (tokens.length > 0) this.#macros.count(tokens[0], tokens.length);
    const longest = this.#options.webglVersion === 1 ? 256 : 1024;
    if (text.length > longest) {
      for (const token of tokens) checkBound(token, token.text.length, longest, 'characters in a token');
    }
    return tokens;
  }

  /** The version is settled by the first thing in the source, and the predefined macros follow from it. */
  #start(): void {
    if (this.#hasStarted) return;
    this.#hasStarted = true;
    this.#available = EXTENSIONS.filter(
      ([, inWebGL, lastVersion]) => this.version <= lastVersion && this.#options.extensions.has(inWebGL),
    ).map(([name]) => name);
    for (const name of ['__LINE__', '__FILE__', 'GL_ES', 'GL_FRAGMENT_PRECISION_HIGH', ...this.#available]) {
      this.#macros.predefine(name, 1);
    }
    this.#macros.predefine('__VERSION__', this.version);
  }

  #directive(name: Token, text: string): void {
    if (name.text !== 'version') this.#start();
    if (this.#conditional(name, text) || this.#isSkipping) return;
    const tokens = this.#tokenize(text, name.line);
    switch (name.text) {
      case 'define':
        return this.#macros.define(macroName(name, tokens.slice(0, 1)), tokens.slice(1), text.trimStart());
      case 'undef':
        return this.#macros.undefine(macroName(name, tokens));
      case 'error':
        return fail({ ...name, text: text.trim() }, 'stopped by #error');
      case 'pragma':
        return this.#pragma(name, tokens);
      case 'extension':
        return this.#extension(name, tokens);
      case 'version':
        return this.#version(name, tokens);
      case 'line':
        [this.#nextLine, this.#file = this.#file] = evaluate(name, this.#macros.expand(tokens, []), 2);
        return;
      default:
        if (name.text || tokens.length > 0) fail(name.text ? name : tokens[0], 'no such directive');
    }
  }

  /** Carries out a conditional directive. Unlike other directives, these also count in lines that are being skipped. */
  #conditional(name: Token, text: string): boolean {
    if (name.text === 'if' || name.text === 'ifdef' || name.text === 'ifndef') {
      const isInSkipped = this.#isSkipping;
      const isTaken = !isInSkipped && this.#holds(name, text);
      this.#conditionals.push({ start: name, isInSkipped, isTaken, hasElse: false });
      this.#isSkipping = !isTaken;
      return true;
    }
    if (name.text !== 'elif' && name.text !== 'else' && name.text !== 'endif') return false;
    const open = this.#conditionals.at(-1) ?? fail(name, 'there is no #if for it');
    if (name.text === 'endif' || (name.text === 'else' && !open.isInSkipped))
      expectEnd(name, this.#tokenize(text, name.line)[0]);
    if (name.text === 'endif') {
      this.#conditionals.pop();
      this.#isSkipping = open.isInSkipped;
    } else if (!open.isInSkipped) {
      if (open.hasElse) fail(name, 'it comes after #else');
      open.hasElse = name.text === 'else';
      this.#isSkipping = open.isTaken || !(open.hasElse || this.#holds(name, text));
      open.isTaken ||= !this.#isSkipping;
    }
    return true;
  }

  #holds(name: Token, text: string): boolean {
    const tokens = this.#tokenize(text, name.line);
    if (name.text.endsWith('def')) return this.#macros.has(macroName(name, tokens).text) === (name.text === 'ifdef');
    return evaluate(name, this.#macros.expand(resolveDefined(tokens, this.#macros), []), 1)[0] !== 0;
  }

  #version(name: Token, tokens: Token[]): void {
    if (this.#hasStarted) fail(name, '#version must come before anything else');
    const version = tokens.map(({ text }) => text).join(' ');
    if (version === '300 es' && this.#options.webglVersion === 2) {
      if (tokens[0].line !== 1) fail(name, '#version 300 es must be on the first line');
      this.version = 300;
    } else if (version !== '100') {
      fail({ ...name, text: version }, `WebGL ${this.#options.webglVersion} has no such version of GLSL ES`);
    }
    this.#start();
  }

  /** Other pragmas have no effect, as the specification allows. */
  #pragma(name: Token, tokens: Token[]): void {
    const pragma = tokens.map(({ text }) => text).join(' ');
    if (/^(optimize|debug) \( (?!on |off )\w+ \)$/.test(pragma)) fail(tokens[2], 'expected on or off');
    if (pragma !== 'STDGL invariant ( all )') return;
    if (this.version === 300 && this.#stage === 'fragment') fail(name, 'invariant(all) is for vertex shaders');
    this.isAllInvariant = true;
  }

  #extension(directive: Token, [name, colon, behavior, extra]: Token[]): void {
    if (!behavior || !isWord(name.text) || colon.text !== ':') fail(directive, 'expected NAME : BEHAVIOR');
    expectEnd(directive, extra);
    if (!/^(require|enable|warn|disable)$/.test(behavior.text)) fail(behavior, 'no such behavior of an extension');
    // WebGL 1.0, "GLSL ES #extension directive location", lets GLSL ES 1.00 enable one later.
    if (this.tokens.length > 0 && (this.version === 300 || behavior.text === 'disable')) {
      fail(directive, '#extension must come before any code');
    }
    const isAll = name.text === 'all';
    if (isAll && /^(require|enable)$/.test(behavior.text)) fail(behavior, "'all' takes only warn or disable");
    const named = this.#available.filter((extension) => isAll || extension === name.text);
    if (!isAll && named.length === 0) {
      const cause = 'the extension is not supported, or getExtension has not enabled it';
      if (behavior.text === 'require') fail(name, cause);
      if (this.#warnings.length < MAX_WARNINGS) this.#warnings.push(describe(name, cause));
    }
    for (const extension of named) {
      if (behavior.text === 'disable') this.extensions.delete(extension);
      else this.extensions.add(extension);
    }
  }
}

function expectEnd(directive: Token, extra: Token | undefined): void {
  if (extra) fail(extra, `unexpected after #${directive.text}`);
}

function macroName(directive: Token, [name, extra]: Token[]): Token {
  if (!name || !isWord(name.text)) fail(name ?? directive, "expected a macro's name");
  expectEnd(directive, extra);
  return name;
}

export function preprocess(source: string, stage: Stage, options: CompileOptions, warnings: string[]): Preprocessed {
  return new Preprocessor(source, stage, options, warnings);
}
