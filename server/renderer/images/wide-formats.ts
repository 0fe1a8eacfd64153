// The formats whose channels take a 32-bit word each: one word for a single channel, and otherwise four.
import type { FormatInfo, NumberKind } from './formats.ts';

/** Floats of 10, 11 and 16 bits have five bits of exponent (OpenGL ES 3.0, sections 2.1.2 to 2.1.4). */
export const LEAST_NORMAL_HALF = 2 ** -14;
export const mantissaBits = (bits: number): number => (bits === 16 ? 10 : bits - 5);
export const largestSmallFloat = (bits: number): number => 2 ** 16 - 2 ** (15 - mantissaBits(bits));

const DEFAULTS = [0, 0, 0, 1];

/**
 * Rounds to a small float's precision, with ties to even. `shift` is 2 to the power of the number of a double's bits
 * that are dropped.
 */
function roundMantissa(value: number, shift: number): number {
  // Below the least normal value the steps are all the same size. Above it, this is Veltkamp's splitting.
  const addend = 1.5 * LEAST_NORMAL_HALF * shift;
  if (Math.abs(value) < LEAST_NORMAL_HALF) return value + addend - addend;
  const product = value * (shift + 1);
  return product - (product - value);
}

/** Unlike `clamp`, this keeps NaN, and V8 allocates nothing for its result. */
const within = (value: number, low: number, high: number): number => Math.min(Math.max(value, low), high);

/** Stores one channel of a row, from every fourth value to every `step`th word. */
type ChannelWriter = (values: Float64Array, count: number, words: Int32Array, channel: number, step: number) => void;

const floatsOf = (words: Int32Array): Float32Array => new Float32Array(words.buffer, words.byteOffset, words.length);

const writeFloats: ChannelWriter = (values, count, words, channel, step) => {
  const floats = floatsOf(words);
  for (let i = 0; i < count; i++) floats[step * i + channel] = values[4 * i + channel];
};

const writeHalves: ChannelWriter = (values, count, words, channel, step) => {
  const floats = floatsOf(words);
  for (let i = 0; i < count; i++) {
    const value = values[4 * i + channel];
    floats[step * i + channel] = Math.abs(value) >= 65520 ? value * Infinity : roundMantissa(value, 2 ** 42);
  }
};

function unsignedFloatWriter(bits: number): ChannelWriter {
  const [largest, shift] = [largestSmallFloat(bits), 2 ** (52 - mantissaBits(bits))];
  return (values, count, words, channel, step) => {
    const floats = floatsOf(words);
    for (let i = 0; i < count; i++) {
      const value = values[4 * i + channel];
      floats[step * i + channel] = value < Infinity ? roundMantissa(within(value, 0, largest), shift) : value;
    }
  };
}

function fractionWriter(lowest: number, highest: number): ChannelWriter {
  return (values, count, words, channel, step) => {
    const floats = floatsOf(words);
    for (let i = 0; i < count; i++)
      floats[step * i + channel] =
        (Math.floor(within(values[4 * i + channel], lowest, 1) * highest + 0.5) | 0) / highest;
  };
}

function integerWriter(lowest: number, highest: number): ChannelWriter {
  return (values, count, words, channel, step) => {
    for (let i = 0; i < count; i++) words[step * i + channel] = within(values[4 * i + channel], lowest, highest);
  };
}

function highestLevel(numbers: NumberKind, bits: number): number {
  if (numbers === 'float') return 1;
  return 2 ** (numbers === 'snorm' || numbers === 'int' ? bits - 1 : bits) - 1;
}

function channelWriter(numbers: NumberKind, bits: number): ChannelWriter {
  const highest = highestLevel(numbers, bits);
  if (numbers === 'int' || numbers === 'uint') return integerWriter(numbers === 'int' ? -highest - 1 : 0, highest);
  if (numbers !== 'float') return fractionWriter(numbers === 'snorm' ? -1 : 0, highest);
  if (bits === 32) return writeFloats;
  return bits === 16 ? writeHalves : unsignedFloatWriter(bits);
}

/** `sizes` has the bits of each channel that the format has. */
export function wide(numbers: NumberKind, ...sizes: number[]): FormatInfo {
  const channels = sizes.length;
  const step = channels === 1 ? 1 : 4;
  const storage = numbers === 'int' || numbers === 'uint' ? 'ints' : 'floats';
  const writers = sizes.map((bits) => channelWriter(numbers, bits));
  const bits = DEFAULTS.map((_, channel) => sizes[channel] ?? 0);
  const encodeRow: FormatInfo['encodeRow'] = (values, count, words) => {
    for (let channel = 0; channel < channels; channel++) writers[channel](values, count, words, channel, step);
  };
  return {
    kind: 'color',
    storage,
    numbers,
    isSrgb: false,
    channels,
    pixelBytes: channels === 1 ? 4 : 16,
    bits,
    highest: bits.map((each) => each && highestLevel(numbers, each)),
    decode(words, count, values) {
      const Lanes = { int: Int32Array, uint: Uint32Array }[numbers as string] ?? Float32Array;
      const stored = new Lanes(words.buffer as ArrayBuffer, words.byteOffset, step * count);
      for (let channel = 0; channel < 4; channel++) {
        if (channel < channels) for (let i = 0; i < count; i++) values[4 * i + channel] = stored[step * i + channel];
        else for (let i = 0; i < count; i++) values[4 * i + channel] = DEFAULTS[channel];
      }
    },
    encodeRow,
    encode(values) {
      const words = new Int32Array(step);
      encodeRow(Float64Array.from(values), 1, words);
      return [...words];
    },
    maskBits: (writeMask) => (writeMask & (2 ** channels - 1) ? -1 : 0),
  };
}
