import type { Heap } from '../../base/heap.ts';
import { layout } from '../../wasm/layout.ts';
import type { Carry, Geometry, VertexRange } from '../draw-state.ts';
import { CARRIED_VERTICES, TOPOLOGIES } from './assembly.ts';
import { CLIP_VERTEX, PRIMITIVE, STORED_VERTEX, VERTEX_JOB, type VertexLayout } from './records.ts';

/** How many vertices are shaded at once. It is a multiple of 3 and 4, so that separate primitives are seldom cut. */
export const CHUNK_VERTICES = 1020;
/** How many indices a chunk may have. A regular mesh uses each vertex six times. */
const CHUNK_INDICES = 6 * CHUNK_VERTICES;
/** The vertex routine shades four vertices at a time, so it may write three too many. */
const SPARE_VERTICES = 3;
const SLOTS = CARRIED_VERTICES + CHUNK_VERTICES + SPARE_VERTICES;
/** The size of the table that finds an index's vertex again. */
const CACHE_SIZE = 4096;
/** The most vertices, and the most bytes of their stored parts, that clipping may add before they are binned. */
export const ADDED_VERTICES = 192;
export const ADDED_BYTES = 1 << 14;
/** The most primitives that wait between the primitive stage and the binner. */
export const CLIPPED_PRIMITIVES = 512;

const MEMORY = layout({
  // This comes first because it must be aligned.
  clipVertices: CLIP_VERTEX.size * (SLOTS + ADDED_VERTICES),
  addedVertices: ADDED_BYTES,
  job: VERTEX_JOB.size,
  sequence: 4 * SLOTS + 4,
  elements: 4 * SLOTS + 4,
  zeros: 4 * SLOTS + 4,
  instances: 4 * SLOTS + 4,
  primitives: PRIMITIVE.size * (CHUNK_INDICES + CARRIED_VERTICES),
  clippedPrimitives: PRIMITIVE.size * CLIPPED_PRIMITIVES,
});

/** The words of a shaded vertex that a Carry keeps, besides its varyings. */
const CLIP_FIELDS = Object.entries({ x: 1, y: 1, outside: 1, clip: 4, eye: 4, edgeFlag: 1 }) as [
  keyof typeof CLIP_VERTEX,
  number,
][];
const STORED_FIELDS = ['x', 'y', 'z', 'inverseW'] as const;

/** The vertices of a draw that are in the pipeline at one time. */
export class Chunk {
  /** The addresses of its VERTEX_JOB, and of room for its PRIMITIVE records before and after clipping. */
  readonly job: number;
  readonly primitives: number;
  readonly clippedPrimitives: number;
  /** The addresses at which clipping puts the two parts of the vertices that it adds. */
  readonly addedClipVertices: number;
  readonly addedVertices: number;
  /** The address of the CLIP_VERTEX at each of its positions, after those of the carried ones. */
  vertices: Int32Array;
  /**
   * How many positions of the draw the chunk covers, and how many vertices it has. With indices there may be fewer
   * vertices than positions.
   */
  positions = 0;
  count = 0;
  /** The address of the stored parts, from the carried ones on. */
  stored = 0;
  readonly #memory: number;
  readonly #inOrder: Int32Array;
  readonly #indexed = new Int32Array(CARRIED_VERTICES + CHUNK_INDICES);
  readonly #slotOf = new Uint16Array(CACHE_SIZE);

  /** Throws OutOfMemory. */
  constructor(private readonly heap: Heap) {
    const memory = heap.allocate(MEMORY.size);
    this.#memory = memory;
    this.job = memory + MEMORY.job;
    this.primitives = memory + MEMORY.primitives;
    this.clippedPrimitives = memory + MEMORY.clippedPrimitives;
    this.addedVertices = memory + MEMORY.addedVertices;
    this.addedClipVertices = this.#clipVertex(SLOTS);
    this.vertices = this.#inOrder = Int32Array.from({ length: SLOTS }, (_, slot) => this.#clipVertex(slot));
    this.#indexed.set(this.#inOrder.subarray(0, CARRIED_VERTICES));
    heap.setInts(
      memory + MEMORY.sequence,
      this.#inOrder.map((_, i) => i),
    );
    heap.bytes.fill(0, memory + MEMORY.zeros, memory + MEMORY.instances);
    heap.setInt(this.job + VERTEX_JOB.clipVertices, this.#clipVertex(CARRIED_VERTICES));
  }

  /** Takes as many as it can of the `left` positions of a draw from `position` on. */
  select({ first, indices }: Geometry<unknown>, position: number, left: number, instance: number): void {
    const { heap, job } = this;
    if (indices) this.#gather(indices, first + position, Math.min(left, CHUNK_INDICES));
    else this.positions = this.count = Math.min(left, CHUNK_VERTICES);
    this.vertices = indices ? this.#indexed : this.#inOrder;
    heap.setInt(job + VERTEX_JOB.elements, this.#memory + (indices ? MEMORY.elements : MEMORY.sequence));
    heap.setInt(job + VERTEX_JOB.firstElement, indices ? 0 : first + position);
    heap.setInt(job + VERTEX_JOB.instances, this.#memory + MEMORY.zeros);
    heap.setInt(job + VERTEX_JOB.firstInstance, instance);
  }

  /** Repeats what it has selected for as many of `most` instances as fit, and returns how many that is. */
  repeat(most: number): number {
    const { heap, job, count, positions, vertices } = this;
    const copies = Math.min(most, Math.floor(CHUNK_VERTICES / count), Math.floor(CHUNK_INDICES / positions));
    if (copies < 2) return 1;
    const { ints } = heap;
    const [elements, instances] = [this.#memory + MEMORY.elements, this.#memory + MEMORY.instances];
    const selected = heap.getInt(job + VERTEX_JOB.elements) >> 2;
    for (let copy = 0, to = 0; copy < copies; copy++) {
      for (let i = 0; i < count; i++, to++) {
        ints[(elements >> 2) + to] = ints[selected + i];
        ints[(instances >> 2) + to] = copy;
      }
    }
    const [start, end] = [CARRIED_VERTICES + positions, CARRIED_VERTICES + copies * positions];
    for (let at = start; at < end; at++) vertices[at] = vertices[at - positions] + count * CLIP_VERTEX.size;
    heap.setInt(job + VERTEX_JOB.elements, elements);
    heap.setInt(job + VERTEX_JOB.instances, instances);
    [this.count, this.positions] = [copies * count, copies * positions];
    return copies;
  }

  /** The memory that its stored parts need. */
  storedBytes({ size }: VertexLayout): number {
    return (CARRIED_VERTICES + this.count + SPARE_VERTICES) * size;
  }

  storeAt(address: number, { size }: VertexLayout): void {
    this.stored = address;
    this.heap.setInt(this.job + VERTEX_JOB.storedVertices, address + CARRIED_VERTICES * size);
    this.heap.setInt(this.job + VERTEX_JOB.firstStored, CARRIED_VERTICES * size);
  }

  /** The address of the stored part of a CLIP_VERTEX. */
  storedPartOf(vertex: number): number {
    return this.stored + this.heap.getInt(vertex + CLIP_VERTEX.stored);
  }

  /** Keeps what the rest of a range needs. The range starts at a position of this chunk, and ends with it. */
  saveCarry({ topology, before, count }: VertexRange, position: number, layout: VertexLayout, carry: Carry): void {
    const { period } = TOPOLOGIES[topology];
    carry.vertices = [];
    if (period && (before + count) % period === 0) return;
    const start = CARRIED_VERTICES + position;
    const first = before > 0 ? 0 : start;
    const kept = [first, start + count - 3, start + count - 2, start + count - 1];
    // A position before the range's own is never used, but may not have been shaded.
    carry.vertices = kept.map((at) => this.#describe(this.vertices[Math.max(at, first)], layout));
  }

  loadCarry({ vertices }: Carry, { offsets, size }: VertexLayout): void {
    const { heap } = this;
    for (let slot = 0; slot < CARRIED_VERTICES; slot++) {
      const [vertex, stored, fields] = [this.#clipVertex(slot), this.stored + slot * size, vertices[slot] ?? {}];
      heap.setInt(vertex + CLIP_VERTEX.stored, slot * size);
      for (const [name] of CLIP_FIELDS) heap.setInts(vertex + CLIP_VERTEX[name], fields[name] ?? []);
      for (const name of STORED_FIELDS) heap.setInts(stored + STORED_VERTEX[name], fields[name] ?? []);
      for (const name in offsets) heap.setInts(stored + offsets[name], fields[name] ?? []);
    }
  }

  #clipVertex(slot: number): number {
    return this.#memory + MEMORY.clipVertices + slot * CLIP_VERTEX.size;
  }

  #describe(vertex: number, { offsets }: VertexLayout): Record<string, number[]> {
    const stored = this.storedPartOf(vertex);
    const fields: Record<string, number[]> = {};
    const keep = (name: string, address: number, words: number): void => {
      fields[name] = [];
      for (let i = 0; i < words; i++) fields[name].push(this.heap.getInt(address + 4 * i));
    };
    for (const [name, words] of CLIP_FIELDS) keep(name, vertex + CLIP_VERTEX[name], words);
    for (const name of STORED_FIELDS) keep(name, stored + STORED_VERTEX[name], 1);
    for (const name in offsets) keep(name, stored + offsets[name], 4);
    return fields;
  }

  /**
   * Gives each distinct index one vertex. The table is never emptied, since a stale entry simply fails the comparison.
   */
  #gather(indices: ArrayLike<number>, first: number, most: number): void {
    const { ints } = this.heap;
    const elements = (this.#memory + MEMORY.elements) >> 2;
    const base = this.#clipVertex(CARRIED_VERTICES);
    const [vertices, slotOf] = [this.#indexed, this.#slotOf];
    let count = 0;
    let position = 0;
    for (; position < most; position++) {
      const index = indices[first + position] | 0;
      let slot = slotOf[index & (CACHE_SIZE - 1)];
      if (slot >= count || ints[elements + slot] !== index) {
        if (count === CHUNK_VERTICES) break;
        slot = count++;
        slotOf[index & (CACHE_SIZE - 1)] = slot;
        ints[elements + slot] = index;
      }
      vertices[CARRIED_VERTICES + position] = base + slot * CLIP_VERTEX.size;
    }
    this.positions = position;
    this.count = count;
  }
}
