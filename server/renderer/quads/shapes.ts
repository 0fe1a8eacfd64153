// Each kind of primitive as edges and weights (OpenGL ES 3.0, sections 3.4 to 3.6).
import { F32, type F64, I32 } from '../../wasm/scalars.ts';
import { F32x4, I32x4 } from '../../wasm/vectors.ts';
import { POINT_SIZE, SUBPIXELS } from '../binning/records.ts';
import type { PrimitiveKind } from '../draw-state.ts';
import { DRAW } from '../fragment/draw-record.ts';
import { inPixels, localPoints, type TileEntry } from '../fragment/setup.ts';
import type { Edges } from './outline.ts';

export interface Gradient {
  readonly x: F32x4;
  readonly y: F32x4;
}

export interface QuadShape {
  /** If there are no edges, the shape covers all of its entry's box. */
  readonly edges: Edges | undefined;
  /** The first vertex, in pixels from the centre of the tile's first pixel. */
  readonly origin: Gradient;
  /** How the weight of each further vertex grows from the origin. For a point, it is how gl_PointCoord grows. */
  readonly weights: readonly Gradient[];
}

function triangle(primitive: TileEntry): QuadShape {
  const [a, b, c] = localPoints(primitive);
  const [toB, toC] = [b.sub(a).keep(), c.sub(a).keep()];
  const product = (p: I32x4, q: I32x4): F64 => p.lane(0).toF64().mul(q.lane(1).toF64());
  const area = product(toB, toC).sub(product(toC, toB)).keep();
  const both = a.shuffle(b, 0, 4, 1, 5).keep();
  const [x, y] = [both.shuffle(c, 0, 1, 4, 4).keep(), both.shuffle(c, 2, 3, 5, 5).keep()];
  const isClockwise = I32x4.splat(area.lt(0).neg()).keep();
  const [dx, dy] = [x, y].map((from) =>
    from.shuffle(from, 1, 2, 0, 0).sub(from).xor(isClockwise).sub(isClockwise).keep(),
  );
  const gradients = toC
    .shuffle(toB, 0, 1, 4, 5)
    .toF32x4()
    .mul(F32x4.splat(F32.of(SUBPIXELS).div(area.toF32())))
    .xor(F32x4.of(-0, 0, 0, -0))
    .keep();
  return {
    edges: { x, y, dx, dy, count: 3 },
    origin: inPixels(a),
    weights: [0, 2].map((lane) => ({ x: gradients.spread(lane + 1).keep(), y: gradients.spread(lane).keep() })),
  };
}

/**
 * With multisampling, a line is a rectangle. Otherwise it covers the pixels within half its width, measured along its
 * minor axis, and the binner has already cut it to length.
 */
function line(primitive: TileEntry, isMultisampled: boolean): QuadShape {
  const [a, b] = localPoints(primitive);
  const step = b.sub(a).keep();
  const [stepX, stepY] = [step.spread(0).keep(), step.spread(1).keep()];
  const { x: across, y: up } = inPixels(step);
  const squared = across.mul(across).add(up.mul(up)).keep();
  const halfWidth = I32x4.loadSplat(primitive.draw, DRAW.width).shr(1).keep();
  const isXMajor = stepX.abs().ge(stepY.abs()).keep();
  const along = (part: F32x4): I32x4 => part.div(squared.sqrt()).mul(halfWidth.toF32x4()).round();
  const signed = (part: I32x4): I32x4 => halfWidth.where(part.gt(0), halfWidth.neg());
  // This vector leads from the line to its left side.
  const [toLeftX, toLeftY] = isMultisampled
    ? [along(up).neg(), along(across)]
    : [signed(stepY).neg().andNot(isXMajor), signed(stepX).and(isXMajor)];
  const [sides, ends] = isMultisampled
    ? [I32x4.of(1, -1, 0, 0), I32x4.of(0, 0, 1, -1)]
    : [I32x4.of(1, -1), I32x4.of(0)];
  const through = (axis: number, toLeft: I32x4): I32x4 =>
    a
      .shuffle(b, axis, axis, isMultisampled ? 4 + axis : axis, axis)
      .sub(toLeft.mul(sides))
      .keep();
  return {
    edges: {
      x: through(0, toLeftX),
      y: through(1, toLeftY),
      dx: stepX.mul(sides).sub(stepY.mul(ends)).keep(),
      dy: stepY.mul(sides).add(stepX.mul(ends)).keep(),
      count: isMultisampled ? 4 : 2,
    },
    origin: inPixels(a),
    weights: [{ x: across.div(squared).keep(), y: up.div(squared).keep() }],
  };
}

function point(primitive: TileEntry, isMultisampled: boolean): QuadShape {
  const [center] = localPoints(primitive);
  const size = I32x4.splat(I32.load(primitive.entry, POINT_SIZE)).keep();
  const [dx, dy] = [I32x4.of(1, 0, -1, 0), I32x4.of(0, 1, 0, -1)];
  const [x, y] = [center.spread(0).add(size.shr(1).mul(dy)).keep(), center.spread(1).sub(size.shr(1).mul(dx)).keep()];
  const [inverse, zero] = [F32x4.of(SUBPIXELS).div(size.toF32x4()).keep(), F32x4.of(0)];
  return {
    edges: isMultisampled ? { x, y, dx, dy, count: 4 } : undefined,
    origin: inPixels(center),
    weights: [
      { x: inverse, y: zero },
      { x: zero, y: inverse.neg().keep() },
    ],
  };
}

export const QUAD_SHAPES: Record<PrimitiveKind, (primitive: TileEntry, isMultisampled: boolean) => QuadShape> = {
  point,
  line,
  triangle,
};
