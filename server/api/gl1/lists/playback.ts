// Running the vertex calls that a display list holds.

import type { Task } from '../../../base/task.ts';
import type { Attribute } from '../../../renderer/device.ts';
import { FIXED_ATTRIBUTES } from '../../../renderer/device.ts';
import type { Context } from '../context.ts';
import { flushVertices, prepareForVertices, runMark } from '../vertices/begin-end.ts';
import { ATTRIBUTES, INPUT } from '../vertices/collector.ts';
import type { GeometryBlock } from './list-geometry.ts';

/** For each of ATTRIBUTES that a vertex has, its location in the vertex stage. */
const LOCATIONS = [
  FIXED_ATTRIBUTES.color,
  FIXED_ATTRIBUTES.texCoord,
  FIXED_ATTRIBUTES.normal,
  FIXED_ATTRIBUTES.edgeFlag,
];

/** Runs a block's Begins and Ends, and calls `take` with each stretch of vertices between two of them. */
function walk(
  context: Context,
  { vertices, marks }: GeometryBlock,
  take: (context: Context, first: number, end: number) => void,
): void {
  if (context.stream.isAccepting) prepareForVertices(context);
  for (let mark = 0, first = 0; mark <= marks.length; mark += 2) {
    const end = mark < marks.length ? marks[mark] : vertices.length / INPUT.size;
    if (end > first) take(context, first, end);
    first = end;
    if (mark < marks.length) runMark(context, marks[mark + 1]);
  }
}

function keepCurrentValues({ stream }: Context, { given, current }: GeometryBlock): void {
  for (let attribute = 0; given >> attribute; attribute++) {
    if (!(given & (1 << attribute))) continue;
    const [at, length] = ATTRIBUTES[attribute];
    for (let i = at; i < at + length; i++) stream.current[i] = current[i];
  }
}

/** The stream must have room for all of the block's vertices. */
function copyBlock(context: Context, block: GeometryBlock): void {
  const { stream, derived } = context;
  const { vertices, inherited } = block;
  walk(context, block, (_, first, end) => {
    if (!stream.isAccepting) return;
    const { words, count } = stream;
    for (let from = first * INPUT.size, to = count * INPUT.size; from < end * INPUT.size; )
      words[to++] = vertices[from++];
    for (let attribute = 0; attribute < LOCATIONS.length; attribute++) {
      if (derived.neededAttributes & (1 << attribute) && inherited[attribute] > first)
        stream.inherit(attribute, words, count, count + Math.min(end, inherited[attribute]) - first);
    }
    stream.count += end - first;
  });
  keepCurrentValues(context, block);
}

function* copyAfterFlush(context: Context, block: GeometryBlock): Task {
  yield* flushVertices(context);
  copyBlock(context, block);
}

function countInPlace({ stream }: Context, first: number, end: number): void {
  if (stream.isAccepting) stream.count += end - first;
  else stream.skip(end - first);
}

function* drawInPlace(context: Context, block: GeometryBlock, stored: readonly Attribute[]): Task {
  const { stream } = context;
  const { vertices, inherited } = block;
  if (stream.isPending) yield* flushVertices(context);
  walk(context, block, countInPlace);
  // A stream that has never had a Begin has no memory, and nothing to draw either.
  const attributes = stream.words.length > 0 ? stream.currentAttributes() : [];
  attributes[FIXED_ATTRIBUTES.position] = stored[FIXED_ATTRIBUTES.position];
  for (const [attribute, location] of LOCATIONS.entries()) {
    if (inherited[attribute] * INPUT.size === vertices.length) continue;
    stream.inherit(attribute, vertices, 0, inherited[attribute]);
    attributes[location] = stored[location];
  }
  yield* flushVertices(context, attributes);
  keepCurrentValues(context, block);
}

/** Returns what is left to do, if anything. */
export function playGeometry(context: Context, block: GeometryBlock): Task | undefined {
  const { stream } = context;
  if (block.attributes) return drawInPlace(context, block, block.attributes);
  if (stream.isPending && stream.room * INPUT.size < block.vertices.length) return copyAfterFlush(context, block);
  copyBlock(context, block);
  return undefined;
}
