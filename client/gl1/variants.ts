import { GL } from '../../protocol/gl/constants.ts';
import { ELEMENTS } from '../../protocol/gl/elements.ts';
import type { Method } from '../../protocol/gl1/methods.ts';
import { elements } from './arguments.ts';
import type { ClientState } from './client-state.ts';
import { send } from './send.ts';
import { tooShort } from './short-array.ts';
import type { Numbers } from './types.ts';

/** For these parameters, the integer variants take fractions of the whole range of integers. */
export const COLOR_PARAMETERS: readonly unknown[] = [
  GL.AMBIENT,
  GL.DIFFUSE,
  GL.SPECULAR,
  GL.EMISSION,
  GL.AMBIENT_AND_DIFFUSE,
  GL.LIGHT_MODEL_AMBIENT,
  GL.FOG_COLOR,
  GL.TEXTURE_ENV_COLOR,
  GL.TEXTURE_BORDER_COLOR,
];

export const DEFAULT_COORDINATES = [0, 0, 0, 1];
/** The most elements that a command reads from an argument of the kind `array`, and of the kind `values`. */
export const MAX_ARRAY = 16;
export const MAX_VALUES = 4;

export function raiseTooShort({ recorder }: ClientState, method: Method, needed: number, had: number): void {
  recorder.raise(method.name, GL.INVALID_OPERATION, tooShort('the array', needed, had, 'values'));
}

/** Sends a variant's checked arguments as those of its command. */
export function sendVariant(state: ClientState, method: Method, args: unknown[]): unknown {
  const { params } = method.command;
  if (method.isVector && params[0].kind === 'T') {
    const needed = method.size / args.length;
    const arrays = args.map((array) => elements(method, array as Numbers, needed));
    for (const { length } of arrays) if (length < needed) return raiseTooShort(state, method, needed, length);
    args.splice(0, args.length, ...arrays.flat());
  }
  for (let i = 0; i < params.length; i++) {
    const { kind } = params[i];
    if (kind === 'T') args[i] ??= DEFAULT_COORDINATES[i];
    else if (kind === 'type') args[i] = ELEMENTS[method.element].type;
    else if (kind === 'array') args[i] = elements(method, args[i] as Numbers, MAX_ARRAY);
    else if (kind === 'values' && method.isVector) {
      const values = elements(method, args[i] as Numbers, MAX_VALUES);
      args[i] = COLOR_PARAMETERS.includes(args[i - 1]) ? values.map(ELEMENTS[method.element].normalize) : values;
    }
  }
  return send(state, method, args);
}
