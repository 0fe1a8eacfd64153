// The commands on display lists, texture objects and evaluator maps.
import { GL } from '../protocol/constants.ts';
import { bytesOf, ELEMENTS, elementOfType } from '../protocol/elements.ts';
import { MAP_COMPONENTS, MAX_EVAL_ORDER } from '../protocol/evaluator-maps.ts';
import { listNameBytes } from '../protocol/list-names.ts';
import { elements } from './arguments.ts';
import type { Caller, Encoder } from './caller.ts';
import { convert, NO_BYTES, rawBytes } from './data.ts';
import { send } from './send.ts';
import type { Data, Numbers } from './types.ts';

function forgetBegin(caller: Caller): void {
  if (caller.listMode !== GL.COMPILE) caller.isInsideBegin = false;
}

/** For the commands that take a count and then arrays of that length: texture names first, and floats after them. */
const sendNames: Encoder = (caller, method, n: number, ...arrays: Numbers[]) =>
  send(caller, method, [
    n,
    ...arrays.map((array, i) => convert(method, array, i === 0 ? ELEMENTS.uint : ELEMENTS.float, n)),
  ]);

/** Control points travel as doubles with nothing between them, with v changing fastest. */
const sendMap: Encoder = (caller, method, target: number, ...rest: unknown[]) => {
  const [, , uStride, uOrder, , , vStride = 0, vOrder = 1] = rest.slice(0, -1) as number[];
  const size = MAP_COMPONENTS[target & 0xf] ?? 0;
  const isSane = Math.max(uOrder, vOrder) <= MAX_EVAL_ORDER && Math.min(uStride, vStride) >= 0;
  const points: number[] = [];
  for (let i = 0; isSane && i < uOrder; i++) {
    for (let j = 0; j < vOrder; j++)
      points.push(...elements(method, rest.at(-1) as Numbers, size, i * uStride + j * vStride));
  }
  send(caller, method, [target, ...rest.slice(0, -1), bytesOf(new Float64Array(points))]);
};

export const objectEncoders = {
  newList(caller, method, list: number, mode: number) {
    const isValid = list !== 0 && (mode === GL.COMPILE || mode === GL.COMPILE_AND_EXECUTE) && !caller.isInsideBegin;
    if (isValid) caller.listMode ||= mode;
    send(caller, method, [list, mode]);
  },

  endList(caller, method) {
    if (!caller.isInsideBegin) caller.listMode = 0;
    send(caller, method, []);
  },

  callList(caller, method, list: number) {
    forgetBegin(caller);
    send(caller, method, [list]);
  },

  callLists(caller, method, n: number, type: number, lists: Data) {
    const size = Math.max(n, 0) * (listNameBytes(type) ?? 0);
    const bytes = rawBytes(method, lists, elementOfType(type) ?? ELEMENTS.ubyte, 0, size) ?? NO_BYTES;
    forgetBegin(caller);
    send(caller, method, [n, type, new Uint8Array(bytes)]);
  },

  deleteTextures: sendNames,
  prioritizeTextures: sendNames,
  areTexturesResident: sendNames,
  map1: sendMap,
  map2: sendMap,
} satisfies Record<string, Encoder>;
