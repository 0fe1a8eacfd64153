import type { I32 } from '../../wasm/scalars.ts';
import { type F32x4, I16x8, I32x4 } from '../../wasm/vectors.ts';

/** A channel is an eight-bit level with seven bits of fraction, so that levels are exact and rounding is a shift. */
export const ONE = 255 << 7;

/** A constant colour as the two words that `Color.load` reads. */
export function colorWords(color: readonly number[]): number[] {
  const [red, green, blue, alpha] = color.map((value) => Math.floor(value * ONE));
  return [red | (blue << 16), green | (alpha << 16)];
}

/**
 * A shuffle that takes the low or high half of each 32-bit lane from the first vector, and then one from the second.
 */
const halves = (first: 0 | 2, second: 0 | 2): number[] =>
  [0, 4, 8, 12].flatMap((lane) => [lane + first, lane + first + 1, 16 + lane + second, 16 + lane + second + 1]);

/** Copies the low half of each lane into its high half too. */
export const bothHalves = (lanes: I32x4): I16x8 =>
  lanes.shuffleBytes(
    lanes,
    halves(0, 0).map((byte) => byte & 15),
  ).asI16x8;

/**
 * Converts a value from 0 to 1 to a channel in the low half of each lane. It rounds down, so that the later rounding to
 * a level is to nearest.
 */
export const toChannel = (value: F32x4): I32x4 => value.clamp(0, 1).mul(ONE).sub(0.499).add(0xc00000).asI32x4;

/** The colours of four pixels. Each 32-bit lane holds a pixel's red and blue, or its green and alpha. */
export class Color {
  constructor(
    readonly redBlue: I16x8,
    readonly greenAlpha: I16x8,
  ) {}

  static of(channel: number): Color {
    return Color.gray(I16x8.of(channel));
  }

  static gray(channels: I16x8): Color {
    const kept = channels.keep();
    return new Color(kept, kept);
  }

  static load(address: I32, offset: number): Color {
    return new Color(I32x4.loadSplat(address, offset).asI16x8, I32x4.loadSplat(address, offset + 4).asI16x8).keep();
  }

  static fromFloats([red, green, blue, alpha]: readonly F32x4[]): Color {
    const pair = (low: F32x4, high: F32x4): I16x8 =>
      toChannel(low).shuffleBytes(toChannel(high).shl(16), halves(0, 2)).asI16x8;
    return new Color(pair(red, blue), pair(green, alpha));
  }

  /** Gives all four pixels the same colour, whose components are the four lanes of `rgba`. */
  static fromVector(rgba: F32x4): Color {
    const channels = toChannel(rgba).keep();
    const pair = (low: number): I16x8 =>
      channels.shuffleBytes(
        channels,
        [0, 1, 2, 3].flatMap(() => [low, low + 1, low + 8, low + 9]),
      ).asI16x8;
    return new Color(pair(0), pair(4));
  }

  /** Splits four pixels into their bytes, without scaling those to channels. */
  static fromBytes(pixels: I32x4): Color {
    const kept = pixels.asI16x8.keep();
    return new Color(kept.and(0xff), kept.shrUnsigned(8));
  }

  /** The reverse of `fromBytes`. */
  toBytes(): I32x4 {
    return this.redBlue.or(this.greenAlpha.shl(8)).asI32x4;
  }

  map(operation: (mine: I16x8, theirs: I16x8) => I16x8, other: Color = this): Color {
    return new Color(operation(this.redBlue, other.redBlue), operation(this.greenAlpha, other.greenAlpha));
  }

  keep(): Color {
    return this.map((channels) => channels.keep());
  }

  set(other: Color): void {
    this.redBlue.set(other.redBlue);
    this.greenAlpha.set(other.greenAlpha);
  }

  /** A colour that has this one's alpha in all four channels. */
  get alpha(): Color {
    const kept = this.greenAlpha.keep();
    return Color.gray(
      kept.shuffleBytes(
        kept,
        halves(2, 2).map((byte) => byte & 15),
      ),
    );
  }

  withAlphaOf(other: Color): Color {
    return other === this
      ? this
      : new Color(this.redBlue, this.greenAlpha.shuffleBytes(other.greenAlpha, halves(0, 2)));
  }

  complement(): Color {
    return this.map((channels) => I16x8.of(ONE).sub(channels));
  }

  times(factor: Color): Color {
    // Adding 1/256 of a channel to itself turns it into a fraction of 32768.
    return this.map((channels, by) => channels.mulFraction(by.add(by.shrUnsigned(8))), factor.keep());
  }

  /** This colour where the weight is 0, and the other where it is 1. */
  mix(other: Color, weight: Color): Color {
    const from = this.keep();
    return other
      .map((to, start) => to.sub(start), from)
      .times(weight)
      .map((step, start) => start.add(step), from);
  }

  /** Rounds the channels to eight-bit levels. */
  toLevels(): Color {
    return this.map((channels) => channels.add(64).shrUnsigned(7));
  }
}
