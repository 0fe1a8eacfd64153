// The commands on arrays that the client keeps and gives back. Their answers are handled as they come, and not in a
// promise's callback, so that each sees the effect of the one before it.
import { GL } from '../../../protocol/gl1/constants.ts';
import { bytesOf } from '../../../protocol/gl1/elements.ts';
import type { Method } from '../../../protocol/gl1/methods.ts';
import { pointerNamed } from '../../../protocol/gl1/vertex-arrays.ts';
import type { Answer, Records } from '../../../protocol/wire/messages.ts';
import type { Caller, Encoder } from '../caller.ts';
import { raiseTooShort } from '../fold.ts';

function ask(
  { recorder }: Caller,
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
  (caller, method, ...args: unknown[]) => {
    const buffer = args.pop() as Uint32Array | Float32Array;
    const size = args[0] as number;
    if (buffer.length < size) raiseTooShort(caller, method, size, buffer.length);
    else ask(caller, method, args, (isTaken) => isTaken && caller.buffers.set(mode, buffer)).catch(() => {});
  };

export const bufferEncoders = {
  selectBuffer: keepBuffer(GL.SELECT),
  feedbackBuffer: keepBuffer(GL.FEEDBACK),

  renderMode: (caller, method, mode: number) =>
    ask(caller, method, [mode], (answer) => {
      const [result = 0, left = 0, values = []] = (answer as Records | null) ?? [];
      const buffer = caller.buffers.get(left);
      if (buffer) bytesOf(buffer).set(values);
      return result;
    }),

  getPointerv(caller, method, pname: number) {
    const array = caller.arrays[pointerNamed(pname)];
    const mode = pname === GL.SELECTION_BUFFER_POINTER ? GL.SELECT : GL.FEEDBACK;
    return ask(
      caller,
      method,
      [pname],
      (isValid) => (isValid && (array ? array.data : caller.buffers.get(mode))) ?? null,
    );
  },
} satisfies Record<string, Encoder>;
