import { DEFAULT_FRAME } from '../../../protocol/wire/options.ts';
import { checkArgument, wrongType } from '../arguments.ts';
import type { Encoder } from '../client-state.ts';
import { ubytes } from '../data.ts';
import { send } from '../send.ts';
import type { FrameOptions, Numbers, Rect } from '../types.ts';

/** One colour more than a whole palette, so that the server can tell that too much was given. */
const PALETTE_BYTES = 256 * 3 + 3;

export const sessionEncoders = {
  flush(state, method) {
    send(state, method, []);
    state.recorder.flush();
  },

  frame(state, method, options: FrameOptions = {}) {
    const stray = Object.keys(options).find((name) => !Object.hasOwn(DEFAULT_FRAME, name));
    if (stray)
      throw new TypeError(`frame: unknown option ${stray}; there are ${Object.keys(DEFAULT_FRAME).join(', ')}`);
    const args = Object.entries(DEFAULT_FRAME).map(([name, initial]) => {
      const value = options[name as keyof FrameOptions] ?? initial;
      if (typeof value !== typeof initial) throw wrongType(method, name, `a ${typeof initial}`, value);
      return typeof value === 'string' ? value.slice(0, 64) : value;
    });
    return send(state, method, args);
  },

  setWindow(state, method, rect: Rect) {
    send(
      state,
      method,
      method.command.params.map((param) => checkArgument(method, param, rect[param.name as keyof Rect])),
    );
  },

  setPalette(state, method, first: number, rgb: Numbers) {
    send(state, method, [first, ubytes(method, rgb, PALETTE_BYTES)]);
  },
} satisfies Record<string, Encoder>;
