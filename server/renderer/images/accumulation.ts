// The operations of section 4.2.4. Sums outside [-1, 1], which GL leaves undefined, saturate.
import type { Region } from '../../base/box.ts';
import type { Task } from '../../base/task.ts';
import type { Framebuffer } from '../../display/framebuffer.ts';
import { highestLevels } from './formats.ts';
import type { Plane } from './surface.ts';
import { ACCUM_ONE, ACCUMULATE, RESTORE } from './tile-kernels.ts';
import { slices } from './tiles.ts';

export interface AccumFactors {
  readonly keep: number;
  readonly gain: number;
  readonly bias: number;
}

/** Keeps huge factors from making NaN out of a zero. */
const finite = (value: number): number => Math.max(-1e30, Math.min(value || 0, 1e30));

/** accumulation = accumulation * keep + colour * gain + bias */
export function* accumulate(
  framebuffer: Framebuffer,
  accum: Plane,
  color: Plane,
  region: Region,
  factors: AccumFactors,
): Task {
  const { heap, scratch, kernels, config } = framebuffer;
  const levels = highestLevels(config.color);
  const [keep, gain, bias] = [factors.keep, factors.gain * ACCUM_ONE, factors.bias * ACCUM_ONE].map(finite);
  if (region.length > 0) accum.requirePixels();
  for (const { left, bottom, right, top } of slices(region)) {
    heap.floats.set([keep, keep, keep, keep], (scratch + ACCUMULATE.keep) >> 2);
    heap.floats.set(
      levels.map((level) => (level ? gain / level : 0)),
      (scratch + ACCUMULATE.gain) >> 2,
    );
    // A buffer without alpha reads as having an alpha of 1.
    heap.floats.set(
      levels.map((level) => (level ? bias : bias + gain)),
      (scratch + ACCUMULATE.bias) >> 2,
    );
    kernels.accumulate(accum.address, left, bottom, right, top, color.address, scratch);
    yield;
  }
}

export interface Restoration {
  readonly gain: number;
  readonly mask: number;
  /** Rounding thresholds for the framebuffer's x and y modulo 4. */
  readonly thresholds: readonly number[];
}

/** colour = accumulation * gain, as the RETURN operation writes it */
export function* restore(
  framebuffer: Framebuffer,
  accum: Plane,
  color: Plane,
  region: Region,
  { gain, mask, thresholds }: Restoration,
): Task {
  const { heap, scratch, kernels, config } = framebuffer;
  const levels = highestLevels(config.color);
  if (region.length > 0) color.requirePixels();
  for (const { left, bottom, right, top } of slices(region)) {
    heap.floats.set(
      levels.map((level) => (finite(gain) * level) / ACCUM_ONE),
      (scratch + RESTORE.gain) >> 2,
    );
    heap.floats.set(levels, (scratch + RESTORE.levels) >> 2);
    heap.floats.set(thresholds, (scratch + RESTORE.thresholds) >> 2);
    heap.ints[(scratch + RESTORE.mask) >> 2] = mask;
    kernels.restore(color.address, left, bottom, right, top, accum.address, scratch);
    yield;
  }
}
