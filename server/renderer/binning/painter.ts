import { GL } from '../../../protocol/gl1/constants.ts';
import { areaOf, type Box, boundsOf } from '../../base/box.ts';
import type { Heap } from '../../base/heap.ts';
import type { Task } from '../../base/task.ts';
import type { RoutineCache } from '../../wasm/cache.ts';
import type { DrawState, Figure, VertexState, WindowVertex } from '../fixed-function/state.ts';
import type { FragmentState } from '../fragment/fragment-state.ts';
import { tilePieces } from '../images/tiles.ts';
import type { Clipper } from '../vertex/clipper.ts';
import { Pen } from './bound-draw.ts';
import { bands, circle, coverage, dashes, type Outline, type Point } from './coverage.ts';
import type { BinOptions, DrawQueue } from './queue.ts';
import {
  OUTSIDE,
  PRIMITIVE,
  type Primitive,
  RESETS_STIPPLE,
  STAMP,
  type StampKind,
  SUBPIXELS,
  VERTEX,
} from './records.ts';

/** Fragments in a box of at most a tile's size, row by row. See STAMP. Depths and indices are the bits of floats. */
export interface Stamp {
  readonly box: Box;
  readonly coverage: Uint8Array;
  readonly values?: Int32Array;
}

export const colorOffset = ({ lighting }: VertexState, isBack: boolean): number =>
  isBack && lighting?.sides.length === 2 ? VERTEX.backColor : VERTEX.color;

/** For what has no side of its own to be told from its vertices. */
const oneSided = (color: number, clipMask: number, depthOffset: number): BinOptions => ({
  clipMask,
  clockwise: color,
  counterClockwise: color,
  depthOffset,
});

function twoSided({ vertex, polygons }: DrawState, clipMask: number): BinOptions {
  const colorOf = (isBack: boolean): number =>
    polygons.modes[Number(isBack)] === GL.FILL ? colorOffset(vertex, isBack) : 0;
  return {
    clipMask,
    clockwise: colorOf(polygons.isFrontCounterClockwise),
    counterClockwise: colorOf(!polygons.isFrontCounterClockwise),
    depthOffset: 0,
  };
}

/** Puts primitives, figures and stamps into the draw queue, and empties that when it is full. */
export class Painter {
  #pens: { state: FragmentState; made: Map<string, Pen> } | undefined;

  /** `record` is the address of room for one PRIMITIVE. */
  constructor(
    private readonly heap: Heap,
    private readonly queue: DrawQueue,
    private readonly routines: RoutineCache,
    private readonly record: number,
  ) {}

  /** Queues PRIMITIVE records up to the first that needs clipping, and returns its address. */
  *paintUnclipped(state: DrawState, primitive: Primitive, first: number, end: number): Task<number> {
    const { queue } = this;
    const pen = this.#pen(state.fragment, primitive);
    const options = primitive === 'triangle' ? twoSided(state, ~OUTSIDE.sides) : oneSided(VERTEX.color, -1, 0);
    let record = first;
    do {
      if (!queue.hasRoom(pen)) yield* queue.makeRoom(pen);
      record = queue.bin(pen, record, end, options);
    } while (record < end && queue.isFull);
    return record;
  }

  *paintFigure(state: DrawState, figure: Figure, clipper: Clipper): Task {
    const { primitive, vertices, provoking, isBack, resetsStipple, depthOffset } = figure;
    if (state.smooth[primitive] !== undefined) return yield* this.#paintSmooth(state, figure, clipper);
    const pen = this.#pen(state.fragment, primitive);
    const options =
      primitive === 'triangle' ? twoSided(state, 0) : oneSided(colorOffset(state.vertex, isBack), 0, depthOffset);
    for (let i = 0; i < Math.max(1, vertices.length - 2); i++) {
      if (!this.queue.hasRoom(pen)) yield* this.queue.makeRoom(pen);
      const corners = this.#lasting([vertices[0], ...vertices.slice(i + 1, i + 3)], clipper);
      this.#bin(pen, corners, provoking | (resetsStipple ? RESETS_STIPPLE : 0), options);
    }
  }

  /** Queues fragments of a bitmap or a pixel rectangle, which have the raster position's values where they have none. */
  *paintStamp(
    state: FragmentState,
    kind: StampKind,
    { position, color, texCoord, distance }: WindowVertex,
    stamp: Stamp,
  ): Task {
    const pen = this.#pen(state, 'point', kind);
    if (!this.queue.hasRoom(pen)) yield* this.queue.makeRoom(pen);
    const vertex = this.queue.take(VERTEX.size);
    this.heap.floats.set([0, 0, position[2], 1, ...color, ...texCoord, 0, 0, distance], vertex >> 2);
    this.#bin(pen, [vertex], vertex, { ...oneSided(VERTEX.color, 0, 0), stamp: this.#store(stamp) });
  }

  *#paintSmooth(state: DrawState, figure: Figure, clipper: Clipper): Task {
    const { primitive, provoking, isBack, depthOffset } = figure;
    const pen = this.#pen(state.fragment, primitive, 'smooth');
    const { outlines, vertices } = this.#outline(state, figure);
    if (pen.region.length === 0) return;
    const options = oneSided(colorOffset(state.vertex, isBack), 0, depthOffset);
    for (const band of bands(outlines, boundsOf(pen.region))) {
      for (const box of tilePieces(band)) {
        if (!this.queue.hasRoom(pen)) yield* this.queue.makeRoom(pen);
        const stamp = this.#store({ box, coverage: coverage(outlines, box) });
        this.#bin(pen, this.#lasting(vertices, clipper), provoking, { ...options, stamp });
      }
      yield;
    }
  }

  /** A figure's shape, and the vertices from which its attributes are interpolated. */
  #outline(
    { smooth, fragment, polygons }: DrawState,
    { primitive, vertices, isBack, resetsStipple }: Figure,
  ): { outlines: Outline[]; vertices: readonly number[] } {
    const { ints } = this.heap;
    const points = vertices.map(
      (vertex): Point => [ints[(vertex + VERTEX.x) >> 2] / SUBPIXELS, ints[(vertex + VERTEX.y) >> 2] / SUBPIXELS],
    );
    const [[x, y], second] = points;
    if (primitive === 'point') return { outlines: [circle(points[0], smooth.point as number)], vertices };
    if (primitive === 'line') {
      const counter = resetsStipple ? 0 : this.queue.stippleCounter;
      const length = Math.hypot(second[0] - x, second[1] - y);
      this.queue.stippleCounter = (counter + Math.round(length)) % (16 * (fragment.lineStipple?.repeat ?? 1));
      return {
        outlines: length > 0 ? dashes(points[0], second, smooth.line as number, fragment.lineStipple, counter) : [],
        vertices,
      };
    }
    // A clipped triangle's attributes lie in one plane, which its largest piece gives best.
    const areas = points
      .slice(2)
      .map((point, i) => Math.abs((points[i + 1][0] - x) * (point[1] - y) - (points[i + 1][1] - y) * (point[0] - x)));
    const largest = areas.indexOf(Math.max(...areas));
    const isDrawn = areas[largest] > 0 && polygons.modes[Number(isBack)] === GL.FILL;
    return { outlines: isDrawn ? [points] : [], vertices: [vertices[0], vertices[largest + 1], vertices[largest + 2]] };
  }

  #pen(state: FragmentState, primitive: Primitive, stamp?: StampKind): Pen {
    if (this.#pens?.state !== state) this.#pens = { state, made: new Map() };
    const name = stamp ? primitive + stamp : primitive;
    const pen = this.#pens.made.get(name) ?? new Pen(primitive, state, this.routines, stamp);
    this.#pens.made.set(name, pen);
    return pen;
  }

  /** The clipper's vertices are copied into the queue. */
  #lasting(vertices: readonly number[], clipper: Clipper): number[] {
    return vertices.map((vertex) => {
      if (!clipper.isTemporary(vertex)) return vertex;
      const copy = this.queue.take(VERTEX.size);
      this.heap.ints.copyWithin(copy >> 2, vertex >> 2, (vertex + VERTEX.size) >> 2);
      return copy;
    });
  }

  #store({ box, coverage: bytes, values }: Stamp): number {
    const { queue, heap } = this;
    const [stamp, coverageAt, valuesAt] = [
      queue.take(STAMP.size),
      queue.take(areaOf(box)),
      values ? queue.take(values.byteLength) : 0,
    ];
    heap.ints.set([box.left, box.bottom, box.right, box.top, coverageAt, valuesAt], stamp >> 2);
    heap.bytes.set(bytes, coverageAt);
    if (values) heap.ints.set(values, valuesAt >> 2);
    return stamp;
  }

  #bin(pen: Pen, vertices: readonly number[], provoking: number, options: BinOptions): void {
    this.heap.ints.set(vertices, this.record >> 2);
    this.heap.ints[(this.record + PRIMITIVE.provoking) >> 2] = provoking;
    this.queue.bin(pen, this.record, this.record + PRIMITIVE.size, options);
  }
}
