// Defining and expanding macros: GLSL ES 3.00, section 3.5.
import { BOUNDS } from '../bounds.ts';
import { checkBound, fail, type Token } from '../diagnostics.ts';
import type { Progress } from '../options.ts';
import { isWord } from './tokens.ts';

interface Macro {
  /** The position of each parameter, or undefined for a macro without parentheses. */
  readonly parameters: ReadonlyMap<string, number> | undefined;
  readonly body: readonly Token[];
  /** The text that a second definition of the macro must repeat. It is undefined for a predefined macro. */
  readonly spelling: string | undefined;
  isExpanding: boolean;
}

/** A macro's name that was met in its own expansion is final: it is never expanded. */
type MacroToken = Token & { readonly isFinal?: boolean };

/** Gives the tokens of the next active line, or undefined at the end. */
type LineReader = () => Token[] | undefined;

export class Macros {
  readonly #macros = new Map<string, Macro>();
  #tokenCount = 0;

  constructor(private readonly onProgress: Progress | undefined) {}

  has(name: string): boolean {
    return this.#macros.has(name);
  }

  predefine(name: string, value: number): void {
    const body = [{ text: String(value), file: 0, line: 0 }];
    this.#macros.set(name, { parameters: undefined, body, spelling: undefined, isExpanding: false });
  }

  /** `text` is the directive's line from the macro's name on, where white space matters. */
  define(name: Token, rest: readonly Token[], text: string): void {
    const previous = this.#changeable(name);
    if (name.text.startsWith('GL_') || name.text === 'defined') fail(name, 'the name of the macro is reserved');
    let parameters: Map<string, number> | undefined;
    let start = 0;
    let bodyText = text.slice(name.text.length);
    if (bodyText[0] === '(') {
      parameters = new Map();
      start = rest[1]?.text === ')' ? 2 : 1;
      while (rest[start - 1].text !== ')') {
        const [parameter = name, separator] = rest.slice(start, start + 2);
        if (!isWord(parameter.text) || (separator?.text !== ',' && separator?.text !== ')')) {
          fail(parameter, "syntax error in the macro's parameters");
        }
        if (parameters.has(parameter.text)) fail(parameter, 'the macro has two parameters of this name');
        parameters.set(parameter.text, parameters.size);
        start += 2;
      }
      bodyText = bodyText.slice(bodyText.indexOf(')') + 1);
    }
    const spelling = `${parameters && [...parameters.keys()]}:${bodyText.trim().replace(/\s+/g, ' ')}`;
    if (previous && previous.spelling !== spelling) fail(name, 'the macro is redefined differently');
    if (!previous) this.#macros.set(name.text, { parameters, body: rest.slice(start), spelling, isExpanding: false });
  }

  undefine(name: Token): void {
    this.#changeable(name);
    this.#macros.delete(name.text);
  }

  /** Counts tokens that are about to be made or handled. */
  count(at: Token, tokens: number): void {
    this.#tokenCount += tokens;
    this.onProgress?.(tokens);
    checkBound(at, this.#tokenCount, BOUNDS.tokens, 'tokens with macros expanded');
  }

  /** Appends `tokens` to `output` with their macros expanded, and then all that `readLine` gives. */
  expand(tokens: readonly Token[], output: Token[], readLine?: LineReader, depth = 0): Token[] {
    // This is a stack, so the next token is the last element. A macro among the tokens marks the end of its expansion.
    let pending: (MacroToken | Macro)[] = tokens.toReversed();
    const read = (): MacroToken | undefined => {
      for (;;) {
        const next = pending.pop();
        if (!next) {
          const line = readLine?.();
          if (!line) return undefined;
          pending = line.reverse();
        } else if (!('text' in next)) next.isExpanding = false;
        else return this.#macros.get(next.text)?.isExpanding ? { ...next, isFinal: true } : next;
      }
    };
    for (;;) {
      // Most lines name no macro, and pass straight through.
      if (readLine && pending.length === 0) {
        const line = readLine();
        if (!line) return output;
        let plain = 0;
        while (plain < line.length && !this.#macros.has(line[plain].text)) output.push(line[plain++]);
        if (plain < line.length) pending = line.slice(plain).reverse();
        continue;
      }
      const token = read();
      if (!token) return output;
      this.onProgress?.(1);
      const macro = this.#macros.get(token.text);
      if (!macro || token.isFinal) output.push(token);
      else if (token.text === '__LINE__') output.push({ ...token, text: String(token.line) });
      else if (token.text === '__FILE__') output.push({ ...token, text: String(token.file) });
      else {
        let args: Token[][] = [];
        let end: Token = token;
        if (macro.parameters) {
          const next = read();
          if (next?.text !== '(') {
            if (next) pending.push(next);
            output.push(token);
            continue;
          }
          checkBound(token, depth + 1, BOUNDS.nesting, "levels of macros in macros' arguments");
          [args, end] = this.#readArguments(token, macro.parameters.size, read);
          args = args.map((argument) => this.expand(argument, [], undefined, depth + 1));
        }
        macro.isExpanding = true;
        pending.push(macro);
        this.#substitute(end, macro, args, pending);
      }
    }
  }

  #changeable(name: Token): Macro | undefined {
    const macro = this.#macros.get(name.text);
    if (macro && macro.spelling === undefined) fail(name, 'a predefined macro cannot be changed');
    return macro;
  }

  /** Returns the arguments and the parenthesis that closes them. */
  #readArguments(name: Token, expected: number, read: () => Token | undefined): [Token[][], Token] {
    const args: Token[][] = [[]];
    for (let open = 1; ; ) {
      const token = read() ?? fail(name, "the macro's arguments have no end");
      this.count(name, 1);
      if (token.text === '(') open++;
      if (token.text === ')' && --open === 0) {
        const given = expected === 0 && args.length === 1 && args[0].length === 0 ? 0 : args.length;
        if (given !== expected) fail(name, `the macro takes ${expected} arguments, not ${given}`);
        return [args, token];
      }
      if (token.text === ',' && open === 1) args.push([]);
      else args[args.length - 1].push(token);
    }
  }

  /** Pushes the macro's body, last token first. Its tokens lie on the line where the macro's use ends. */
  #substitute(at: Token, macro: Macro, args: Token[][], pending: (Token | Macro)[]): void {
    for (let position = macro.body.length - 1; position >= 0; position--) {
      const { text } = macro.body[position];
      const parameter = macro.parameters?.get(text);
      this.count(at, parameter === undefined ? 1 : args[parameter].length + 1);
      if (parameter === undefined) pending.push({ text, file: at.file, line: at.line });
      else for (const token of args[parameter].toReversed()) pending.push(token);
    }
  }
}
