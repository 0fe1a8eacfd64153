import type { Command, ParamKind } from '../../../../protocol/gl1/commands.ts';
import { badRequest } from '../../../../protocol/wire/errors.ts';

const MAX_ARRAY_LENGTH = 16;

const isNumber = (value: unknown): value is number => typeof value === 'number';
const isArray = (value: unknown): value is number[] =>
  Array.isArray(value) && value.length <= MAX_ARRAY_LENGTH && value.every(isNumber);

/** The value as its C type holds it, or undefined if it is of another kind. */
function accept(kind: ParamKind, value: unknown): unknown {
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
    default:
      return isNumber(value) ? value : undefined;
  }
}

/** The command's arguments, which start at `at` among a batch's values. Throws BAD_REQUEST. */
export function wireArguments({ name, params }: Command, values: readonly unknown[], at: number): unknown[] {
  const args: unknown[] = [];
  for (const { kind, name: param } of params) {
    const value = accept(kind, values[at + args.length]);
    if (value === undefined)
      throw badRequest(
        `${name}: the argument ${param} is missing or is not of the kind ${kind === 'T' ? 'double' : kind}`,
      );
    args.push(value);
  }
  return args;
}
