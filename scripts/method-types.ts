// The TypeScript declarations of the client's GL methods.

import { type ConstantName, GL } from '../protocol/gl/constants.ts';
import type { ResultKind } from '../protocol/gl1/command-row.ts';
import type { Param, ParamKind } from '../protocol/gl1/commands.ts';
import { METHODS, type Method } from '../protocol/gl1/methods.ts';
import { type PixelFormat, pixelFormat } from '../protocol/gl1/pixel-layout.ts';

const ARGUMENT_TYPES: Partial<Record<ParamKind, string>> = {
  boolean: 'boolean | number',
  data: 'Data',
  'data?': 'Data | null',
  bits: 'Numbers | Bytes',
  'bits?': 'Numbers | Bytes | null',
  Uint32Array: 'Uint32Array',
  Float32Array: 'Float32Array',
  rect: 'Rect',
  options: 'FrameOptions',
};

const RESULT_TYPES: Record<Exclude<ResultKind, 'taken'>, string> = {
  void: 'void',
  number: 'number',
  records: 'number',
  boolean: 'boolean',
  string: 'string',
  numbers: 'number[]',
  names: 'number[]',
  booleans: 'boolean[]',
  pixels: 'Pixels<Constant>',
  bytes: 'Uint8Array<ArrayBuffer>',
  pointer: 'Pointer<Constant>',
};

const PIXEL_TYPES = (Object.keys(GL) as ConstantName[]).filter((name) => pixelFormat(GL.COLOR_INDEX, GL[name]));
const BUFFER_POINTERS = { SELECTION_BUFFER_POINTER: 'Uint32Array', FEEDBACK_BUFFER_POINTER: 'Float32Array' } as const;

/** Whether the type of the result depends on the constant that is given last. */
const isGeneric = ({ command: { result } }: Method): boolean => result === 'pixels' || result === 'pointer';

function argumentType(param: Param, method: Method): string {
  const isBoolean = method.element === 'boolean';
  if (isGeneric(method) && param === method.params.at(-1)) return 'Constant';
  // Setters such as pixelStorei and lightModeli take true and false.
  if (param.kind === 'T') return isBoolean || param.name === 'param' ? 'boolean | number' : 'number';
  if (param.kind === 'array') return isBoolean ? 'ArrayLike<boolean | number>' : 'Numbers';
  return ARGUMENT_TYPES[param.kind] ?? 'number';
}

function resultType({ command: { result }, element }: Method): string {
  if (!result || result === 'taken') return 'void';
  return `Promise<${RESULT_TYPES[element === 'boolean' ? 'booleans' : result]}>`;
}

function declaration(method: Method): string {
  const args = method.params.map(
    (param) => `${param.name}${param.kind === 'options' ? '?' : ''}: ${argumentType(param, method)}`,
  );
  const generic = isGeneric(method) ? '<Constant extends number>' : '';
  return `${method.name}${generic}(${args.join(', ')}): ${resultType(method)}`;
}

const members = (lines: string[]): string => lines.map((line) => `  ${line};`).join('\n');

export function methodTypes(): string {
  const literals = [...PIXEL_TYPES, ...(Object.keys(BUFFER_POINTERS) as ConstantName[])];
  const arrayOf = (type: number): string => (pixelFormat(GL.COLOR_INDEX, type) as PixelFormat).element.Array.name;
  return `// Written by \`npm run generate\` from protocol/gl1/command-table.ts.
import type { Bytes, Data, FrameOptions, Numbers, Rect } from './types.ts';

/**
 * The constants that decide the type of a result. The literals of a class's fields widen, unlike those of an interface,
 * so \`let type = gl.FLOAT\` is still a number.
 */
export declare class LiteralConstants {
${members(literals.map((name) => `readonly ${name} = ${GL[name]}`))}
}

interface PixelsByType {
${members(PIXEL_TYPES.map((name) => `${GL[name]}: ${arrayOf(GL[name])}<ArrayBuffer>`))}
}

interface PointersByName {
${members(Object.entries(BUFFER_POINTERS).map(([name, array]) => `${GL[name as ConstantName]}: ${array}`))}
}

/** The typed array for pixels of a type, or any of them if the type is not known until the program runs. */
export type Pixels<Type extends number = number> = PixelsByType[Type extends keyof PixelsByType ? Type : keyof PixelsByType];

type Pointer<Name extends number> = (Name extends keyof PointersByName ? PointersByName[Name] : Data) | null;

export interface Methods {
${members(METHODS.map(declaration))}
}
`;
}
