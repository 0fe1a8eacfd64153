import { type Box, boundsOf, type Region } from '../base/box.ts';
import { itself, RecentResults } from '../base/equality.ts';
import type { Heap } from '../base/heap.ts';
import type { Task } from '../base/task.ts';
import type { RoutineCache } from '../wasm/cache.ts';
import { BoundDraw } from './binning/bound-draw.ts';
import { type DrawQueue, extentOf } from './binning/queue.ts';
import { BINNER, RECTANGLE } from './binning/records.ts';
import { clearSetup } from './binning/setups.ts';
import { areTexturesReady, prepareTextures } from './binning/textures.ts';
import type { ClearValue } from './device.ts';
import type {
  Carry,
  DrawState,
  Geometry,
  PixelRectangle,
  PrimitiveKind,
  ShaderUniforms,
  VertexRange,
} from './draw-state.ts';
import { valueBytesOf, writeValues } from './fragment/pixel-rectangle.ts';
import type { HeapImage } from './images/image.ts';
import type { HeapSurface } from './images/surface.ts';
import { PreparedState } from './prepared-state.ts';
import { assemble, CARRIED_VERTICES, putPrimitive, TOPOLOGIES } from './vertex/assembly.ts';
import { Chunk } from './vertex/chunk.ts';
import { Clipper, MAX_CUTS } from './vertex/clipper.ts';
import type { FeedbackWriter } from './vertex/feedback.ts';
import { steppingOf, writeAttributes } from './vertex/fetch.ts';
import { PrimitiveList } from './vertex/primitive-list.ts';
import { CLIP_VERTEX, OUTSIDE, PRIMITIVE, STORED_VERTEX } from './vertex/records.ts';
import type { VertexKey } from './vertex/routine.ts';

/**
 * The planes that a primitive is clipped to. A triangle that only crosses the sides of the view volume needs no
 * clipping, and WebGL draws what it can of a wide point whose centre lies beyond them.
 */
const clipMaskOf = (kind: PrimitiveKind, { output }: DrawState): number =>
  kind === 'triangle' || (kind === 'point' && output.shader) ? ~OUTSIDE.sides : -1;

/** How far a draw has got. */
interface Cursor {
  /** The position among all of the draw's vertices or indices. */
  position: number;
  range: number;
  /** How many of the current range's vertices were in earlier chunks. */
  taken: number;
  run: number;
  /** How many of the chunk's vertices are shaded. */
  shaded: number;
}

/** One pass through a geometry's vertices. */
export interface Pass {
  readonly instance: number;
  /** The most instances that the pass may draw, starting with `instance`. */
  readonly most: number;
  readonly feedback: FeedbackWriter | undefined;
}

const RECENT_STATES = 16;
const RECENT_VERTEX_KEYS = 4;
const ONLY_PASS: Pass = { instance: 0, most: 1, feedback: undefined };

/** The way from vertices to the bins of the queue: shading, assembly, clipping and binning, one chunk at a time. */
export class Pipeline {
  readonly #chunk: Chunk;
  readonly #clipper: Clipper;
  readonly #list: PrimitiveList;
  #prepared!: PreparedState;
  readonly #preparedStates: RecentResults<DrawState, PreparedState>;
  readonly #vertexKeys = new RecentResults<VertexKey, VertexKey>(RECENT_VERTEX_KEYS, itself);
  #feedback: FeedbackWriter | undefined;

  /** Throws OutOfMemory. */
  constructor(
    private readonly heap: Heap,
    private readonly routines: RoutineCache,
    private readonly queue: DrawQueue,
  ) {
    this.#chunk = new Chunk(heap);
    this.#clipper = new Clipper(heap, this.#chunk);
    this.#list = new PrimitiveList(heap, this.#chunk.clippedPrimitives);
    const prepare = (state: DrawState): PreparedState => new PreparedState(state, heap, routines, queue, this.#clipper);
    this.#preparedStates = new RecentResults(RECENT_STATES, prepare, Object.is);
  }

  /**
   * Draws one pass, and returns how many instances that covered. The caller handles the geometry's `instances`,
   * `restarts` and `feedback`.
   */
  *draw(state: DrawState, geometry: Geometry<unknown>, pass = ONLY_PASS): Task<number> {
    yield* this.#use(state);
    const { heap, queue } = this;
    const chunk = this.#chunk;
    const { layout } = state.vertex;
    const { attributes, carry = { vertices: [], stippleCounter: 0 } } = geometry;
    let { ranges } = geometry;
    const vertexKey = this.#vertexKeys.get({
      formats: writeAttributes(heap, chunk.job, attributes),
      steppings: attributes.some((attribute) => attribute?.divisor) ? attributes.map(steppingOf) : undefined,
      clipPlanes: state.raster.clipPlanes.length,
      hasEdgeFlags: this.#prepared.hasUnfilledPolygons,
    });
    if (state.output.shader) this.#prepared.useUniforms(geometry.runs[0].uniforms as ShaderUniforms);
    this.#feedback = pass.feedback;
    let [total, instances] = [0, 1];
    for (const { count } of ranges) total += count;
    heap.setInt(queue.binner + BINNER.stippleCounter, carry.stippleCounter);

    for (
      const cursor: Cursor = { position: 0, range: 0, taken: 0, run: 0, shaded: 0 };
      cursor.range < ranges.length;
    ) {
      if (cursor.position > 0) yield;
      chunk.select(geometry, cursor.position, total - cursor.position, pass.instance);
      if (pass.most > 1 && chunk.positions === total) {
        instances = chunk.repeat(pass.most);
        ranges = Array(instances).fill(ranges).flat();
      }
      if (!queue.hasRoomFor(chunk.storedBytes(layout))) yield* queue.submit();
      chunk.storeAt(queue.take(chunk.storedBytes(layout)), layout);
      if (ranges[cursor.range].before + cursor.taken > 0) chunk.loadCarry(carry, layout);
      for (cursor.shaded = 0; !this.#shade(geometry, vertexKey, cursor); ) yield;
      yield* this.#assemble(ranges, cursor, carry);
    }
    carry.stippleCounter = heap.getInt(queue.binner + BINNER.stippleCounter);
    return instances;
  }

  *drawPixels(state: DrawState, rectangle: PixelRectangle): Task {
    yield* this.#use(state);
    const { heap, queue } = this;
    if (queue.isFull) yield* queue.submit();
    const { offsets, size } = state.vertex.layout;
    const { depthSteps } = this.#prepared.viewport;
    const { position, varyings } = rectangle.vertex;
    const [vertex, values] = [queue.take(size), queue.take(valueBytesOf(rectangle))];
    heap.setFloat(vertex + STORED_VERTEX.z, position[2] * depthSteps);
    heap.setFloat(vertex + STORED_VERTEX.inverseW, 1);
    for (const name in offsets) heap.setFloats(vertex + offsets[name], varyings[name] ?? []);
    writeValues(heap, values, rectangle, depthSteps);
    this.#binRectangle(this.#prepared.drawOf('point', rectangle.content.kind), rectangle.box, vertex, values);
  }

  /** Queues a clear behind what is already queued. */
  *clear(surface: HeapSurface, region: Region, value: ClearValue): Task {
    const { heap, queue, routines } = this;
    const extent = extentOf(region);
    if (!queue.holds(extent)) yield* queue.extend(extent);
    if (this.#beginWriting(surface.image) || queue.isFull) yield* queue.submit();
    this.#binRectangle(
      new BoundDraw(heap, queue, clearSetup(routines, surface, region, value)),
      boundsOf(region),
      0,
      0,
    );
  }

  /** Readies the queue and the images for a draw. */
  *#use(state: DrawState): Task {
    const { queue } = this;
    if (state !== this.#prepared?.state) {
      this.#prepared = this.#preparedStates.get(state);
      this.#prepared.apply(this.#chunk.job);
    }
    const { extent, attachments } = this.#prepared;
    if (!queue.holds(extent)) yield* queue.extend(extent);
    if (state.fragment.scratchBytes) queue.requireScratch(state.fragment.scratchBytes);
    if (!areTexturesReady(state)) yield* prepareTextures(state, queue);
    for (const image of attachments) if (this.#beginWriting(image)) yield* queue.submit();
  }

  /**
   * Marks an image as about to be written. Returns whether the current batch samples it. A batch's tiles are drawn in
   * any order, so the write must then go into the next batch.
   */
  #beginWriting(image: HeapImage): boolean {
    image.requirePixels();
    image.apron = undefined;
    return image.lastRead === this.queue.batch;
  }

  /** Returns whether all of the chunk is shaded. A shader may pause before that. */
  #shade({ runs }: Geometry<unknown>, key: VertexKey, cursor: Cursor): boolean {
    const { job, count } = this.#chunk;
    const { vertex } = this.#prepared.state;
    while (cursor.shaded < count) {
      const { end, uniforms } = runs[cursor.run];
      const last = runs.length === 1 ? count : Math.min(count, end - cursor.position);
      if (last > cursor.shaded) cursor.shaded = vertex.shade(key, uniforms, job, cursor.shaded, last - cursor.shaded);
      if (cursor.shaded < last) return false;
      if (last < count) cursor.run++;
    }
    return true;
  }

  /** Assembles and queues the ranges, and the parts of ranges, that the chunk holds. */
  *#assemble(ranges: readonly VertexRange[], cursor: Cursor, carry: Carry): Task {
    const chunk = this.#chunk;
    const { state, hasUnfilledPolygons } = this.#prepared;
    const isStippled = hasUnfilledPolygons && state.raster.lineStipple !== undefined;
    let [position, end, kind] = [0, chunk.primitives, TOPOLOGIES[ranges[cursor.range].topology].kind];
    while (cursor.range < ranges.length && (position < chunk.positions || ranges[cursor.range].count === 0)) {
      const whole = ranges[cursor.range];
      const count = Math.min(whole.count - cursor.taken, chunk.positions - position);
      const isEnd = cursor.taken + count === whole.count;
      const { topology } = whole;
      const range =
        count === whole.count
          ? whole
          : { topology, before: whole.before + cursor.taken, count, isLast: isEnd && whole.isLast };
      if (TOPOLOGIES[topology].kind !== kind) {
        yield* this.#queuePrimitives(kind, end);
        [end, kind] = [chunk.primitives, TOPOLOGIES[topology].kind];
      }
      end = assemble(this.heap.ints, end, chunk.vertices, CARRIED_VERTICES + position, range, isStippled);
      if (!range.isLast) chunk.saveCarry(range, position, state.vertex.layout, carry);
      position += count;
      cursor.taken = isEnd ? 0 : cursor.taken + count;
      if (isEnd) cursor.range++;
    }
    cursor.position += position;
    yield* this.#queuePrimitives(kind, end);
  }

  /**
   * Bins the chunk's PRIMITIVE records up to `end`. Those that the binner cannot take go through the primitive stage.
   */
  *#queuePrimitives(kind: PrimitiveKind, end: number): Task {
    const [prepared, list, clipper, chunk] = [this.#prepared, this.#list, this.#clipper, this.#chunk];
    const { captureSink } = prepared;
    this.#feedback?.write(kind, chunk, end);
    if (prepared.state.raster.discards) return;
    const isDirect = !captureSink && !(kind === 'triangle' && prepared.hasUnfilledPolygons);
    for (let record = chunk.primitives; record < end; ) {
      if (isDirect) {
        if (this.queue.isFull) yield* this.#makeRoom();
        record = prepared.drawOf(kind).bin(record, end, chunk.stored, clipMaskOf(kind, prepared.state));
        if (record === end || this.queue.isFull) continue;
      }
      clipper.forget();
      list.count = 0;
      do {
        prepared.primitiveStage.process(kind, record, captureSink ?? list);
        record += PRIMITIVE.size;
      } while (
        record < end &&
        list.hasRoom &&
        clipper.room >= 2 * MAX_CUTS &&
        (!isDirect || this.#needsClipping(kind, record))
      );
      yield* this.#queueList();
    }
  }

  #needsClipping(kind: PrimitiveKind, record: number): boolean {
    const { heap } = this;
    const outside = (corner: number): number => heap.getInt(heap.getInt(record + corner) + CLIP_VERTEX.outside);
    const any = outside(PRIMITIVE.a) | outside(PRIMITIVE.b) | (kind === 'triangle' ? outside(PRIMITIVE.c) : 0);
    return (any & clipMaskOf(kind, this.#prepared.state)) !== 0;
  }

  *#queueList(): Task {
    const { queue } = this;
    const { address, kinds, count } = this.#list;
    const addedBytes = this.#clipper.added * this.#prepared.state.vertex.layout.size;
    for (let first = 0, batch = 0; first < count; ) {
      if (queue.isFull) yield* this.#makeRoom();
      if (batch !== queue.batch && addedBytes > 0) this.#clipper.store(queue.take(addedBytes));
      batch = queue.batch;
      let end = first + 1;
      while (end < count && kinds[end] === kinds[first]) end++;
      const draw = this.#prepared.drawOf(kinds[first]);
      const left = draw.bin(address + first * PRIMITIVE.size, address + end * PRIMITIVE.size, this.#chunk.stored, 0);
      first = (left - address) / PRIMITIVE.size;
    }
  }

  /**
   * Starts a new batch in the middle of a chunk. The chunk's vertices are copied, since they must last as long as the
   * new batch.
   */
  *#makeRoom(): Task {
    const chunk = this.#chunk;
    const { layout } = this.#prepared.state.vertex;
    const [old, bytes] = [chunk.stored, chunk.storedBytes(layout)];
    yield* this.queue.submit();
    chunk.storeAt(this.queue.take(bytes), layout);
    this.heap.bytes.copyWithin(chunk.stored, old, old + bytes);
  }

  #binRectangle(draw: BoundDraw, { left, bottom, right, top }: Box, vertex: number, values: number): void {
    const { heap, queue } = this;
    const { primitives, addedClipVertices: corner } = this.#chunk;
    const rectangle = queue.take(RECTANGLE.size);
    heap.setInt(rectangle + RECTANGLE.left, left);
    heap.setInt(rectangle + RECTANGLE.bottom, bottom);
    heap.setInt(rectangle + RECTANGLE.right, right);
    heap.setInt(rectangle + RECTANGLE.top, top);
    heap.setInt(rectangle + RECTANGLE.values, values);
    heap.setInt(queue.binner + BINNER.rectangle, rectangle);
    heap.setInt(corner + CLIP_VERTEX.outside, 0);
    heap.setInt(corner + CLIP_VERTEX.stored, 0);
    putPrimitive(heap.ints, primitives >> 2, corner, corner, 0, corner);
    draw.bin(primitives, primitives + PRIMITIVE.size, vertex, 0);
  }
}
