// The methods of commands whose arguments are all numbers. These commands travel in runs (protocol/gl1/runs.ts), and
// their methods allocate nothing. A method writes its words after the end of the run, and extends the run only if every
// argument had the usual type. Otherwise it calls its `fallback`, which throws the TypeError, raises the GL error, or
// sends the call as msgpack values.

import { ELEMENTS } from '../../protocol/gl/elements.ts';
import type { Param } from '../../protocol/gl1/commands.ts';
import type { Method } from '../../protocol/gl1/methods.ts';
import { commandHeader, RUN_COMMAND } from '../../protocol/gl1/runs.ts';
import { isArray } from './arguments.ts';
import { CLIENT_STATE, type Implementation } from './client-state.ts';
import { copyFloats, floatsMethod } from './float-writer.ts';
import type { Recorder } from './recorder.ts';
import { COLOR_PARAMETERS, DEFAULT_COORDINATES, MAX_ARRAY, MAX_VALUES } from './variants.ts';

const { lengthShift, isWide: WIDE, isVector: VECTOR } = RUN_COMMAND;

/** How an argument is written. A `NUMBER` and the elements of an `ARRAY` have the variant's type. */
const INTEGER = 0;
const BOOLEAN = 1;
const FLOAT = 2;
const NUMBER = 3;
const ARRAY = 4;

const LAYOUTS: Partial<Record<Param['kind'], number>> = {
  enum: INTEGER,
  uint: INTEGER,
  int: INTEGER,
  boolean: BOOLEAN,
  float: FLOAT,
  double: NUMBER,
  T: NUMBER,
  array: ARRAY,
};

/** Makes the method of a command with up to four integer arguments, such as `bindTexture`. */
function integersMethod(header: number, count: number, fallback: Implementation): Implementation {
  return function (a: unknown, b: unknown, c: unknown, d: unknown) {
    const { recorder } = this[CLIENT_STATE];
    if (
      !recorder.hasCommandRuns ||
      typeof a !== 'number' ||
      (count > 1 && typeof b !== 'number') ||
      (count > 2 && typeof c !== 'number') ||
      (count > 3 && typeof d !== 'number')
    ) {
      return fallback.call(this, a as never, b as never, c as never, d as never);
    }
    const at = recorder.reserve();
    const { words } = recorder;
    words[at] = header;
    words[at + 1] = a;
    if (count > 1) words[at + 2] = b as number;
    if (count > 2) words[at + 3] = c as number;
    if (count > 3) words[at + 4] = d as number;
    recorder.at = at + 1 + count;
  };
}

/** Makes the method of a command with up to two constants and then an array of floats, such as `materialfv`. */
function floatArrayMethod(header: number, constants: number, most: number, fallback: Implementation): Implementation {
  return function (a: unknown, b: unknown, c: unknown) {
    const { recorder } = this[CLIENT_STATE];
    if (
      recorder.hasCommandRuns &&
      (constants < 1 || typeof a === 'number') &&
      (constants < 2 || typeof b === 'number')
    ) {
      const at = recorder.reserve();
      const { words } = recorder;
      if (constants > 0) words[at + 1] = a as number;
      if (constants > 1) words[at + 2] = b as number;
      const count = copyFloats(recorder.floats, at + 1 + constants, constants > 1 ? c : constants > 0 ? b : a, most);
      if (count >= 0) {
        words[at] = header | ((constants + count) << lengthShift);
        recorder.at = at + 1 + constants + count;
        return;
      }
    }
    return fallback.call(this, a as never, b as never, c as never);
  };
}

/** Returns the position after the number. */
function writeNumber(recorder: Recorder, at: number, value: number, isWide: boolean): number {
  if (isWide) recorder.view.setFloat64(4 * at, value, true);
  else recorder.floats[at] = value;
  return at + (isWide ? 2 : 1);
}

export function commandMethod(method: Method, fallback: Implementation): Implementation {
  const { command, params, element, size, isVector, tag } = method;
  const layouts = params.map(({ kind }) => LAYOUTS[kind]);
  const kinds = command.params.map(({ kind }) => kind);
  const isWide = element !== 'float' && layouts.some((layout) => layout === NUMBER || layout === ARRAY);
  const hasValues = isVector && kinds.includes('values');
  const flags = (isWide ? WIDE : 0) | (hasValues ? VECTOR : 0);
  const header = (length: number): number => commandHeader(command.opcode as number, length, tag) | flags;
  // In a variant such as `rasterPos3fv`, the array stands for several arguments, so it must have an element for each.
  const least = isVector && !hasValues ? size / params.length : 0;
  const most = least || (hasValues ? MAX_VALUES : MAX_ARRAY);
  const defaults = DEFAULT_COORDINATES.slice(size, kinds.filter((kind) => kind === 'T').length);

  const count = layouts.length;
  if (!isWide && count <= 4 && count === kinds.length && !least) {
    if (layouts.every((layout) => layout === FLOAT || layout === NUMBER))
      return floatsMethod(header(count), count, true, fallback);
    if (layouts.every((layout) => layout === INTEGER)) return integersMethod(header(count), count, fallback);
    if (layouts.includes(ARRAY)) return floatArrayMethod(header(0), count - 1, most, fallback);
  }

  const { cast, normalize } = ELEMENTS[element];
  const isInteger = element !== 'float' && element !== 'double';
  const start = header(0);
  return function (...args: unknown[]) {
    const { recorder } = this[CLIENT_STATE];
    let isPlain = recorder.hasCommandRuns && args.length >= count;
    const first = recorder.reserve();
    const { words } = recorder;
    let at = first + 1;
    for (let i = 0; isPlain && i < count; i++) {
      const value = args[i];
      const layout = layouts[i];
      if (layout === ARRAY) {
        isPlain = isArray(value) && value.length >= least;
        const isColor = hasValues && isInteger && COLOR_PARAMETERS.includes(words[at - 1]);
        for (let j = 0; isPlain && j < most && j < (value as unknown[]).length; j++) {
          const item = (value as unknown[])[j];
          if (typeof item !== 'number') isPlain = false;
          else at = writeNumber(recorder, at, isColor ? normalize(cast(item)) : isInteger ? cast(item) : item, isWide);
        }
      } else if (layout === BOOLEAN && (typeof value === 'boolean' || typeof value === 'number')) {
        words[at++] = value ? 1 : 0;
      } else if (typeof value !== 'number') isPlain = false;
      else if (layout === INTEGER) words[at++] = value;
      else at = writeNumber(recorder, at, isInteger ? cast(value) : value, isWide && layout === NUMBER);
    }
    if (!isPlain) return fallback.apply(this, args as never[]);
    for (let i = 0; i < defaults.length; i++) at = writeNumber(recorder, at, defaults[i], isWide);
    words[first] = start | ((at - first - 1) << lengthShift);
    recorder.at = at;
  };
}
