import { createScanner, type ParseError, parse, printParseErrorCode } from 'jsonc-parser';
import { badRequest } from '../wire/errors.ts';

/**
 * JSON starts with an ASCII character, so a zero among the first two bytes marks UTF-16 even with no byte-order mark.
 */
function encodingOf([first, second, third, fourth]: Uint8Array): string {
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0)) {
    throw badRequest('the scene is UTF-32 or not text; save it as UTF-8');
  }
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return 'utf-8';
}

function describe({ error, offset }: ParseError, text: string): string {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  const cause = printParseErrorCode(error)
    .replace(/\B[A-Z]/g, ' $&')
    .toLowerCase();
  const found = offset < text.length ? JSON.stringify(text.slice(offset, offset + 12).split(/[\r\n]/)[0]) : 'the end';
  return `line ${lines.length}, column ${lines[lines.length - 1].length + 1}: ${cause} at ${found}`;
}

/** JSON as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, comments, trailing commas and 0x. */
export function parseSceneText(file: Uint8Array): unknown {
  // Only comments and the names of images can hold text that is not ASCII, so a file in a legacy code page is accepted
  // too.
  const text = new TextDecoder(encodingOf(file)).decode(file);
  if (text.trim() === '') throw badRequest('the scene is empty');
  try {
    return JSON.parse(text);
  } catch {
    return parseLeniently(withoutHexadecimal(text));
  }
}

/** JSON has no hexadecimal numbers. Each becomes a decimal one of the same length, so that a fault keeps its column. */
function withoutHexadecimal(text: string): string {
  if (!/0x/i.test(text)) return text;
  const scanner = createScanner(text, true);
  const hexadecimal = /(-?)(0x[\da-f]{1,13})(?![\w.])/iy;
  let [result, copied] = ['', 0];
  // The scanner passes over strings and comments, and stops at the start of every number.
  for (scanner.scan(); scanner.getTokenOffset() < text.length; scanner.scan()) {
    hexadecimal.lastIndex = scanner.getTokenOffset();
    const match = hexadecimal.exec(text);
    if (!match) continue;
    result += text.slice(copied, match.index) + `${match[1]}${Number(match[2])}`.padEnd(match[0].length);
    copied = hexadecimal.lastIndex;
    scanner.setPosition(copied);
  }
  return result + text.slice(copied);
}

function parseLeniently(text: string): unknown {
  // The parser goes on after a fault, and a long file could have millions, so the first one stops it.
  const stopAtFirst = Object.assign([] as ParseError[], {
    push(error: ParseError): never {
      throw badRequest(describe(error, text));
    },
  });
  try {
    return parse(text, stopAtFirst, { allowTrailingComma: true });
  } catch (error) {
    throw error instanceof RangeError ? badRequest('the scene is nested too deeply') : error;
  }
}
