// Obtaining pixels from the framebuffer (section 4.3.2).
import { GL } from '../../../../protocol/gl1/constants.ts';
import { clip } from '../../../base/box.ts';
import type { Task } from '../../../base/task.ts';
import { highestDepth, highestLevels } from '../../../renderer/images/formats.ts';
import type { Plane } from '../../../renderer/images/surface.ts';
import type { Context } from '../context.ts';
import { invalidOperation } from '../errors.ts';
import { readPlane, requirePlane } from '../framebuffer/buffers.ts';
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
  readonly #plane: Plane;

  constructor(
    private readonly context: Context,
    wanted: GroupKind,
  ) {
    if (wanted === 'index' && !context.isIndexMode) throw invalidOperation('an RGBA framebuffer has no colour indices');
    this.kind = wanted === 'color' && context.isIndexMode ? 'index' : wanted;
    this.#plane = wanted === 'stencil' || wanted === 'depth' ? requirePlane(context, wanted) : readPlane(context);
  }

  /** Hands over each stretch of owned pixels in a rectangle, with its position in that rectangle. */
  *read(rectangle: readonly number[], take: (x: number, y: number, words: Int32Array, count: number) => void): Task {
    const { surface } = this.context;
    const whole = surface.locate(rectangle);
    for (const { left, bottom, right, top } of clip(surface.owned, whole)) {
      const words = new Int32Array(right - left);
      for (let y = bottom; y < top; y++) {
        this.#plane.readRow(left, right, y, words, 0);
        take(left - whole.left, y - whole.bottom, words, words.length);
        if (y % 8 === 0) yield;
      }
    }
  }

  toGroups(words: Int32Array, count: number, groups: Groups): void {
    const { color, depthBits } = this.context.config;
    if (this.kind === 'depth') {
      const depths = new Float32Array(words.buffer);
      const highest = highestDepth(depthBits);
      for (let i = 0; i < count; i++) groups[4 * i] = depths[i] / highest;
    } else if (this.kind === 'color') {
      highestLevels(color).forEach((highest, channel) => {
        for (let i = 0; i < count; i++)
          groups[4 * i + channel] = highest ? ((words[i] >> (8 * channel)) & 0xff) / highest : 1;
      });
    } else for (let i = 0; i < count; i++) groups[4 * i] = words[i] & 0xff;
  }
}
