// The commands whose arrays stay with the client, which fills them or returns them later. Their answers are handled as
// soon as they arrive, and not in a promise's callback, so that each answer sees the effect of the one before it.
import { GL } from '../../../protocol/gl/constants.ts';
import { bytesOf } from '../../../protocol/gl/elements.ts';
import type { Method } from '../../../protocol/gl1/methods.ts';
import { pointerNamed } from '../../../protocol/gl1/vertex-arrays.ts';
import type { Answer, Records } from '../../../protocol/wire/messages.ts';
import type { ClientState, Encoder } from '../client-state.ts';
import { raiseTooShort } from '../variants.ts';

function ask(
  { recorder }: ClientState,
  method: Method,
  args: unknown[],
  take: (answer: Answer) => unknown,
): Promise<unknown> {
  return new Promise((resolve, reject) =>
    recorder.call(method.name, method.command.opcode as number, args, {
      resolve: (answer) => resolve(take(answer)),
      reject,
    }),
  );
}

const keepBuffer =
  (mode: number): Encoder =>
  (state, method, ...args: unknown[]) => {
    const buffer = args.pop() as Uint32Array | Float32Array;
    const size = args[0] as number;
    if (buffer.length < size) raiseTooShort(state, method, size, buffer.length);
    else ask(state, method, args, (isTaken) => isTaken && state.buffers.set(mode, buffer)).catch(() => {});
  };

export const bufferEncoders = {
  selectBuffer: keepBuffer(GL.SELECT),
  feedbackBuffer: keepBuffer(GL.FEEDBACK),

  renderMode: (state, method, mode: number) =>
    ask(state, method, [mode], (answer) => {
      const [result = 0, left = 0, values = []] = (answer as Records | null) ?? [];
      const buffer = state.buffers.get(left);
      if (buffer) bytesOf(buffer).set(values);
      return result;
    }),

  getPointerv(state, method, pname: number) {
    const array = state.arrays[pointerNamed(pname)];
    const mode = pname === GL.SELECTION_BUFFER_POINTER ? GL.SELECT : GL.FEEDBACK;
    return ask(
      state,
      method,
      [pname],
      (isValid) => (isValid && (array ? array.data : state.buffers.get(mode))) ?? null,
    );
  },
} satisfies Record<string, Encoder>;
