// Clipping (sections 2.11 and 2.13.8). It works on the addresses of transformed vertices.
import type { Vector } from '../../../protocol/gl1/matrix.ts';
import type { Views } from '../../base/heap.ts';
import { GUARD_BAND, SUBPIXELS, VERTEX } from '../binning/records.ts';
import type { VertexState } from '../fixed-function/state.ts';
import { clamp } from '../images/formats.ts';

/** Each of up to 16 planes cuts a convex polygon twice. A polygon that rounding has bent further is dropped. */
const MAX_NEW_VERTICES = 40;
export const CLIPPER_BYTES = MAX_NEW_VERTICES * VERTEX.size;

const CLIP = VERTEX.clip / 4;

/** The side of a plane where the equation is not negative. */
interface HalfSpace {
  readonly equation: Vector;
  /** The field of a vertex that it applies to, in words. */
  readonly field: number;
  /** For a bound on one clip coordinate, that coordinate. */
  readonly axis?: number;
}

/** A polygon's corner, and whether the edge that starts there belongs to its boundary. */
export interface Corner {
  readonly vertex: number;
  readonly isBoundary: boolean;
}

function bound(axis: number, factor: number, w: number): HalfSpace {
  return { equation: [0, 0, 0, w].with(axis, factor), field: CLIP, axis };
}

const sidesOf = (axis: number): HalfSpace[] => [bound(axis, 1, 1), bound(axis, -1, 1)];

export class Clipper {
  /** The clip volume. */
  readonly volume: HalfSpace[];
  /** The same without its sides, which the viewport's box stands in for, and within the guard band. */
  readonly guarded: HalfSpace[];
  /** The clip volume within the guard band. */
  readonly drawn: HalfSpace[];
  #next: number;

  constructor(
    private readonly views: Views,
    private readonly scratch: number,
    private readonly state: VertexState,
  ) {
    const { viewportScale: scale, viewportOffset: offset } = state;
    const depthAndUser = [...sidesOf(2), ...state.clipPlanes.map((equation) => ({ equation, field: VERTEX.eye / 4 }))];
    const band = [0, 1].flatMap((axis) => [
      bound(axis, scale[axis], offset[axis] - GUARD_BAND.low),
      bound(axis, -scale[axis], GUARD_BAND.high - offset[axis]),
    ]);
    this.volume = [...depthAndUser, ...sidesOf(0), ...sidesOf(1)];
    this.guarded = [...depthAndUser, ...band];
    this.drawn = [...this.volume, ...band];
    this.#next = scratch;
  }

  /** Whether a vertex is one of the clipper's own, which last only until its next use. */
  isTemporary(vertex: number): boolean {
    return vertex >= this.scratch && vertex < this.scratch + CLIPPER_BYTES;
  }

  /** What is left of a polygon: three corners or more, or none. */
  polygon(corners: Corner[], planes: readonly HalfSpace[]): Corner[] {
    this.#next = this.scratch;
    let polygon = corners;
    for (const plane of planes) {
      const distances = polygon.map(({ vertex }) => this.#distance(vertex, plane));
      if (distances.every((distance) => distance >= 0)) continue;
      const kept: Corner[] = [];
      for (const [i, corner] of polygon.entries()) {
        const next = (i + 1) % polygon.length;
        const isInside = distances[i] >= 0;
        if (isInside) kept.push(corner);
        if (isInside === distances[next] >= 0) continue;
        const [inside, outside] = isInside ? [i, next] : [next, i];
        const vertex = this.#cut(polygon[inside].vertex, polygon[outside].vertex, plane);
        if (!vertex) return [];
        // The edge along the plane is a boundary edge (section 2.11).
        kept.push({ vertex, isBoundary: isInside || corner.isBoundary });
      }
      polygon = kept;
    }
    return polygon.length >= 3 && polygon.every(({ vertex }) => this.#project(vertex)) ? polygon : [];
  }

  /** What is left of a line: its two ends, or none. */
  line(a: number, b: number, planes: readonly HalfSpace[]): number[] {
    this.#next = this.scratch;
    const ends = [a, b];
    for (const plane of planes) {
      const [isAInside, isBInside] = ends.map((vertex) => this.#distance(vertex, plane) >= 0);
      if (isAInside && isBInside) continue;
      const outside = isAInside ? 1 : 0;
      ends[outside] = isAInside || isBInside ? this.#cut(ends[1 - outside], ends[outside], plane) : 0;
      if (!ends[outside]) return [];
    }
    return ends.every((vertex) => this.#project(vertex)) ? ends : [];
  }

  /** Framebuffer x and y before they are snapped, and z in units of the depth buffer. */
  window(vertex: number): number[] {
    const { floats } = this.views;
    const clip = (vertex >> 2) + CLIP;
    return this.state.viewportScale.map(
      (scale, axis) => (floats[clip + axis] / floats[clip + 3]) * scale + this.state.viewportOffset[axis],
    );
  }

  #distance(vertex: number, { equation, field }: HalfSpace): number {
    const { floats } = this.views;
    const at = (vertex >> 2) + field;
    return (
      floats[at] * equation[0] +
      floats[at + 1] * equation[1] +
      floats[at + 2] * equation[2] +
      floats[at + 3] * equation[3]
    );
  }

  /** Always from the inside outwards, so that two polygons cut their shared edge alike. 0 if there is no such point. */
  #cut(inside: number, outside: number, plane: HalfSpace): number {
    const [near, far] = [this.#distance(inside, plane), this.#distance(outside, plane)];
    const [weightIn, weightOut] = [far / (far - near), near / (near - far)];
    const vertex = this.#next;
    if (!Number.isFinite(weightIn + weightOut) || !this.isTemporary(vertex)) return 0;
    this.#next += VERTEX.size;
    const { floats, ints } = this.views;
    const at = vertex >> 2;
    for (let i = VERTEX.color / 4; i < VERTEX.size / 4; i++)
      floats[at + i] = floats[(inside >> 2) + i] * weightIn + floats[(outside >> 2) + i] * weightOut;
    ints[at + VERTEX.outside / 4] = 0;
    // With huge coordinates the sum can miss the plane by far.
    const { axis, equation } = plane;
    if (axis !== undefined && equation[axis] !== 0)
      floats[at + CLIP + axis] = (-equation[3] * floats[at + CLIP + 3]) / equation[axis];
    return vertex;
  }

  /** Gives a new vertex its window coordinates. False if a vertex has none. */
  #project(vertex: number): boolean {
    const { floats, ints } = this.views;
    const at = vertex >> 2;
    const w = floats[at + CLIP + 3];
    const [x, y, z] = this.window(vertex);
    if (!(w > 0 && Number.isFinite(Math.fround(1 / w) + w + x + y + z))) return false;
    if (!this.isTemporary(vertex)) return true;
    const snap = (value: number): number => Math.round(clamp(value, GUARD_BAND.low, GUARD_BAND.high) * SUBPIXELS);
    ints.set([snap(x), snap(y)], at + VERTEX.x / 4);
    floats.set([z, 1 / w], at + VERTEX.z / 4);
    return true;
  }
}
