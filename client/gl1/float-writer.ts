// Writes floats into a run, for vertex calls and other commands alike.
import { isArray } from './arguments.ts';
import { CLIENT_STATE, type Implementation } from './client-state.ts';

/**
 * Makes the method of a command with up to four float arguments. The `fallback` gets the calls that have a wrong type,
 * or that cannot go in a run.
 */
export function floatsMethod(
  header: number,
  count: number,
  isCommand: boolean,
  fallback: Implementation,
): Implementation {
  return function (x: unknown, y: unknown, z: unknown, w: unknown) {
    const { recorder } = this[CLIENT_STATE];
    if (
      (isCommand && !recorder.hasCommandRuns) ||
      (count > 0 && typeof x !== 'number') ||
      (count > 1 && typeof y !== 'number') ||
      (count > 2 && typeof z !== 'number') ||
      (count > 3 && typeof w !== 'number')
    ) {
      return fallback.call(this, x as never, y as never, z as never, w as never);
    }
    const at = recorder.reserve();
    const { words, floats } = recorder;
    words[at] = header;
    if (count > 0) floats[at + 1] = x as number;
    if (count > 1) floats[at + 2] = y as number;
    if (count > 2) floats[at + 3] = z as number;
    if (count > 3) floats[at + 4] = w as number;
    recorder.at = at + 1 + count;
  };
}

/**
 * Copies the first `most` elements, or all of a shorter array. Returns how many it copied, or -1 if they are not
 * numbers.
 */
export function copyFloats(floats: Float32Array, at: number, source: unknown, most: number): number {
  let i = 0;
  // V8 boxes every number that is read by code that has seen many kinds of array, so typed arrays get a loop of their
  // own.
  if (Array.isArray(source)) {
    for (; i < most && i < source.length; i++) {
      const value: unknown = source[i];
      if (typeof value !== 'number') return -1;
      floats[at + i] = value;
    }
    return i;
  }
  if (!isArray(source)) return -1;
  for (; i < most && i < source.length; i++) {
    const value = source[i];
    if (typeof value !== 'number') return -1;
    floats[at + i] = value;
  }
  return i;
}
