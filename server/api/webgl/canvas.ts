// Takes the drawing buffer's picture to the session's framebuffer, or to the client.
import { GL } from '../../../protocol/webgl/constants.ts';
import type { Refusal } from '../../../protocol/wire/messages.ts';
import type { FrameFormat } from '../../../protocol/wire/options.ts';
import type { View } from '../../../webgl/backend.ts';
import { FORMATS } from '../../../webgl/formats.ts';
import { box, clip, rectOf } from '../../base/box.ts';
import { OutOfMemory } from '../../base/budget.ts';
import type { Task } from '../../base/task.ts';
import type { Desktop } from '../../display/desktop.ts';
import type { Drawable } from '../../display/drawable.ts';
import type { Picture } from '../../display/picture.ts';
import { unpremultiply } from '../../display/transparency.ts';
import type { Surface } from '../../renderer/device.ts';
import type { AnswerBudget } from '../answer-budget.ts';
import type { Images } from './images.ts';
import { multiplyByAlpha } from './pixels/texels.ts';
import type { Transfers } from './pixels/transfers.ts';
import { uploadPixels } from './pixels/upload.ts';

const PIXELS_AT_ONCE = 1 << 17;
const BAND_ROWS = 64;

export interface FrameRequest {
  readonly format: FrameFormat;
  readonly quality: number;
  readonly alpha: boolean;
}

function* eachPiece(pixels: Uint8Array, work: (piece: Uint8Array, first: number) => void): Task {
  for (let first = 0; 4 * first < pixels.length; first += PIXELS_AT_ONCE) {
    work(pixels.subarray(4 * first, 4 * (first + PIXELS_AT_ONCE)), first);
    yield;
  }
}

function makeOpaque(pixels: Uint8Array): void {
  for (let at = 3; at < pixels.length; at += 4) pixels[at] = 255;
}

/** Drops the alpha channel here, because the image encoder is slow to do that itself. */
function* withoutAlpha(pixels: Uint8Array): Task<Uint8Array> {
  const rgb = new Uint8Array((pixels.length / 4) * 3);
  yield* eachPiece(pixels, (piece, first) => {
    for (let from = 0, to = 3 * first; from < piece.length; from += 4, to += 3) {
      rgb[to] = piece[from];
      rgb[to + 1] = piece[from + 1];
      rgb[to + 2] = piece[from + 2];
    }
  });
  return rgb;
}

export class Canvas {
  constructor(
    private readonly drawable: Drawable,
    private readonly desktop: Desktop,
    private readonly images: Images,
    private readonly transfers: Transfers,
    private readonly answers: AnswerBudget,
  ) {}

  /**
   * Copies the picture to the context's window, with their lower left corners together. The front buffer gets
   * premultiplied colours.
   */
  *present(view: View, isPremultiplied: boolean): Task {
    const { drawable, desktop } = this;
    const { framebuffer } = desktop;
    const { width, height, format } = view.image;
    framebuffer.frames++;
    const isAlone = desktop.windows.length === 0 && desktop.backgrounds.size === 1;
    if (isAlone && (width !== framebuffer.config.width || height !== framebuffer.config.height))
      yield* desktop.resize(width, height);
    const [from, to] = [box(0, 0, width, height), drawable.locate([0, 0, width, height])];
    const region = clip(drawable.owned, to);
    const alpha = isPremultiplied || format.bits[3] === 0 ? undefined : 'multiply';
    if (!alpha && !format.isSrgb) {
      const source = this.images.layerOf(view).color as Surface;
      return yield* framebuffer.device.blit(source, framebuffer.front, from, to, region, 'nearest');
    }
    // A blit cannot be used here: it would not multiply by alpha, and it would make sRGB values linear.
    const front = { format: FORMATS.RGBA8, color: framebuffer.front };
    const rowStride = 4 * width;
    const rows = { bytes: new Uint8Array(rowStride * BAND_ROWS), format: GL.RGBA, type: GL.UNSIGNED_BYTE };
    for (let y = 0; y < height; y += BAND_ROWS) {
      for (const piece of clip(region, box(to.left, to.bottom + y, width, BAND_ROWS))) {
        const part = { ...rectOf(piece), x: piece.left - to.left, y: piece.bottom - to.bottom };
        yield* this.transfers.read(view, part, { ...rows, start: 0, rowStride });
        yield* uploadPixels(framebuffer.device, front, piece, { ...rows, alpha }, 0, rowStride);
      }
    }
  }

  /** Gives RGBA bytes, top row first. Throws OutOfMemory. */
  *read(view: View): Task<Uint8Array> {
    const { width, height } = view.image;
    const bytes = new Uint8Array(4 * width * height);
    const rows = { start: 4 * width * (height - 1), rowStride: -4 * width };
    const target = { bytes, format: GL.RGBA, type: GL.UNSIGNED_BYTE, ...rows };
    yield* this.transfers.read(view, { x: 0, y: 0, width, height }, target);
    return bytes;
  }

  /** Image files have straight alpha. A picture without alpha is shown over black. */
  *frame(view: View, { format, quality, alpha }: FrameRequest, isPremultiplied: boolean): Task<Picture | Refusal> {
    const { width, height } = view.image;
    const keepsAlpha = alpha && format !== 'jpeg' && format !== 'jpg';
    const channels = keepsAlpha || format === 'raw' ? 4 : 3;
    try {
      this.answers.reserve(4 * width * height);
    } catch (error) {
      if (error instanceof OutOfMemory) return { code: 'LIMIT_EXCEEDED', message: error.message };
      throw error;
    }
    let pixels = yield* this.read(view);
    if (!keepsAlpha && !isPremultiplied) yield* eachPiece(pixels, multiplyByAlpha);
    if (channels === 3) pixels = yield* withoutAlpha(pixels);
    else if (!keepsAlpha) yield* eachPiece(pixels, makeOpaque);
    else if (isPremultiplied) yield* eachPiece(pixels, unpremultiply);
    return { pixels, width, height, format, quality, channels };
  }
}
