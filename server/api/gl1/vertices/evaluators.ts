// Evaluators (section 5.1).
import { GL } from '../../../../protocol/gl/constants.ts';
import { ELEMENTS, viewAs } from '../../../../protocol/gl/elements.ts';
import { normalize } from '../../../../protocol/gl/matrix.ts';
import { MAP_COMPONENTS, MAX_EVAL_ORDER } from '../../../../protocol/gl1/evaluator-maps.ts';
import { floatBits } from '../../../base/numbers.ts';
import type { Task } from '../../../base/task.ts';
import type { Handlers } from '../commands/handler.ts';
import type { Context } from '../context.ts';
import { indexIn, invalidValue, requireEnum, requireLength } from '../errors.ts';
import type { EvaluatorMap } from '../state/initial-parameters.ts';
import { ParameterTable, SCALAR } from '../state/parameters.ts';
import type { State } from '../state/state-table.ts';
import { begin, flushVertices, prepareForVertices } from './begin-end.ts';
import { evaluate, surfaceNormal } from './bezier.ts';
import { INPUT } from './collector.ts';

/** The kinds of map, in the order of their constants. */
const KINDS = [
  'COLOR_4',
  'INDEX',
  'NORMAL',
  'TEXTURE_COORD_1',
  'TEXTURE_COORD_2',
  'TEXTURE_COORD_3',
  'TEXTURE_COORD_4',
  'VERTEX_3',
  'VERTEX_4',
] as const;
const PARTS = new ParameterTable('part of a map', { ORDER: SCALAR, DOMAIN: SCALAR, COEFF: SCALAR });
const DEFAULTS = [0, 0, 0, 1];

/** One axis of a map as it was given. */
type Axis = [from: number, to: number, stride: number, order: number];

const mapsOf = (dimensions: number): 'maps1' | 'maps2' => (dimensions === 1 ? 'maps1' : 'maps2');

const mapIndex = (dimensions: number, target: number): number =>
  indexIn('map', target, dimensions === 1 ? GL.MAP1_COLOR_4 : GL.MAP2_COLOR_4, KINDS.length);

function defineMap({ state }: Context, target: number, axes: Axis[], bytes: Uint8Array): void {
  const index = mapIndex(axes.length, target);
  for (const [from, to, stride, order] of axes) {
    if (from === to) throw invalidValue('the domain is empty');
    if (order < 1 || order > MAX_EVAL_ORDER)
      throw invalidValue(`the order must be from 1 to ${MAX_EVAL_ORDER}, not ${order}`);
    if (stride < MAP_COMPONENTS[index])
      throw invalidValue(`the stride is less than a control point's ${MAP_COMPONENTS[index]} values`);
  }
  const count = axes.reduce((product, [, , , order]) => product * order, MAP_COMPONENTS[index]);
  requireLength('the array of control points', bytes, 8 * count);
  const map = {
    ORDER: axes.map((axis) => axis[3]),
    DOMAIN: axes.flatMap((axis) => axis.slice(0, 2)),
    COEFF: [...viewAs(ELEMENTS.double, bytes).subarray(0, count)],
  };
  state[mapsOf(axes.length)] = state[mapsOf(axes.length)].with(index, map);
}

/** Among maps of one attribute, finds the last that is enabled, which is the one with the most components. */
function enabledMap(state: State, dimensions: number, first: number, last = first): EvaluatorMap | undefined {
  const index = KINDS.findLastIndex((kind, i) => i >= first && i <= last && state[`MAP${dimensions as 1 | 2}_${kind}`]);
  return state[mapsOf(dimensions)][index];
}

/** Adds a vertex with the evaluated attributes. The current values stay as they are. */
function* evaluateAt(context: Context, point: readonly number[]): Task {
  const { state, stream } = context;
  const dimensions = point.length;
  const surface = enabledMap(state, dimensions, 7, 8);
  if (!surface || !stream.isAccepting) return;
  if (stream.room === 0) yield* flushVertices(context);
  prepareForVertices(context);
  const vertex = stream.count++ * INPUT.size;
  stream.words.set(stream.current.subarray(0, INPUT.size), vertex);
  const put = (at: number, values: readonly number[]): void => stream.words.set(values.map(floatBits), vertex + at);
  const putMap = (at: number, map: EvaluatorMap | undefined, length = 4): void => {
    const values = map && evaluate(map, point);
    if (values) put(at, [...values, ...DEFAULTS.slice(values.length, length)]);
  };
  putMap(INPUT.position, surface);
  putMap(INPUT.color, enabledMap(state, dimensions, context.isIndexMode ? 1 : 0));
  putMap(INPUT.texCoord, enabledMap(state, dimensions, 3, 6));
  if (dimensions === 2 && state.AUTO_NORMAL) put(INPUT.normal, normalize(surfaceNormal(surface, point)));
  else putMap(INPUT.normal, enabledMap(state, dimensions, 2), 3);
}

/** The last point of a grid is exactly the end of its domain. */
function gridPoint({ state }: Context, steps: readonly number[]): number[] {
  const [domain, segments] =
    steps.length === 1
      ? [state.MAP1_GRID_DOMAIN, state.MAP1_GRID_SEGMENTS]
      : [state.MAP2_GRID_DOMAIN, state.MAP2_GRID_SEGMENTS];
  return steps.map((step, axis) => {
    const [from, to] = domain.slice(2 * axis);
    return step === segments[axis] ? to : from + (step * (to - from)) / segments[axis];
  });
}

/** Draws one Begin and End, with the grid points that each step from `first` to `last` gives. */
function* strip(
  context: Context,
  mode: number,
  first: number,
  last: number,
  pointsAt: (step: number) => number[][],
): Task {
  begin(context, mode);
  for (let step = first; step <= last; step++) {
    for (const steps of pointsAt(step)) yield* evaluateAt(context, gridPoint(context, steps));
    if (step % 16 === 0) yield;
  }
  context.stream.end();
  yield;
}

function requireSegments(...counts: number[]): void {
  if (counts.some((count) => count < 1)) throw invalidValue('a grid needs at least one segment');
}

export const evaluatorHandlers = {
  map1: (context, target, u1, u2, stride, order, points) =>
    defineMap(context, target, [[u1, u2, stride, order]], points),

  map2: (context, target, u1, u2, uStride, uOrder, v1, v2, vStride, vOrder, points) =>
    defineMap(
      context,
      target,
      [
        [u1, u2, uStride, uOrder],
        [v1, v2, vStride, vOrder],
      ],
      points,
    ),

  getMap(context, target, query, type) {
    const dimensions = target < GL.MAP2_COLOR_4 ? 1 : 2;
    const values = PARTS.query(context.state[mapsOf(dimensions)][mapIndex(dimensions, target)], query, type);
    context.answers.reserve(8 * values.length);
    return values;
  },

  mapGrid1({ state }, segments, ...domain) {
    requireSegments(segments);
    state.MAP1_GRID_SEGMENTS = [segments];
    state.MAP1_GRID_DOMAIN = domain;
  },

  mapGrid2({ state }, across, u1, u2, up, v1, v2) {
    requireSegments(across, up);
    state.MAP2_GRID_SEGMENTS = [across, up];
    state.MAP2_GRID_DOMAIN = [u1, u2, v1, v2];
  },

  evalCoord1: (context, ...point) => evaluateAt(context, point),
  evalCoord2: (context, ...point) => evaluateAt(context, point),
  evalPoint1: (context, ...steps) => evaluateAt(context, gridPoint(context, steps)),
  evalPoint2: (context, ...steps) => evaluateAt(context, gridPoint(context, steps)),

  evalMesh1(context, mode, first, last) {
    requireEnum('mode of a curve', mode, [GL.POINT, GL.LINE]);
    return strip(context, mode === GL.POINT ? GL.POINTS : GL.LINE_STRIP, first, last, (i) => [[i]]);
  },

  *evalMesh2(context, mode, i1, i2, j1, j2) {
    requireEnum('mode of a surface', mode, [GL.POINT, GL.LINE, GL.FILL]);
    if (mode === GL.FILL) {
      for (let j = j1; j < j2; j++)
        yield* strip(context, GL.QUAD_STRIP, i1, i2, (i) => [
          [i, j],
          [i, j + 1],
        ]);
      return;
    }
    for (let j = j1; j <= j2; j++)
      yield* strip(context, mode === GL.POINT ? GL.POINTS : GL.LINE_STRIP, i1, i2, (i) => [[i, j]]);
    for (let i = i1; mode === GL.LINE && i <= i2; i++) yield* strip(context, GL.LINE_STRIP, j1, j2, (j) => [[i, j]]);
  },
} satisfies Handlers;
