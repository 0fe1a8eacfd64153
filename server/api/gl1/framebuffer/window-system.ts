// The commands that stand beside GL, in the place of GLX or WGL.
import type { Refusal } from '../../../../protocol/wire/messages.ts';
import { BUFFERS, type BufferName, FRAME_FORMATS, type FrameFormat } from '../../../../protocol/wire/options.ts';
import { box, contains } from '../../../base/box.ts';
import { OutOfMemory } from '../../../base/budget.ts';
import type { Task } from '../../../base/task.ts';
import { Camera } from '../../../display/capture.ts';
import { type Framebuffer, PALETTE_SIZE } from '../../../display/framebuffer.ts';
import type { Picture } from '../../../display/picture.ts';
import type { Handlers } from '../commands/handler.ts';
import { invalidValue } from '../errors.ts';

const WEBP_MAX_SIDE = 16383;

interface FrameRequest {
  format: string;
  quality: number;
  buffer: string;
  alpha: boolean;
}

function faultOf({ planes, config }: Framebuffer, { format, quality, buffer }: FrameRequest): string | undefined {
  if (!FRAME_FORMATS.includes(format as FrameFormat)) return `format must be one of ${FRAME_FORMATS.join(', ')}`;
  if (!BUFFERS.includes(buffer as BufferName)) return `buffer must be one of ${BUFFERS.join(', ')}`;
  if (quality < 1 || quality > 100) return 'quality must be from 1 to 100';
  if (format === 'webp' && Math.max(config.width, config.height) > WEBP_MAX_SIDE)
    return `a WebP's side is at most ${WEBP_MAX_SIDE}`;
  return planes.has(buffer as BufferName) ? undefined : `the framebuffer has no ${buffer} buffer`;
}

/** `reserve` is told the picture's size first, and may throw OutOfMemory. */
export function* takePicture(
  framebuffer: Framebuffer,
  request: FrameRequest,
  reserve: (bytes: number) => void,
): Task<Picture | Refusal> {
  const fault = faultOf(framebuffer, request);
  if (fault) return { code: 'BAD_REQUEST', message: fault };
  const { width, height } = framebuffer.config;
  try {
    reserve(width * height * 4);
  } catch (error) {
    if (error instanceof OutOfMemory) return { code: 'LIMIT_EXCEEDED', message: error.message };
    throw error;
  }
  const { format, quality, buffer, alpha } = request;
  const channels = format === 'raw' || (alpha && format !== 'jpeg') ? 4 : 3;
  const camera = new Camera(framebuffer, buffer as BufferName, alpha || channels === 3);
  const pixels = yield* camera.capture(framebuffer.bounds, channels, new Uint8Array(width * height * channels));
  return { pixels, width, height, format: format as FrameFormat, quality, channels };
}

export const windowSystemHandlers = {
  // A batch is on its way by the time the server sees it, and has taken effect by the time it is acknowledged.
  flush: () => {},
  finish: () => null,

  *swapBuffers({ framebuffer, surface }) {
    for (const [from, to] of [
      ['back', 'front'],
      ['back-right', 'front-right'],
    ] as const) {
      const [back, front] = [framebuffer.planes.get(from), framebuffer.planes.get(to)];
      if (back && front) yield* framebuffer.copy(back, front, surface.owned);
    }
  },

  frame: (context, format, quality, buffer, alpha) =>
    takePicture(context.framebuffer, { format, quality, buffer, alpha }, (bytes) => context.reserveAnswer(bytes)),

  resize({ windowSystem }, width, height) {
    const { maxSide } = windowSystem;
    if (Math.min(width, height) < 1 || Math.max(width, height) > maxSide) {
      throw invalidValue(
        `a framebuffer's side is from 1 to ${maxSide} (--max-side), so it cannot be ${width} by ${height}`,
      );
    }
    return windowSystem.resize(width, height);
  },

  setWindow({ windowSystem, surface, framebuffer, config }, x, y, width, height) {
    const window = box(x, y, width, height);
    if (width < 1 || height < 1 || !contains(framebuffer.bounds, window)) {
      throw invalidValue(
        `a window must have pixels and lie inside the ${config.width} by ${config.height} framebuffer`,
      );
    }
    return windowSystem.moveWindow(surface, window);
  },

  setPalette({ framebuffer }, first, rgb) {
    if (rgb.length % 3 !== 0) throw invalidValue(`each colour is three bytes, and there are ${rgb.length}`);
    if (first < 0 || first + rgb.length / 3 > PALETTE_SIZE)
      throw invalidValue(`the palette's indices are 0 to ${PALETTE_SIZE - 1}`);
    framebuffer.palette.set(rgb, first * 3);
  },
} satisfies Handlers;
