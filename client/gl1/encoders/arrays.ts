// Vertex arrays (section 2.8). They stay with the client, and each draw sends only the elements that it reads.

import { GL } from '../../../protocol/gl/constants.ts';
import { type Element, elementOfType, type TypedArray, viewAs } from '../../../protocol/gl/elements.ts';
import type { CommandRow } from '../../../protocol/gl1/command-row.ts';
import { COMMAND_TABLE } from '../../../protocol/gl1/command-table.ts';
import { runHeader } from '../../../protocol/gl1/commands.ts';
import type { Method } from '../../../protocol/gl1/methods.ts';
import {
  INDEX_TYPES,
  MAX_CLIENT_ATTRIB_DEPTH,
  pointerFormat,
  VERTEX_ARRAYS,
} from '../../../protocol/gl1/vertex-arrays.ts';
import type { ClientState, Encoder } from '../client-state.ts';
import { gather, NO_BYTES, rawBytes } from '../data.ts';
import { send, sendIntegers } from '../send.ts';
import { ShortArray } from '../short-array.ts';
import type { Data } from '../types.ts';

const POINTER_OPCODE = COMMAND_TABLE.vertexPointer.opcode;
const [VERTEX, COLOR, TEX_COORD, NORMAL] = [0, 1, 3, 4];

/**
 * These are the rows of table 2.5, from V2F on. The digits are the sizes of the texture coordinates, colour, normal and
 * vertex. A colour of size 1 stands for four bytes.
 */
const INTERLEAVED = '0002 0003 0102 0103 0303 0033 0433 2003 4004 2103 2303 2033 2433 4434'.split(' ');

const POSITIONS = new Map(VERTEX_ARRAYS.map(({ name }, array) => [GL[name], array]));

function setEnabled(state: ClientState, method: Method, constant: number, isEnabled: boolean): void {
  const array = POSITIONS.get(constant);
  if (array !== undefined) state.arrays[array].isEnabled = isEnabled;
  const { opcode } = isEnabled ? COMMAND_TABLE.enableClientState : COMMAND_TABLE.disableClientState;
  sendIntegers(state, method, [constant], opcode);
}

/** Invalid arguments are not kept here, and the server raises the error for them. */
function setPointer(
  state: ClientState,
  method: Method,
  array: number,
  args: number[],
  data: Data | null,
  offset: number,
): void {
  const { sizes, types } = VERTEX_ARRAYS[array];
  const { size, type, stride } = pointerFormat(array, args);
  if (sizes.includes(size) && types.includes(type) && stride >= 0) {
    const kept = state.arrays[array];
    kept.size = size;
    kept.type = type;
    kept.stride = stride;
    kept.offset = offset;
    kept.data = data;
  }
  sendIntegers(state, method, args, POINTER_OPCODE + array);
}

const pointer: Encoder = (state, method, ...args: unknown[]) => {
  const data = args.pop() as Data | null;
  setPointer(state, method, (method.command.opcode as number) - POINTER_OPCODE, args as number[], data, 0);
};

/** Some of an array's elements, each `length` bytes long and `step` after the one before. */
interface Span {
  bytes: Uint8Array;
  length: number;
  step: number;
  element: Element;
}

/** Finds some of an array's elements. If the array is too short for them, the span's bytes are a ShortArray. */
function span(state: ClientState, method: Method, array: number, first: number, count: number): Span {
  const { size, type, stride, offset, data } = state.arrays[array];
  const element = elementOfType(type) as Element;
  const length = size * element.bytes;
  const step = stride || length;
  const start = offset + first * step;
  const end = start + (count - 1) * step + length;
  return {
    bytes: rawBytes(state, method, VERTEX_ARRAYS[array].name, data, element, start, end),
    length,
    step,
    element,
  };
}

/** Sends a draw with `count` elements of the enabled arrays from `first` on, or with only the `picked` among them. */
function sendDraw(
  state: ClientState,
  method: Method,
  args: unknown[],
  first: number,
  count: number,
  picked?: ArrayLike<number>,
): void {
  const { arrays, recorder } = state;
  const formats: number[] = [];
  args.push(formats);
  for (let array = 0; array < arrays.length; array++) {
    const { isEnabled, size, type } = arrays[array];
    formats.push(size, type);
    if (!isEnabled || !arrays[VERTEX].isEnabled) args.push(null);
    else if (count <= 0) args.push(NO_BYTES);
    else {
      const { bytes, length, step } = span(state, method, array, first, count);
      if (bytes instanceof ShortArray) args.push(bytes);
      else args.push(gather(recorder.allocate((picked?.length ?? count) * length), bytes, length, step, picked));
    }
  }
  send(state, method, args);
}

export const arrayEncoders = {
  vertexPointer: pointer,
  colorPointer: pointer,
  indexPointer: pointer,
  texCoordPointer: pointer,
  normalPointer: pointer,
  edgeFlagPointer: pointer,
  enableClientState: (state, method, array: number) => setEnabled(state, method, array, true),
  disableClientState: (state, method, array: number) => setEnabled(state, method, array, false),

  pushClientAttrib(state, method, mask: number) {
    const { saved, unpack, arrays } = state;
    if (saved.length < MAX_CLIENT_ATTRIB_DEPTH)
      saved.push({
        ...(mask & GL.CLIENT_PIXEL_STORE_BIT && { unpack }),
        ...(mask & GL.CLIENT_VERTEX_ARRAY_BIT && { arrays: arrays.map((array) => ({ ...array })) }),
      });
    sendIntegers(state, method, [mask]);
  },

  popClientAttrib(state, method) {
    Object.assign(state, state.saved.pop());
    sendIntegers(state, method, []);
  },

  interleavedArrays(state, method, format: number, stride: number, data: Data | null) {
    const sizes = INTERLEAVED[format - GL.V2F]?.split('').map(Number);
    if (!sizes) return state.recorder.raise(method.name, GL.INVALID_ENUM, 'that is not a format of interleaved arrays');
    if (stride < 0) return state.recorder.raise(method.name, GL.INVALID_VALUE, 'the stride is negative');
    const parts = [TEX_COORD, COLOR, NORMAL, VERTEX];
    for (const [array, { name }] of VERTEX_ARRAYS.entries())
      setEnabled(state, method, GL[name], sizes[parts.indexOf(array)] > 0);
    const step = stride || 4 * sizes.reduce((sum, size) => sum + size);
    let offset = 0;
    for (const [i, array] of parts.entries()) {
      const args = sizes[i] === 1 ? [4, GL.UNSIGNED_BYTE, step] : [sizes[i], GL.FLOAT, step];
      if (sizes[i] > 0) setPointer(state, method, array, array === NORMAL ? args.slice(1) : args, data, offset);
      offset += 4 * sizes[i];
    }
  },

  drawArrays(state, method, mode: number, first: number, count: number) {
    if (first < 0) return state.recorder.raise(method.name, GL.INVALID_VALUE, 'first is negative');
    sendDraw(state, method, [mode, count], first, count);
  },

  drawElements(state, method, mode: number, count: number, type: number, data: Data) {
    const element = INDEX_TYPES.includes(type) && count > 0 ? elementOfType(type) : undefined;
    const bytes = element
      ? rawBytes(state, method, 'the array of indices', data, element, 0, count * element.bytes)
      : NO_BYTES;
    if (!element || bytes instanceof ShortArray) return sendDraw(state, method, [mode, count, type, bytes], 0, 0);
    const packed = state.recorder.allocate(bytes.length);
    packed.set(bytes);
    const indices = viewAs(element, packed);
    let lowest = indices[0];
    let highest = lowest;
    for (let i = 1; i < count; i++) {
      lowest = Math.min(lowest, indices[i]);
      highest = Math.max(highest, indices[i]);
    }
    if (lowest > 0) for (let i = 0; i < count; i++) indices[i] -= lowest;
    // If the draw uses only a few elements of a long array, just those are sent, and the indices are renumbered.
    const isSparse = highest - lowest >= 2 * count;
    const picked = isSparse ? indices.slice() : undefined;
    if (isSparse) for (let i = 0; i < count; i++) indices[i] = i;
    sendDraw(state, method, [mode, count, type, packed], lowest, highest - lowest + 1, picked);
  },

  arrayElement(state, method, index: number) {
    const { recorder } = state;
    const calls: [CommandRow, TypedArray, Element][] = [];
    // The position is sent last, because that call makes a vertex from the other current values.
    for (let array = VERTEX_ARRAYS.length - 1; array >= 0; array--) {
      if (!state.arrays[array].isEnabled) continue;
      if (index < 0) return recorder.raise(method.name, GL.INVALID_OPERATION, 'i is negative');
      const { bytes, element } = span(state, method, array, index, 1);
      if (bytes instanceof ShortArray) return recorder.raise(method.name, GL.INVALID_OPERATION, bytes.message);
      calls.push([COMMAND_TABLE[VERTEX_ARRAYS[array].command], viewAs(element, bytes), element]);
    }
    for (const [{ opcode, normalized }, values, { normalize }] of calls) {
      let at = recorder.reserve();
      recorder.words[at++] = runHeader(opcode as number, values.length);
      for (const value of values) recorder.floats[at++] = normalized ? normalize(value) : value;
      recorder.at = at;
    }
  },
} satisfies Record<string, Encoder>;
