// A whole buffer as a picture, for a client's `frame` or a request over HTTP.

import type { Refusal } from '../../protocol/wire/messages.ts';
import type { BufferName, FrameFormat } from '../../protocol/wire/options.ts';
import { BUFFERS, FRAME_FORMATS } from '../../protocol/wire/options.ts';
import { OutOfMemory } from '../base/budget.ts';
import type { Task } from '../base/task.ts';
import { BufferCapture } from './capture.ts';
import type { Framebuffer } from './framebuffer.ts';
import type { Picture } from './picture.ts';

const WEBP_MAX_SIDE = 16383;

interface FrameRequest {
  format: string;
  quality: number;
  buffer: string;
  alpha: boolean;
}

function faultOf({ buffers, config }: Framebuffer, { format, quality, buffer }: FrameRequest): string | undefined {
  if (!FRAME_FORMATS.includes(format as FrameFormat)) return `format must be one of ${FRAME_FORMATS.join(', ')}`;
  if (!BUFFERS.includes(buffer as BufferName)) return `buffer must be one of ${BUFFERS.join(', ')}`;
  if (quality < 1 || quality > 100) return 'quality must be from 1 to 100';
  if (format === 'webp' && Math.max(config.width, config.height) > WEBP_MAX_SIDE)
    return `a WebP's side is at most ${WEBP_MAX_SIDE}`;
  return buffers.has(buffer as BufferName) ? undefined : `the framebuffer has no ${buffer} buffer`;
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
  yield* framebuffer.device.finish();
  const capture = new BufferCapture(framebuffer, buffer as BufferName, alpha || channels === 3);
  const pixels = yield* capture.capture(framebuffer.bounds, channels, new Uint8Array(width * height * channels));
  return { pixels, width, height, format: format as FrameFormat, quality, channels };
}
