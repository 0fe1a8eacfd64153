import { box, contains } from '../../../base/box.ts';
import { takePicture } from '../../../display/frame.ts';
import { type Framebuffer, PALETTE_SIZE } from '../../../display/framebuffer.ts';
import type { Handlers } from '../commands/handler.ts';
import { invalidValue } from '../errors.ts';

/** A program that has no back buffer to swap ends its frames with `flush` or `finish`. */
function endSingleBufferedFrame(framebuffer: Framebuffer): void {
  if (!framebuffer.config.doubleBuffer) framebuffer.frames++;
}

export const windowSystemHandlers = {
  // There is nothing to flush: the batch has already arrived, and anything that reads the pixels later waits for the
  // drawing.
  flush: ({ framebuffer }) => endSingleBufferedFrame(framebuffer),

  *finish({ device, framebuffer }) {
    endSingleBufferedFrame(framebuffer);
    yield* device.finish();
    return null;
  },

  *swapBuffers({ framebuffer, drawable }) {
    framebuffer.frames++;
    for (const [from, to] of [
      ['back', 'front'],
      ['back-right', 'front-right'],
    ] as const) {
      const [back, front] = [framebuffer.buffers.get(from), framebuffer.buffers.get(to)];
      if (back && front) yield* framebuffer.device.copy(back, front, drawable.owned);
    }
  },

  frame: (context, format, quality, buffer, alpha) =>
    takePicture(context.framebuffer, { format, quality, buffer, alpha }, (bytes) => context.answers.reserve(bytes)),

  resize({ desktop }, width, height) {
    const { maxSide } = desktop;
    if (Math.min(width, height) < 1 || Math.max(width, height) > maxSide) {
      throw invalidValue(
        `a framebuffer's side is from 1 to ${maxSide} (--max-side), so it cannot be ${width} by ${height}`,
      );
    }
    return desktop.resize(width, height);
  },

  setWindow({ desktop, drawable, framebuffer, config }, x, y, width, height) {
    const window = box(x, y, width, height);
    if (width < 1 || height < 1 || !contains(framebuffer.bounds, window)) {
      throw invalidValue(
        `a window must have pixels and lie inside the ${config.width} by ${config.height} framebuffer`,
      );
    }
    return desktop.moveWindow(drawable, window);
  },

  setPalette({ framebuffer }, first, rgb) {
    if (rgb.length % 3 !== 0) throw invalidValue(`each colour is three bytes, and there are ${rgb.length}`);
    if (first < 0 || first + rgb.length / 3 > PALETTE_SIZE)
      throw invalidValue(`the palette's indices are 0 to ${PALETTE_SIZE - 1}`);
    framebuffer.palette.set(rgb, first * 3);
  },
} satisfies Handlers;
