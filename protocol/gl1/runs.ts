// How commands other than vertex calls travel in a run of 32-bit words. A program that changes a matrix or a material
// between primitives then needs no msgpack value for the change, and no new `bin` for the vertices after it.
import type { Command, ParamKind } from './commands.ts';

/** The fields of such a command's first word, above its opcode. */
export const RUN_COMMAND = {
  /** How many words follow, in six bits. */
  lengthShift: 8,
  lengthMask: 63,
  /**
   * Numbers of the kinds `double`, `T`, `array` and `values` are 64-bit floats, low word first, instead of 32-bit ones.
   */
  isWide: 1 << 14,
  /**
   * This bit says that the last argument, of the kind `values`, is an array. An argument of the kind `array` always is
   * one. Either takes all the words that are left.
   */
  isVector: 1 << 15,
  /** The upper 16 bits are the client's own. They come back with the command's errors. */
  tagShift: 16,
};

const NUMERIC: readonly ParamKind[] = ['enum', 'uint', 'int', 'boolean', 'float', 'double', 'T', 'array', 'values'];

export const fitsRun = ({ opcode, result, params }: Command): boolean =>
  opcode !== undefined && !result && params.every(({ kind }) => NUMERIC.includes(kind));

/** The first word of such a command, without its flags. */
export const commandHeader = (opcode: number, length: number, tag: number): number =>
  opcode | (length << RUN_COMMAND.lengthShift) | (tag << RUN_COMMAND.tagShift);
