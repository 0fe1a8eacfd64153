// The methods whose calls travel as 32-bit words. A program may make millions a second, so they allocate nothing.
import { runHeader } from '../../protocol/gl1/commands.ts';
import { GL } from '../../protocol/gl1/constants.ts';
import { ELEMENTS } from '../../protocol/gl1/elements.ts';
import type { Method } from '../../protocol/gl1/methods.ts';
import { checkArgument, element } from './arguments.ts';
import { CLIENT_STATE, type HasClientState, type Implementation } from './client-state.ts';
import { raiseTooShort } from './variants.ts';

type Writer = (this: HasClientState, x: unknown, y: unknown, z: unknown, w: unknown) => void;

function beginOrEnd(method: Method): Implementation {
  const [param] = method.params;
  const header = runHeader(method.command.opcode as number, method.params.length);
  return function (value: unknown): void {
    const mode = param ? (checkArgument(method, param, value) as number) : 0;
    const state = this[CLIENT_STATE];
    const { recorder } = state;
    if (mode <= GL.POLYGON && state.listMode !== GL.COMPILE) state.isInsideBegin = Boolean(param);
    const at = recorder.at < recorder.limit ? recorder.at : recorder.openRun();
    recorder.words[at] = header;
    recorder.words[at + 1] = mode;
    recorder.at = at + (param ? 2 : 1);
  };
}

/** Writes a call whose arguments need no conversion but to floats. */
function floatWriter(method: Method): Writer {
  const { size } = method;
  const header = runHeader(method.command.opcode as number, size);
  const reject = (...values: unknown[]): void => {
    for (let i = 0; i < size; i++) element(method, method.isVector ? `element ${i}` : method.params[i].name, values[i]);
  };
  return function (x, y, z, w) {
    if (
      typeof x !== 'number' ||
      (size > 1 && typeof y !== 'number') ||
      (size > 2 && typeof z !== 'number') ||
      (size > 3 && typeof w !== 'number')
    ) {
      reject(x, y, z, w);
    }
    const { recorder } = this[CLIENT_STATE];
    const at = recorder.at < recorder.limit ? recorder.at : recorder.openRun();
    const { words, floats } = recorder;
    words[at] = header;
    floats[at + 1] = x as number;
    if (size > 1) floats[at + 2] = y as number;
    if (size > 2) floats[at + 3] = z as number;
    if (size > 3) floats[at + 4] = w as number;
    recorder.at = at + 1 + size;
  };
}

function scalarWriter(method: Method): Writer {
  const write = floatWriter(method);
  if (method.element === 'float' || method.element === 'double') return write;
  const { cast, normalize } = ELEMENTS[method.element];
  const { normalized } = method.command.row;
  // A value of the wrong type is passed on, for the writer to name.
  const convert = (value: unknown): unknown => {
    if (typeof value !== 'number')
      return typeof value === 'boolean' && method.element === 'boolean' ? Number(value) : value;
    return normalized ? normalize(cast(value)) : cast(value);
  };
  return function (x, y, z, w) {
    write.call(this, convert(x), convert(y), convert(z), convert(w));
  };
}

export function runMethod(method: Method): Implementation {
  if (method.size === 0) return beginOrEnd(method);
  const write = scalarWriter(method);
  const { size, isVector, params } = method;
  if (!isVector) return write;
  return function (value: unknown): void {
    const v = checkArgument(method, params[0], value) as ArrayLike<unknown>;
    if (v.length < size) raiseTooShort(this[CLIENT_STATE], method, size, v.length);
    else write.call(this, v[0], size > 1 ? v[1] : 0, size > 2 ? v[2] : 0, size > 3 ? v[3] : 0);
  };
}
