// Vertex arrays (section 2.8). A draw brings its own elements and formats; the state here only answers queries.
import type { CommandRow } from '../../../../protocol/gl1/command-row.ts';
import { COMMAND_TABLE } from '../../../../protocol/gl1/command-table.ts';
import { GL } from '../../../../protocol/gl1/constants.ts';
import { type Element, elementOfType, viewAs } from '../../../../protocol/gl1/elements.ts';
import {
  type ArrayState,
  arrayNamed,
  INDEX_TYPES,
  pointerFormat,
  VERTEX_ARRAYS,
} from '../../../../protocol/gl1/vertex-arrays.ts';
import { roundUp } from '../../../base/numbers.ts';
import type { Task } from '../../../base/task.ts';
import type { Indices, VertexFormat } from '../../../renderer/device.ts';
import { FIXED_ATTRIBUTES } from '../../../renderer/device.ts';
import { COMPONENT_TYPES, TOPOLOGIES } from '../../enums.ts';
import type { Handlers } from '../commands/handler.ts';
import type { Context } from '../context.ts';
import { invalidEnum, invalidValue, requireCount, requireEnum, requireLength } from '../errors.ts';
import { requirePrimitive } from './begin-end.ts';

/** The location that each of VERTEX_ARRAYS feeds. Colour-index mode takes the index array, and RGBA the colours. */
function locationsIn(isIndexMode: boolean): (number | undefined)[] {
  const { position, color, texCoord, normal, edgeFlag } = FIXED_ATTRIBUTES;
  return [position, isIndexMode ? undefined : color, isIndexMode ? color : undefined, texCoord, normal, edgeFlag];
}

/** One array of a draw. Its elements follow one another with no gaps. */
interface Column {
  readonly location: number;
  readonly bytes: Uint8Array;
  readonly stride: number;
  readonly format: VertexFormat;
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
  context: Context,
  formats: readonly number[],
  arrays: readonly (Uint8Array | null)[],
  elements: number,
): Column[] {
  const locations = locationsIn(context.isIndexMode);
  const columns: Column[] = [];
  for (const [array, bytes] of arrays.entries()) {
    if (!bytes) continue;
    const { name, command } = VERTEX_ARRAYS[array];
    const [size, type, location] = [formats[2 * array], formats[2 * array + 1], locations[array]];
    const stride = size * requireFormat(array, size, type).bytes;
    requireLength(name, bytes, elements * stride);
    const { normalized }: CommandRow = COMMAND_TABLE[command];
    const format: VertexFormat = {
      type: COMPONENT_TYPES[type],
      size,
      scaling: normalized && type < GL.FLOAT ? 'whole-range' : 'none',
    };
    if (location !== undefined) columns.push({ location, bytes: bytes.subarray(0, elements * stride), stride, format });
  }
  return columns;
}

/** The current values stay as they are, which section 2.8 allows. */
function* draw(context: Context, mode: number, count: number, columns: readonly Column[], indices?: Indices): Task {
  if (columns[0]?.location !== FIXED_ATTRIBUTES.position || count === 0) return;
  const { device, derived, stream } = context;
  const state = derived.update();
  const attributes = stream.currentAttributes();
  const buffer = device.createBuffer(columns.reduce((sum, { bytes }) => sum + roundUp(bytes.length, 16), 0));
  try {
    let offset = 0;
    for (const { location, bytes, stride, format } of columns) {
      buffer.bytes.set(bytes, offset);
      attributes[location] = { buffer, offset, stride, format };
      offset += roundUp(bytes.length, 16);
    }
    const ranges = [{ topology: TOPOLOGIES[mode], before: 0, count, isLast: true }];
    yield* device.draw(state, {
      attributes,
      first: 0,
      indices,
      ranges,
      runs: [{ end: count, uniforms: derived.uniforms }],
      carry: undefined,
    });
  } finally {
    buffer.free();
  }
}

function* highestOf(indices: Indices): Task<number> {
  const AT_ONCE = 1 << 18;
  let highest = -1;
  for (let first = 0; first < indices.length; first += AT_ONCE) {
    if (first > 0) yield;
    highest = Math.max(highest, highestAmong(indices.subarray(first, first + AT_ONCE)));
  }
  return highest;
}

function highestAmong(indices: Indices): number {
  let highest = 0;
  for (let i = 0; i < indices.length; i++) if (indices[i] > highest) highest = indices[i];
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
} satisfies Handlers;

export const arrayDrawHandlers = {
  drawArrays(context, mode, count, formats, ...arrays) {
    requirePrimitive(mode);
    requireCount('the count', count);
    return draw(context, mode, count, columnsOf(context, formats, arrays, count));
  },

  *drawElements(context, mode, count, type, bytes, formats, ...arrays) {
    requirePrimitive(mode);
    requireCount('the count', count);
    requireEnum('type of indices', type, INDEX_TYPES);
    const indices = viewAs(elementOfType(type) as Element, bytes).subarray(0, count) as Indices;
    requireLength('the array of indices', indices, count);
    yield* draw(context, mode, count, columnsOf(context, formats, arrays, 1 + (yield* highestOf(indices))), indices);
  },
} satisfies Handlers;
