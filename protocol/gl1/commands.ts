import type { CommandRow, ResultKind } from './command-row.ts';
import { COMMAND_TABLE, type CommandName } from './command-table.ts';

/** What a handler receives for each kind of argument on the wire. */
export interface WireValues {
  enum: number;
  uint: number;
  int: number;
  float: number;
  double: number;
  boolean: boolean;
  T: number;
  /** The GL type constant that a query's variant asks for. */
  type: number;
  /** A number from a scalar variant, or an array from a vector one. */
  values: number | number[];
  array: number[];
  bytes: Uint8Array;
  'bytes?': Uint8Array | null;
  string: string;
}

/** Kinds that only a method has. `data` is C's `void *` and `bits` its `GLubyte *`. */
type MethodKind = 'data' | 'data?' | 'bits' | 'bits?' | 'Uint32Array' | 'Float32Array' | 'rect' | 'options';
export type ParamKind = keyof WireValues | MethodKind;

export interface Param {
  readonly kind: ParamKind;
  readonly name: string;
}

export interface Command {
  readonly name: CommandName;
  readonly opcode: number | undefined;
  readonly params: readonly Param[];
  readonly result: ResultKind | undefined;
  readonly insideBegin: boolean;
  /** Whether a display list records it. */
  readonly compiled: boolean;
  readonly row: CommandRow;
}

/** In a batch, this opcode is followed by one `bin` of vertex calls. */
export const VERTEX_RUN = 0;

/** The first word of a call in a vertex run. */
export const runHeader = (opcode: number, argumentCount: number): number => opcode | (argumentCount << 8);

export function parseParams(list = ''): Param[] {
  return (list ? list.split(', ') : []).map((param) => {
    const [kind, name] = param.split(' ');
    return { kind: kind as ParamKind, name };
  });
}

export const COMMANDS: readonly Command[] = Object.entries<CommandRow>(COMMAND_TABLE).map(([name, row]) => ({
  name: name as CommandName,
  opcode: row.opcode,
  params: parseParams(row.params),
  result: row.result,
  insideBegin: row.insideBegin ?? false,
  compiled: !row.immediate && !row.clientState && !row.result,
  row,
}));
