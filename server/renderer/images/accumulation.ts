// The routines of the accumulation buffer (OpenGL 1.1, section 4.2.4). Sums outside [-1, 1] saturate.
import type { Views } from '../../base/heap.ts';
import { clamp } from '../../base/numbers.ts';
import { For } from '../../wasm/control.ts';
import { layout } from '../../wasm/layout.ts';
import type { ModuleBuilder } from '../../wasm/module.ts';
import { I32 } from '../../wasm/scalars.ts';
import { F32x4, I32x4 } from '../../wasm/vectors.ts';
import type { AccumFactors, ColorWrite } from '../device.ts';
import { FORMATS, type Format, roundingThresholds, SUM_ONE } from './formats.ts';
import {
  type Bounds,
  defineMaterialize,
  entryOf,
  ForPieces,
  isMixed,
  type Materialize,
  pixelsOf,
} from './tile-access.ts';
import { SURFACE, TILE_ENTRY } from './tiles.ts';

/** The factors of sums = sums * `keep` + colour * `gain` + `bias`. */
const ACCUMULATE = layout({ keep: 4, gain: 16, bias: 16 });
/**
 * The factors of colour = floor(min(sums * `gain`, `levels`) + threshold), with a threshold for each y and x modulo 4.
 */
export const RESOLVE_SUMS = layout({ gain: 16, levels: 16, thresholds: 64, mask: 4 });

/** Huge factors are clamped, so that their product with a zero is not NaN. */
const finite = (value: number): number => clamp(value || 0, -1e30, 1e30);

export function writeAccumulate(views: Views, address: number, color: Format, factors: AccumFactors): void {
  const { highest } = FORMATS[color];
  const [gain, bias] = [factors.gain * SUM_ONE, factors.bias * SUM_ONE].map(finite);
  views.setFloat(address + ACCUMULATE.keep, finite(factors.keep));
  views.setFloats(
    address + ACCUMULATE.gain,
    highest.map((level) => (level ? gain / level : 0)),
  );
  // A surface without alpha reads as having an alpha of 1.
  views.setFloats(
    address + ACCUMULATE.bias,
    highest.map((level) => (level ? bias : bias + gain)),
  );
}

export function writeResolveSums(views: Views, address: number, color: Format, gain: number, write: ColorWrite): void {
  const { highest, maskBits } = FORMATS[color];
  views.setFloats(
    address + RESOLVE_SUMS.gain,
    highest.map((level) => (finite(gain) * level) / SUM_ONE),
  );
  views.setFloats(address + RESOLVE_SUMS.levels, highest);
  views.setFloats(address + RESOLVE_SUMS.thresholds, roundingThresholds(color, write.ditherOrigin));
  views.setInt(address + RESOLVE_SUMS.mask, maskBits(write.writeMask));
}

/**
 * Visits a box's pixels in the surface that is written. The callback gets each pixel's address in that surface and in
 * the one that is read.
 */
function ForPixels(
  materialize: Materialize,
  written: I32,
  read: I32,
  bounds: Bounds,
  visit: (to: I32, from: I32, x: I32, y: I32) => void,
): void {
  ForPieces(written, bounds, (piece) => {
    const to = materialize(written, piece);
    const [toShift, toPitch] = [SURFACE.shift, SURFACE.pitch].map((field) => I32.load(written, field).keep());
    const entry = entryOf(read, piece);
    const from = pixelsOf(read, piece).when(isMixed(entry), entry.add(TILE_ENTRY.value)).keep();
    const fromStep = I32.of(1).shl(I32.load(read, SURFACE.shift)).when(isMixed(entry), 0).keep();
    const fromPitch = I32.load(read, SURFACE.pitch).when(isMixed(entry), 0).keep();
    For(piece.bottom, piece.top, 1, (y) => {
      const [toRow, fromRow] = [to.add(y.mul(toPitch)).keep(), from.add(y.mul(fromPitch)).keep()];
      For(piece.left, piece.right, 1, (x) =>
        visit(toRow.add(x.shl(toShift)).keep(), fromRow.add(x.mul(fromStep)), x, y),
      );
    });
  });
}

/** Generates `run(sums, left, bottom, right, top, color, factors)`. */
export function generateAccumulate(module: ModuleBuilder): void {
  const materialize = defineMaterialize(module);
  module.define('run', (sums, left, bottom, right, top, color, factors) => {
    const keep = F32x4.loadSplat(factors, ACCUMULATE.keep).keep();
    const [gain, bias] = [ACCUMULATE.gain, ACCUMULATE.bias].map((field) => F32x4.load(factors, field).keep());
    ForPixels(materialize, sums, color, { left, bottom, right, top }, (to, from) => {
      const levels = I32x4.loadOne(from).asI16x8.widenBytes().widen().toF32x4();
      const sum = I32x4.loadShorts(to).toF32x4().mul(keep).add(levels.mul(gain)).add(bias);
      const stored = sum.clamp(-SUM_ONE, SUM_ONE).round().keep();
      stored.narrow(stored).storeHalf(0, to);
    });
  });
}

/** Generates `run(color, left, bottom, right, top, sums, factors)`. */
export function generateResolveSums(module: ModuleBuilder): void {
  const materialize = defineMaterialize(module);
  module.define('run', (color, left, bottom, right, top, sums, factors) => {
    const [gain, levels] = [RESOLVE_SUMS.gain, RESOLVE_SUMS.levels].map((field) => F32x4.load(factors, field).keep());
    const mask = I32x4.loadSplat(factors, RESOLVE_SUMS.mask).keep();
    ForPixels(materialize, color, sums, { left, bottom, right, top }, (to, from, x, y) => {
      const threshold = F32x4.loadSplat(factors.add(y.and(3).shl(4)).add(x.and(3).shl(2)), RESOLVE_SUMS.thresholds);
      const level = I32x4.loadShorts(from).toF32x4().mul(gain).clamp(0, levels).add(threshold).floor().round().keep();
      const shorts = level.narrow(level).keep();
      shorts.narrow(shorts).where(mask, I32x4.loadOne(to)).storeLane(0, to);
    });
  });
}
