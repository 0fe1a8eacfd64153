// The routines that fill and copy boxes of a surface. A tile that ends up all one value gets no pixels written.
import type { Views } from '../../base/heap.ts';
import { For, If, Return } from '../../wasm/control.ts';
import { layout } from '../../wasm/layout.ts';
import type { ModuleBuilder } from '../../wasm/module.ts';
import { I32 } from '../../wasm/scalars.ts';
import { I32x4 } from '../../wasm/vectors.ts';
import type { ClearValue } from '../device.ts';
import { FORMATS, type Format, isDithered, maskWords, ROUND_TO_NEAREST, roundingThresholds } from './formats.ts';
import {
  defineMaterialize,
  entryOf,
  ForPieces,
  isMixed,
  type Materialize,
  type Piece,
  pixelsOf,
  solidValue,
} from './tile-access.ts';
import { SAMPLES, SURFACE, TILE_ENTRY } from './tiles.ts';

/**
 * These routines return this if the image needs memory for its pixels first. The caller allocates it, and simply calls
 * them again.
 */
export const NEEDS_PIXELS = 1;

/** `rows` holds the pattern for each y modulo 4, starting at an x that is a multiple of 4. */
export const FILL = layout({ rows: 64, mask: 16, isUniform: 4 });

/** The words of a clear value: those of one pixel, or with dithering those of 4 by 4 pixels. */
function patternOf(format: Format, { values, ditherOrigin }: ClearValue): number[] {
  const { encode } = FORMATS[format];
  if (!isDithered(format, ditherOrigin)) return encode(values, ROUND_TO_NEAREST);
  const words = roundingThresholds(format, ditherOrigin).flatMap((threshold) => encode(values, threshold));
  return words.every((word) => word === words[0]) ? [words[0]] : words;
}

export function writeFill(views: Views, address: number, format: Format, value: ClearValue): void {
  const pattern = patternOf(format, value);
  for (let i = 0; i < 16; i++) views.setInt(address + FILL.rows + 4 * i, pattern[i % pattern.length]);
  views.setInt(address + FILL.isUniform, Number(pattern.length < 16));
  // Writing the bits that a format lacks does no harm, and lets whole tiles turn solid.
  views.setInts(address + FILL.mask, maskWords(format, value.writeMask));
}

/** Returns a mask that has ones in the bytes of a vector from byte number `count` on. */
export function bytesFrom(count: I32): I32x4 {
  const counts = I32x4.splat(count).keep();
  const byteMasks = [0, 1, 2, 3].map((byte) =>
    counts.le(I32x4.of(byte, byte + 4, byte + 8, byte + 12)).and(0xff << (8 * byte)),
  );
  return byteMasks.reduce((all, mask) => all.or(mask));
}

/** Gives the values to write. It is called for each row of a tile, and its result for each offset in that row. */
type Source = (row: I32) => (offset: I32) => I32x4;

function writePiece(surface: I32, pixels: I32, piece: Piece, mask: I32x4, source: Source): void {
  const [shift, pitch] = [SURFACE.shift, SURFACE.pitch].map((field) => I32.load(surface, field).keep());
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
    const rowStart = pixels.add(row.mul(pitch)).keep();
    const valueAt = source(row);
    const merge = (offset: I32, bits: I32x4): void => {
      const address = rowStart.add(offset).keep();
      valueAt(offset).where(bits, I32x4.load(address)).store(address);
    };
    merge(first, firstMask);
    If(first.lt(last), () => {
      const middle = [first.add(16), last, 16] as const;
      If(
        isUnmasked,
        () => For(...middle, (offset) => valueAt(offset).store(rowStart.add(offset))),
        () => For(...middle, (offset) => merge(offset, mask)),
      );
      merge(last, lastMask);
    });
  });
}

function requirePixels(surface: I32): void {
  If(I32.load(surface, SURFACE.pixels).isZero(), () => Return(I32.of(NEEDS_PIXELS)));
}

/**
 * If the value is uniform, a piece can often be filled by changing only its tile's entry. This does so where it can.
 */
function fillWithoutPixels(entry: I32, piece: Piece, value: I32x4, mask: I32x4, next: () => void): void {
  const old = solidValue(entry);
  const merged = value.where(mask, old).keep();
  const isSolid = isMixed(entry).isZero().keep();
  If(isSolid.and(merged.eq(old).all()), next);
  If(piece.isWhole.and(isSolid.or(mask.eq(-1).all())), () => {
    merged.store(entry, TILE_ENTRY.value);
    I32.of(0).store(entry, TILE_ENTRY.mixed);
    I32.of(1).store(entry, TILE_ENTRY.damaged);
    next();
  });
}

function fillSample(materialize: Materialize, surface: I32, piece: Piece, fill: I32, next: () => void): void {
  const mask = I32x4.load(fill, FILL.mask).keep();
  If(I32.load(fill, FILL.isUniform), () =>
    fillWithoutPixels(entryOf(surface, piece), piece, I32x4.load(fill, FILL.rows).keep(), mask, next),
  );
  requirePixels(surface);
  writePiece(surface, materialize(surface, piece), piece, mask, (row) => {
    const value = I32x4.load(fill.add(row.and(3).shl(4)), FILL.rows).keep();
    return () => value;
  });
}

/** Fills one piece of every sample as a FILL record says. */
export function fillPiece(materialize: Materialize, surface: I32, piece: Piece, fill: I32): void {
  const step = I32.load(surface, SURFACE.sampleStep).keep();
  For(0, I32.of(SAMPLES).when(step, 1), 1, (sample, next) =>
    fillSample(materialize, surface.add(sample.mul(step)).keep(), piece, fill, next),
  );
}

/** Generates `run(surface, left, bottom, right, top, fill)`. */
export function generateFill(module: ModuleBuilder): void {
  const materialize = defineMaterialize(module);
  module.define('run', (surface, left, bottom, right, top, fill) => {
    ForPieces(surface, { left, bottom, right, top }, (piece) => fillPiece(materialize, surface, piece, fill));
  });
}

/** Generates `run(target, left, bottom, right, top, source)`. */
export function generateCopy(module: ModuleBuilder): void {
  const materialize = defineMaterialize(module);
  module.define('run', (target, left, bottom, right, top, source) => {
    const mask = I32x4.of(-1).keep();
    ForPieces(target, { left, bottom, right, top }, (piece, next) => {
      const [entry, sourceEntry] = [entryOf(target, piece), entryOf(source, piece)];
      If(isMixed(sourceEntry).isZero(), () => {
        const value = solidValue(sourceEntry);
        fillWithoutPixels(entry, piece, value, mask, next);
        requirePixels(target);
        writePiece(target, materialize(target, piece), piece, mask, () => () => value);
        next();
      });
      requirePixels(target);
      // A tile that is about to be overwritten need not be filled first.
      If(piece.isWhole, () => I32.of(1).store(entry, TILE_ENTRY.mixed));
      const from = pixelsOf(source, piece);
      writePiece(target, materialize(target, piece), piece, mask, (row) => {
        const rowStart = from.add(row.mul(I32.load(source, SURFACE.pitch))).keep();
        return (offset) => I32x4.load(rowStart.add(offset));
      });
    });
  });
}
