// The commands on display lists, texture objects and evaluator maps.
import { GL } from '../../../protocol/gl/constants.ts';
import { bytesOf, ELEMENTS, elementOfType } from '../../../protocol/gl/elements.ts';
import { MAP_COMPONENTS, MAX_EVAL_ORDER } from '../../../protocol/gl1/evaluator-maps.ts';
import { listNameBytes } from '../../../protocol/gl1/list-names.ts';
import { elements } from '../arguments.ts';
import type { ClientState, Encoder } from '../client-state.ts';
import { convert, rawBytes } from '../data.ts';
import { send, sendIntegers } from '../send.ts';
import { ShortArray, tooShort } from '../short-array.ts';
import type { Data, Numbers } from '../types.ts';

/** A display list may hold an End, so after it has run the client no longer knows whether it is inside a Begin. */
export function forgetBegin(state: ClientState): void {
  if (state.isInsideBegin && state.listMode !== GL.COMPILE) state.isInsideBegin = false;
}

/**
 * Encodes the commands that take a count and then arrays of that length. The first array has texture names, and any
 * other has floats.
 */
const sendNames: Encoder = (state, method, n: number, ...arrays: Numbers[]) =>
  send(state, method, [
    n,
    ...arrays.map((array, i) => convert(method, array, i === 0 ? ELEMENTS.uint : ELEMENTS.float, n)),
  ]);

/** Control points travel as doubles with nothing between them, with v changing fastest. */
const sendMap: Encoder = (state, method, target: number, ...rest: unknown[]) => {
  const [, , uStride, uOrder, , , vStride = 0, vOrder = 1] = rest as number[];
  const size = MAP_COMPONENTS[target & 0xf] ?? 0;
  const isSane = Math.max(uOrder, vOrder) <= MAX_EVAL_ORDER && Math.min(uStride, vStride) >= 0;
  const array = rest.pop() as Numbers;
  const needed = (uOrder - 1) * uStride + (vOrder - 1) * vStride + size;
  const points: number[] = [];
  for (let i = 0; isSane && i < uOrder; i++) {
    for (let j = 0; j < vOrder; j++) points.push(...elements(method, array, size, i * uStride + j * vStride));
  }
  const bytes =
    isSane && points.length < uOrder * vOrder * size
      ? new ShortArray(state, tooShort('the array of control points', needed, array.length, 'values'), array.length)
      : bytesOf(new Float64Array(points));
  send(state, method, [target, ...rest, bytes]);
};

export const objectEncoders = {
  newList(state, method, list: number, mode: number) {
    const isValid = list !== 0 && (mode === GL.COMPILE || mode === GL.COMPILE_AND_EXECUTE) && !state.isInsideBegin;
    if (isValid) state.listMode ||= mode;
    sendIntegers(state, method, [list, mode]);
  },

  endList(state, method) {
    if (!state.isInsideBegin) state.listMode = 0;
    sendIntegers(state, method, []);
  },

  callLists(state, method, n: number, type: number, lists: Data) {
    const size = Math.max(n, 0) * (listNameBytes(type) ?? 0);
    const bytes = rawBytes(state, method, 'the array of names', lists, elementOfType(type) ?? ELEMENTS.ubyte, 0, size);
    forgetBegin(state);
    send(state, method, [n, type, bytes instanceof ShortArray ? bytes : new Uint8Array(bytes)]);
  },

  deleteTextures: sendNames,
  prioritizeTextures: sendNames,
  areTexturesResident: sendNames,
  map1: sendMap,
  map2: sendMap,
} satisfies Record<string, Encoder>;
