// Reports arrays that are too short for their calls. Only the client knows the lengths. But the call may have another
// error that comes first, which only the server can tell. So the call is still sent, and the client rewords the error
// that comes back.
import { GL } from '../../protocol/gl/constants.ts';
import type { ClientState } from './client-state.ts';
import type { GlErrorEvent } from './types.ts';

export const tooShort = (subject: string, needed: number, had: number, unit = 'bytes'): string =>
  `${subject} is too short: the call needs ${needed} ${unit} and got ${had}`;

/** The empty `bin` that is sent in the place of an array that is too short. */
export class ShortArray extends Uint8Array {
  /**
   * Set for a call that is only being compiled into a list. It would fail much later, when the lengths are no longer
   * known, so it fails at once instead.
   */
  readonly failsAtOnce: boolean;

  constructor(
    state: ClientState,
    public message: string,
    /** The length of the array. */
    readonly had: number,
  ) {
    super();
    this.failsAtOnce = state.listMode === GL.COMPILE;
  }
}

/** The recorder keeps a short array's message on a line after the method's name. */
export function explainShortArray({ code, call: lines, message }: GlErrorEvent): GlErrorEvent {
  const [call, shortArray] = lines.split('\n');
  return { code, call, message: shortArray && message.includes('too short') ? shortArray : message };
}
