import { areaOf, type Box, box, intersect, isEmpty, rectOf } from '../../../base/box.ts';
import type { Task } from '../../../base/task.ts';
import type { Context } from '../context.ts';
import { toWords } from '../textures/formats.ts';
import type { Groups } from './pack.ts';
import { type GroupKind, PixelSource } from './source.ts';
import { PixelTransfer } from './transfer.ts';

/** A rectangle of the framebuffer after the transfer operations, as CopyPixels and CopyTexImage read it. */
export class FramebufferImage {
  readonly #source: PixelSource;
  readonly #transfer: PixelTransfer;
  /** The part of the rectangle that lies in the window, in the rectangle's own coordinates. */
  readonly inside: Box;
  #words = new Int32Array(0);

  constructor(
    private readonly context: Context,
    private readonly rectangle: readonly number[],
    kind: GroupKind,
  ) {
    this.#source = new PixelSource(context, kind);
    this.#transfer = new PixelTransfer(context.state, this.#source.kind, kind);
    const whole = context.drawable.locate(rectangle);
    const { x, y, width, height } = rectOf(
      intersect(whole, intersect(context.drawable.window, context.framebuffer.bounds)),
    );
    this.inside = width > 0 && height > 0 ? box(x - whole.left, y - whole.bottom, width, height) : box(0, 0, 0, 0);
  }

  /**
   * Copies the pixels and keeps the copy while `use` runs, since that may draw over the originals. Throws OutOfMemory.
   */
  *whileRead(use: () => Task): Task {
    const { x: left, y: bottom, width } = rectOf(this.inside);
    const bytes = 4 * areaOf(this.inside);
    this.context.budget.charge(bytes);
    try {
      this.#words = new Int32Array(bytes / 4);
      yield* this.#source.read(this.rectangle, (x, y, words) =>
        this.#words.set(words, (y - bottom) * width + x - left),
      );
      yield* use();
    } finally {
      this.context.budget.charge(-bytes);
    }
  }

  /** `count` groups from (x, y) on. Pixels that the window does not have are zeros. */
  groups(x: number, y: number, count: number): Groups {
    const groups = new Float64Array(4 * count);
    this.#source.toGroups(this.#stored(x, y, count), count, groups);
    this.#transfer.apply(groups, count);
    return groups;
  }

  words(x: number, y: number, words: Int32Array): void {
    if (this.context.config.color === 'rgba8' && this.#transfer.isIdentity) words.set(this.#stored(x, y, words.length));
    else toWords(this.groups(x, y, words.length), words);
  }

  #stored(x: number, y: number, count: number): Int32Array {
    const words = new Int32Array(count);
    const { left, bottom, right } = this.inside;
    const common = intersect(this.inside, box(x, y, count, 1));
    const row = (y - bottom) * (right - left) - left;
    if (!isEmpty(common)) words.set(this.#words.subarray(row + common.left, row + common.right), common.left - x);
    return words;
  }
}
