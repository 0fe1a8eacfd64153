// Converts an image, as the client sent it, to groups of components (section 3.6.3).
import { GL } from '../../../../protocol/gl/constants.ts';
import { type TypedArray, viewAs } from '../../../../protocol/gl/elements.ts';
import {
  imageLayout,
  isIndexFormat,
  LUMINANCE_CHANNEL,
  type PixelFormat,
  TIGHT,
} from '../../../../protocol/gl1/pixel-layout.ts';
import { requireLength } from '../errors.ts';
import type { State } from '../state/state-table.ts';
import { toWords } from '../textures/formats.ts';
import type { Groups } from './pack.ts';
import { type GroupKind, kindOfFormat } from './source.ts';
import { PixelTransfer } from './transfer.ts';

/** An image with nothing between its rows. */
export class UnpackedImage {
  readonly #stride: number;
  readonly #transfer: PixelTransfer;
  #groups = new Float64Array(0);

  /**
   * `to` is the kind that its groups are converted to. That is colours, unless the image has indices that are to stay
   * indices.
   */
  constructor(
    state: State,
    width: number,
    height: number,
    private readonly pixels: PixelFormat,
    private readonly bytes: Uint8Array,
    to: GroupKind,
  ) {
    const { stride, size } = imageLayout(width, height, pixels, TIGHT);
    requireLength('the image', bytes, size);
    this.#stride = stride;
    this.#transfer = new PixelTransfer(state, kindOfFormat(pixels.format), to);
  }

  /** The image's bytes, if they are RGBA already and no transfer operation changes them. */
  get rgbaBytes(): Uint8Array | undefined {
    const { format, element } = this.pixels;
    return format === GL.RGBA && element.type === GL.UNSIGNED_BYTE && this.#transfer.isIdentity
      ? this.bytes
      : undefined;
  }

  /** `count` groups from (x, y) on, after the transfer operations. They last until the next call. */
  groups(x: number, y: number, count: number): Groups {
    if (this.#groups.length < 4 * count) this.#groups = new Float64Array(4 * count);
    const groups = this.#groups;
    const { format, channels, element, isBitmap } = this.pixels;
    if (isBitmap) {
      const row = this.bytes.subarray(y * this.#stride);
      for (let i = 0; i < count; i++) groups[4 * i] = (row[Math.floor((x + i) / 8)] >> (7 - ((x + i) & 7))) & 1;
    } else {
      const elements = this.#elements(x, y, count);
      const isIndex = isIndexFormat(format);
      if (channels.length < 4) for (let i = 0; i < 4 * count; i++) groups[i] = i % 4 === 3 ? 1 : 0;
      channels.forEach((channel, position) => {
        for (let i = 0, at = position; i < 4 * count; i += 4, at += channels.length) {
          const value = isIndex ? elements[at] : element.normalize(elements[at]);
          if (channel === LUMINANCE_CHANNEL) groups[i] = groups[i + 1] = groups[i + 2] = value;
          else groups[i + channel] = value;
        }
      });
    }
    this.#transfer.apply(groups, count);
    return groups;
  }

  /** The colours from (x, y) on as RGBA words. */
  words(x: number, y: number, words: Int32Array): void {
    const { channels, element, format } = this.pixels;
    if (element.type !== GL.UNSIGNED_BYTE || isIndexFormat(format) || !this.#transfer.isIdentity) {
      return toWords(this.groups(x, y, words.length), words);
    }
    const bytes = this.#elements(x, y, words.length);
    if (format === GL.RGBA) return new Uint8Array(words.buffer, words.byteOffset).set(bytes);
    words.fill(channels.includes(3) ? 0 : 0xff << 24);
    channels.forEach((channel, position) => {
      const factor = channel === LUMINANCE_CHANNEL ? 0x010101 : 1 << (8 * channel);
      for (let i = 0, at = position; i < words.length; i++, at += channels.length)
        words[i] |= Math.imul(bytes[at], factor);
    });
  }

  #elements(x: number, y: number, count: number): TypedArray {
    const { channels, element } = this.pixels;
    const pixelBytes = channels.length * element.bytes;
    const start = y * this.#stride + x * pixelBytes;
    return viewAs(element, this.bytes.subarray(start, start + count * pixelBytes));
  }
}
