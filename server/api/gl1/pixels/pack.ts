// Placing pixels in client memory (section 4.3.2).
import { GL } from '../../../../protocol/gl/constants.ts';
import { bytesOf, swapBytes, type TypedArray } from '../../../../protocol/gl/elements.ts';
import {
  type ImageLayout,
  imageLayout,
  isIndexFormat,
  LUMINANCE_CHANNEL,
  type PixelFormat,
} from '../../../../protocol/gl1/pixel-layout.ts';
import { clamp } from '../../../base/numbers.ts';
import type { Context } from '../context.ts';

/**
 * A row of pixels during a transfer, with four numbers for each. They are R, G, B and A, or an index or a depth
 * followed by three unused numbers.
 */
export type Groups = Float64Array;

/** The masks for indices in section 4.3.2. */
const INDEX_MASKS = new Map<number, number>([
  [GL.BYTE, 0x7f],
  [GL.SHORT, 0x7fff],
  [GL.INT, 0x7fffffff],
]);

/** An image for the client, laid out by the pack state. What is not written stays zero. */
export class PackedImage {
  readonly #layout: ImageLayout;
  readonly #elements: TypedArray;

  /** Throws OutOfMemory. */
  constructor(
    private readonly context: Context,
    width: number,
    height: number,
    private readonly pixels: PixelFormat,
  ) {
    this.#layout = imageLayout(width, height, pixels, context.state.pack);
    context.answers.reserve(this.#layout.size);
    this.#elements = new pixels.element.Array(this.#layout.size / pixels.element.bytes);
  }

  /** Writes `count` groups from (x, y) on. */
  write(x: number, y: number, groups: Groups, count: number): void {
    const { format, channels, element, isBitmap } = this.pixels;
    if (isBitmap) return this.#writeBits(x, y, groups, count);
    const elements = this.#elements;
    const first = this.#indexOf(x, y);
    if (isIndexFormat(format)) {
      const mask = INDEX_MASKS.get(element.type) ?? -1;
      for (let i = 0; i < count; i++)
        elements[first + i] = element.type === GL.FLOAT ? groups[4 * i] : Math.floor(groups[4 * i]) & mask;
      return;
    }
    channels.forEach((channel, position) => {
      for (let i = 0, at = first + position; i < 4 * count; i += 4, at += channels.length) {
        const value = channel === LUMINANCE_CHANNEL ? groups[i] + groups[i + 1] + groups[i + 2] : groups[i + channel];
        elements[at] = element.denormalize(clamp(value));
      }
    });
  }

  /** Writes pixels that are RGBA bytes into an image of unsigned bytes whose format only picks channels. */
  writeBytes(x: number, y: number, words: Int32Array, count: number): void {
    const { channels } = this.pixels;
    const elements = this.#elements;
    const first = this.#indexOf(x, y);
    if (this.pixels.format === GL.RGBA) return elements.set(bytesOf(words.subarray(0, count)), first);
    channels.forEach((channel, position) => {
      for (let i = 0, at = first + position; i < count; i++, at += channels.length)
        elements[at] = words[i] >> (8 * channel);
    });
  }

  finish(): Uint8Array {
    const bytes = bytesOf(this.#elements);
    if (this.context.state.pack.swapBytes) swapBytes(bytes, this.pixels.element.bytes);
    return bytes;
  }

  #indexOf(x: number, y: number): number {
    return (this.#layout.start + y * this.#layout.stride) / this.pixels.element.bytes + x * this.pixels.channels.length;
  }

  #writeBits(x: number, y: number, groups: Groups, count: number): void {
    const row = this.#indexOf(0, y);
    const { lsbFirst } = this.context.state.pack;
    for (let i = 0, bit = this.#layout.firstBit + x; i < count; i++, bit++) {
      this.#elements[row + Math.floor(bit / 8)] |=
        (Math.floor(groups[4 * i]) & 1) << (lsbFirst ? bit & 7 : 7 - (bit & 7));
    }
  }
}
