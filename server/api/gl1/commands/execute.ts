// Running one command: the checks that all share, and then its handler.

import { GL } from '../../../../protocol/gl/constants.ts';
import type { Command } from '../../../../protocol/gl1/commands.ts';
import type { Task } from '../../../base/task.ts';
import type { Result } from '../../api.ts';
import type { Context } from '../context.ts';
import { insideBegin } from '../errors.ts';
import { flushVertices } from '../vertices/begin-end.ts';
import type { Operation } from './dispatch.ts';

const isTask = (value: unknown): value is Task<unknown> =>
  typeof value === 'object' && value !== null && 'next' in value;

/** Most commands are short, so they get no generator. Returns what is left to do, if anything. */
export function execute(
  context: Context,
  operation: Operation,
  args: readonly unknown[],
  answers: Result[],
): Task | undefined {
  const { command, handler, stale, flushes, needsEnd } = operation;
  const { stream } = context;
  // Selection and feedback read the state when they get a primitive, so in those modes waiting vertices must be drawn
  // before any change.
  const mustFlush = flushes || (stale !== 0 && !context.isRendering);
  if (mustFlush && stream.isPending) return executeAfterFlush(context, operation, args, answers);
  let result: unknown = null;
  try {
    if (needsEnd && stream.mode !== undefined) throw insideBegin();
    context.derived.stale |= stale;
    result = handler(context, ...args);
    if (isTask(result)) return complete(context, command, result, answers);
  } catch (error) {
    context.raise(error, command.name);
  }
  if (command.result) answers.push(result as Result);
  return undefined;
}

function* executeAfterFlush(context: Context, operation: Operation, args: readonly unknown[], answers: Result[]): Task {
  yield* flushVertices(context);
  const task = execute(context, operation, args, answers);
  if (task) yield* task;
}

function* complete(context: Context, command: Command, task: Task<unknown>, answers: Result[]): Task {
  let result: unknown = null;
  try {
    result = yield* task;
  } catch (error) {
    context.raise(error, command.name);
  }
  if (command.result) answers.push(result as Result);
}

/** Adds a client's command to the list that is being compiled, if any, and runs it unless that list only compiles. */
export function compileOrExecute(
  context: Context,
  operation: Operation,
  args: readonly unknown[],
  answers: Result[],
): Task | undefined {
  const { open } = context.lists;
  const { command } = operation;
  if (open && command.compiled && !definesProxy(command, args)) {
    try {
      context.lists.recordCommand(command, args);
    } catch (error) {
      context.raise(error, command.name);
    }
    if (open.mode === GL.COMPILE) return undefined;
  }
  return execute(context, operation, args, answers);
}

/** A command that defines a proxy texture runs at once, even while a list is being compiled (section 5.4). */
const definesProxy = ({ name }: Command, [target]: readonly unknown[]): boolean =>
  (name === 'texImage1D' && target === GL.PROXY_TEXTURE_1D) ||
  (name === 'texImage2D' && target === GL.PROXY_TEXTURE_2D);
