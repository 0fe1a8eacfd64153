import type { Device, Image, Surface } from '../../../renderer/device.ts';

/** The texels of one level, as RGBA words. The device's image lacks the border, which is kept here if there is one. */
export class LevelImage {
  readonly image: Image;
  readonly surface: Surface;
  /** The bottom row, the top row, the left column and the right column. */
  readonly #border: Int32Array | undefined;

  /** The width and height do not include the border. Throws OutOfMemory. */
  constructor(
    private readonly device: Device,
    readonly width: number,
    readonly height: number,
    hasBorder: boolean,
  ) {
    this.image = device.createImage({ format: 'rgba8', width, height, isSampled: true, isEager: true });
    [this.surface] = this.image.surfaces;
    const borderWords = 2 * (width + 2 + height);
    try {
      if (hasBorder) device.budget.charge(4 * borderWords);
    } catch (error) {
      device.destroy(this.image);
      throw error;
    }
    this.#border = hasBorder ? new Int32Array(borderWords) : undefined;
  }

  /** Writes texels from (x, y) to the right. The border is at -1, and at the width or height. */
  writeRow(x: number, y: number, words: Int32Array): void {
    const [first, end] = this.#interior(x, y, words.length);
    this.surface.writeRow(x + first, y, end - first, words.subarray(first));
    const border = this.#border;
    if (!border) return;
    for (let i = 0; i < words.length; i++) if (i < first || i >= end) border[this.#borderIndex(x + i, y)] = words[i];
  }

  readRow(x: number, y: number, words: Int32Array): void {
    const [first, end] = this.#interior(x, y, words.length);
    this.surface.readRow(x + first, y, end - first, words, first);
    const border = this.#border;
    if (!border) return;
    for (let i = 0; i < words.length; i++) if (i < first || i >= end) words[i] = border[this.#borderIndex(x + i, y)];
  }

  borderAt(x: number, y: number): number | undefined {
    return this.#border?.[this.#borderIndex(x, y)];
  }

  free(): void {
    this.device.destroy(this.image);
    this.device.budget.charge(-(this.#border?.byteLength ?? 0));
  }

  /** Which of `count` texels from (x, y) on are not border. */
  #interior(x: number, y: number, count: number): [number, number] {
    const first = Math.min(Math.max(0, -x), count);
    return y < 0 || y >= this.height ? [0, 0] : [first, Math.max(first, Math.min(count, this.width - x))];
  }

  #borderIndex(x: number, y: number): number {
    const row = this.width + 2;
    if (y < 0 || y >= this.height) return (y < 0 ? 0 : row) + x + 1;
    return 2 * row + (x < 0 ? 0 : this.height) + y;
  }
}
