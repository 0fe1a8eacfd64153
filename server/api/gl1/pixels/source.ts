// Obtaining pixels from the framebuffer (section 4.3.2).
import { GL } from '../../../../protocol/gl/constants.ts';
import { clip } from '../../../base/box.ts';
import type { Task } from '../../../base/task.ts';
import type { Surface } from '../../../renderer/device.ts';
import { FORMATS } from '../../../renderer/device.ts';
import type { Context } from '../context.ts';
import { invalidOperation } from '../errors.ts';
import { readSurface, requireSurface } from '../framebuffer/buffers.ts';
import type { Groups } from './pack.ts';

/** What a group of a pixel rectangle holds. */
export type GroupKind = 'color' | 'index' | 'stencil' | 'depth';

export function kindOfFormat(format: number): GroupKind {
  if (format === GL.COLOR_INDEX) return 'index';
  if (format === GL.STENCIL_INDEX) return 'stencil';
  return format === GL.DEPTH_COMPONENT ? 'depth' : 'color';
}

/** The buffer from which pixels of some kind are read. */
export class PixelSource {
  /** In colour-index mode, colours are read as indices. */
  readonly kind: GroupKind;
  readonly #surface: Surface;

  constructor(
    private readonly context: Context,
    wanted: GroupKind,
  ) {
    if (wanted === 'index' && !context.isIndexMode) throw invalidOperation('an RGBA framebuffer has no colour indices');
    this.kind = wanted === 'color' && context.isIndexMode ? 'index' : wanted;
    this.#surface = wanted === 'stencil' || wanted === 'depth' ? requireSurface(context, wanted) : readSurface(context);
  }

  /** Hands over each stretch of owned pixels in a rectangle, with its position in that rectangle. */
  *read(rectangle: readonly number[], take: (x: number, y: number, words: Int32Array, count: number) => void): Task {
    const { drawable, device } = this.context;
    yield* device.access(this.#surface.image, 'read');
    const whole = drawable.locate(rectangle);
    for (const { left, bottom, right, top } of clip(drawable.owned, whole)) {
      const words = new Int32Array(right - left);
      for (let y = bottom; y < top; y++) {
        this.#surface.readRow(left, y, words.length, words);
        take(left - whole.left, y - whole.bottom, words, words.length);
        if (y % 8 === 0) yield;
      }
    }
  }

  toGroups(words: Int32Array, count: number, groups: Groups): void {
    FORMATS[this.#surface.format].decode(words, count, groups);
  }
}
