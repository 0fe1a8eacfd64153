// Vertex arrays (section 2.8). A draw brings its own elements and formats; the state here only answers queries.
import type { CommandRow } from '../../../../protocol/gl1/command-row.ts';
import { COMMAND_TABLE } from '../../../../protocol/gl1/command-table.ts';
import { type Element, elementOfType, type TypedArray, viewAs } from '../../../../protocol/gl1/elements.ts';
import {
  type ArrayState,
  arrayNamed,
  INDEX_TYPES,
  pointerFormat,
  VERTEX_ARRAYS,
} from '../../../../protocol/gl1/vertex-arrays.ts';
import type { Task } from '../../../base/task.ts';
import type { Handlers } from '../commands/handler.ts';
import type { Context } from '../context.ts';
import { invalidEnum, invalidValue, requireCount, requireEnum, requireLength } from '../errors.ts';
import { begin, flushVertices, neededAttributes, requirePrimitive } from './begin-end.ts';
import { ATTRIBUTES, INPUT } from './vertex-buffer.ts';

const DEFAULT_COMPONENTS = [0, 0, 0, 1];
const VERTEX_WORDS = INPUT.size;

/** One array of a draw, and the floats of a vertex that it fills. */
interface Column {
  readonly values: TypedArray;
  readonly size: number;
  readonly normalize: ((value: number) => number) | undefined;
  readonly at: number;
  readonly length: number;
}

function requireFormat(array: number, size: number, type: number): Element {
  const { name, sizes, types } = VERTEX_ARRAYS[array];
  if (!sizes.includes(size)) throw invalidValue(`the size of ${name} must be ${sizes.join(' or ')}, not ${size}`);
  requireEnum(`type for ${name}`, type, types);
  return elementOfType(type) as Element;
}

function update({ state }: Context, array: number, change: Partial<ArrayState>): void {
  state.arrays = state.arrays.with(array, { ...state.arrays[array], ...change });
}

const pointer =
  (array: number) =>
  (context: Context, ...args: number[]): void => {
    const format = pointerFormat(array, args);
    requireFormat(array, format.size, format.type);
    requireCount('the stride', format.stride);
    update(context, array, format);
  };

function setEnabled(context: Context, constant: number, isEnabled: boolean): void {
  if (arrayNamed(constant) < 0) throw invalidEnum('vertex array', constant);
  update(context, arrayNamed(constant), { isEnabled });
}

function columnsOf(
  { stream }: Context,
  formats: readonly number[],
  arrays: readonly (Uint8Array | null)[],
  elements: number,
): Column[] {
  const places = [INPUT.position, stream.colorAt, stream.indexAt, INPUT.texCoord, INPUT.normal, INPUT.edgeFlag];
  return arrays.flatMap((bytes, array) => {
    if (!bytes) return [];
    const { name, command, sizes } = VERTEX_ARRAYS[array];
    const size = formats[2 * array];
    const element = requireFormat(array, size, formats[2 * array + 1]);
    requireLength(name, bytes, elements * size * element.bytes);
    const { normalized }: CommandRow = COMMAND_TABLE[command];
    const column = {
      values: viewAs(element, bytes),
      size,
      normalize: normalized && element.normalize,
      at: places[array],
      length: sizes[sizes.length - 1],
    };
    return column.at < INPUT.size ? [column] : [];
  });
}

/** Nearly all arrays are floats. They have a loop of their own, which stays fast whatever else this worker has seen. */
function copyFloats(
  to: Float32Array,
  start: number,
  from: Float32Array,
  { size, length }: Column,
  indices: Int32Array,
): void {
  for (let i = 0, at = start; i < indices.length; i++, at += VERTEX_WORDS) {
    const element = indices[i] * size;
    to[at] = from[element];
    if (length === 1) continue;
    to[at + 1] = size > 1 ? from[element + 1] : 0;
    to[at + 2] = size > 2 ? from[element + 2] : 0;
    if (length === 4) to[at + 3] = size > 3 ? from[element + 3] : 1;
  }
}

function copyColumn(floats: Float32Array, first: number, column: Column, indices: Int32Array): void {
  const { values, size, normalize, at, length } = column;
  const start = first * VERTEX_WORDS + at;
  if (values instanceof Float32Array) return copyFloats(floats, start, values, column, indices);
  for (let component = 0; component < length; component++) {
    for (let i = 0; i < indices.length; i++) {
      const value = component < size ? values[indices[i] * size + component] : DEFAULT_COMPONENTS[component];
      floats[start + component + i * VERTEX_WORDS] = normalize && component < size ? normalize(value) : value;
    }
  }
}

function countFrom(first: number, indices: Int32Array): void {
  for (let i = 0; i < indices.length; i++) indices[i] = first + i;
}

/** The current values stay as they are, which section 2.8 allows. */
function* draw(
  context: Context,
  mode: number,
  count: number,
  columns: readonly Column[],
  indices: TypedArray | undefined,
): Task {
  if (columns[0]?.at !== INPUT.position) return;
  const { stream } = context;
  const needed = neededAttributes(context);
  const inherited = ATTRIBUTES.flatMap(([at], attribute) =>
    needed & (1 << attribute) && !columns.some((column) => column.at === at) ? [attribute] : [],
  );
  begin(context, mode);
  const floats = new Float32Array(stream.words.buffer, stream.words.byteOffset, stream.words.length);
  const scratch = new Int32Array(Math.min(count, floats.length / INPUT.size));
  for (let done = 0; done < count; ) {
    if (stream.room === 0) yield* flushVertices(context);
    const chunk = scratch.subarray(0, Math.min(count - done, stream.room));
    if (indices) chunk.set(indices.subarray(done, done + chunk.length));
    else countFrom(done, chunk);
    for (const column of columns) copyColumn(floats, stream.count, column, chunk);
    for (const attribute of inherited) stream.inherit(attribute, stream.count, stream.count + chunk.length);
    stream.count += chunk.length;
    done += chunk.length;
  }
  stream.end();
}

function* highestOf(indices: TypedArray): Task<number> {
  let highest = -1;
  for (let i = 0; i < indices.length; i++) {
    highest = Math.max(highest, indices[i]);
    if (i % 0x40000 === 0) yield;
  }
  return highest;
}

export const arrayHandlers = {
  vertexPointer: pointer(0),
  colorPointer: pointer(1),
  indexPointer: pointer(2),
  texCoordPointer: pointer(3),
  normalPointer: pointer(4),
  edgeFlagPointer: pointer(5),
  enableClientState: (context, array) => setEnabled(context, array, true),
  disableClientState: (context, array) => setEnabled(context, array, false),

  drawArrays(context, mode, count, formats, ...arrays) {
    requirePrimitive(mode);
    requireCount('the count', count);
    return draw(context, mode, count, columnsOf(context, formats, arrays, count), undefined);
  },

  *drawElements(context, mode, count, type, bytes, formats, ...arrays) {
    requirePrimitive(mode);
    requireCount('the count', count);
    requireEnum('type of indices', type, INDEX_TYPES);
    const indices = viewAs(elementOfType(type) as Element, bytes).subarray(0, count);
    requireLength('the array of indices', indices, count);
    yield* draw(context, mode, count, columnsOf(context, formats, arrays, 1 + (yield* highestOf(indices))), indices);
  },
} satisfies Handlers;
