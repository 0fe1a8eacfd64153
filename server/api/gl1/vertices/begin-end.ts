// The Begin/End paradigm (sections 2.6, 2.7 and 2.9).

import { GL } from '../../../../protocol/gl/constants.ts';
import { COMMAND_TABLE } from '../../../../protocol/gl1/command-table.ts';
import { runHeader } from '../../../../protocol/gl1/commands.ts';
import { floatBits } from '../../../base/numbers.ts';
import type { Task } from '../../../base/task.ts';
import type { Attribute } from '../../../renderer/device.ts';
import type { Handlers } from '../commands/handler.ts';
import type { Context } from '../context.ts';
import { insideBegin, invalidEnum, invalidOperation } from '../errors.ts';
import { afterVertexCall, END_MARK, markAt } from './collector.ts';

export function requirePrimitive(mode: number): void {
  if (mode > GL.POLYGON) throw invalidEnum('primitive', mode);
}

/** Call it before vertices are added. Throws OutOfMemory, but not between Begin and End. */
export function prepareForVertices({ derived, stream }: Context): void {
  stream.use(derived.update(), derived.uniforms);
}

export function begin(context: Context, mode: number): void {
  if (context.stream.mode !== undefined) throw insideBegin();
  requirePrimitive(mode);
  prepareForVertices(context);
  context.stream.begin(mode);
}

/** Runs a Begin or an End. Its error does not stop the calls around it. */
export function runMark(context: Context, mark: number): void {
  try {
    if (mark !== END_MARK) begin(context, mark);
    else if (context.stream.mode === undefined) throw invalidOperation('there is no begin to end');
    else context.stream.end();
  } catch (error) {
    context.raise(error, mark === END_MARK ? 'end' : 'begin');
  }
}

/** Hands the waiting vertices to the device. If there is no memory to draw them, they are lost and the calls go on. */
export function* flushVertices(context: Context, attributes?: Attribute[]): Task {
  try {
    yield* context.stream.flush(attributes);
  } catch (error) {
    context.raise(error, 'vertex');
  }
}

/**
 * Runs vertex calls until `stop`, another command, or a vertex that has no room. Returns where it stopped. Throws
 * BAD_REQUEST.
 */
export function runVertexCalls(context: Context, run: Int32Array, first: number, stop: number): number {
  const { stream, derived } = context;
  if (stream.isAccepting) prepareForVertices(context);
  let at = stream.decode(run, first, stop, derived.neededAttributes);
  while (at < stop) {
    const mark = markAt(run, at);
    if (mark === undefined) break;
    runMark(context, mark);
    at = stream.decode(run, afterVertexCall(run, at), stop, derived.neededAttributes);
  }
  return at;
}

/** The run must have only vertex calls. */
export function* executeRun(context: Context, run: Int32Array): Task {
  for (
    let at = runVertexCalls(context, run, 0, run.length);
    at < run.length;
    at = runVertexCalls(context, run, at, run.length)
  )
    yield* flushVertices(context);
}

/** One vertex call as the words of a run. */
export function runOf(opcode: number, args: readonly number[]): number[] {
  const isBegin = opcode === COMMAND_TABLE.begin.opcode;
  return [runHeader(opcode, args.length), ...(isBegin ? args : args.map((value) => floatBits(value + 0)))];
}

export const beginEndHandlers = {
  rect(context, x1, y1, x2, y2) {
    const { begin: opening, vertex, end } = COMMAND_TABLE;
    const corners = [
      [x1, y1],
      [x2, y1],
      [x2, y2],
      [x1, y2],
    ].flatMap((corner) => runOf(vertex.opcode, corner));
    return executeRun(
      context,
      Int32Array.from([...runOf(opening.opcode, [GL.POLYGON]), ...corners, ...runOf(end.opcode, [])]),
    );
  },
} satisfies Handlers;
