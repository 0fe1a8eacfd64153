// Clipping (OpenGL 1.1, sections 2.11 and 2.13.8). A vertex is the address of its CLIP_VERTEX. Nothing here allocates.
import type { Heap } from '../../base/heap.ts';
import { clamp } from '../../base/numbers.ts';
import { SUBPIXELS } from '../binning/records.ts';
import type { Vector } from '../draw-state.ts';
import { ADDED_BYTES, ADDED_VERTICES, type Chunk } from './chunk.ts';
import { CLIP_VERTEX, GUARD_BAND, STORED_VERTEX } from './records.ts';
import type { ViewportTransform } from './viewport.ts';

/** Each of up to 16 planes cuts a convex polygon twice. A polygon that rounding has bent further is dropped. */
export const MAX_CUTS = 40;
const MAX_CORNERS = 3 + MAX_CUTS;
const NO_AXIS = -1;

/** The side of a plane where the equation is not negative. */
interface HalfSpace {
  readonly equation: Float64Array;
  /** The field of a vertex that it applies to. */
  readonly field: number;
  /** For a bound on one clip coordinate, that coordinate. */
  readonly axis: number;
}

function bound(axis: number, factor: number, w: number): HalfSpace {
  return { equation: Float64Array.from([0, 0, 0, w].with(axis, factor)), field: CLIP_VERTEX.clip, axis };
}

const sidesOf = (axis: number): HalfSpace[] => [bound(axis, 1, 1), bound(axis, -1, 1)];
const [SIDES, ENDS] = [[...sidesOf(0), ...sidesOf(1)], sidesOf(2)];

/** The sets of planes that primitives are cut to. */
export class ClipVolume {
  readonly exact: readonly HalfSpace[];
  /**
   * The planes of the volume without its sides, for which the viewport's box is used instead, plus those of the guard
   * band.
   */
  readonly guarded: readonly HalfSpace[];
  /** The planes of the volume, plus those of the guard band. */
  readonly drawn: readonly HalfSpace[];

  constructor(
    readonly viewport: ViewportTransform,
    clipPlanes: readonly Vector[],
  ) {
    const { scale, offset } = viewport;
    const given = clipPlanes.map((plane) => ({
      equation: Float64Array.from(plane),
      field: CLIP_VERTEX.eye,
      axis: NO_AXIS,
    }));
    const band = [0, 1].flatMap((axis) => [
      bound(axis, scale[axis], offset[axis] - GUARD_BAND.low),
      bound(axis, -scale[axis], GUARD_BAND.high - offset[axis]),
    ]);
    this.exact = [...ENDS, ...given, ...SIDES];
    this.guarded = [...ENDS, ...given, ...band];
    this.drawn = [...this.exact, ...band];
  }
}

/** The corners of a polygon or the ends of a line, each with whether the edge that starts there is a boundary. */
export class Corners {
  readonly vertices = new Int32Array(MAX_CORNERS);
  readonly isBoundary = new Uint8Array(MAX_CORNERS);
  count = 0;

  add(vertex: number, isBoundary: number): void {
    this.vertices[this.count] = vertex;
    this.isBoundary[this.count++] = isBoundary;
  }
}

/** Cuts primitives to planes. The vertices that it adds to a chunk last until `forget` is called. */
export class Clipper {
  /** This holds the primitive to be cut, and afterwards what is left of it. */
  corners = new Corners();
  added = 0;
  #kept = new Corners();
  readonly #distances = new Float64Array(MAX_CORNERS);
  #viewport!: ViewportTransform;
  #vertexBytes = 0;
  #capacity = 0;

  constructor(
    private readonly heap: Heap,
    private readonly chunk: Chunk,
  ) {}

  use(viewport: ViewportTransform, vertexBytes: number): void {
    this.#viewport = viewport;
    this.#vertexBytes = vertexBytes;
    this.#capacity = Math.min(ADDED_VERTICES, Math.floor(ADDED_BYTES / vertexBytes));
  }

  get room(): number {
    return this.#capacity - this.added;
  }

  forget(): void {
    this.added = 0;
  }

  /** Cuts `corners` as a polygon. Returns whether any of it is left. */
  polygon(planes: readonly HalfSpace[]): boolean {
    const distances = this.#distances;
    for (const plane of planes) {
      const { corners } = this;
      const { vertices, isBoundary, count } = corners;
      let inside = 0;
      for (let i = 0; i < count; i++) {
        distances[i] = this.#distance(vertices[i], plane);
        inside += Number(distances[i] >= 0);
      }
      if (inside === count) continue;
      const kept = this.#kept;
      kept.count = 0;
      for (let i = 0; i < count; i++) {
        const next = i + 1 === count ? 0 : i + 1;
        const isInside = distances[i] >= 0;
        if (kept.count + 2 > MAX_CORNERS) return false;
        if (isInside) kept.add(vertices[i], isBoundary[i]);
        if (isInside === distances[next] >= 0) continue;
        const vertex = isInside
          ? this.#cut(vertices[i], vertices[next], plane)
          : this.#cut(vertices[next], vertices[i], plane);
        if (!vertex) return false;
        // The edge along the plane is a boundary edge (section 2.11).
        kept.add(vertex, isInside ? 1 : isBoundary[i]);
      }
      [this.corners, this.#kept] = [kept, corners];
    }
    return this.corners.count >= 3 && this.#projectAll();
  }

  /** Cuts `corners` as a line. Returns whether any of it is left. */
  line(planes: readonly HalfSpace[]): boolean {
    const ends = this.corners.vertices;
    for (const plane of planes) {
      const isAInside = this.#distance(ends[0], plane) >= 0;
      const isBInside = this.#distance(ends[1], plane) >= 0;
      if (isAInside && isBInside) continue;
      const outside = Number(isAInside);
      ends[outside] = isAInside || isBInside ? this.#cut(ends[1 - outside], ends[outside], plane) : 0;
      if (!ends[outside]) return false;
    }
    return this.#projectAll();
  }

  /** A window coordinate before it is snapped. */
  window(vertex: number, axis: number): number {
    const { floats } = this.heap;
    const clip = (vertex + CLIP_VERTEX.clip) >> 2;
    return (floats[clip + axis] / floats[clip + 3]) * this.#viewport.scale[axis] + this.#viewport.offset[axis];
  }

  /** Copies the stored parts of the added vertices to an address in the queue, and points the vertices there. */
  store(address: number): void {
    const { heap, chunk, added } = this;
    heap.bytes.copyWithin(address, chunk.addedVertices, chunk.addedVertices + added * this.#vertexBytes);
    for (let i = 0; i < added; i++) {
      const vertex = chunk.addedClipVertices + i * CLIP_VERTEX.size;
      heap.setInt(vertex + CLIP_VERTEX.stored, address + i * this.#vertexBytes - chunk.stored);
    }
  }

  /**
   * An added vertex's stored part is read from the clipper's own memory, even after it has been copied to the queue,
   * since more vertices may be made from it.
   */
  storedPartOf(vertex: number): number {
    const { chunk } = this;
    const number = (vertex - chunk.addedClipVertices) / CLIP_VERTEX.size;
    return number >= 0 ? chunk.addedVertices + number * this.#vertexBytes : chunk.storedPartOf(vertex);
  }

  #distance(vertex: number, { equation, field }: HalfSpace): number {
    const { floats } = this.heap;
    const at = (vertex + field) >> 2;
    return (
      floats[at] * equation[0] +
      floats[at + 1] * equation[1] +
      floats[at + 2] * equation[2] +
      floats[at + 3] * equation[3]
    );
  }

  /**
   * Adds the vertex where an edge crosses a plane, or returns 0 if there is none. It always interpolates from the
   * inside vertex, so that two polygons cut their shared edge at the same point.
   */
  #cut(inside: number, outside: number, plane: HalfSpace): number {
    const near = this.#distance(inside, plane);
    const far = this.#distance(outside, plane);
    const weightIn = far / (far - near);
    const weightOut = near / (near - far);
    if (!Number.isFinite(weightIn + weightOut) || this.room === 0) return 0;
    const vertex = this.#mix(inside, outside, weightIn, weightOut);
    // With huge coordinates, the interpolated point can miss the plane by a long way.
    const { axis, equation } = plane;
    const { floats } = this.heap;
    const clip = (vertex + CLIP_VERTEX.clip) >> 2;
    if (axis !== NO_AXIS && equation[axis] !== 0)
      floats[clip + axis] = (-equation[3] * floats[clip + 3]) / equation[axis];
    return vertex;
  }

  #mix(a: number, b: number, weightA: number, weightB: number): number {
    const { heap } = this;
    const { floats } = heap;
    const vertex = this.chunk.addedClipVertices + this.added++ * CLIP_VERTEX.size;
    for (let i = CLIP_VERTEX.clip >> 2; i < CLIP_VERTEX.edgeFlag >> 2; i++)
      floats[(vertex >> 2) + i] = floats[(a >> 2) + i] * weightA + floats[(b >> 2) + i] * weightB;
    const to = this.storedPartOf(vertex) >> 2;
    const fromA = this.storedPartOf(a) >> 2;
    const fromB = this.storedPartOf(b) >> 2;
    for (let i = STORED_VERTEX.size >> 2; i < this.#vertexBytes >> 2; i++)
      floats[to + i] = floats[fromA + i] * weightA + floats[fromB + i] * weightB;
    heap.setInt(vertex + CLIP_VERTEX.outside, 0);
    return vertex;
  }

  #projectAll(): boolean {
    const { vertices, count } = this.corners;
    for (let i = 0; i < count; i++) if (!this.#project(vertices[i])) return false;
    return true;
  }

  /** Gives an added vertex its window coordinates. Returns false if the vertex has none. */
  #project(vertex: number): boolean {
    const { heap } = this;
    const w = heap.floats[(vertex + CLIP_VERTEX.clip + 12) >> 2];
    const x = this.window(vertex, 0);
    const y = this.window(vertex, 1);
    const z = this.window(vertex, 2);
    if (!(w > 0 && Number.isFinite(Math.fround(1 / w) + w + x + y + z))) return false;
    if (vertex < this.chunk.addedClipVertices) return true;
    const stored = this.storedPartOf(vertex);
    heap.setInt(vertex + CLIP_VERTEX.x, snap(x));
    heap.setInt(vertex + CLIP_VERTEX.y, snap(y));
    heap.setInt(stored + STORED_VERTEX.x, snap(x));
    heap.setInt(stored + STORED_VERTEX.y, snap(y));
    heap.setFloat(stored + STORED_VERTEX.z, z);
    heap.setFloat(stored + STORED_VERTEX.inverseW, 1 / w);
    return true;
  }
}

const snap = (value: number): number => Math.round(clamp(value, GUARD_BAND.low, GUARD_BAND.high) * SUBPIXELS);
