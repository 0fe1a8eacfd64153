// The primitives that the binner cannot take as they are: those to clip, and polygons that are not filled.
import type { Heap } from '../../base/heap.ts';
import { finiteFloat } from '../../base/numbers.ts';
import type { PrimitiveKind, RasterState } from '../draw-state.ts';
import type { Clipper, ClipVolume, Corners } from './clipper.ts';
import { ADDRESS_BITS, CLIP_VERTEX, HAS_EDGE_FLAGS, IS_BACK, OUTSIDE, PRIMITIVE, RESETS_STIPPLE } from './records.ts';
import { RESOLVABLE_DEPTH } from './viewport.ts';

/** Takes what is left of primitives. `provoking` is as in PRIMITIVE, with RESETS_STIPPLE and IS_BACK as its flags. */
export interface PrimitiveSink {
  point(vertex: number, provoking: number, depthOffset: number): void;
  line(a: number, b: number, provoking: number, depthOffset: number): void;
  /** Takes a convex polygon. */
  polygon(corners: Corners, provoking: number): void;
}

const UNFILLED = ['line', 'point'];

/** Whether some polygons are drawn as lines or points. */
export const hasUnfilledPolygons = ({ frontMode, backMode }: RasterState): boolean =>
  UNFILLED.includes(frontMode) || UNFILLED.includes(backMode);

export class PrimitiveStage {
  /** Captured primitives are cut to the clip volume itself, as selection and feedback report them. */
  readonly #isExact: boolean;
  readonly #isUnfilled: boolean;
  /** The normal of the last polygon in window coordinates. Its z is twice the signed area. */
  readonly #normal = new Float64Array(3);

  constructor(
    private readonly heap: Heap,
    private readonly clipper: Clipper,
    private readonly volume: ClipVolume,
    private readonly raster: RasterState,
  ) {
    this.#isExact = raster.capture !== undefined;
    this.#isUnfilled = hasUnfilledPolygons(raster);
  }

  /** Takes the PRIMITIVE record at an address. The clipper must have room for twice its MAX_CUTS. */
  process(kind: PrimitiveKind, record: number, sink: PrimitiveSink): void {
    const { heap, clipper, volume } = this;
    const a = heap.getInt(record + PRIMITIVE.a);
    const b = heap.getInt(record + PRIMITIVE.b);
    const flagged = heap.getInt(record + PRIMITIVE.provoking);
    if (kind === 'triangle') return this.#triangle(a, b, heap.getInt(record + PRIMITIVE.c), flagged, sink);
    const outside = (this.#outside(a) | this.#outside(b)) & (this.#isExact ? OUTSIDE.volume : -1);
    if (kind === 'point') return outside ? undefined : sink.point(a, flagged, 0);
    clipper.corners.count = 0;
    clipper.corners.add(a, 1);
    clipper.corners.add(b, 1);
    if (clipper.line(!outside ? [] : this.#isExact ? volume.exact : volume.drawn))
      sink.line(clipper.corners.vertices[0], clipper.corners.vertices[1], flagged, 0);
  }

  #outside(vertex: number): number {
    return this.heap.getInt(vertex + CLIP_VERTEX.outside);
  }

  #isBoundary(vertex: number, corner: number, flags: number): number {
    const isFlagged = !(flags & HAS_EDGE_FLAGS) || this.heap.floats[(vertex + CLIP_VERTEX.edgeFlag) >> 2] !== 0;
    return isFlagged ? (flags >> corner) & 1 : 0;
  }

  #setCorners(a: number, b: number, c: number, flags: number): void {
    const { corners } = this.clipper;
    corners.count = 0;
    corners.add(a, this.#isBoundary(a, 0, flags));
    corners.add(b, this.#isBoundary(b, 1, flags));
    corners.add(c, this.#isBoundary(c, 2, flags));
  }

  #triangle(a: number, b: number, c: number, flagged: number, sink: PrimitiveSink): void {
    const { clipper, volume, raster } = this;
    if (this.#outside(a) & this.#outside(b) & this.#outside(c) & OUTSIDE.volume) return;
    const isClipped = (this.#outside(a) | this.#outside(b) | this.#outside(c)) !== 0;
    this.#setCorners(a, b, c, flagged);
    if (isClipped && !clipper.polygon(this.#isExact ? volume.exact : volume.guarded)) return;
    const provoking = flagged & (ADDRESS_BITS | RESETS_STIPPLE);
    // The binner culls filled triangles by their snapped vertices, which is what keeps a mesh watertight.
    if (!this.#isExact && !this.#isUnfilled) return sink.polygon(clipper.corners, provoking);

    this.#measure(clipper.corners);
    const isBack = this.#normal[2] > 0 !== raster.isFrontCounterClockwise;
    const mode = isBack ? raster.backMode : raster.frontMode;
    const facing = isBack ? provoking | IS_BACK : provoking;
    if (mode === 'cull') return;
    if (mode === 'fill') return sink.polygon(clipper.corners, facing);
    if (isClipped && !this.#isExact) {
      this.#setCorners(a, b, c, flagged);
      if (!clipper.polygon(volume.drawn)) return;
    }
    this.#outline(mode, facing, sink);
  }

  #outline(mode: 'line' | 'point', facing: number, sink: PrimitiveSink): void {
    const { vertices, isBoundary, count } = this.clipper.corners;
    const depthOffset = this.#depthOffset(mode);
    for (let i = 0, provoking = facing; i < count; i++) {
      if (!isBoundary[i]) continue;
      if (mode === 'point') sink.point(vertices[i], provoking, depthOffset);
      else sink.line(vertices[i], vertices[i + 1 === count ? 0 : i + 1], provoking, depthOffset);
      provoking &= ~RESETS_STIPPLE;
    }
  }

  /** OpenGL 1.1, section 3.5.5. */
  #depthOffset(mode: 'line' | 'point'): number {
    const offset = this.raster.polygonOffset;
    if (!offset?.modes.includes(mode)) return 0;
    const normal = this.#normal;
    const slope = normal[2] === 0 ? 0 : Math.max(Math.abs(normal[0]), Math.abs(normal[1])) / Math.abs(normal[2]);
    return slope * finiteFloat(offset.factor) + offset.units * RESOLVABLE_DEPTH;
  }

  #measure({ vertices, count }: Corners): void {
    const { clipper } = this;
    const normal = this.#normal;
    const x = clipper.window(vertices[0], 0);
    const y = clipper.window(vertices[0], 1);
    const z = clipper.window(vertices[0], 2);
    normal[0] = normal[1] = normal[2] = 0;
    for (let i = 1, lastX = 0, lastY = 0, lastZ = 0; i < count; i++) {
      const toX = clipper.window(vertices[i], 0) - x;
      const toY = clipper.window(vertices[i], 1) - y;
      const toZ = clipper.window(vertices[i], 2) - z;
      normal[0] += lastY * toZ - lastZ * toY;
      normal[1] += lastZ * toX - lastX * toZ;
      normal[2] += lastX * toY - lastY * toX;
      lastX = toX;
      lastY = toY;
      lastZ = toZ;
    }
  }
}
