// Errors and warnings, and their form in a log. The first error ends a compilation or a link.

export interface Token {
  /** The text is empty at the end of the source. */
  readonly text: string;
  /** The number of the source string, which only `#line` changes. */
  readonly file: number;
  readonly line: number;
}

export class ShaderError extends Error {}

const QUOTED_LENGTH = 80;

/** Shortens text from the source and makes it printable ASCII, so that a log can show it. */
export function quote(text: string): string {
  const shown = text.length > QUOTED_LENGTH ? `${text.slice(0, QUOTED_LENGTH)}...` : text;
  return `'${shown.replace(/[^ -~]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`)}'`;
}

export function describe(at: Token, cause: string): string {
  return `${at.file}:${at.line}: ${quote(at.text)} : ${cause}`;
}

export function fail(at: Token, cause: string): never {
  throw new ShaderError(describe(at, cause));
}

export function failLink(name: string, cause: string): never {
  throw new ShaderError(`${quote(name)} : ${cause}`);
}

/** Fails if `amount` is over `limit`. `what` is the unit that both are counted in. */
export function checkBound(at: Token, amount: number, limit: number, what: string): void {
  if (amount > limit) fail(at, `exceeds the limit of ${limit} ${what}`);
}
