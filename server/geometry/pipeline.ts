import { GL } from '../../protocol/constants.ts';
import type { FragmentState } from '../raster/fragment-state.ts';
import type { Framebuffer } from '../raster/framebuffer.ts';
import type { Heap } from '../raster/heap.ts';
import { Pen } from '../raster/pen.ts';
import { type BinOptions, DrawQueue } from '../raster/queue.ts';
import { OUTSIDE, PRIMITIVE, type Primitive, RESETS_STIPPLE, VERTEX } from '../raster/records.ts';
import type { Task } from '../raster/task.ts';
import { RoutineCache } from '../wasm/cache.ts';
import { layout } from '../wasm/module.ts';
import { assemble, CARRIED_VERTICES, type Piece, primitiveOf } from './assembly.ts';
import { CLIPPER_BYTES, Clipper } from './clipper.ts';
import type { PolygonState, VertexState } from './geometry-state.ts';
import { type Figure, isOutlined, Refiner } from './refinement.ts';
import { UNIFORMS, vertexKey, writeUniforms } from './uniforms.ts';
import { INPUT } from './vertex-buffer.ts';
import { generateVertexRoutine } from './vertex-routine.ts';

/** How many vertices are transformed at once, and how many may wait in the queue. */
const CHUNK_VERTICES = 512;
const QUEUED_VERTICES = 16384;
/** The vertex routine works in fours. */
const SPARE_VERTICES = 3;

const MEMORY = layout({
  input: 4 * INPUT.size * CHUNK_VERTICES,
  clipper: CLIPPER_BYTES,
  vertices: VERTEX.size * QUEUED_VERTICES,
  uniforms: UNIFORMS.size,
  list: PRIMITIVE.size * 2 * (CHUNK_VERTICES + 1),
  figure: PRIMITIVE.size,
});

export interface DrawState {
  readonly vertex: VertexState;
  readonly polygons: PolygonState;
  readonly fragment: FragmentState;
}

/** What a primitive that is drawn in pieces takes from one to the next. */
export interface Carry {
  /** The words of its first and its last three transformed vertices. */
  vertices: Int32Array;
  stippleCounter: number;
}

/** A session's way from vertices to pixels. Its contexts take turns, and each leaves it empty. */
export class Pipeline {
  /** Where the vertices to draw are collected. */
  readonly input: Int32Array;
  readonly #heap: Heap;
  readonly #memory: number;
  readonly #queue: DrawQueue;
  readonly #routines: RoutineCache;
  #queuedVertices = 0;
  #transformer: { state: VertexState; run: (...args: number[]) => number } | undefined;
  #pens: { state: FragmentState; made: Partial<Record<Primitive, Pen>> } | undefined;

  static readonly #made = new WeakMap<Framebuffer, Pipeline>();

  /** A session that only clears never has one. Throws OutOfMemory. */
  static of(framebuffer: Framebuffer): Pipeline {
    const pipeline = Pipeline.ifMade(framebuffer) ?? new Pipeline(framebuffer);
    Pipeline.#made.set(framebuffer, pipeline);
    return pipeline;
  }

  static ifMade(framebuffer: Framebuffer): Pipeline | undefined {
    return Pipeline.#made.get(framebuffer);
  }

  private constructor(framebuffer: Framebuffer) {
    this.#heap = framebuffer.heap;
    this.#memory = this.#heap.allocate(MEMORY.size);
    try {
      this.#queue = new DrawQueue(framebuffer);
    } catch (error) {
      this.#heap.free(this.#memory);
      throw error;
    }
    this.#routines = new RoutineCache(this.#heap.memory);
    this.input = new Int32Array(this.#heap.memory.buffer, this.#memory + MEMORY.input, CHUNK_VERTICES * INPUT.size);
  }

  get isEmpty(): boolean {
    return this.#queue.isEmpty;
  }

  /** Puts all that was drawn into the framebuffer. */
  *finish(): Task {
    yield* this.#queue.drain();
    this.#queuedVertices = 0;
  }

  /** Forgets what has not reached the framebuffer. */
  abandon(): void {
    this.#queue.discard();
  }

  /** Transforms the input's first `count` vertices, and queues the primitives of the pieces that they make up. */
  *draw(state: DrawState, count: number, pieces: readonly Piece[], carry: Carry): Task {
    if (this.isEmpty) this.#queuedVertices = 0;
    if (this.#queuedVertices + CARRIED_VERTICES + count + SPARE_VERTICES > QUEUED_VERTICES) yield* this.finish();
    const carried = this.#memory + MEMORY.vertices + this.#queuedVertices * VERTEX.size;
    let vertices = carried + CARRIED_VERTICES * VERTEX.size;
    this.#queuedVertices += CARRIED_VERTICES + count;
    if (pieces[0].before > 0) this.#heap.ints.set(carry.vertices, carried >> 2);
    this.#transform(state.vertex, count, vertices);
    const last = pieces[pieces.length - 1];
    if (!last.isLast) this.#saveCarry(last, vertices + (count - last.count) * VERTEX.size, carry);

    this.#queue.stippleCounter = carry.stippleCounter;
    const list = this.#memory + MEMORY.list;
    const outlines = isOutlined(state.polygons);
    for (let i = 0, end = list; i < pieces.length; i++) {
      end = assemble(this.#heap.ints, end, vertices, pieces[i], outlines);
      vertices += pieces[i].count * VERTEX.size;
      const primitive = primitiveOf(pieces[i].mode);
      if (i + 1 < pieces.length && primitiveOf(pieces[i + 1].mode) === primitive) continue;
      yield* this.#submit(state, primitive, list, end);
      end = list;
    }
    carry.stippleCounter = this.#queue.stippleCounter;
  }

  #transform(state: VertexState, count: number, output: number): void {
    const uniforms = this.#memory + MEMORY.uniforms;
    if (this.#transformer?.state !== state) {
      writeUniforms(this.#heap.floats, uniforms, state);
      this.#transformer = { state, run: this.#routines.get(generateVertexRoutine, vertexKey(state)).run };
    }
    this.#transformer.run(uniforms, this.#memory + MEMORY.input, count, output);
  }

  #saveCarry({ before, count }: Piece, vertices: number, carry: Carry): void {
    const { ints } = this.#heap;
    const WORDS = VERTEX.size / 4;
    const end = (vertices >> 2) + count * WORDS;
    if (carry.vertices.length === 0) carry.vertices = new Int32Array(CARRIED_VERTICES * WORDS);
    if (before === 0) carry.vertices.set(ints.subarray(vertices >> 2, (vertices >> 2) + WORDS));
    carry.vertices.set(ints.subarray(end - (CARRIED_VERTICES - 1) * WORDS, end), WORDS);
  }

  #pen(state: FragmentState, primitive: Primitive): Pen {
    if (this.#pens?.state !== state) this.#pens = { state, made: {} };
    this.#pens.made[primitive] ??= new Pen(primitive, state, this.#routines);
    return this.#pens.made[primitive];
  }

  *#submit(state: DrawState, primitive: Primitive, list: number, end: number): Task {
    const queue = this.#queue;
    const isDirect = primitive !== 'triangle' || !isOutlined(state.polygons);
    const clipMask = primitive === 'triangle' ? ~OUTSIDE.sides : -1;
    let refiner: Refiner | undefined;
    let clipper: Clipper | undefined;
    for (let record = list; record < end; record += PRIMITIVE.size) {
      while (isDirect) {
        const pen = this.#pen(state.fragment, primitive);
        if (!queue.hasRoom(pen)) yield* queue.makeRoom(pen);
        record = queue.bin(pen, record, end, binOptions(state, primitive, clipMask));
        if (record === end) return;
        if (!queue.isFull) break;
      }
      clipper ??= new Clipper(this.#heap, this.#memory + MEMORY.clipper, state.vertex);
      refiner ??= new Refiner(this.#heap, clipper, state.polygons, false);
      for (const figure of refiner.refine(primitive, record)) yield* this.#submitFigure(state, figure, clipper);
      yield;
    }
  }

  *#submitFigure(state: DrawState, figure: Figure, clipper: Clipper): Task {
    const { primitive, vertices, provoking, isBack, resetsStipple, depthOffset } = figure;
    const queue = this.#queue;
    const pen = this.#pen(state.fragment, primitive);
    const options = { ...binOptions(state, primitive, 0, isBack), depthOffset };
    const record = this.#memory + MEMORY.figure;
    const lasting = (vertex: number): number => {
      if (!clipper.isTemporary(vertex)) return vertex;
      const copy = queue.take(VERTEX.size);
      this.#heap.ints.copyWithin(copy >> 2, vertex >> 2, (vertex + VERTEX.size) >> 2);
      return copy;
    };
    for (let i = 0; i < Math.max(1, vertices.length - 2); i++) {
      if (!queue.hasRoom(pen)) yield* queue.makeRoom(pen);
      const corners = [vertices[0], ...vertices.slice(i + 1, i + 3)].map(lasting);
      this.#heap.ints.set(corners, record >> 2);
      this.#heap.ints[(record + PRIMITIVE.provoking) >> 2] = provoking | (resetsStipple ? RESETS_STIPPLE : 0);
      queue.bin(pen, record, record + PRIMITIVE.size, options);
    }
  }
}

export const colorOffset = ({ lighting }: VertexState, isBack: boolean): number =>
  isBack && lighting?.sides.length === 2 ? VERTEX.backColor : VERTEX.color;

/** `isBack` is for the lines and points of a polygon, which have no side of their own. */
function binOptions(
  { vertex, polygons }: DrawState,
  primitive: Primitive,
  clipMask: number,
  isBack = false,
): BinOptions {
  const sideColor = (isCounterClockwise: boolean): number => {
    if (primitive !== 'triangle') return colorOffset(vertex, isBack);
    const facesAway = isCounterClockwise !== polygons.isFrontCounterClockwise;
    return polygons.modes[Number(facesAway)] === GL.FILL ? colorOffset(vertex, facesAway) : 0;
  };
  return { clipMask, clockwise: sideColor(false), counterClockwise: sideColor(true), depthOffset: 0 };
}
