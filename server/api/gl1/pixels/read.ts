// Reading pixels (section 4.3.2).
import { GL } from '../../../../protocol/gl/constants.ts';
import { LUMINANCE_CHANNEL } from '../../../../protocol/gl1/pixel-layout.ts';
import type { Handlers } from '../commands/handler.ts';
import { requireSize } from '../errors.ts';
import { PackedImage } from './pack.ts';
import { kindOfFormat, PixelSource } from './source.ts';
import { requirePixelFormat } from './storage.ts';
import { PixelTransfer } from './transfer.ts';

export const readHandlers = {
  *readPixels(context, x, y, width, height, format, type) {
    requireSize(width, height);
    const pixels = requirePixelFormat(format, type);
    const source = new PixelSource(context, kindOfFormat(format));
    const transfer = new PixelTransfer(context.state, source.kind, kindOfFormat(format));
    const image = new PackedImage(context, width, height, pixels);
    const isCopy =
      source.kind === 'color' &&
      context.config.color === 'rgba8' &&
      transfer.isIdentity &&
      type === GL.UNSIGNED_BYTE &&
      !pixels.channels.includes(LUMINANCE_CHANNEL);
    const groups = new Float64Array(isCopy ? 0 : 4 * Math.min(width, context.config.width));
    yield* source.read([x, y, width, height], (column, row, words, count) => {
      if (isCopy) return image.writeBytes(column, row, words, count);
      source.toGroups(words, count, groups);
      transfer.apply(groups, count);
      image.write(column, row, groups, count);
    });
    return image.finish();
  },
} satisfies Handlers;
