import { GL } from '../../../../protocol/gl/constants.ts';
import type { Command } from '../../../../protocol/gl1/commands.ts';
import { COMMANDS, VERTEX_RUN } from '../../../../protocol/gl1/commands.ts';
import { RUN_COMMAND } from '../../../../protocol/gl1/runs.ts';
import { badRequest } from '../../../../protocol/wire/errors.ts';
import type { Task } from '../../../base/task.ts';
import type { BatchRun, Progress } from '../../api.ts';
import { borrowWords, giveBack } from '../../borrowed-words.ts';
import type { Context } from '../context.ts';
import { STALE } from '../drawing/stale.ts';
import { stepLists } from '../lists/lists.ts';
import { playGeometry } from '../lists/playback.ts';
import { executeRun, flushVertices, prepareForVertices, runOf, runVertexCalls } from '../vertices/begin-end.ts';
import { afterVertexCall, isVertexCall } from '../vertices/collector.ts';
import type { Operation } from './dispatch.ts';
import { OPERATIONS } from './dispatch.ts';
import { compileOrExecute, execute } from './execute.ts';
import { afterCommand, runArguments, wireArguments } from './wire-arguments.ts';

/** Display lists can raise errors without end, so a batch reports only this many. Later ones still reach `getError`. */
const MAX_REPORTED_ERRORS = 20_000;
/** A step is one short command, or this many words of vertex calls. */
const WORDS_IN_A_STEP = 4096;
const STEPS_BETWEEN_PAUSES = 64;

const VERTEX_CALLS = new Map<unknown, Command>(
  COMMANDS.filter(({ row }) => row.run).map((command) => [command.opcode, command]),
);

/** Steps through a batch: its calls, the runs of words among them, and the display lists that either calls. */
export class Gl1Batch implements BatchRun {
  callNumber = 0;
  #run: Int32Array | undefined;
  #isInterrupted = false;

  constructor(
    private readonly context: Context,
    private readonly values: readonly unknown[],
    private readonly progress: Progress,
  ) {
    context.stream.calls = 0;
    // A restored batch may have stopped in the middle of a run.
    if (typeof progress.word === 'number') this.#run = borrowWords(values[progress.at - 1] as Uint8Array);
  }

  get commands(): number {
    return this.callNumber + this.context.stream.calls;
  }

  interrupt(): void {
    this.#isInterrupted = true;
  }

  *run(): Task<boolean> {
    const { context } = this;
    context.onError = (code, command, message) => this.#report(code, command, message);
    // Other clients may have moved windows or resized the framebuffer since the last batch.
    context.derived.stale |= STALE.raster | STALE.output;
    if (context.stream.isAccepting) prepareForVertices(context);
    try {
      while (!this.#isDone && !this.#isInterrupted) {
        const task = this.#takeSteps();
        if (task) yield* task;
        yield;
      }
      if (context.stream.isPending) yield* flushVertices(context);
      return this.#isDone;
    } finally {
      context.onError = undefined;
    }
  }

  get #isDone(): boolean {
    return !this.#run && this.context.lists.calling.length === 0 && this.progress.at >= this.values.length;
  }

  /** Stops early at a step that has a task. */
  #takeSteps(): Task | undefined {
    const { lists } = this.context;
    let task: Task | undefined;
    for (let steps = 0; !task && steps < STEPS_BETWEEN_PAUSES && !this.#isDone; steps++)
      task = lists.calling.length > 0 ? this.#stepList() : this.#run ? this.#stepRun(this.#run) : this.#stepValues();
    return task;
  }

  #stepList(): Task | undefined {
    const { context } = this;
    const node = stepLists(context.lists);
    if (!node) return undefined;
    if ('vertices' in node) return playGeometry(context, node);
    return execute(context, OPERATIONS[node.opcode] as Operation, node.args, this.progress.answers);
  }

  #stepValues(): Task | undefined {
    const { context, values, progress } = this;
    const opcode = values[progress.at++];
    progress.calls++;
    progress.tag = undefined;
    this.callNumber++;
    if (opcode === VERTEX_RUN) return void this.#openRun(values[progress.at++]);
    const operation = typeof opcode === 'number' ? OPERATIONS[opcode] : undefined;
    const command = operation?.command ?? VERTEX_CALLS.get(opcode);
    if (!command) throw badRequest(`call ${progress.calls - 1} has no known opcode`);
    const args = wireArguments(command, values, progress.at);
    progress.at += args.length;
    if (operation) return compileOrExecute(context, operation, args, progress.answers);
    const run = Int32Array.from(runOf(opcode as number, args as number[]));
    this.#record(run, 0, run.length);
    return context.lists.open?.mode === GL.COMPILE ? undefined : executeRun(context, run);
  }

  #openRun(bytes: unknown): void {
    if (!(bytes instanceof Uint8Array) || bytes.length % 4 !== 0)
      throw badRequest('a vertex run is a bin of 32-bit words');
    this.#run = borrowWords(bytes);
    this.progress.word = 0;
  }

  #stepRun(run: Int32Array): Task | undefined {
    const { context, progress } = this;
    const at = progress.word as number;
    if (at >= run.length) {
      giveBack(run);
      this.#run = progress.word = undefined;
      return undefined;
    }
    if (isVertexCall(run[at])) return this.#stepVertexCalls(run, at);
    const operation = OPERATIONS[run[at] & 0xff];
    if (!operation?.fitsRun) throw badRequest('a vertex run holds a call that cannot travel in one');
    const args = runArguments(operation.command, run, at);
    progress.word = afterCommand(run, at);
    progress.tag = run[at] >>> RUN_COMMAND.tagShift;
    this.callNumber++;
    return compileOrExecute(context, operation, args, progress.answers);
  }

  #stepVertexCalls(run: Int32Array, first: number): Task | undefined {
    const { context, progress } = this;
    const { stream, lists } = context;
    const stop = Math.min(run.length, first + WORDS_IN_A_STEP);
    progress.tag = undefined;
    let at = first;
    if (lists.open?.mode === GL.COMPILE) while (at < stop && isVertexCall(run[at])) at = afterVertexCall(run, at);
    else at = runVertexCalls(context, run, first, stop);
    this.#record(run, first, at);
    progress.word = at;
    return stream.room === 0 && stream.isPending ? flushVertices(context) : undefined;
  }

  #record(run: Int32Array, first: number, end: number): void {
    const { context } = this;
    try {
      if (context.lists.open) context.lists.recordRun(run, first, end);
    } catch (error) {
      context.raise(error, 'vertex');
    }
  }

  #report(code: number, command: string, message: string): void {
    const { errors, calls, tag } = this.progress;
    if (errors.length >= MAX_REPORTED_ERRORS) return;
    const frame = this.context.lists.calling.at(-1);
    const cause = frame && 'list' in frame ? `${command} in list ${frame.list}: ${message}` : message;
    errors.push(typeof tag === 'number' ? [calls - 1, code, command, cause, tag] : [calls - 1, code, command, cause]);
  }
}
