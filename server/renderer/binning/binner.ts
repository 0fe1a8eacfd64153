// Finds the pixels that each primitive may touch, and adds it to the bins of their tiles.
import { For, If, type Jump, Return } from '../../wasm/control.ts';
import type { ModuleBuilder } from '../../wasm/module.ts';
import { type F64, I32 } from '../../wasm/scalars.ts';
import { TILE, TILE_SHIFT } from '../images/tiles.ts';
import {
  ADDRESS_BITS,
  BIN,
  BINNER,
  BLOCK,
  BLOCK_BYTES,
  ENTRY,
  HALF_PIXEL,
  OUTSIDE,
  PRIMITIVE,
  type Primitive,
  RESETS_STIPPLE,
  STAMP,
  SUBPIXEL_BITS,
  SUBPIXELS,
  VERTEX,
} from './records.ts';

interface Point {
  readonly x: I32;
  readonly y: I32;
}

/** What a primitive covers. */
interface Shape {
  /** Left, bottom, right and top, in pixels. */
  readonly bounds: readonly I32[];
  readonly vertices: readonly I32[];
  /** The colour's offset in a vertex. */
  readonly color: I32;
  readonly stipple?: I32;
  readonly stamp?: I32;
  /** Whether it may reach the tile with this centre, in subpixels. */
  readonly reaches?: (center: Point) => I32;
}

type Shaper = (binner: I32, vertices: I32[], skip: Jump) => Shape;

const pointOf = (vertex: I32): Point => ({
  x: I32.load(vertex, VERTEX.x).keep(),
  y: I32.load(vertex, VERTEX.y).keep(),
});

/** The first pixel whose centre is not before a coordinate. */
const firstCenter = (subpixels: I32): I32 => subpixels.add(HALF_PIXEL - 1).shr(SUBPIXEL_BITS);

/** Positive where `c` lies to the left of the way from `a` to `b`. */
function cross(a: Point, b: Point, c: Point): F64 {
  const product = (p: I32, q: I32): F64 => p.toF64().mul(q.toF64());
  return product(b.x.sub(a.x), c.y.sub(a.y)).sub(product(b.y.sub(a.y), c.x.sub(a.x)));
}

/** How much `cross` can change within a square of this half-side. */
const slack = (a: Point, b: Point, radius: I32): F64 =>
  b.x.sub(a.x).toF64().abs().add(b.y.sub(a.y).toF64().abs()).mul(radius.toF64());

const TILE_RADIUS = (TILE * SUBPIXELS) / 2;

function sortByHeight(vertices: I32[]): I32[] {
  const sorted = vertices.map((vertex) => vertex.keep());
  for (const [low, high] of [
    [0, 1],
    [1, 2],
    [0, 1],
  ]) {
    const isSwapped = I32.load(sorted[low], VERTEX.y).gt(I32.load(sorted[high], VERTEX.y));
    const change = sorted[low].xor(sorted[high]).and(I32.of(0).sub(isSwapped)).keep();
    for (const index of [low, high]) sorted[index].set(sorted[index].xor(change));
  }
  return sorted;
}

/** Section 3.5.1. A pixel centre on a left or bottom edge is inside, and one on a right or top edge is not. */
const triangle: Shaper = (binner, vertices, skip) => {
  const [a, b, c] = vertices.map(pointOf);
  const extreme = (axis: 'x' | 'y', pick: 'min' | 'max'): I32 =>
    firstCenter(a[axis][pick](b[axis]).keep()[pick](c[axis])).keep();
  const bounds = [extreme('x', 'min'), extreme('y', 'min'), extreme('x', 'max'), extreme('y', 'max')];
  skip(bounds[0].eq(bounds[2]).or(bounds[1].eq(bounds[3])));
  const area = cross(a, b, c).keep();
  const color = I32.load(binner.add(area.gt(0).shl(2)), BINNER.clockwise).keep();
  skip(color.isZero().or(area.eq(0)));
  const reaches = (center: Point): I32 =>
    [
      [a, b],
      [b, c],
      [c, a],
    ]
      .map(([from, to]) =>
        cross(from, to, center)
          .mul(area)
          .add(slack(from, to, I32.of(TILE_RADIUS)).mul(area.abs()))
          .gt(0),
      )
      .reduce((all, isInside) => all.and(isInside));
  return { bounds, vertices: sortByHeight(vertices), color, reaches };
};

/**
 * Where the pixels of a line start or stop on its major axis, by the diamond-exit rule of section 3.4.1. The rule moves
 * end points by (-e, -e^2) to settle ties.
 */
function lineEnd(end: Point, isXMajor: I32, isForward: I32): I32 {
  const [x, y] = [end.x, end.y].map((value) =>
    value
      .sub(1)
      .and(SUBPIXELS - 1)
      .sub(HALF_PIXEL - 1)
      .keep(),
  );
  const isInDiamond = x.abs().add(y.abs()).sub(x.gt(0)).lt(HALF_PIXEL);
  const major = end.x.when(isXMajor, end.y).keep();
  const inDiamond = major.sub(1).shr(SUBPIXEL_BITS).add(isForward.isZero());
  return inDiamond.when(isInDiamond, firstCenter(major)).keep();
}

/** Sections 3.4.1 and 3.4.2. */
const line: Shaper = (binner, vertices, skip) => {
  const [a, b] = vertices.map(pointOf);
  const [dx, dy] = [b.x.sub(a.x).keep(), b.y.sub(a.y).keep()];
  const isXMajor = dx.abs().ge(dy.abs()).keep();
  const isForward = dx.when(isXMajor, dy).gt(0).keep();
  const halfWidth = I32.load(binner, BINNER.width).mul(HALF_PIXEL).keep();
  const shift = halfWidth.sub(HALF_PIXEL).keep();
  const [start, stop] = [a, b].map(({ x, y }) =>
    lineEnd(
      { x: x.when(isXMajor, x.sub(shift)).keep(), y: y.sub(shift).when(isXMajor, y).keep() },
      isXMajor,
      isForward,
    ),
  );
  const [low, high] = [start.when(isForward, stop).keep(), stop.when(isForward, start).keep()];

  const counter = I32.load(binner, BINNER.stippleCounter).keep();
  counter
    .add(high.sub(low).max(0))
    .remainder(I32.load(binner, BINNER.stipplePeriod))
    .store(binner, BINNER.stippleCounter);
  skip(low.ge(high));

  const [minorA, minorB] = [a, b].map(({ x, y }) => y.when(isXMajor, x).keep());
  // The first and last pixel centres may lie half a pixel beyond the end points.
  const margin = halfWidth.add(I32.of(HALF_PIXEL).when(minorA.ne(minorB), 0)).keep();
  const [near, far] = [
    firstCenter(minorA.min(minorB).sub(margin)).keep(),
    firstCenter(minorA.max(minorB).add(margin)).keep(),
  ];
  return {
    bounds: [
      low.when(isXMajor, near),
      near.when(isXMajor, low),
      high.when(isXMajor, far),
      far.when(isXMajor, high),
    ].map((side) => side.keep()),
    vertices,
    color: I32.load(binner, BINNER.counterClockwise),
    stipple: counter.sub(low).when(isForward, counter.add(high).sub(1)).keep(),
    reaches: (center) =>
      cross(a, b, center)
        .abs()
        .lt(slack(a, b, margin.add(TILE_RADIUS))),
  };
};

/** Section 3.3. */
const point: Shaper = (binner, vertices) => {
  const size = I32.load(binner, BINNER.width).keep();
  const { x, y } = pointOf(vertices[0]);
  const [left, bottom] = [x, y].map((value) => value.sub(size.sub(1).mul(HALF_PIXEL)).shr(SUBPIXEL_BITS).keep());
  return {
    bounds: [left, bottom, left.add(size), bottom.add(size)],
    vertices,
    color: I32.load(binner, BINNER.counterClockwise),
  };
};

/** The block at the end of a tile's bin, which has room and is for the current draw record. */
function openBlock(binner: I32, tile: I32): I32 {
  const bin = I32.load(binner, BINNER.bins).add(tile.mul(BIN.size)).keep();
  const block = I32.load(bin, BIN.last).keep();
  const draw = I32.load(binner, BINNER.draw).keep();
  // An empty bin's last block is at 0, where memory is zeros.
  If(
    I32.load(block, BLOCK.draw)
      .ne(draw)
      .or(I32.load(block, BLOCK.end).eq(block.add(BLOCK_BYTES))),
    () => {
      const fresh = I32.load(binner, BINNER.next).keep();
      fresh.add(BLOCK_BYTES).store(binner, BINNER.next);
      If(
        block,
        () => fresh.store(block, BLOCK.next),
        () => {
          const active = I32.load(binner, BINNER.activeEnd).keep();
          tile.store(active);
          active.add(4).store(binner, BINNER.activeEnd);
          fresh.store(bin, BIN.first);
        },
      );
      fresh.store(bin, BIN.last);
      block.set(fresh);
      for (const field of [BLOCK.next, BLOCK.pixels]) I32.of(0).store(block, field);
      draw.store(block, BLOCK.draw);
      block.add(BLOCK.size).store(block, BLOCK.end);
    },
  );
  return block;
}

function addEntry(binner: I32, block: I32, shape: Shape, color: I32, [left, bottom, right, top]: I32[]): void {
  const entry = I32.load(block, BLOCK.end).keep();
  entry.add(ENTRY.size).store(block, BLOCK.end);
  for (const [i, vertex] of shape.vertices.entries()) vertex.store(entry, ENTRY.a + 4 * i);
  color.store(entry, ENTRY.color);
  left.or(bottom.shl(8)).or(right.shl(16)).or(top.shl(24)).store(entry, ENTRY.left);
  shape.stipple?.store(entry, ENTRY.stipple);
  shape.stamp?.store(entry, ENTRY.stamp);
  I32.load(binner, BINNER.depthOffset).store(entry, ENTRY.depthOffset);
  const pixels = right.sub(left).mul(top.sub(bottom)).keep();
  I32.load(block, BLOCK.pixels).add(pixels).store(block, BLOCK.pixels);
  I32.load(binner, BINNER.pixelsLeft).sub(pixels).store(binner, BINNER.pixelsLeft);
}

function addToBins(binner: I32, shape: Shape, color: I32): void {
  For(I32.load(binner, BINNER.boxes), I32.load(binner, BINNER.boxesEnd), 16, (box, nextBox) => {
    const [left, bottom, right, top] = shape.bounds.map((side, i) =>
      side[i < 2 ? 'max' : 'min'](I32.load(box, 4 * i).keep()).keep(),
    );
    nextBox(left.ge(right).or(bottom.ge(top)));
    const isLarge = right.sub(left).add(top.sub(bottom)).gt(TILE).keep();
    For(bottom.and(-TILE), top, TILE, (y) => {
      For(left.and(-TILE), right, TILE, (x, nextTile) => {
        const { reaches } = shape;
        const [centerX, centerY] = [x, y].map((value) => value.shl(SUBPIXEL_BITS).add(TILE_RADIUS));
        if (reaches) If(isLarge, () => nextTile(reaches({ x: centerX.keep(), y: centerY.keep() }).isZero()));
        const tile = y.shr(TILE_SHIFT).mul(I32.load(binner, BINNER.columns)).add(x.shr(TILE_SHIFT)).keep();
        const piece = [left.sub(x).max(0), bottom.sub(y).max(0), right.sub(x).min(TILE), top.sub(y).min(TILE)];
        addEntry(
          binner,
          openBlock(binner, tile),
          shape,
          color,
          piece.map((side) => side.keep()),
        );
      });
    });
  });
}

const stamped: Shaper = (binner, vertices) => {
  const stamp = I32.load(binner, BINNER.stamp).keep();
  const bounds = [STAMP.left, STAMP.bottom, STAMP.right, STAMP.top].map((side) => I32.load(stamp, side).keep());
  return { bounds, vertices, color: I32.load(binner, BINNER.counterClockwise), stamp };
};

const SHAPERS = { point, line, triangle };
export const VERTEX_COUNTS = { point: 1, line: 2, triangle: 3 };

/** `run(binner, first, end)` bins a list of primitives, and returns the address of the first that it could not. */
export function generateBinner(
  module: ModuleBuilder,
  { kind, isStamped }: { kind: Primitive; isStamped: boolean },
): void {
  module.define('run', (binner, first, end) => {
    For(first, end, PRIMITIVE.size, (primitive, skip) => {
      const vertices = Array.from({ length: VERTEX_COUNTS[kind] }, (_, i) =>
        I32.load(primitive, PRIMITIVE.a + 4 * i).keep(),
      );
      const outside = vertices.map((vertex) => I32.load(vertex, VERTEX.outside).keep());
      // The caller has made room for the first.
      const isFull = I32.load(binner, BINNER.next)
        .gt(I32.load(binner, BINNER.limit))
        .or(I32.load(binner, BINNER.pixelsLeft).lt(0))
        .and(primitive.ne(first));
      const needsClipping = outside.reduce((any, bits) => any.or(bits)).and(I32.load(binner, BINNER.clipMask));
      if (kind === 'line') {
        If(I32.load(primitive, PRIMITIVE.provoking).and(RESETS_STIPPLE), () =>
          I32.of(0).store(binner, BINNER.stippleCounter),
        );
      }
      If(isFull.or(needsClipping), () => {
        skip(
          outside
            .reduce((all, bits) => all.and(bits))
            .and(OUTSIDE.volume)
            .when(needsClipping, 0),
        );
        Return(primitive);
      });
      const shape = (isStamped ? stamped : SHAPERS[kind])(binner, vertices, skip);
      const provoking = I32.load(primitive, PRIMITIVE.provoking).and(ADDRESS_BITS);
      addToBins(binner, shape, provoking.and(I32.load(binner, BINNER.flat)).add(shape.color).keep());
    });
    Return(end);
  });
}
