// The quick routine to copy, resolve and halve. It needs source rows that are contiguous, and taps of equal weight.
import { For, If } from '../../../wasm/control.ts';
import { Hoisted } from '../../../wasm/hoisting.ts';
import { layout } from '../../../wasm/layout.ts';
import type { ModuleBuilder } from '../../../wasm/module.ts';
import { I32 } from '../../../wasm/scalars.ts';
import { declare } from '../../../wasm/value.ts';
import { type F32x4, I32x4 } from '../../../wasm/vectors.ts';
import { FORMATS, type Format } from '../formats.ts';
import { areSame, type Pixels, pack, unpack } from '../pixel-vectors.ts';
import { type Conversion, convert, storeRow } from './conversion.ts';

/** A rectangle of one sample or layer. */
export const BLOCK_SOURCE = layout({ pixels: 4, pitch: 4 });

export interface BlockKey extends Conversion {
  /** How many samples or layers are averaged: 1, 2 or 4. */
  readonly planes: number;
  /** How many pixels of each plane are averaged along each axis: 1 or 2. */
  readonly taps: number;
}

/** This adds in pairs, so that the mean of equal values is exactly that value. */
function meanOfFloats(values: readonly F32x4[]): F32x4 {
  const sum = (terms: readonly F32x4[]): F32x4 =>
    terms.length === 1 ? terms[0] : sum(terms.slice(0, terms.length / 2)).add(sum(terms.slice(terms.length / 2)));
  return sum(values.map((value) => value.mul(1 / values.length))).keep();
}

/**
 * Computes (a + b + c + d + 2) >> 2 for each byte. Averaging in pairs gives one too many where it has rounded up twice,
 * which is corrected here.
 */
function meanOfBytes([a, b, c, d]: readonly I32x4[]): I32x4 {
  const [low, high] = [a.averageBytes(b).keep(), c.averageBytes(d).keep()];
  const excess = a.xor(b).or(c.xor(d)).and(low.xor(high)).and(0x01010101);
  return low.averageBytes(high).sub(excess).keep();
}

function meanOf(key: BlockKey, groups: readonly Pixels[]): Pixels {
  const { source, target } = key;
  const { storage, isSrgb, bits } = FORMATS[source];
  if (groups.length === 1) return convert(key, groups[0]);
  if (storage === 'floats') {
    const mean = groups[0].map((_, i) => meanOfFloats(groups.map((pixels) => pixels[i].asF32x4)).asI32x4);
    return source === target && bits[0] === 32 ? mean : pack(target, unpack(source, mean));
  }
  if (
    groups.length === 4 &&
    storage === 'bytes' &&
    !isSrgb &&
    FORMATS[target].storage === 'bytes' &&
    !FORMATS[target].isSrgb
  )
    return convert(key, [meanOfBytes(groups.flat())]);
  const result = Array.from({ length: FORMATS[target].pixelBytes / 4 }, () => declare(I32x4));
  const give = (pixels: Pixels): void => {
    for (const [i, vector] of pixels.entries()) result[i].set(vector);
  };
  const average = (): void => {
    const colors = groups.map((pixels) => unpack(source, pixels));
    give(
      pack(
        target,
        colors[0].map((_, channel) => meanOfFloats(colors.map((color) => color[channel]))),
      ),
    );
  };
  // Away from edges, a pixel's samples are equal and need no decoding.
  If(areSame(groups), () => give(convert(key, groups[0])), average);
  return result;
}

/** For each tap, the source pixels of the group at `x`. `lastPixel` keeps large pixels from being read past the row. */
function loadTaps(format: Format, taps: number, row: I32, x: I32, lastPixel?: I32): Pixels[] {
  const { pixelBytes } = FORMATS[format];
  const start = row.add(x.mul(taps * pixelBytes)).keep();
  const load = (i: number): I32x4 =>
    (lastPixel && pixelBytes === 16
      ? I32x4.load(start.add(16 * i).min(row.add(lastPixel.shl(4))))
      : I32x4.load(start, 16 * i)
    ).keep();
  if (pixelBytes === 16) return Array.from({ length: taps }, (_, tap) => [0, 1, 2, 3].map((i) => load(taps * i + tap)));
  if (taps === 1) return [[load(0)]];
  const [left, right] = [load(0), load(1)];
  return [[left.shuffle(right, 0, 2, 4, 6).keep()], [left.shuffle(right, 1, 3, 5, 7).keep()]];
}

/** `run(pixels, pitch, width, height, sources)` writes a rectangle from a BLOCK_SOURCE for each plane. */
export function generateBlock(module: ModuleBuilder, key: BlockKey): void {
  const { source, target, planes, taps } = key;
  module.define('run', (pixels, pitch, width, height, sources) => {
    For(0, height, 1, (y) => {
      const rows = Array.from({ length: planes * taps }, (_, i) => {
        const field = (offset: number): I32 => I32.load(sources, Math.floor(i / taps) * BLOCK_SOURCE.size + offset);
        return field(BLOCK_SOURCE.pixels)
          .add(
            y
              .mul(taps)
              .add(i % taps)
              .mul(field(BLOCK_SOURCE.pitch)),
          )
          .keep();
      });
      const targetRow = pixels.add(y.mul(pitch)).keep();
      Hoisted(() =>
        storeRow(target, targetRow, width, (x, isPartial) => {
          const lastPixel = isPartial ? width.mul(taps).sub(1) : undefined;
          return meanOf(
            key,
            rows.flatMap((row) => loadTaps(source, taps, row, x, lastPixel)),
          );
        }),
      );
    });
  });
}
