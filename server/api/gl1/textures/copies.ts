// Texture images from the framebuffer (section 3.8).
import { GL } from '../../../../protocol/gl/constants.ts';
import { rectOf } from '../../../base/box.ts';
import type { Task } from '../../../base/task.ts';
import type { Handlers } from '../commands/handler.ts';
import type { Context } from '../context.ts';
import { invalidEnum, requireEnum, requireSize } from '../errors.ts';
import { FramebufferImage } from '../pixels/framebuffer-image.ts';
import { BASE_FORMATS } from './formats.ts';
import { defineLevel, levelAround, requireLevel, writeTexels } from './images.ts';
import { boundTexture } from './state.ts';

function copyImage(
  context: Context,
  wanted: number,
  target: number,
  level: number,
  internalFormat: number,
  rectangle: number[],
  border: number,
): Task {
  const [, , width, height] = rectangle;
  requireEnum('target', target, [wanted]);
  requireLevel(context, level);
  if (internalFormat <= 4 || !BASE_FORMATS.has(internalFormat))
    throw invalidEnum('internal format to copy into', internalFormat);
  requireSize(width, height);
  const image = new FramebufferImage(context, rectangle, 'color');
  const shape = { internalFormat, width, height, border };
  return image.whileRead(() => defineLevel(context, boundTexture(context, target), level, shape, () => image));
}

/** Texels whose pixels lie outside the window stay as they are. */
function* copySubImage(
  context: Context,
  wanted: number,
  target: number,
  number: number,
  [left, bottom]: number[],
  rectangle: number[],
): Task {
  const [texture, level] = levelAround(context, wanted, target, number, [left, bottom, rectangle[2], rectangle[3]]);
  const image = new FramebufferImage(context, rectangle, 'color');
  const { x, y, width, height } = rectOf(image.inside);
  yield* texture.access();
  texture.texelsChanged();
  yield* image.whileRead(() =>
    writeTexels(level, [left + x, bottom + y, width, height], {
      words: (_, row, words) => image.words(x, y + row, words),
    }),
  );
}

export const textureCopyHandlers = {
  copyTexImage1D: (context, target, level, format, x, y, width, border) =>
    copyImage(context, GL.TEXTURE_1D, target, level, format, [x, y, width, 1], border),

  copyTexImage2D: (context, target, level, format, x, y, width, height, border) =>
    copyImage(context, GL.TEXTURE_2D, target, level, format, [x, y, width, height], border),

  copyTexSubImage1D: (context, target, level, xOffset, x, y, width) =>
    copySubImage(context, GL.TEXTURE_1D, target, level, [xOffset, 0], [x, y, width, 1]),

  copyTexSubImage2D: (context, target, level, xOffset, yOffset, ...rectangle) =>
    copySubImage(context, GL.TEXTURE_2D, target, level, [xOffset, yOffset], rectangle),
} satisfies Handlers;
