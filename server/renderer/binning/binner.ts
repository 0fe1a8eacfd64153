// Adds each primitive to the bins of the tiles that it may touch.
import { For, If, Return } from '../../wasm/control.ts';
import type { ModuleBuilder } from '../../wasm/module.ts';
import { I32 } from '../../wasm/scalars.ts';
import type { PrimitiveKind } from '../draw-state.ts';
import type { Bounds } from '../images/tile-access.ts';
import { TILE, TILE_SHIFT } from '../images/tiles.ts';
import {
  ADDRESS_BITS,
  CLIP_VERTEX,
  DEPTH_OFFSET,
  IS_BACK,
  OUTSIDE,
  PRIMITIVE,
  RESETS_STIPPLE,
} from '../vertex/records.ts';
import { BIN, BINNER, BLOCK, BLOCK_BYTES, BOX, type Coverage, ENTRY, FACES_AWAY, SUBPIXEL_BITS } from './records.ts';
import { SHAPERS, type Shape, sizedPoint, TILE_RADIUS } from './shapes.ts';

export const CORNERS: Record<PrimitiveKind, readonly ('a' | 'b' | 'c')[]> = {
  point: ['a'],
  line: ['a', 'b'],
  triangle: ['a', 'b', 'c'],
};

export interface BinnerKey {
  readonly kind: PrimitiveKind;
  readonly coverage: Coverage;
  /** For a shader's points, whether each vertex has a size of its own. */
  readonly pointSize?: 'own' | 'same';
}

/** The fields that a primitive's entries have in common. */
type EntryFields = Partial<Record<keyof typeof ENTRY, I32>>;

/** Starts a new block after a bin's last one. It uses the room that the last block has left, or else new memory. */
function addBlock(binner: I32, tile: I32, bin: I32, last: I32): I32 {
  const [block, limit] = [BLOCK.end, BLOCK.limit].map((field) => I32.load(last, field).keep());
  If(limit.sub(block).lt(BLOCK.size + ENTRY.size), () => {
    block.set(I32.load(binner, BINNER.next));
    limit.set(block.add(BLOCK_BYTES));
    limit.store(binner, BINNER.next);
  });
  If(
    last,
    () => block.store(last, BLOCK.next),
    () => {
      const active = I32.load(binner, BINNER.activeEnd).keep();
      tile.store(active);
      active.add(4).store(binner, BINNER.activeEnd);
      block.store(bin, BIN.first);
    },
  );
  block.store(bin, BIN.last);
  for (const field of [BLOCK.next, BLOCK.pixels, BLOCK.progress]) I32.of(0).store(block, field);
  I32.load(binner, BINNER.draw).store(block, BLOCK.draw);
  I32.load(binner, BINNER.routine).store(block, BLOCK.routine);
  block.add(BLOCK.size).store(block, BLOCK.end);
  limit.store(block, BLOCK.limit);
  return block;
}

/** `piece` is in the coordinates of the tile whose corner is at (x, y). */
function addEntry(binner: I32, x: I32, y: I32, fields: EntryFields, piece: Bounds): void {
  const tile = y.shr(TILE_SHIFT).mul(I32.load(binner, BINNER.columns)).add(x.shr(TILE_SHIFT)).keep();
  const bin = I32.load(binner, BINNER.bins).add(tile.mul(BIN.size)).keep();
  // An empty bin's last block is at address 0, where memory is always zeros.
  const block = I32.load(bin, BIN.last).keep();
  const isOpen = I32.load(block, BLOCK.draw)
    .eq(I32.load(binner, BINNER.draw))
    .and(I32.load(block, BLOCK.end).lt(I32.load(block, BLOCK.limit)));
  If(isOpen.isZero(), () => block.set(addBlock(binner, tile, bin, block)));
  const entry = I32.load(block, BLOCK.end).keep();
  entry.add(ENTRY.size).store(block, BLOCK.end);
  for (const [name, value] of Object.entries(fields)) value?.store(entry, ENTRY[name as keyof typeof ENTRY]);
  for (const [side, value] of Object.entries(piece)) value.storeByte(entry, ENTRY[side as keyof Bounds]);
  const pixels = piece.right.sub(piece.left).mul(piece.top.sub(piece.bottom)).keep();
  I32.load(block, BLOCK.pixels).add(pixels).store(block, BLOCK.pixels);
  I32.load(binner, BINNER.pixelsLeft).sub(pixels).store(binner, BINNER.pixelsLeft);
}

function addToBins(binner: I32, { bounds, reaches }: Shape, fields: EntryFields): void {
  For(I32.load(binner, BINNER.boxes), I32.load(binner, BINNER.boxesEnd), BOX.size, (box, nextBox) => {
    const [left, bottom] = (['left', 'bottom'] as const).map((side) =>
      bounds[side].max(I32.load(box, BOX[side]).keep()).keep(),
    );
    const [right, top] = (['right', 'top'] as const).map((side) =>
      bounds[side].min(I32.load(box, BOX[side]).keep()).keep(),
    );
    nextBox(left.ge(right).or(bottom.ge(top)));
    // Most primitives lie within one tile.
    If(
      left
        .xor(right.sub(1))
        .or(bottom.xor(top.sub(1)))
        .lt(TILE),
      () => {
        const [x, y] = [left.and(-TILE).keep(), bottom.and(-TILE).keep()];
        addEntry(binner, x, y, fields, {
          left: left.sub(x),
          bottom: bottom.sub(y),
          right: right.sub(x),
          top: top.sub(y),
        });
        nextBox();
      },
    );
    const isLarge = right.sub(left).add(top.sub(bottom)).gt(TILE).keep();
    For(bottom.and(-TILE), top, TILE, (y) => {
      For(left.and(-TILE), right, TILE, (x, nextTile) => {
        const center = (corner: I32): I32 => corner.shl(SUBPIXEL_BITS).add(TILE_RADIUS).keep();
        if (reaches) If(isLarge, () => nextTile(reaches({ x: center(x), y: center(y) }).isZero()));
        addEntry(binner, x, y, fields, {
          left: left.sub(x).max(0).keep(),
          bottom: bottom.sub(y).max(0).keep(),
          right: right.sub(x).min(TILE).keep(),
          top: top.sub(y).min(TILE).keep(),
        });
      });
    });
  });
}

function entryFields(binner: I32, kind: PrimitiveKind, primitive: I32, shape: Shape): EntryFields {
  const base = I32.load(binner, BINNER.vertices).keep();
  const stored = (vertex: I32): I32 => base.add(I32.load(vertex, CLIP_VERTEX.stored));
  const flagged = I32.load(primitive, PRIMITIVE.provoking).keep();
  const facing = shape.facing ?? I32.of(FACES_AWAY).when(flagged.and(IS_BACK), 0);
  return {
    ...Object.fromEntries(CORNERS[kind].map((corner, i) => [corner, stored(shape.vertices[i]).keep()])),
    provoking: stored(flagged.and(ADDRESS_BITS)).add(facing).keep(),
    depthOffset: kind === 'triangle' ? undefined : I32.load(primitive, DEPTH_OFFSET).keep(),
    stipple: shape.stipple ?? shape.pointSize,
    rectangle: shape.rectangle,
  };
}

/** `run(binner, first, end)` bins a list of primitives, and returns the address of the first that it could not. */
export function generateBinner(module: ModuleBuilder, { kind, coverage, pointSize }: BinnerKey): void {
  module.define('run', (binner, first, end) => {
    For(first, end, PRIMITIVE.size, (primitive, skip) => {
      const vertices = CORNERS[kind].map((corner) => I32.load(primitive, PRIMITIVE[corner]).keep());
      const outside = vertices.map((vertex) => I32.load(vertex, CLIP_VERTEX.outside).keep());
      // The caller has made room for the first primitive.
      const isFull = I32.load(binner, BINNER.next)
        .gt(I32.load(binner, BINNER.limit))
        .or(I32.load(binner, BINNER.pixelsLeft).lt(0))
        .and(primitive.ne(first));
      const anyOutside = outside.reduce((any, bits) => any.or(bits)).keep();
      if (kind === 'line') {
        If(I32.load(primitive, PRIMITIVE.provoking).and(RESETS_STIPPLE), () =>
          I32.of(0).store(binner, BINNER.stippleCounter),
        );
      }
      If(isFull.or(anyOutside), () => {
        const clipMask = I32.load(binner, BINNER.clipMask).keep();
        skip(
          outside
            .reduce((all, bits) => all.and(bits))
            .and(pointSize ? OUTSIDE.volume & ~OUTSIDE.sides : OUTSIDE.volume)
            .when(clipMask, 0),
        );
        If(isFull.or(anyOutside.and(clipMask)), () => Return(primitive));
      });
      const shaper = pointSize ? sizedPoint(coverage, pointSize === 'own') : SHAPERS[coverage][kind];
      const shape = shaper(binner, vertices, skip);
      addToBins(binner, shape, entryFields(binner, kind, primitive, shape));
    });
    Return(end);
  });
}
