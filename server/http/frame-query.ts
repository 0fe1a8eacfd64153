import { badRequest } from '../../protocol/wire/errors.ts';
import { DEFAULT_FRAME, type FrameOptions } from '../../protocol/wire/options.ts';
import { frameSchema, validate } from '../../protocol/wire/schemas.ts';

/** A switch with no value, as in `?alpha`, is on. */
const SWITCHES = new Map([
  ['true', true],
  ['1', true],
  ['', true],
  ['false', false],
  ['0', false],
]);

/** Text that is not of the option's type stays text, so that the refusal can quote it. */
function fromText(name: keyof FrameOptions, text: string): unknown {
  const word = text.trim().toLowerCase();
  if (typeof DEFAULT_FRAME[name] === 'boolean') return SWITCHES.get(word) ?? text;
  if (typeof DEFAULT_FRAME[name] === 'number') return word === '' || Number.isNaN(Number(word)) ? text : Number(word);
  return word;
}

/** The options of `frame()` in a query or a form. Throws BAD_REQUEST. */
export function parseFrameQuery(query: Record<string, string | string[]>, subject = 'query'): FrameOptions {
  const entries = Object.entries(query).map(([name, text]) => {
    if (!Object.hasOwn(DEFAULT_FRAME, name)) return [name, text];
    if (Array.isArray(text)) throw badRequest(`${name}: it is given ${text.length} times; give it once`);
    return [name, fromText(name as keyof FrameOptions, text)];
  });
  return validate(frameSchema, Object.fromEntries(entries), subject);
}
