// Vertex arrays (section 2.8). A draw brings its own elements and formats; the state here only answers queries.

import { GL } from '../../../../protocol/gl/constants.ts';
import { type Element, elementOfType, viewAs } from '../../../../protocol/gl/elements.ts';
import type { CommandRow } from '../../../../protocol/gl1/command-row.ts';
import { COMMAND_TABLE } from '../../../../protocol/gl1/command-table.ts';
import {
  type ArrayState,
  arrayNamed,
  INDEX_TYPES,
  pointerFormat,
  VERTEX_ARRAYS,
} from '../../../../protocol/gl1/vertex-arrays.ts';
import { roundUp } from '../../../base/numbers.ts';
import type { Task } from '../../../base/task.ts';
import type { Attribute, Indices, VertexBuffer, VertexFormat } from '../../../renderer/device.ts';
import { FIXED_ATTRIBUTES } from '../../../renderer/device.ts';
import { COMPONENT_TYPES, TOPOLOGIES } from '../../enums.ts';
import type { Handlers } from '../commands/handler.ts';
import type { Context } from '../context.ts';
import { invalidEnum, invalidValue, requireCount, requireEnum, requireLength } from '../errors.ts';
import { requirePrimitive } from './begin-end.ts';
import { STREAM_VERTICES, VERTEX_BYTES } from './stream.ts';

const { position, color, texCoord, normal, edgeFlag } = FIXED_ATTRIBUTES;
/**
 * The location that each of VERTEX_ARRAYS feeds. RGBA mode takes the colour array, and colour-index mode the indices.
 */
const RGBA_LOCATIONS = [position, color, undefined, texCoord, normal, edgeFlag];
const INDEX_LOCATIONS = [position, undefined, color, texCoord, normal, edgeFlag];

/** A format of one array, with the bytes of each element. */
interface ArrayFormat {
  readonly format: VertexFormat;
  readonly stride: number;
}

/**
 * For each array, the formats that have been used, by type and size. Using the same object again lets the device
 * recognise a format.
 */
const KNOWN_FORMATS = VERTEX_ARRAYS.map(() => new Map<number, ArrayFormat>());

/** One array of a draw. Its elements follow one another with no gaps. */
interface Column extends ArrayFormat {
  readonly location: number;
  readonly bytes: Uint8Array;
}

function requireFormat(array: number, size: number, type: number): Element {
  const { name, sizes, types } = VERTEX_ARRAYS[array];
  if (!sizes.includes(size)) throw invalidValue(`the size of ${name} must be ${sizes.join(' or ')}, not ${size}`);
  requireEnum(`type for ${name}`, type, types);
  return elementOfType(type) as Element;
}

function update({ state }: Context, array: number, change: Partial<ArrayState>): void {
  const old = state.arrays[array];
  const { isEnabled = old.isEnabled, size = old.size, type = old.type, stride = old.stride } = change;
  if (isEnabled === old.isEnabled && size === old.size && type === old.type && stride === old.stride) return;
  state.arrays = state.arrays.with(array, { isEnabled, size, type, stride });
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

function formatOf(array: number, size: number, type: number): ArrayFormat {
  const key = type * 8 + size;
  const known = KNOWN_FORMATS[array].get(key);
  if (known && known.format.size === size) return known;
  const stride = size * requireFormat(array, size, type).bytes;
  const { normalized }: CommandRow = COMMAND_TABLE[VERTEX_ARRAYS[array].command];
  const scaling = normalized && type < GL.FLOAT ? 'whole-range' : 'none';
  const made: ArrayFormat = { format: { type: COMPONENT_TYPES[type], size, scaling }, stride };
  KNOWN_FORMATS[array].set(key, made);
  return made;
}

function columnsOf(
  context: Context,
  formats: readonly number[],
  arrays: readonly (Uint8Array | null)[],
  elements: number,
): Column[] {
  const locations = context.isIndexMode ? INDEX_LOCATIONS : RGBA_LOCATIONS;
  const columns: Column[] = [];
  for (let array = 0; array < arrays.length; array++) {
    const bytes = arrays[array];
    if (!bytes) continue;
    const { format, stride } = formatOf(array, formats[2 * array], formats[2 * array + 1]);
    const location = locations[array];
    requireLength(VERTEX_ARRAYS[array].name, bytes, elements * stride);
    if (location !== undefined) columns.push({ location, bytes, stride, format });
  }
  return columns;
}

/** Puts the arrays into a buffer, and makes them attributes. */
function upload(columns: readonly Column[], buffer: VertexBuffer, attributes: Attribute[]): void {
  let offset = 0;
  for (const { location, bytes, stride, format } of columns) {
    buffer.write(offset, bytes);
    attributes[location] = { buffer, offset, stride, format };
    offset += roundUp(bytes.length, 16);
  }
}

/** The current values stay as they are, which section 2.8 allows. */
function* draw(context: Context, mode: number, count: number, columns: readonly Column[], indices?: Indices): Task {
  if (columns[0]?.location !== position || count === 0) return;
  const { device, derived, stream } = context;
  const state = derived.update();
  const attributes = stream.currentAttributes();
  const size = columns.reduce((sum, { bytes }) => sum + roundUp(bytes.length, 16), 0);
  const own = size > STREAM_VERTICES * VERTEX_BYTES ? device.createBuffer(size) : undefined;
  try {
    upload(columns, own ?? stream.idleBuffer, attributes);
    const ranges = [{ topology: TOPOLOGIES[mode], before: 0, count, isLast: true }];
    const runs = [{ end: count, uniforms: derived.uniforms }];
    yield* device.draw(state, { attributes, first: 0, indices, ranges, runs, carry: undefined });
  } finally {
    own?.free();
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
