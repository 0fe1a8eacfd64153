// The Begin/End paradigm (sections 2.6, 2.7 and 2.9).
import { COMMAND_TABLE } from '../../../../protocol/gl1/command-table.ts';
import { runHeader } from '../../../../protocol/gl1/commands.ts';
import { GL } from '../../../../protocol/gl1/constants.ts';
import type { Task } from '../../../base/task.ts';
import { floatBits } from '../../../renderer/images/formats.ts';
import { Pipeline } from '../../../renderer/pipeline.ts';
import type { Handlers } from '../commands/handler.ts';
import type { Context } from '../context.ts';
import { insideBegin, invalidEnum, invalidOperation } from '../errors.ts';
import { END_MARK, markAt } from '../lists/list-geometry.ts';
import { drawState, usesTexCoords } from '../state/draw-state.ts';
import { ATTRIBUTE_BITS } from './vertex-buffer.ts';

export function requirePrimitive(mode: number): void {
  if (mode > GL.POLYGON) throw invalidEnum('primitive', mode);
}

export function begin({ stream, framebuffer }: Context, mode: number): void {
  if (stream.mode !== undefined) throw insideBegin();
  requirePrimitive(mode);
  stream.begin(mode, Pipeline.of(framebuffer));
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

/** Hands the waiting vertices to the pipeline. If there is no memory to draw them, they are lost and the calls go on. */
export function* flushVertices(context: Context): Task {
  try {
    yield* context.stream.flush(Pipeline.of(context.framebuffer), () => drawState(context));
  } catch (error) {
    context.raise(error, 'vertex');
  }
  yield;
}

/** The attributes that can affect what is drawn in the current state, as ATTRIBUTE_BITS. */
export function neededAttributes(context: Context): number {
  const { LIGHTING, COLOR_MATERIAL, POLYGON_MODE } = context.state;
  const hasTexCoords = usesTexCoords(context);
  return (
    (!LIGHTING || COLOR_MATERIAL ? ATTRIBUTE_BITS.color : 0) |
    (hasTexCoords ? ATTRIBUTE_BITS.texCoord : 0) |
    (LIGHTING || hasTexCoords ? ATTRIBUTE_BITS.normal : 0) |
    (POLYGON_MODE[0] !== GL.FILL || POLYGON_MODE[1] !== GL.FILL ? ATTRIBUTE_BITS.edgeFlag : 0)
  );
}

/** Throws BAD_REQUEST at a malformed call. */
export function* executeRun(context: Context, run: Int32Array): Task {
  const WORDS_BETWEEN_PAUSES = 1 << 16;
  const { stream } = context;
  const needed = neededAttributes(context);
  for (let at = 0; at < run.length; yield) {
    const stop = Math.min(run.length, at + WORDS_BETWEEN_PAUSES);
    for (at = stream.decode(run, at, stop, needed); at < stop; at = stream.decode(run, at, stop, needed)) {
      const mark = markAt(run, at);
      if (mark === undefined) yield* flushVertices(context);
      else {
        runMark(context, mark);
        at += 1 + (run[at] >>> 8);
      }
    }
  }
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
