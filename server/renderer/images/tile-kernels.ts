// Routines on whole buffers: clearing, copying, accumulating and comparing.
import { For, If, Return } from '../../wasm/control.ts';
import { type Callee, layout, ModuleBuilder } from '../../wasm/module.ts';
import { I32 } from '../../wasm/scalars.ts';
import { F32x4, I32x4 } from '../../wasm/vectors.ts';
import { PLANE, TILE, TILE_ENTRY, TILE_SHIFT } from './tiles.ts';

export type KernelName = 'materialize' | 'fill' | 'copy' | 'accumulate' | 'restore' | 'mirror';

/** What `fill` and `copy` return if the buffer must have pixels first. They can simply be called again. */
export const NEEDS_PIXELS = 1;

/** `rows` is the pattern for y modulo 4, from an x that is a multiple of 4. `uniform` says that it is one value. */
export const FILL = layout({ rows: 64, mask: 8, uniform: 4 });
/** accumulation = accumulation * `keep` + colour * `gain` + `bias` */
export const ACCUMULATE = layout({ keep: 16, gain: 16, bias: 16 });
/** colour = floor(min(accumulation * `gain`, `levels`) + threshold), with a threshold for each x and y modulo 4. */
export const RESTORE = layout({ gain: 16, levels: 16, thresholds: 64, mask: 4 });

export const ACCUM_ONE = 32767;

/** The part of one tile that a box covers, in the tile's own coordinates. */
interface Piece {
  tile: I32;
  left: I32;
  right: I32;
  bottom: I32;
  top: I32;
  /** It covers all of the tile that lies within the buffer. */
  isWhole: I32;
}

const entryOf = (plane: I32, tile: I32): I32 => plane.add(tile.mul(TILE_ENTRY.size)).add(PLANE.size).keep();
const pixelsOf = (plane: I32, tile: I32): I32 =>
  I32.load(plane, PLANE.pixels)
    .add(tile.mul(I32.load(plane, PLANE.tileBytes)))
    .keep();
const isMixed = (entry: I32): I32 => I32.load(entry, TILE_ENTRY.mixed);
const solidValue = (entry: I32): I32x4 => I32x4.loadSplatPair(entry, TILE_ENTRY.value).keep();

function ForPieces(
  plane: I32,
  [left, bottom, right, top]: I32[],
  visit: (piece: Piece, next: () => void) => void,
): void {
  For(bottom.and(-TILE), top, TILE, (y) => {
    For(left.and(-TILE), right, TILE, (x, next) => {
      const reaches = (end: I32, start: I32, size: number): I32 =>
        end.ge(start.add(TILE)).or(end.ge(I32.load(plane, size)));
      const piece = {
        tile: y.shr(TILE_SHIFT).mul(I32.load(plane, PLANE.columns)).add(x.shr(TILE_SHIFT)).keep(),
        left: left.sub(x).max(0).keep(),
        right: right.sub(x).min(TILE).keep(),
        bottom: bottom.sub(y).max(0).keep(),
        top: top.sub(y).min(TILE).keep(),
        isWhole: left
          .le(x)
          .and(bottom.le(y))
          .and(reaches(right, x, PLANE.width))
          .and(reaches(top, y, PLANE.height))
          .keep(),
      };
      visit(piece, next);
    });
  });
}

/** Ones in the bytes of a vector from the `count`th on. */
function bytesFrom(count: I32): I32x4 {
  const counts = I32x4.splat(count).keep();
  const byteMasks = [0, 1, 2, 3].map((byte) =>
    counts.le(I32x4.of(byte, byte + 4, byte + 8, byte + 12)).and(0xff << (8 * byte)),
  );
  return byteMasks.reduce((all, mask) => all.or(mask));
}

/** Writes `source` under a mask into a piece of a tile. The source is given each row, and then each offset in the tile. */
function writePiece(
  pixels: I32,
  shift: I32,
  piece: Piece,
  mask: I32x4,
  source: (row: I32) => (offset: I32) => I32x4,
): void {
  const start = piece.left.shl(shift).keep();
  const end = piece.right.shl(shift).keep();
  const first = start.and(-16).keep();
  const last = end.sub(1).and(-16).keep();
  const lastMask = mask.andNot(bytesFrom(end.sub(last))).keep();
  const firstMask = lastMask
    .when(first.eq(last), mask)
    .and(bytesFrom(start.sub(first)))
    .keep();
  const isUnmasked = mask.eq(-1).all().keep();
  For(piece.bottom, piece.top, 1, (row) => {
    const rowStart = row.shl(shift.add(TILE_SHIFT)).keep();
    const valueAt = source(row);
    const merge = (offset: I32, bits: I32x4): void => {
      const address = pixels.add(offset).keep();
      valueAt(offset).where(bits, I32x4.load(address)).store(address);
    };
    merge(rowStart.add(first), firstMask);
    If(first.lt(last), () => {
      const middle = [rowStart.add(first).add(16), rowStart.add(last), 16] as const;
      If(
        isUnmasked,
        () => For(...middle, (offset) => valueAt(offset).store(pixels.add(offset))),
        () => For(...middle, (offset) => merge(offset, mask)),
      );
      merge(rowStart.add(last), lastMask);
    });
  });
}

/** Readies a tile for writing pixel by pixel, and returns the address of its pixels. */
export function defineMaterialize(module: ModuleBuilder): Callee {
  return module.define('materialize', (plane, tile) => {
    const entry = entryOf(plane, tile);
    const pixels = pixelsOf(plane, tile);
    If(isMixed(entry).isZero(), () => {
      const value = solidValue(entry);
      For(pixels, pixels.add(I32.of(TILE * TILE).shl(I32.load(plane, PLANE.shift))), 128, (address) => {
        for (let offset = 0; offset < 128; offset += 16) value.store(address, offset);
      });
      I32.of(1).store(entry, TILE_ENTRY.mixed);
    });
    I32.of(1).store(entry, TILE_ENTRY.damaged);
    Return(pixels);
  });
}

function makeSolid(entry: I32, value: I32x4): void {
  value.storeHalf(0, entry, TILE_ENTRY.value);
  I32.of(0).store(entry, TILE_ENTRY.mixed);
  I32.of(1).store(entry, TILE_ENTRY.damaged);
}

function requirePixels(plane: I32): void {
  If(I32.load(plane, PLANE.pixels).isZero(), () => Return(I32.of(NEEDS_PIXELS)));
}

/** Finishes a piece by its tile's entry alone, where a uniform value makes that possible. */
function fillWithoutPixels(entry: I32, piece: Piece, value: I32x4, mask: I32x4, next: () => void): void {
  const old = solidValue(entry);
  const merged = value.where(mask, old).keep();
  const isSolid = isMixed(entry).isZero().keep();
  If(isSolid.and(merged.eq(old).all()), next);
  If(piece.isWhole.and(isSolid.or(mask.eq(-1).all())), () => {
    makeSolid(entry, merged);
    next();
  });
}

function defineFill(module: ModuleBuilder, materialize: Callee): void {
  module.define('fill', (plane, left, bottom, right, top, fill) => {
    const mask = I32x4.loadSplatPair(fill, FILL.mask).keep();
    const shift = I32.load(plane, PLANE.shift).keep();
    ForPieces(plane, [left, bottom, right, top], (piece, next) => {
      If(I32.load(fill, FILL.uniform), () =>
        fillWithoutPixels(entryOf(plane, piece.tile), piece, I32x4.load(fill, FILL.rows).keep(), mask, next),
      );
      requirePixels(plane);
      writePiece(materialize(plane, piece.tile), shift, piece, mask, (row) => {
        const value = I32x4.load(fill.add(row.and(3).shl(4)), FILL.rows).keep();
        return () => value;
      });
    });
  });
}

/** Copies a box between two buffers of one depth. Their sizes may differ. */
function defineCopy(module: ModuleBuilder, materialize: Callee): void {
  module.define('copy', (target, left, bottom, right, top, source) => {
    const mask = I32x4.of(-1).keep();
    const shift = I32.load(target, PLANE.shift).keep();
    const row = bottom.shr(TILE_SHIFT).keep();
    ForPieces(target, [left, bottom, right, top], (piece, next) => {
      const columns = I32.load(target, PLANE.columns);
      If(piece.tile.ge(row.add(1).mul(columns)), () => row.set(row.add(1)));
      const sourceTile = piece.tile.add(row.mul(I32.load(source, PLANE.columns).sub(columns))).keep();
      const sourceEntry = entryOf(source, sourceTile);
      const entry = entryOf(target, piece.tile);
      If(isMixed(sourceEntry).isZero(), () => {
        const value = solidValue(sourceEntry);
        fillWithoutPixels(entry, piece, value, mask, next);
        requirePixels(target);
        writePiece(materialize(target, piece.tile), shift, piece, mask, () => () => value);
        next();
      });
      requirePixels(target);
      // A tile that is about to be overwritten need not be filled first.
      If(piece.isWhole, () => I32.of(1).store(entry, TILE_ENTRY.mixed));
      const from = pixelsOf(source, sourceTile);
      writePiece(materialize(target, piece.tile), shift, piece, mask, () => (offset) => I32x4.load(from.add(offset)));
    });
  });
}

/** Visits a box's pixels in the buffer that is written, and gives each one's address there and in the one that is read. */
function ForPixels(
  materialize: Callee,
  written: I32,
  read: I32,
  bounds: I32[],
  visit: (to: I32, from: I32, x: I32, y: I32) => void,
): void {
  ForPieces(written, bounds, (piece) => {
    const to = materialize(written, piece.tile);
    const toShift = I32.load(written, PLANE.shift).keep();
    const entry = entryOf(read, piece.tile);
    const from = pixelsOf(read, piece.tile).when(isMixed(entry), entry.add(TILE_ENTRY.value)).keep();
    const fromStep = I32.of(1).shl(I32.load(read, PLANE.shift)).when(isMixed(entry), 0).keep();
    For(piece.bottom, piece.top, 1, (y) => {
      For(piece.left, piece.right, 1, (x) => {
        const index = y.shl(TILE_SHIFT).add(x).keep();
        visit(to.add(index.shl(toShift)).keep(), from.add(index.mul(fromStep)), x, y);
      });
    });
  });
}

function defineAccumulation(module: ModuleBuilder, materialize: Callee): void {
  module.define('accumulate', (accum, left, bottom, right, top, color, factors) => {
    const [keep, gain, bias] = [ACCUMULATE.keep, ACCUMULATE.gain, ACCUMULATE.bias].map((at) =>
      F32x4.load(factors, at).keep(),
    );
    ForPixels(materialize, accum, color, [left, bottom, right, top], (to, from) => {
      const levels = I32x4.loadOne(from).asI16x8.widenBytes().widen().toF32x4();
      const sum = I32x4.loadShorts(to).toF32x4().mul(keep).add(levels.mul(gain)).add(bias);
      const stored = sum.clamp(-ACCUM_ONE, ACCUM_ONE).round().keep();
      stored.narrow(stored).storeHalf(0, to);
    });
  });
  module.define('restore', (color, left, bottom, right, top, accum, factors) => {
    const [gain, levels] = [RESTORE.gain, RESTORE.levels].map((at) => F32x4.load(factors, at).keep());
    const mask = I32x4.loadSplat(factors, RESTORE.mask).keep();
    ForPixels(materialize, color, accum, [left, bottom, right, top], (to, from, x, y) => {
      const threshold = F32x4.loadSplat(factors.add(y.and(3).shl(4)).add(x.and(3).shl(2)), RESTORE.thresholds);
      const level = I32x4.loadShorts(from).toF32x4().mul(gain).clamp(0, levels).add(threshold).floor().round().keep();
      const shorts = level.narrow(level).keep();
      shorts.narrow(shorts).where(mask, I32x4.loadOne(to)).storeLane(0, to);
    });
  });
}

/** Set in the result of `mirror` if the tile is all one colour. */
export const IS_UNIFORM = 1 << 31;

/**
 * `mirror(copy, source, tile, width, height)` brings a copy of a mixed colour tile up to date. It returns the bounds of
 * the pixels whose red, green or blue changed, as the bytes left, bottom, right and top; right is 0 if none did.
 */
function defineMirror(module: ModuleBuilder, materialize: Callee): void {
  module.define('mirror', (copy, source, tile, width, height) => {
    const [to, from] = [materialize(copy, tile), pixelsOf(source, tile)];
    const first = I32x4.loadSplat(from).keep();
    const variety = I32x4.of(0).keep();
    const [left, bottom, right, top] = [TILE, TILE, 0, 0].map((side) => I32.of(side).keep());
    For(0, height, 1, (y) => {
      For(0, width, 4, (x) => {
        const offset = y.shl(TILE_SHIFT).add(x).shl(2).keep();
        const pixels = I32x4.load(from.add(offset)).keep();
        variety.set(variety.or(pixels.xor(first)));
        If(
          pixels
            .xor(I32x4.load(to.add(offset)))
            .shl(8)
            .any(),
          () => {
            pixels.store(to.add(offset));
            left.set(left.min(x));
            right.set(right.max(x.add(4)));
            bottom.set(bottom.min(y));
            top.set(y.add(1));
          },
        );
      });
    });
    Return(left.or(bottom.shl(8)).or(right.shl(16)).or(top.shl(24)).or(variety.shl(8).any().isZero().shl(31)));
  });
}

let compiled: WebAssembly.Module | undefined;

export function tileKernels(): WebAssembly.Module {
  if (compiled) return compiled;
  const module = new ModuleBuilder();
  const materialize = defineMaterialize(module);
  defineFill(module, materialize);
  defineCopy(module, materialize);
  defineAccumulation(module, materialize);
  defineMirror(module, materialize);
  compiled = module.compile();
  return compiled;
}
