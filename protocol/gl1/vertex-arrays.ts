// The six vertex arrays (section 2.8), whose state both client and server keep.

import { GL } from '../gl/constants.ts';
import type { CommandName } from './command-table.ts';

export interface ArrayKind {
  readonly name:
    | 'VERTEX_ARRAY'
    | 'COLOR_ARRAY'
    | 'INDEX_ARRAY'
    | 'TEXTURE_COORD_ARRAY'
    | 'NORMAL_ARRAY'
    | 'EDGE_FLAG_ARRAY';
  /** The command that each of its elements stands for. */
  readonly command: CommandName;
  readonly sizes: readonly number[];
  /** The types that the array may have. The first is its initial type. */
  readonly types: readonly number[];
}

export interface ArrayState {
  readonly isEnabled: boolean;
  readonly size: number;
  readonly type: number;
  readonly stride: number;
}

const WIDE = [GL.FLOAT, GL.DOUBLE, GL.SHORT, GL.INT];

/** The arrays of table 2.4, in the order in which a draw sends them. */
// biome-ignore format: one row to a line
export const VERTEX_ARRAYS: readonly ArrayKind[] = [
  { name: 'VERTEX_ARRAY', command: 'vertex', sizes: [2, 3, 4], types: WIDE },
  { name: 'COLOR_ARRAY', command: 'color', sizes: [3, 4], types: [...WIDE, GL.BYTE, GL.UNSIGNED_BYTE, GL.UNSIGNED_SHORT, GL.UNSIGNED_INT] },
  { name: 'INDEX_ARRAY', command: 'index', sizes: [1], types: [...WIDE, GL.UNSIGNED_BYTE] },
  { name: 'TEXTURE_COORD_ARRAY', command: 'texCoord', sizes: [1, 2, 3, 4], types: WIDE },
  { name: 'NORMAL_ARRAY', command: 'normal', sizes: [3], types: [...WIDE, GL.BYTE] },
  { name: 'EDGE_FLAG_ARRAY', command: 'edgeFlag', sizes: [1], types: [GL.UNSIGNED_BYTE] },
];

export const INITIAL_ARRAYS: readonly ArrayState[] = VERTEX_ARRAYS.map(({ sizes, types }) => ({
  isEnabled: false,
  size: sizes[sizes.length - 1],
  type: types[0],
  stride: 0,
}));

export const INDEX_TYPES: readonly number[] = [GL.UNSIGNED_BYTE, GL.UNSIGNED_SHORT, GL.UNSIGNED_INT];

/** The position among VERTEX_ARRAYS of the one that a constant names, or -1. */
export const arrayNamed = (constant: number): number => VERTEX_ARRAYS.findIndex(({ name }) => GL[name] === constant);

/**
 * Returns the format that a pointer command's arguments give. If the command has no size or type argument, the array's
 * fixed one is used.
 */
export function pointerFormat(array: number, args: readonly number[]): Omit<ArrayState, 'isEnabled'> {
  const { length } = args;
  const { size, type } = INITIAL_ARRAYS[array];
  return { size: length > 2 ? args[0] : size, type: length > 1 ? args[length - 2] : type, stride: args[length - 1] };
}

export const MAX_CLIENT_ATTRIB_DEPTH = 16;

/** The position among VERTEX_ARRAYS of the one whose pointer a constant names, or -1. */
export const pointerNamed = (constant: number): number =>
  VERTEX_ARRAYS.findIndex(({ name }) => GL[`${name}_POINTER`] === constant);
