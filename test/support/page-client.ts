// A client that knows only what the manual says. It reads opcodes, arguments and constants from the pages themselves.
import { readFileSync } from 'node:fs';
import { decode } from '@msgpack/msgpack';
import { rawClient } from './raw-socket.ts';

/** The cells of each row of the table with this heading, without backticks. */
export function tableIn(page: string, heading: string): string[][] {
  const text = readFileSync(`docs/${page}`, 'utf8');
  if (!text.includes(heading)) throw new Error(`${page} has no table with ${heading}`);
  const [lines] = text.slice(text.indexOf(heading)).split('\n\n');
  const cellsOf = (line: string) =>
    line
      .replaceAll('`', '')
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim());
  return lines.trim().split('\n').slice(2).map(cellsOf);
}

/** For a table whose first column lists names: the second column, by name. */
export const describedIn = (heading: string): Map<string, string> =>
  new Map(tableIn('protocol.md', heading).flatMap(([names, text]) => names.split(', ').map((name) => [name, text])));

export const CONSTANTS = Object.fromEntries(
  tableIn('constants.md', '| Name |').map(([name, value]) => [name, Number(value)]),
);

export const WIRE_COMMANDS = new Map(
  tableIn('commands.md', '| Methods |')
    .map((cells) => cells.slice(-3))
    .filter(([, opcode]) => opcode)
    .map(([name, opcode, params]) => [
      name,
      { opcode: Number(opcode), params: params ? params.split(', ').map((param) => param.split(' ')) : [] },
    ]),
);

const BINS = describedIn('| Argument | What its');
const ARRAY_CLASSES = {
  '32-bit unsigned integers': Uint32Array,
  '32-bit floats': Float32Array,
  '64-bit floats': Float64Array,
};

/** A string stands for a constant, and a plain array for a `bin` is packed as the page says. */
function wireValue(command: string, [kind, name]: string[], value) {
  if (kind === 'string' || value === null) return value;
  if (kind.startsWith('bytes')) {
    const packed = Array.isArray(value)
      ? (ARRAY_CLASSES[BINS.get(`${command}.${name}`)] ?? Uint8Array).from(value)
      : value;
    return new Uint8Array(packed.buffer);
  }
  const resolve = (each) => (typeof each === 'string' ? CONSTANTS[each] : each);
  return Array.isArray(value) ? value.map(resolve) : resolve(value);
}

export async function pageClient(url: string, session: string, side = 4) {
  const raw = await rawClient(url, session, { temporary: true, framebuffer: { width: side, height: side } });
  let sequence = 0;

  async function next() {
    const message = await raw.next();
    if (message[0] !== 'part') return message;
    let bytes = Buffer.from(message[2]);
    while (bytes.length < message[1]) bytes = Buffer.concat([bytes, (await raw.next())[2]]);
    return decode(bytes);
  }

  /** Runs one batch. */
  return async (...calls) => {
    const values = calls.flatMap(([command, ...args]) => {
      const { opcode, params } = WIRE_COMMANDS.get(command);
      return [opcode, ...params.map((param, i) => wireValue(command, param, args[i]))];
    });
    raw.send('batch', ++sequence, 0, values);
    let reply = await next();
    while (reply[0] === 'event') reply = await next();
    if (reply[0] !== 'done') throw new Error(reply.join(' '));
    return { answers: reply[3], errors: reply[4] };
  };
}
