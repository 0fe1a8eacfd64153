// The primitives that the binner cannot take as they are: those to clip, and polygons that are not filled.

import { GL } from '../../../protocol/gl1/constants.ts';
import { cross } from '../../../protocol/gl1/matrix.ts';
import type { Views } from '../../base/heap.ts';
import { ADDRESS_BITS, HAS_EDGE_FLAGS, OUTSIDE, type Primitive, RESETS_STIPPLE, VERTEX } from '../binning/records.ts';
import type { Figure, PolygonState } from '../fixed-function/state.ts';
import { finiteFloat } from '../images/formats.ts';
import type { Clipper, Corner } from './clipper.ts';

/** Twice the signed area, and the steeper of the depth's slopes in x and y (sections 2.13.1 and 3.5.5). */
function measure(points: number[][]): { area: number; slope: number } {
  const [origin] = points;
  const normal = [0, 0, 0];
  for (let i = 2; i < points.length; i++) {
    const [a, b] = [points[i - 1], points[i]].map((point) => point.map((value, axis) => value - origin[axis]));
    for (const [axis, value] of cross(a, b).entries()) normal[axis] += value;
  }
  const area = normal[2];
  return { area, slope: area === 0 ? 0 : Math.max(Math.abs(normal[0] / area), Math.abs(normal[1] / area)) };
}

export class Refiner {
  /** With `isExact`, figures are cut to the clip volume itself, as selection and feedback report them. */
  constructor(
    private readonly views: Views,
    readonly clipper: Clipper,
    private readonly polygons: PolygonState,
    private readonly isExact: boolean,
  ) {}

  /** The figures that the PRIMITIVE record at an address comes to. */
  refine(primitive: Primitive, record: number): Figure[] {
    const { ints } = this.views;
    const [a, b, c, flags] = [
      ints[record >> 2],
      ints[(record >> 2) + 1],
      ints[(record >> 2) + 2],
      ints[(record >> 2) + 3],
    ];
    const plain = {
      provoking: flags & ADDRESS_BITS,
      isBack: false,
      resetsStipple: Boolean(flags & RESETS_STIPPLE),
      depthOffset: 0,
    };
    if (primitive === 'triangle') return this.#polygon([a, b, c], flags, plain);
    const outside = (this.#outside(a) | this.#outside(b)) & (this.isExact ? OUTSIDE.volume : -1);
    const planes = this.isExact ? this.clipper.volume : this.clipper.drawn;
    const vertices = primitive === 'point' ? (outside ? [] : [a]) : this.clipper.line(a, b, outside ? planes : []);
    return vertices.length > 0 ? [{ ...plain, primitive, vertices }] : [];
  }

  #outside(vertex: number): number {
    return this.views.ints[(vertex + VERTEX.outside) >> 2];
  }

  #polygon(vertices: number[], flags: number, plain: Omit<Figure, 'primitive' | 'vertices'>): Figure[] {
    const { clipper, polygons, isExact } = this;
    const corners = vertices.map((vertex, i): Corner => {
      const isFlagged = !(flags & HAS_EDGE_FLAGS) || this.views.floats[(vertex + VERTEX.edgeFlag) >> 2] !== 0;
      return { vertex, isBoundary: Boolean(flags & (1 << i)) && isFlagged };
    });
    const isClipped = vertices.some((vertex) => this.#outside(vertex) !== 0);
    let polygon = clipper.polygon(corners, !isClipped ? [] : isExact ? clipper.volume : clipper.guarded);
    if (polygon.length === 0) return [];
    const { area, slope } = measure(polygon.map(({ vertex }) => clipper.window(vertex)));
    const isBack = area > 0 !== polygons.isFrontCounterClockwise;
    const mode = polygons.modes[Number(isBack)];
    // The binner culls filled triangles by their snapped vertices, which is what keeps a mesh watertight.
    if (mode === GL.FILL || (!isExact && !isOutlined(polygons))) {
      return [{ ...plain, isBack, primitive: 'triangle', vertices: polygon.map(({ vertex }) => vertex) }];
    }
    if (mode === undefined) return [];

    if (isClipped && !isExact) polygon = clipper.polygon(corners, clipper.drawn);
    const depthOffset = polygons.offsetModes.includes(mode)
      ? slope * finiteFloat(polygons.offsetFactor) + polygons.offsetUnits
      : 0;
    const edges = polygon.flatMap(({ vertex, isBoundary }, i) =>
      isBoundary ? [[vertex, polygon[(i + 1) % polygon.length].vertex]] : [],
    );
    return edges.map((edge, i) => ({
      provoking: plain.provoking,
      isBack,
      depthOffset,
      resetsStipple: plain.resetsStipple && i === 0,
      primitive: mode === GL.LINE ? 'line' : 'point',
      vertices: mode === GL.LINE ? edge : [edge[0]],
    }));
  }
}

/** Whether some polygons are drawn as lines or points. */
export const isOutlined = ({ modes }: PolygonState): boolean =>
  modes.some((mode) => mode === GL.LINE || mode === GL.POINT);
