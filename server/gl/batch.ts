import { VERTEX_RUN } from '../../protocol/commands.ts';
import { GL } from '../../protocol/constants.ts';
import { ELEMENTS, viewAs } from '../../protocol/elements.ts';
import { badRequest } from '../../protocol/errors.ts';
import type { ErrorReport } from '../../protocol/messages.ts';
import { OutOfMemory } from '../raster/budget.ts';
import type { Task } from '../raster/task.ts';
import type { Context } from './context.ts';
import { OPERATIONS, type Operation } from './dispatch.ts';
import { GlError, invalidOperation } from './errors.ts';
import type { Result } from './handler.ts';
import { wireArguments } from './wire-arguments.ts';

/** How far a batch has got. */
export interface Progress {
  /** The position of the next call among the batch's values. */
  at: number;
  /** How many calls have been started. */
  calls: number;
  readonly answers: Result[];
  readonly errors: ErrorReport[];
}

export const noProgress = (): Progress => ({ at: 0, calls: 0, answers: [], errors: [] });

const isTask = (value: unknown): value is Task<unknown> =>
  typeof value === 'object' && value !== null && 'next' in value;

/** Runs one batch of calls on a context. */
export class BatchRun {
  constructor(
    private readonly context: Context,
    private readonly values: readonly unknown[],
    readonly progress = noProgress(),
  ) {}

  /** Throws BAD_REQUEST at a malformed call. */
  *run(): Task {
    const { values, progress } = this;
    while (progress.at < values.length) {
      const opcode = values[progress.at++];
      progress.calls++;
      if (opcode === VERTEX_RUN) yield* this.#vertexRun(values[progress.at++]);
      else {
        const operation = OPERATIONS.get(opcode);
        if (!operation) throw badRequest(`call ${progress.calls - 1} has no known opcode`);
        const args = wireArguments(operation.command, values, progress.at);
        progress.at += args.length;
        yield* this.#execute(operation, args);
      }
      yield;
    }
  }

  *#vertexRun(bytes: unknown): Task {
    if (!(bytes instanceof Uint8Array) || bytes.length % 4 !== 0)
      throw badRequest('a vertex run is a bin of 32-bit words');
    const words = viewAs(ELEMENTS.uint, bytes);
    for (let at = 0; at < words.length; ) {
      const operation = OPERATIONS.get(words[at] & 0xff);
      if (!operation?.command.row.run) throw badRequest('a vertex run holds a call that is not a vertex call');
      const args = [...words.subarray(at + 1, at + 1 + (words[at] >>> 8))];
      yield* this.#execute(operation, wireArguments(operation.command, args, 0));
      at += 1 + args.length;
    }
  }

  *#execute({ command, handler }: Operation, args: unknown[]): Task {
    const { context, progress } = this;
    let result: unknown = null;
    try {
      if (context.primitive !== undefined && !command.insideBegin && !command.row.clientState) {
        throw invalidOperation('not allowed between begin and end');
      }
      const outcome = handler(context, ...args);
      result = isTask(outcome) ? yield* outcome : outcome;
    } catch (error) {
      if (!(error instanceof GlError || error instanceof OutOfMemory)) throw error;
      const code = error instanceof GlError ? error.code : GL.OUT_OF_MEMORY;
      context.error ||= code;
      progress.errors.push([progress.calls - 1, code, command.name, error.message]);
    }
    if (command.result) progress.answers.push(result as Result);
  }
}
