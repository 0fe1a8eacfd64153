import { ELEMENTS, elementOfType, viewAs } from '../../protocol/gl/elements.ts';
import type { ResultKind } from '../../protocol/gl1/command-row.ts';
import type { Method } from '../../protocol/gl1/methods.ts';
import { commandHeader } from '../../protocol/gl1/runs.ts';
import type { Answer } from '../../protocol/wire/messages.ts';
import type { ClientState } from './client-state.ts';
import { NO_BYTES } from './data.ts';

/**
 * Converts an answer to the result that the API promises. After a GL error the answer is null, and the result is empty.
 */
function result(kind: ResultKind, answer: Answer, args: readonly unknown[]): unknown {
  if (kind === 'void') return undefined;
  if (kind === 'names') return [...viewAs(ELEMENTS.uint, answer instanceof Uint8Array ? answer : NO_BYTES)];
  if (kind === 'bytes' || kind === 'pixels') {
    const element = (kind === 'pixels' && elementOfType(args.at(-1) as number)) || ELEMENTS.ubyte;
    // The copy starts at the beginning of a buffer of its own, as users of `.buffer` expect.
    return viewAs(element, new Uint8Array(answer instanceof Uint8Array ? answer : NO_BYTES));
  }
  return answer ?? (kind === 'number' ? 0 : kind === 'boolean' ? false : kind === 'string' ? '' : []);
}

/** Records the method's command with these wire arguments. Returns a promise if the command has a result. */
export function send(
  { recorder }: ClientState,
  method: Method,
  args: readonly unknown[],
): Promise<unknown> | undefined {
  const { opcode, result: kind } = method.command;
  if (!kind) return void recorder.call(method.name, opcode as number, args);
  return new Promise((resolve, reject) => {
    recorder.call(method.name, opcode as number, args, {
      resolve: (answer) => resolve(result(kind, answer, args)),
      reject,
    });
    // The server holds back a client's next batch while large answers are unread, so each gets a batch of its own.
    if (kind === 'bytes' || kind === 'pixels') recorder.flush();
  });
}

/** Records a command that has only integer arguments and no result, in a run if the server takes it there. */
export function sendIntegers(
  { recorder }: ClientState,
  method: Method,
  args: readonly number[],
  opcode = method.command.opcode as number,
): void {
  if (!recorder.hasCommandRuns) return recorder.call(method.name, opcode, args);
  let at = recorder.reserve();
  const { words } = recorder;
  words[at++] = commandHeader(opcode, args.length, method.tag);
  for (let i = 0; i < args.length; i++) words[at++] = args[i];
  recorder.at = at;
}
