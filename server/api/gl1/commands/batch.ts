import { COMMANDS, type Command, VERTEX_RUN } from '../../../../protocol/gl1/commands.ts';
import { GL } from '../../../../protocol/gl1/constants.ts';
import { bytesOf } from '../../../../protocol/gl1/elements.ts';
import { badRequest } from '../../../../protocol/wire/errors.ts';
import type { ErrorReport } from '../../../../protocol/wire/messages.ts';
import type { Task } from '../../../base/task.ts';
import { Pipeline } from '../../../renderer/pipeline.ts';
import type { Context } from '../context.ts';
import { insideBegin } from '../errors.ts';
import { playGeometry, stepLists } from '../lists/lists.ts';
import { executeRun, flushVertices, runOf } from '../vertices/begin-end.ts';
import { borrowWords, giveBack } from './borrowed-words.ts';
import { OPERATIONS, type Operation, REACH } from './dispatch.ts';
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

/** Lists can raise errors without end. Later ones of a batch still reach `getError`. */
const MAX_REPORTED_ERRORS = 20_000;
const STEPS_BETWEEN_PAUSES = 8;

const VERTEX_CALLS = new Map<unknown, Command>(
  COMMANDS.filter(({ row }) => row.run).map((command) => [command.opcode, command]),
);

const isTask = (value: unknown): value is Task<unknown> =>
  typeof value === 'object' && value !== null && 'next' in value;

/** Runs one batch of calls on a context. Most calls are short, so they get no generator of their own. */
export class BatchRun {
  #isInterrupted = false;

  constructor(
    private readonly context: Context,
    readonly values: readonly unknown[],
    readonly progress: Progress,
  ) {}

  /** Makes `run` return between two commands, where `progress` and the context say all that there is to know. */
  interrupt(): void {
    this.#isInterrupted = true;
  }

  /** Leaves all that was drawn in the framebuffer. Returns whether it is done. Throws BAD_REQUEST at a malformed call. */
  *run(): Task<boolean> {
    const { context, values, progress } = this;
    const { lists } = context;
    context.onError = (code, command, message) => this.#report(code, command, message);
    // Other clients may have moved windows since the last batch.
    context.vertexState = context.rasterState = undefined;
    try {
      const isDone = (): boolean => lists.calling.length === 0 && progress.at >= values.length;
      for (let steps = 1; !isDone() && !this.#isInterrupted; steps++) {
        const task = lists.calling.length > 0 ? this.#stepList() : this.#stepBatch();
        if (task) yield* task;
        if (task || steps % STEPS_BETWEEN_PAUSES === 0) yield;
      }
      if (context.stream.isPending) yield* flushVertices(context);
      if (this.#hasQueue) yield* Pipeline.of(context.framebuffer).finish();
      return isDone();
    } finally {
      context.onError = undefined;
      Pipeline.ifMade(context.framebuffer)?.abandon();
    }
  }

  get #hasQueue(): boolean {
    return Pipeline.ifMade(this.context.framebuffer)?.isEmpty === false;
  }

  #stepList(): Task | undefined {
    const node = stepLists(this.context.lists);
    if (!node) return undefined;
    return 'vertices' in node
      ? playGeometry(this.context, node)
      : this.#execute(OPERATIONS.get(node.opcode) as Operation, node.args);
  }

  #stepBatch(): Task | undefined {
    const { values, progress, context } = this;
    const opcode = values[progress.at++];
    progress.calls++;
    const operation = OPERATIONS.get(opcode);
    if (!operation) return this.#vertexRun(this.#readRun(opcode));
    const args = this.#readArguments(operation.command);
    const { open } = context.lists;
    if (open && operation.command.compiled) {
      try {
        context.lists.recordCommand(operation.command, args);
      } catch (error) {
        context.raise(error, operation.command.name);
      }
      if (open.mode === GL.COMPILE) return undefined;
    }
    return this.#execute(operation, args);
  }

  #readArguments(command: Command): unknown[] {
    const args = wireArguments(command, this.values, this.progress.at);
    this.progress.at += args.length;
    return args;
  }

  #readRun(opcode: unknown): Uint8Array {
    const command = VERTEX_CALLS.get(opcode);
    if (command) return bytesOf(Int32Array.from(runOf(opcode as number, this.#readArguments(command) as number[])));
    if (opcode !== VERTEX_RUN) throw badRequest(`call ${this.progress.calls - 1} has no known opcode`);
    const bytes = this.values[this.progress.at++];
    if (!(bytes instanceof Uint8Array) || bytes.length % 4 !== 0)
      throw badRequest('a vertex run is a bin of 32-bit words');
    return bytes;
  }

  *#vertexRun(bytes: Uint8Array): Task {
    const { context } = this;
    const { open } = context.lists;
    const run = borrowWords(bytes);
    try {
      if (open) yield* context.lists.recordRun(run);
    } catch (error) {
      context.raise(error, 'vertex');
    }
    if (open?.mode !== GL.COMPILE) yield* executeRun(context, run);
    giveBack(run);
  }

  /** The checks that all commands share, and then the handler. Returns what is left to do, if anything. */
  #execute(operation: Operation, args: readonly unknown[]): Task | undefined {
    const { context } = this;
    const { command, reach, handler } = operation;
    if ((reach > REACH.nothing && context.stream.isPending) || (reach === REACH.memory && this.#hasQueue)) {
      return this.#executeAfterDrawing(operation, args);
    }
    if (reach >= REACH.vertices) context.vertexState = undefined;
    if (reach >= REACH.fragments) context.rasterState = undefined;
    let result: unknown = null;
    try {
      if (context.stream.mode !== undefined && !command.insideBegin && !command.row.clientState) throw insideBegin();
      result = handler(context, ...args);
      if (isTask(result)) return this.#complete(command, result);
    } catch (error) {
      context.raise(error, command.name);
    }
    if (command.result) this.progress.answers.push(result as Result);
    return undefined;
  }

  *#executeAfterDrawing(operation: Operation, args: readonly unknown[]): Task {
    if (this.context.stream.isPending) yield* flushVertices(this.context);
    if (operation.reach === REACH.memory) yield* Pipeline.of(this.context.framebuffer).finish();
    const task = this.#execute(operation, args);
    if (task) yield* task;
  }

  *#complete(command: Command, task: Task<unknown>): Task {
    let result: unknown = null;
    try {
      result = yield* task;
    } catch (error) {
      this.context.raise(error, command.name);
    }
    if (command.result) this.progress.answers.push(result as Result);
  }

  #report(code: number, command: string, message: string): void {
    const { errors, calls } = this.progress;
    if (errors.length >= MAX_REPORTED_ERRORS) return;
    const frame = this.context.lists.calling.at(-1);
    errors.push([
      calls - 1,
      code,
      command,
      frame && 'list' in frame ? `${command} in list ${frame.list}: ${message}` : message,
    ]);
  }
}
