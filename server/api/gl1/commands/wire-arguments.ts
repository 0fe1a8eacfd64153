import type { Command, WireValues } from '../../../../protocol/gl1/commands.ts';
import { RUN_COMMAND } from '../../../../protocol/gl1/runs.ts';
import { badRequest } from '../../../../protocol/wire/errors.ts';

const MAX_ARRAY_LENGTH = 16;

const isNumber = (value: unknown): value is number => typeof value === 'number';
const isArray = (value: unknown): value is number[] =>
  Array.isArray(value) && value.length <= MAX_ARRAY_LENGTH && value.every(isNumber);

/** The value as its C type holds it, or undefined if it is of another kind. */
function accept(kind: keyof WireValues, value: unknown): unknown {
  switch (kind) {
    case 'enum':
    case 'uint':
    case 'type':
      return isNumber(value) ? value >>> 0 : undefined;
    case 'int':
      return isNumber(value) ? value | 0 : undefined;
    case 'float':
      return isNumber(value) ? Math.fround(value) : undefined;
    case 'boolean':
      return isNumber(value) ? value !== 0 : typeof value === 'boolean' ? value : undefined;
    case 'values':
      return isNumber(value) || isArray(value) ? value : undefined;
    case 'array':
      return isArray(value) ? value : undefined;
    case 'bytes':
    case 'bytes?':
      return value instanceof Uint8Array || (value === null && kind === 'bytes?') ? value : undefined;
    case 'string':
      return typeof value === 'string' ? value : undefined;
    case 'double':
    case 'T':
      return isNumber(value) ? value : undefined;
  }
}

/** The command's arguments, which start at `at` among a batch's values. Throws BAD_REQUEST. */
export function wireArguments({ name, params }: Command, values: readonly unknown[], at: number): unknown[] {
  const args: unknown[] = [];
  for (const { kind, name: param } of params) {
    const value = accept(kind as keyof WireValues, values[at + args.length]);
    if (value === undefined)
      throw badRequest(
        `${name}: the argument ${param} is missing or is not of the kind ${kind === 'T' ? 'double' : kind}`,
      );
    args.push(value);
  }
  return args;
}

const DOUBLE = new Float64Array(1);
const DOUBLE_WORDS = new Int32Array(DOUBLE.buffer);
const FLOAT = new Float32Array(1);
const FLOAT_WORD = new Int32Array(FLOAT.buffer);

/** A float of one word or of two. */
function realAt(run: Int32Array, at: number, words: number): number {
  if (words === 1) {
    FLOAT_WORD[0] = run[at];
    return FLOAT[0];
  }
  DOUBLE_WORDS[0] = run[at];
  DOUBLE_WORDS[1] = run[at + 1];
  return DOUBLE[0];
}

/** The position after the command whose header is at a position of a run. */
export const afterCommand = (run: Int32Array, at: number): number =>
  at + 1 + ((run[at] >> RUN_COMMAND.lengthShift) & RUN_COMMAND.lengthMask);

/** The arguments of the command whose header is at a position of a run. Throws BAD_REQUEST. */
export function runArguments({ name, params }: Command, run: Int32Array, start: number): unknown[] {
  const header = run[start];
  const end = afterCommand(run, start);
  const words = header & RUN_COMMAND.isWide ? 2 : 1;
  const args = new Array<unknown>(params.length);
  let at = start + 1;
  for (let i = 0; i < params.length; i++) {
    const { kind } = params[i];
    if (kind === 'enum' || kind === 'uint') args[i] = run[at++] >>> 0;
    else if (kind === 'T' || kind === 'double' || (kind === 'values' && !(header & RUN_COMMAND.isVector))) {
      args[i] = realAt(run, at, words);
      at += words;
    } else if (kind === 'float') args[i] = realAt(run, at++, 1);
    else if (kind === 'int') args[i] = run[at++];
    else if (kind === 'boolean') args[i] = run[at++] !== 0;
    else {
      const values: number[] = [];
      for (; at < end && values.length < MAX_ARRAY_LENGTH; at += words) values.push(realAt(run, at, words));
      args[i] = values;
    }
  }
  if (at !== end || end > run.length) throw badRequest(`${name}: its length in the run does not fit its arguments`);
  return args;
}
