// From source text to lines, and from a line to tokens.
import { fail, type Token } from '../diagnostics.ts';

/** Stands for a line break that is counted but does not end the line: a continued one, or one in a comment. */
export const HIDDEN_BREAK = '\r';

const COMMENT = /\/\/[^\n]*|\/\*[\s\S]*?(?:\*\/|$)/g;
// A number token includes all the letters after it, so that a wrong suffix is an error. Any other character is a token
// by itself.
const TOKEN =
  /[A-Za-z_]\w*|(?:\d+(?:\.\d*)?|\.\d+)[eE][+-]\d[\w.]*|\.?\d[\w.]*|<<=?|>>=?|[-+*/%<>=!&|^]=|\+\+|--|&&|\|\||\^\^|[^ \t\v\f]/g;

/** A continuation may fall inside a token, so its hidden break moves on to the next white space. */
function joinContinuedLines(text: string): string {
  const [first, ...rest] = text.split('\\\n');
  let joined = first;
  let breaks = '';
  for (const piece of rest) {
    breaks += HIDDEN_BREAK;
    const space = piece.search(/\s/);
    if (space < 0) joined += piece;
    else {
      joined += piece.slice(0, space) + breaks + piece.slice(space);
      breaks = '';
    }
  }
  return joined;
}

/** The logical lines of a source, with a space in place of each comment. */
export function splitLines(source: string): string[] {
  const text = joinContinuedLines(source.replace(/\r\n?/g, '\n'));
  const withoutComments = text.replace(COMMENT, (comment, offset: number) => {
    if (comment[1] === '*' && (comment.length < 4 || !comment.endsWith('*/'))) {
      const line = text.slice(0, offset).split(/[\r\n]/).length;
      fail({ text: '/*', file: 0, line }, 'the comment has no end');
    }
    return ` ${HIDDEN_BREAK.repeat(comment.match(/[\r\n]/g)?.length ?? 0)}`;
  });
  return withoutComments.split('\n');
}

export function tokenize(text: string, file: number, firstLine: number): Token[] {
  const tokens: Token[] = [];
  let line = firstLine;
  const matches = text.match(TOKEN) ?? [];
  for (let index = 0; index < matches.length; index++) {
    if (matches[index] === HIDDEN_BREAK) line++;
    else tokens.push({ text: matches[index], file, line });
  }
  return tokens;
}

/** Whether a token is an identifier or a keyword. */
export function isWord(text: string): boolean {
  const code = text.charCodeAt(0);
  return (code >= 97 && code <= 122) || (code >= 65 && code <= 90) || code === 95;
}

/** The value of a decimal, octal or hexadecimal literal, whatever its size, or undefined for any other token. */
export function integerValue(text: string): number | undefined {
  const digits = /^(0[xX][\da-fA-F]+|0[0-7]*|[1-9]\d*)[uU]?$/.exec(text)?.[1];
  if (digits === undefined) return undefined;
  return /^0\d/.test(digits) ? Number.parseInt(digits, 8) : Number(digits);
}

/** How tightly each binary operator binds, in the preprocessor and in the language. */
export const PRECEDENCE: ReadonlyMap<string, number> = new Map(
  ['||', '^^', '&&', '|', '^', '&', '== !=', '< > <= >=', '<< >>', '+ -', '* / %'].flatMap((level, index) =>
    level.split(' ').map((operator) => [operator, index + 1] as const),
  ),
);
