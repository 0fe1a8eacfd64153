import { GL } from '../../../protocol/gl1/constants.ts';
import type { Heap } from '../../base/heap.ts';

/**
 * One level of a texture, as RGBA words in the session's heap. Its texels are surrounded by one more ring, which holds
 * what a filter finds beyond each edge. The image's own border, if it has one, is kept apart from that ring.
 */
export class TextureImage {
  readonly address: number;
  /** The bottom row, the top row, the left column and the right column. */
  readonly border: Int32Array | undefined;

  /** The size is without the border. The texels are undefined until written. Throws OutOfMemory. */
  constructor(
    private readonly heap: Heap,
    readonly width: number,
    readonly height: number,
    hasBorder: boolean,
  ) {
    const borderWords = hasBorder ? 2 * (width + 2 + height) : 0;
    const words = (width + 2) * (height + 2);
    this.address = heap.allocate(4 * (words + borderWords));
    this.border = hasBorder
      ? heap.ints.subarray((this.address >> 2) + words, (this.address >> 2) + words + borderWords)
      : undefined;
  }

  /** As its LEVEL record has them. */
  get steps(): number {
    return 1 | ((this.width + 2) << 16);
  }

  /** Writes texels from (x, y) to the right. The border is at -1, and at the width or height. */
  writeRow(x: number, y: number, words: Int32Array): void {
    const [first, end] = this.#interior(x, y, words.length);
    this.heap.ints.set(words.subarray(first, end), this.#index(x + first, y));
    const { border } = this;
    if (!border) return;
    for (let i = 0; i < words.length; i++) if (i < first || i >= end) border[this.#borderIndex(x + i, y)] = words[i];
  }

  readRow(x: number, y: number, words: Int32Array): void {
    const [first, end] = this.#interior(x, y, words.length);
    words.set(this.heap.ints.subarray(this.#index(x + first, y), this.#index(x + end, y)), first);
    const { border } = this;
    if (!border) return;
    for (let i = 0; i < words.length; i++) if (i < first || i >= end) words[i] = border[this.#borderIndex(x + i, y)];
  }

  /** Fills the surrounding ring for these wrap modes (section 3.8.1). */
  surround(wrapS: number, wrapT: number, borderColor: number): void {
    const { width, height, border } = this;
    const { ints } = this.heap;
    const wrap = (at: number, size: number, mode: number): number => {
      if (mode === GL.REPEAT) return (at + size) % size;
      return mode === GL.CLAMP_TO_EDGE ? Math.max(0, Math.min(at, size - 1)) : at;
    };
    for (let y = -1; y <= height; y++) {
      const isEdgeRow = y < 0 || y === height;
      for (let x = -1; x <= width; x += isEdgeRow ? 1 : width + 1) {
        const [column, row] = [wrap(x, width, wrapS), wrap(y, height, wrapT)];
        const isInside = column >= 0 && column < width && row >= 0 && row < height;
        ints[this.#index(x, y)] = isInside
          ? ints[this.#index(column, row)]
          : (border?.[this.#borderIndex(column, row)] ?? borderColor);
      }
    }
  }

  free(): void {
    this.heap.free(this.address);
  }

  /** Which of `count` texels from (x, y) on are not border. */
  #interior(x: number, y: number, count: number): [number, number] {
    const first = Math.min(Math.max(0, -x), count);
    return y < 0 || y >= this.height ? [0, 0] : [first, Math.max(first, Math.min(count, this.width - x))];
  }

  #index(x: number, y: number): number {
    return (this.address >> 2) + (y + 1) * (this.width + 2) + x + 1;
  }

  #borderIndex(x: number, y: number): number {
    const row = this.width + 2;
    if (y < 0 || y >= this.height) return (y < 0 ? 0 : row) + x + 1;
    return 2 * row + (x < 0 ? 0 : this.height) + y;
  }
}
