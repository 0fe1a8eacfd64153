// Four pixels in generated code, as they are stored and as a vector for each channel.
import type { I32 } from '../../wasm/scalars.ts';
import { F32x4, I32x4, transpose } from '../../wasm/vectors.ts';
import { decodeSrgb } from '../sampling/srgb.ts';
import { FORMATS, type Format, type FormatInfo } from './formats.ts';
import { LEAST_NORMAL_HALF, largestSmallFloat, mantissaBits } from './wide-formats.ts';

/** One vector that holds four pixels, or a vector for each if they have 16 bytes. */
export type Pixels = readonly I32x4[];
/** Red, green, blue and alpha. Those of an integer format hold the bits of integers. */
export type Channels = readonly F32x4[];

const CHANNELS = [0, 1, 2, 3];
/** Adding this to a small number that is not negative leaves the nearest whole number in the float's low bits. */
export const ROUNDER = 2 ** 23;
const ROUNDER_TOP_BYTE = 0x4b;

/** Evaluates a polynomial by Estrin's scheme, whose operations depend less on one another than those of Horner's. */
function polynomial(x: F32x4, terms: readonly (F32x4 | number)[]): F32x4 {
  const values = terms.map((term) => (typeof term === 'number' ? F32x4.of(term) : term));
  const pairs = values.flatMap((low, i) => (i % 2 ? [] : [values[i + 1]?.mul(x).add(low) ?? low]));
  return pairs.length === 1 ? pairs[0] : polynomial(x.mul(x).keep(), pairs);
}

/**
 * Encodes a linear value as sRGB (OpenGL ES 3.0, section 4.1.8), with a minimax polynomial in its fourth root. The
 * result is within a hundredth of a level.
 */
function srgbLevelOf(linear: F32x4): F32x4 {
  const x = linear.keep();
  const terms = [-16.4758436, 50.014031, 286.285081, -85.553901, 20.7393857];
  return x.mul(12.92 * 255).where(x.lt(0.0031308), polynomial(x.sqrt().sqrt().keep(), terms));
}

/** One byte of each of four pixels, as a float from 0 to 255. */
export function byteLevel(pixels: I32x4, channel: number): F32x4 {
  const shifted = channel === 0 ? pixels : pixels.shrUnsigned(8 * channel);
  return (channel === 3 ? shifted : shifted.and(0xff)).toF32x4();
}

/** Rounds levels from 0 to 255 into the bytes of four pixels. Missing channels are zero. */
export function packLevels(levels: Channels): I32x4 {
  // Only the first channel keeps the rounder's exponent. That lands in alpha's byte, where the last channel cancels it.
  const rounded = levels.map(
    (level, channel) => level.add(ROUNDER + (channel === 3 ? 256 - ROUNDER_TOP_BYTE : 0)).asI32x4,
  );
  const words = rounded.reduce((word, each, channel) => word.add(each.shl(8 * channel)));
  return levels.length === 4 ? words : words.and(0xffffff);
}

/**
 * Rounds by adding a large multiple of the value's power of two. The sum has no room for the bits that are to be
 * dropped.
 */
function roundMantissa(value: F32x4, bits: number): F32x4 {
  const power = value.asI32x4
    .and(0x7f800000)
    .asF32x4.max(LEAST_NORMAL_HALF)
    .min(2 ** 16);
  const addend = power.mul(1.5 * 2 ** (23 - mantissaBits(bits))).keep();
  return value.add(addend).sub(addend);
}

/** Sections 2.1.2 to 2.1.4. */
function roundFloat(channel: F32x4, bits: number): F32x4 {
  if (bits === 32) return channel;
  const value = channel.keep();
  // The first product overflows exactly where a half float does.
  if (bits === 16)
    return roundMantissa(value, bits)
      .mul(2 ** 112)
      .mul(2 ** -112);
  return roundMantissa(value.clamp(0, largestSmallFloat(bits)).keep(), bits).where(value.lt(Infinity), value);
}

function storedChannel({ numbers, bits, highest, storage }: FormatInfo, value: F32x4, channel: number): I32x4 {
  const top = highest[channel];
  const integer = value.asI32x4;
  if (storage === 'depth') return (top === 1 ? value : value.mul(top).nearest()).asI32x4;
  if (numbers === 'float') return roundFloat(value, bits[channel]).asI32x4;
  if (bits[channel] === 32) return integer;
  if (numbers === 'uint') return integer.minUnsigned(top);
  if (numbers === 'int') return integer.min(top).max(-top - 1);
  return value
    .clamp(numbers === 'snorm' ? -1 : 0, 1)
    .mul(top)
    .nearest()
    .div(top).asI32x4;
}

const hasByteChannels = ({ kind, storage }: FormatInfo): boolean =>
  kind === 'color' && (storage === 'bytes' || storage === 'levels');

/** Clamps and rounds linear values as the format demands. */
export function pack(format: Format, values: Channels): Pixels {
  const info = FORMATS[format];
  const { channels, highest, isSrgb } = info;
  const present = values.slice(0, channels);
  if (hasByteChannels(info)) {
    const levelOf = (value: F32x4, channel: number): F32x4 =>
      isSrgb && channel < 3 ? srgbLevelOf(value.clamp(0, 1)) : value.clamp(0, 1).mul(highest[channel]);
    return [packLevels(present.map(levelOf)).keep()];
  }
  const stored = present.map((value, channel) => storedChannel(info, value, channel).keep());
  return channels === 1 ? stored : transpose(CHANNELS.map((i) => stored[i] ?? I32x4.of(0))).map((each) => each.keep());
}

/** Returns the pixels' linear values. Missing channels are those of (0, 0, 0, 1). */
export function unpack(format: Format, pixels: Pixels): Channels {
  const info = FORMATS[format];
  const { channels, highest, isSrgb, storage } = info;
  const stored = pixels.length === 1 ? pixels : transpose(pixels);
  const one = storage === 'ints' ? I32x4.of(1).asF32x4 : F32x4.of(1);
  return CHANNELS.map((channel) => {
    if (channel >= channels) return channel === 3 ? one : F32x4.of(0);
    if (storage === 'depth') return stored[0].asF32x4.div(highest[0]).keep();
    if (!hasByteChannels(info)) return stored[channel].asF32x4.keep();
    const level = byteLevel(stored[0], channel);
    return (isSrgb && channel < 3 ? decodeSrgb(level) : level.mul(1 / highest[channel])).keep();
  });
}

/** Whether several groups of pixels have the same bits. */
export function areSame([first, ...others]: readonly Pixels[]): I32 {
  const differences = others.flatMap((pixels) => pixels.map((vector, i) => vector.xor(first[i])));
  return differences
    .reduce((all, each) => all.or(each))
    .any()
    .isZero();
}
