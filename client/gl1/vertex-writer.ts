// The methods of vertex calls, which always travel in runs. A program may make millions a second, so they allocate
// nothing.

import { GL } from '../../protocol/gl/constants.ts';
import { ELEMENTS } from '../../protocol/gl/elements.ts';
import { runHeader } from '../../protocol/gl1/commands.ts';
import type { Method } from '../../protocol/gl1/methods.ts';
import { checkArgument, element } from './arguments.ts';
import { CLIENT_STATE, type HasClientState, type Implementation } from './client-state.ts';
import { copyFloats, floatsMethod } from './float-writer.ts';
import { raiseTooShort } from './variants.ts';

type Writer = (this: HasClientState, ...args: unknown[]) => void;

function beginOrEnd(method: Method): Implementation {
  const [param] = method.params;
  const isBegin = param !== undefined;
  const header = runHeader(method.command.opcode as number, method.params.length);
  const { POLYGON, COMPILE } = GL;
  return function (value: unknown): void {
    if (isBegin && typeof value !== 'number') checkArgument(method, param, value);
    const mode = isBegin ? (value as number) >>> 0 : 0;
    const state = this[CLIENT_STATE];
    const { recorder } = state;
    if (mode <= POLYGON && state.listMode !== COMPILE) state.isInsideBegin = isBegin;
    const at = recorder.reserve();
    recorder.words[at] = header;
    recorder.words[at + 1] = mode;
    recorder.at = at + (isBegin ? 2 : 1);
  };
}

/**
 * This does the work of an Element's `cast` and `normalize` inline, because calls that differ from method to method
 * would be slow.
 */
function integersMethod(method: Method, header: number, fallback: Writer): Writer {
  const { size } = method;
  const { bytes, cast } = ELEMENTS[method.element];
  const { normalized } = method.command.row;
  const shift = 32 - 8 * bytes;
  const isSigned = cast(-1) < 0;
  const range = 2 ** (8 * bytes) - 1;
  const convert = (value: number): number => {
    const integer = isSigned ? (value << shift) >> shift : (value << shift) >>> shift;
    return normalized ? (isSigned ? 2 * integer + 1 : integer) / range : integer;
  };
  return function (x, y, z, w) {
    if (
      typeof x !== 'number' ||
      (size > 1 && typeof y !== 'number') ||
      (size > 2 && typeof z !== 'number') ||
      (size > 3 && typeof w !== 'number')
    ) {
      return fallback.call(this, x, y, z, w);
    }
    const { recorder } = this[CLIENT_STATE];
    const at = recorder.reserve();
    const { words, floats } = recorder;
    words[at] = header;
    floats[at + 1] = convert(x);
    if (size > 1) floats[at + 2] = convert(y as number);
    if (size > 2) floats[at + 3] = convert(z as number);
    if (size > 3) floats[at + 4] = convert(w as number);
    recorder.at = at + 1 + size;
  };
}

export function vertexMethod(method: Method): Implementation {
  const { size, isVector, params, element: type } = method;
  if (size === 0) return beginOrEnd(method);
  const header = runHeader(method.command.opcode as number, size);
  const check = (i: number, value: unknown): number =>
    element(method, isVector ? `element ${i}` : params[i].name, value);
  const reject: Writer = (...values) => {
    for (let i = 0; i < size; i++) check(i, values[i]);
  };
  const isReal = type === 'float' || type === 'double';
  const writeFloats = floatsMethod(header, size, false, reject) as Writer;
  const writeFlag: Writer = function (flag) {
    writeFloats.call(this, check(0, flag));
  };
  const write = isReal ? writeFloats : type === 'boolean' ? writeFlag : integersMethod(method, header, reject);
  if (!isVector) return write;

  const writeElements: Writer = function (value) {
    const v = checkArgument(method, params[0], value) as ArrayLike<unknown>;
    if (v.length < size) raiseTooShort(this[CLIENT_STATE], method, size, v.length);
    else write.call(this, v[0], size > 1 ? v[1] : 0, size > 2 ? v[2] : 0, size > 3 ? v[3] : 0);
  };
  if (!isReal) return writeElements;
  return function (value: unknown): void {
    const { recorder } = this[CLIENT_STATE];
    const at = recorder.reserve();
    if (copyFloats(recorder.floats, at + 1, value, size) < size) return writeElements.call(this, value);
    recorder.words[at] = header;
    recorder.at = at + 1 + size;
  };
}
