// What the command table implies for the wire, as tables for docs/protocol.md.

import { GL } from '../protocol/gl/constants.ts';
import { ELEMENTS, type ElementType } from '../protocol/gl/elements.ts';
import { enumName } from '../protocol/gl/names.ts';
import type { ResultKind } from '../protocol/gl1/command-row.ts';
import { COMMANDS, type Command, type Param } from '../protocol/gl1/commands.ts';
import { METHODS } from '../protocol/gl1/methods.ts';
import { fitsRun, RUN_COMMAND } from '../protocol/gl1/runs.ts';
import { VERTEX_ARRAYS } from '../protocol/gl1/vertex-arrays.ts';

const ANSWERS: Record<ResultKind, string> = {
  void: 'Nil',
  number: 'A number',
  boolean: 'A boolean',
  string: 'A string',
  numbers: 'An array of numbers, even for one value. It holds booleans if `type` is `UNSIGNED_BYTE`.',
  booleans: 'An array of booleans',
  names: 'A `bin` of 32-bit unsigned integers',
  pixels: 'A `bin` of elements of `type`, bottom row first, laid out by the pack modes and ending with the last pixel',
  bytes: 'A `bin`: a bitmap laid out by the pack modes, or the picture in the `format` asked for',
  records:
    'An array of three values, `[result, mode, bin]`: what the GL call returns, the render mode that it left, and what ' +
    'that mode wrote. The `bin` holds 32-bit unsigned integers after `SELECT`, 32-bit floats after `FEEDBACK`, and ' +
    'nothing after `RENDER`.',
  taken: 'True, although the GL call returns nothing. From then on, copy what `renderMode` answers into this buffer.',
  pointer: 'True. The client has the pointer, and learns only that the call is valid.',
};

const ELEMENT_NAMES: Partial<Record<ElementType, string>> = {
  uint: '32-bit unsigned integers',
  float: '32-bit floats',
  double: '64-bit floats',
};

const code = (names: readonly string[]): string => names.map((name) => `\`${name}\``).join(', ');

export const table = (head: string[], rows: (string | number)[][]): string =>
  [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

/** One row for each description, with all the names that have it. */
function grouped(described: [name: string, description: string][]): string[][] {
  const descriptions = new Set(described.map(([, description]) => description));
  return Array.from(descriptions, (description) => [
    code(described.flatMap(([name, its]) => (its === description ? name : []))),
    description,
  ]);
}

function contentOf({ name, params, row }: Command, bin: Param, position: number): string {
  const has = (wanted: string): boolean => params.some((param) => param.name === wanted);
  const element = ELEMENT_NAMES[row.bins?.split(' ')[position] as ElementType];
  if (element) return element;
  if (bin.name === 'pixels') return 'An image of `format` and `type`';
  if (bin.name === 'bitmap' || bin.name === 'mask') return 'A bitmap';
  if (bin.name === 'rgb') return 'Three bytes for each colour';
  if (VERTEX_ARRAYS.some(({ command }) => command === bin.name)) return 'Elements of the size and type in `formats`';
  if (has('type')) return 'Elements of `type`';
  throw new Error(`the row of ${name} needs \`bins\` to say what ${bin.name} holds`);
}

function bins(): string {
  const described = COMMANDS.flatMap((command) => {
    const all = command.params.filter(({ kind }) => kind.startsWith('bytes'));
    return all.map((bin, i): [string, string] => [`${command.name}.${bin.name}`, contentOf(command, bin, i)]);
  });
  return table(['Argument', 'What its `bin` holds'], grouped(described));
}

function answers(): string {
  const described = COMMANDS.flatMap(({ name, result }): [string, string][] =>
    result ? [[name, ANSWERS[result]]] : [],
  );
  return table(['Command', 'Answer'], grouped(described));
}

function types(): string {
  const typesOf = (command: Command): string[] =>
    METHODS.filter((method) => method.command === command).map(({ element }) => enumName(ELEMENTS[element].type));
  const typed = COMMANDS.filter(({ params }) => params.some(({ kind }) => kind === 'type'));
  return table(['Command', 'Its `type`'], grouped(typed.map((command) => [command.name, code(typesOf(command))])));
}

const arrays = (): string =>
  table(
    ['Array', 'Sizes', 'Types'],
    VERTEX_ARRAYS.map(({ command, sizes, types }) => [code([command]), sizes.join(', '), code(types.map(enumName))]),
  );

function header(): string {
  const { lengthShift, lengthMask, isWide, isVector, tagShift } = RUN_COMMAND;
  return table(
    ['Bits', 'Field', 'Meaning'],
    [
      [`0 to ${lengthShift - 1}`, 'opcode', 'As in the command reference'],
      [`${lengthShift} to ${lengthShift + Math.log2(lengthMask + 1) - 1}`, 'length', 'How many words follow'],
      [Math.log2(isWide), 'wide', 'The numbers of `double`, `array` and `values` arguments have 64 bits'],
      [Math.log2(isVector), 'vector', 'The `values` argument is an array, as from a `v` variant'],
      [`${tagShift} to 31`, 'tag', "Any number of the client's choosing, which comes back with the command's errors"],
    ],
  );
}

function outsiders(): string {
  const names = COMMANDS.filter((command) => command.opcode && !command.result && !fitsRun(command));
  return table(['Commands with no answer that cannot stand in a run'], [[code(names.map(({ name }) => name))]]);
}

/** The page with each table written anew between its two marks. */
export function withWireTables(page: string): string {
  return Object.entries({ types, bins, arrays, header, outsiders, answers }).reduce((text, [name, write]) => {
    const [start, end] = [`<!-- ${name}: written by \`npm run generate\` -->`, `<!-- end of ${name} -->`];
    if (!text.includes(start) || !text.includes(end)) throw new Error(`the page lacks ${start} or ${end}`);
    return `${text.slice(0, text.indexOf(start))}${start}\n\n${write()}\n\n${text.slice(text.indexOf(end))}`;
  }, page);
}

export function constantsPage(): string {
  const rows = Object.entries(GL).map(([name, value]) => [code([name]), `0x${value.toString(16).padStart(4, '0')}`]);
  return `# Constants

<!-- Written by \`npm run generate\` from protocol/gl/constants.ts. -->

The names and values are OpenGL's own, as in the Khronos registry and \`GL/gl.h\`. A name loses its \`GL_\` unless it would
then start with a digit.

${table(['Name', 'Value'], rows)}
`;
}
