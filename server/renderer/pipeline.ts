import { GL } from '../../protocol/gl1/constants.ts';
import { INPUT } from '../api/gl1/vertices/vertex-buffer.ts';
import type { Heap, Views } from '../base/heap.ts';
import type { Task } from '../base/task.ts';
import type { Framebuffer } from '../display/framebuffer.ts';
import { RoutineCache } from '../wasm/cache.ts';
import { layout } from '../wasm/module.ts';
import { colorOffset, Painter } from './binning/painter.ts';
import { DrawQueue } from './binning/queue.ts';
import { OUTSIDE, PRIMITIVE, type Primitive, VERTEX } from './binning/records.ts';
import type { DrawState, Figure, VertexState, WindowVertex } from './fixed-function/state.ts';
import { UNIFORMS, vertexKey, writeUniforms } from './fixed-function/uniforms.ts';
import { generateVertexRoutine } from './fixed-function/vertex-routine.ts';
import { assemble, CARRIED_VERTICES, type Piece, primitiveOf } from './vertex/assembly.ts';
import { CLIPPER_BYTES, Clipper } from './vertex/clipper.ts';
import { isOutlined, Refiner } from './vertex/primitive-stage.ts';

/** How many vertices are transformed at once, and how many may wait for each half of the queue. */
const CHUNK_VERTICES = 1024;
const QUEUED_VERTICES = 8192;
/** The vertex routine works in fours. */
const SPARE_VERTICES = 3;

const MEMORY = layout({
  input: 4 * INPUT.size * CHUNK_VERTICES,
  clipper: CLIPPER_BYTES,
  vertices: VERTEX.size * 2 * QUEUED_VERTICES,
  uniforms: UNIFORMS.size,
  list: PRIMITIVE.size * 2 * (CHUNK_VERTICES + 1),
  figure: PRIMITIVE.size,
});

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
  readonly painter: Painter;
  readonly #heap: Heap;
  readonly #memory: number;
  readonly #queue: DrawQueue;
  readonly #routines: RoutineCache;
  #queuedVertices = 0;
  #half = 0;
  #transformer: { state: VertexState; run: (...args: number[]) => number } | undefined;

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
    this.painter = new Painter(this.#heap, this.#queue, this.#routines, this.#memory + MEMORY.figure);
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
    if (this.#queuedVertices + CARRIED_VERTICES + count + SPARE_VERTICES > QUEUED_VERTICES) {
      // This draws all that refers to the other half's vertices.
      yield* this.#queue.submit();
      this.#half ^= 1;
      this.#queuedVertices = 0;
    }
    const carried =
      this.#memory + MEMORY.vertices + (this.#half * QUEUED_VERTICES + this.#queuedVertices) * VERTEX.size;
    let vertices = carried + CARRIED_VERTICES * VERTEX.size;
    this.#queuedVertices += CARRIED_VERTICES + count;
    if (pieces[0].before > 0) this.#heap.ints.set(carry.vertices, carried >> 2);
    this.#transform(state.vertex, count, vertices);
    const last = pieces[pieces.length - 1];
    if (!last.isLast) this.#saveCarry(last, vertices + (count - last.count) * VERTEX.size, carry);

    this.#queue.stippleCounter = carry.stippleCounter;
    const list = this.#memory + MEMORY.list;
    const isStippled = state.fragment.lineStipple !== undefined && state.polygons.modes.includes(GL.LINE);
    for (let i = 0, end = list; i < pieces.length; i++) {
      end = assemble(this.#heap.ints, end, vertices, pieces[i], isStippled);
      vertices += pieces[i].count * VERTEX.size;
      const primitive = primitiveOf(pieces[i].mode);
      if (i + 1 < pieces.length && primitiveOf(pieces[i + 1].mode) === primitive) continue;
      yield* this.#submit(state, primitive, list, end);
      end = list;
    }
    carry.stippleCounter = this.#queue.stippleCounter;
  }

  /** Transforms the input's first vertex by itself. Undefined if it is clipped. */
  locate(state: VertexState): WindowVertex | undefined {
    const vertex = this.#memory + MEMORY.clipper;
    this.#transform(state, 1, vertex);
    if (this.#heap.ints[(vertex + VERTEX.outside) >> 2] & OUTSIDE.volume) return undefined;
    const located = readVertex(this.#heap, vertex, vertex + VERTEX.color, new Clipper(this.#heap, vertex, state));
    return located.position.every(Number.isFinite) ? located : undefined;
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

  *#submit(state: DrawState, primitive: Primitive, list: number, end: number): Task {
    const { painter } = this;
    const { sink, polygons } = state;
    const isDirect =
      !sink && state.smooth[primitive] === undefined && (primitive !== 'triangle' || !isOutlined(polygons));
    let refiner: Refiner | undefined;
    for (let record = list; record < end; record += PRIMITIVE.size) {
      if (isDirect) record = yield* painter.paintUnclipped(state, primitive, record, end);
      if (record === end) return;
      refiner ??= new Refiner(
        this.#heap,
        new Clipper(this.#heap, this.#memory + MEMORY.clipper, state.vertex),
        polygons,
        sink !== undefined,
      );
      const { clipper } = refiner;
      for (const figure of refiner.refine(primitive, record)) {
        if (sink)
          sink(
            figure,
            figure.vertices.map((vertex) => this.#read(state, figure, vertex, clipper)),
          );
        else yield* painter.paintFigure(state, figure, clipper);
      }
      yield;
    }
  }

  #read(
    { vertex: state, fragment }: DrawState,
    { provoking, isBack }: Figure,
    vertex: number,
    clipper: Clipper,
  ): WindowVertex {
    return readVertex(this.#heap, vertex, (fragment.isFlat ? provoking : vertex) + colorOffset(state, isBack), clipper);
  }
}

function readVertex({ floats }: Views, vertex: number, color: number, clipper: Clipper): WindowVertex {
  const vectorAt = (address: number): number[] => [...floats.subarray(address >> 2, (address >> 2) + 4)];
  return {
    position: [...clipper.window(vertex), vectorAt(vertex + VERTEX.clip)[3]],
    color: vectorAt(color),
    texCoord: vectorAt(vertex + VERTEX.texCoord),
    distance: Math.abs(floats[(vertex + VERTEX.fogDistance) >> 2]),
  };
}
