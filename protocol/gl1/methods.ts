import type { ElementType } from '../gl/elements.ts';
import { COMMANDS, type Command, type Param, parseParams } from './commands.ts';

/** One variant of a command, as the client offers it. */
export interface Method {
  readonly name: string;
  readonly command: Command;
  /** The arguments that the caller gives. */
  readonly params: readonly Param[];
  /** The C type of the variant's `T` arguments, arrays and results. */
  readonly element: ElementType;
  /** How many of the command's `T` arguments the variant gives. */
  readonly size: number;
  readonly isVector: boolean;
  /**
   * The method's position in METHODS, counted from 1. A command in a run carries it, and so do that command's errors.
   */
  readonly tag: number;
}

// biome-ignore format: a table
const ELEMENT_OF_SUFFIX: Record<string, ElementType> = {
  b: 'byte', ub: 'ubyte', s: 'short', us: 'ushort', i: 'int', ui: 'uint', f: 'float', d: 'double',
  Boolean: 'boolean', Integer: 'int', Float: 'float', Double: 'double',
};

function methodParams({ row, params }: Command, size: number, isVector: boolean): Param[] {
  const declared = row.method
    ? parseParams(row.method)
    : [...params.filter(({ kind }) => !kind.startsWith('bytes')), ...parseParams(row.last)];
  const typed = declared.filter(({ kind }) => kind === 'T');
  if (isVector && typed.length > 0) {
    // Rect alone takes two arrays, one for each corner.
    const names = typed[0].name.endsWith('1') ? ['v1', 'v2'] : ['v'];
    return names.map((name) => ({ kind: 'array', name }));
  }
  return declared
    .filter((param) => param.kind !== 'type' && typed.indexOf(param) < size)
    .map((param) =>
      param.kind === 'values' ? (isVector ? { ...param, kind: 'array' } : { kind: 'T', name: 'param' }) : param,
    );
}

function variantsOf(command: Command): Omit<Method, 'tag'>[] {
  const { sizes = '', types = '', vector, hidden } = command.row;
  if (hidden) return [];
  const forms = vector ? (vector === 'too' ? [false, true] : [true]) : [false];
  const typedCount = command.params.filter(({ kind }) => kind === 'T').length;
  return sizes.split(' ').flatMap((digit) =>
    types.split(' ').flatMap((suffix) =>
      forms.map((isVector) => {
        const size = digit ? Number(digit) : typedCount;
        return {
          name: `${command.name}${digit}${suffix}${isVector ? 'v' : ''}`,
          command,
          params: methodParams(command, size, isVector),
          element: ELEMENT_OF_SUFFIX[suffix] ?? (vector ? 'boolean' : 'double'),
          size,
          isVector,
        };
      }),
    ),
  );
}

export const METHODS: readonly Method[] = COMMANDS.flatMap(variantsOf).map((method, i) => ({ ...method, tag: i + 1 }));
