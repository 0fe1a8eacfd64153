// Vertex arrays (section 2.8). They stay with the client, and each draw sends only the elements that it reads.

import type { CommandRow } from '../../../protocol/gl1/command-row.ts';
import { COMMAND_TABLE } from '../../../protocol/gl1/command-table.ts';
import { runHeader } from '../../../protocol/gl1/commands.ts';
import { GL } from '../../../protocol/gl1/constants.ts';
import { bytesOf, type Element, elementOfType, type TypedArray, viewAs } from '../../../protocol/gl1/elements.ts';
import type { Method } from '../../../protocol/gl1/methods.ts';
import {
  arrayNamed,
  INDEX_TYPES,
  MAX_CLIENT_ATTRIB_DEPTH,
  pointerFormat,
  VERTEX_ARRAYS,
} from '../../../protocol/gl1/vertex-arrays.ts';
import type { ClientArray, ClientState, Encoder } from '../client-state.ts';
import { gather, NO_BYTES, rawBytes } from '../data.ts';
import { send } from '../send.ts';
import { ShortArray } from '../short-array.ts';
import type { Data } from '../types.ts';

const POINTER_OPCODE = COMMAND_TABLE.vertexPointer.opcode;
const [VERTEX, COLOR, TEX_COORD, NORMAL] = [0, 1, 3, 4];

/** Table 2.5, from V2F on: the sizes of texture coordinates, colour, normal and vertex. A colour of 1 is four bytes. */
const INTERLEAVED = '0002 0003 0102 0103 0303 0033 0433 2003 4004 2103 2303 2033 2433 4434'.split(' ');

function update(state: ClientState, array: number, change: Partial<ClientArray>): void {
  state.arrays = state.arrays.map((kept, i) => (i === array ? { ...kept, ...change } : kept));
}

function setEnabled(state: ClientState, method: Method, constant: number, isEnabled: boolean): void {
  update(state, arrayNamed(constant), { isEnabled });
  state.recorder.call(method.name, COMMAND_TABLE[isEnabled ? 'enableClientState' : 'disableClientState'].opcode, [
    constant,
  ]);
}

/** The server raises the error for arguments that are not kept here. */
function setPointer(
  state: ClientState,
  method: Method,
  array: number,
  args: number[],
  data: Data | null,
  offset: number,
): void {
  const { sizes, types } = VERTEX_ARRAYS[array];
  const format = pointerFormat(array, args);
  if (sizes.includes(format.size) && types.includes(format.type) && format.stride >= 0)
    update(state, array, { ...format, offset, data });
  state.recorder.call(method.name, POINTER_OPCODE + array, args);
}

const pointer: Encoder = (state, method, ...args: unknown[]) =>
  setPointer(
    state,
    method,
    (method.command.opcode as number) - POINTER_OPCODE,
    args.slice(0, -1) as number[],
    args.at(-1) as Data | null,
    0,
  );

/** Some of an array's elements, each `length` bytes long and `step` after the one before. */
interface Span {
  bytes: Uint8Array;
  length: number;
  step: number;
  element: Element;
}

/** Its bytes are a ShortArray if the array does not have these elements. */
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

/** The wire's arguments for `count` elements of the enabled arrays from `first` on, or for only the `picked` among them. */
function packArrays(
  state: ClientState,
  method: Method,
  first: number,
  count: number,
  picked?: ArrayLike<number>,
): unknown[] {
  const { arrays } = state;
  const packed = arrays.map(({ isEnabled }, array) => {
    if (!isEnabled || !arrays[VERTEX].isEnabled) return null;
    if (count <= 0) return NO_BYTES;
    const { bytes, length, step } = span(state, method, array, first, count);
    if (bytes instanceof ShortArray) return bytes;
    if (!picked) return gather(bytes, count, length, step);
    return new Uint8Array(picked.length * length).map(
      (_, i) => bytes[picked[Math.floor(i / length)] * step + (i % length)],
    );
  });
  return [arrays.flatMap(({ size, type }) => [size, type]), ...packed];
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
        ...(mask & GL.CLIENT_VERTEX_ARRAY_BIT && { arrays }),
      });
    send(state, method, [mask]);
  },

  popClientAttrib(state, method) {
    Object.assign(state, state.saved.pop());
    send(state, method, []);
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
    send(state, method, [mode, count, ...packArrays(state, method, first, count)]);
  },

  drawElements(state, method, mode: number, count: number, type: number, data: Data) {
    const element = INDEX_TYPES.includes(type) && count > 0 ? elementOfType(type) : undefined;
    const bytes = element
      ? rawBytes(state, method, 'the array of indices', data, element, 0, count * element.bytes)
      : NO_BYTES;
    if (!element || bytes instanceof ShortArray)
      return void send(state, method, [mode, count, type, bytes, ...packArrays(state, method, 0, 0)]);
    const indices = viewAs(element, new Uint8Array(bytes));
    let lowest = indices[0];
    let highest = lowest;
    for (let i = 1; i < count; i++) {
      lowest = Math.min(lowest, indices[i]);
      highest = Math.max(highest, indices[i]);
    }
    for (let i = 0; i < count; i++) indices[i] -= lowest;
    // A few elements scattered over a long array travel by themselves, and are numbered anew.
    const isSparse = highest - lowest >= 2 * count;
    const arrays = packArrays(state, method, lowest, highest - lowest + 1, isSparse ? indices : undefined);
    send(state, method, [mode, count, type, bytesOf(isSparse ? indices.map((_, i) => i) : indices), ...arrays]);
  },

  arrayElement(state, method, index: number) {
    const { recorder } = state;
    const calls: [CommandRow, TypedArray, Element][] = [];
    // The vertex comes last, since it takes the other values.
    for (let array = VERTEX_ARRAYS.length - 1; array >= 0; array--) {
      if (!state.arrays[array].isEnabled) continue;
      if (index < 0) return recorder.raise(method.name, GL.INVALID_OPERATION, 'i is negative');
      const { bytes, element } = span(state, method, array, index, 1);
      if (bytes instanceof ShortArray) return recorder.raise(method.name, GL.INVALID_OPERATION, bytes.message);
      calls.push([COMMAND_TABLE[VERTEX_ARRAYS[array].command], viewAs(element, bytes), element]);
    }
    for (const [{ opcode, normalized }, values, { normalize }] of calls) {
      let at = recorder.at < recorder.limit ? recorder.at : recorder.openRun();
      recorder.words[at++] = runHeader(opcode as number, values.length);
      for (const value of values) recorder.floats[at++] = normalized ? normalize(value) : value;
      recorder.at = at;
    }
  },
} satisfies Record<string, Encoder>;
