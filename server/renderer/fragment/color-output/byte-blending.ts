// The usual blends of 8-bit colours, in 16-bit lanes. A lane holds a level with eight bits of fraction, so the result
// is within a hundredth of a level of the exact one before it is rounded.
import type { I16x8 } from '../../../wasm/vectors.ts';
import { type Channels, type Pixels, ROUNDER } from '../../images/pixel-vectors.ts';

/** The value in a lane that stands for a colour of 1. */
export const FULL_LEVEL = 255 << 8;
const HALF_A_LEVEL = 128;
const ALTERNATE_HALVES = [0, 4, 8, 12].flatMap((lane) => [lane, lane + 1, lane + 18, lane + 19]);

/** Pairs red with blue and green with alpha, which is how the bytes of a pixel fall into 16-bit lanes. */
function pairsOf(channels: Channels, addend: number): I16x8[] {
  const rounded = channels.map((value) => value.add(ROUNDER + addend).asI32x4.keep());
  return [0, 1].map((low) => {
    const [first, second] = [rounded[low] ?? rounded[0], rounded[low + 2]];
    return (second ? first.shuffleBytes(second.shl(16), ALTERNATE_HALVES) : first).asI16x8.keep();
  });
}

/**
 * Makes a blender that adds `incoming`, which goes up to FULL_LEVEL, to the stored pixels times their weights. If there
 * are no weights, the stored pixels count fully.
 */
export function byteBlender(incoming: Channels, weights: Channels | undefined): (stored: Pixels) => Pixels {
  const addends = pairsOf(incoming, HALF_A_LEVEL);
  const fractions =
    weights &&
    pairsOf(
      weights.map((weight) => weight.mul(0xffff)),
      0,
    );
  const weigh = (levels: I16x8, fraction: I16x8): I16x8 =>
    levels.mul(fraction.shrUnsigned(8)).add(levels.mul(fraction.and(0xff)).shrUnsigned(8));
  return ([pixels]) => {
    const stored = pixels.asI16x8;
    const weighed = fractions
      ? [stored.and(0xff), stored.shrUnsigned(8)].map((levels, i) => weigh(levels.keep(), fractions[i]))
      : [stored.shl(8), stored.and(0xff00)];
    const [redBlue, greenAlpha] = weighed.map((each, i) => each.addSaturatedUnsigned(addends[i]));
    return [redBlue.shrUnsigned(8).or(greenAlpha.and(0xff00)).asI32x4.keep()];
  };
}
