// Drawing pixel rectangles and bitmaps (sections 3.6.3, 3.7, 4.3.1 and 4.3.3).
import { GL } from '../../../../protocol/gl/constants.ts';
import { areaOf, type Box, boundsOf, box, clip, intersect, isEmpty } from '../../../base/box.ts';
import { clamp } from '../../../base/numbers.ts';
import type { Task } from '../../../base/task.ts';
import type { PixelRectangle } from '../../../renderer/device.ts';
import { SUBPIXEL_BITS, tilePieces } from '../../../renderer/device.ts';
import type { Handlers } from '../commands/handler.ts';
import type { Context } from '../context.ts';
import { invalidOperation, lookUp, requireLength, requireSize } from '../errors.ts';
import { highestStencil, requireSurface } from '../framebuffer/buffers.ts';
import { rasterVertex } from '../vertices/raster-position.ts';
import { feedBack } from '../vertices/render-modes.ts';
import { FramebufferImage } from './framebuffer-image.ts';
import { type GroupKind, kindOfFormat } from './source.ts';
import { requirePixelFormat } from './storage.ts';
import { UnpackedImage } from './unpack.ts';

type Image = Pick<UnpackedImage, 'groups' | 'words'>;

const COPIED = new Map<number, GroupKind>([
  [GL.COLOR, 'color'],
  [GL.DEPTH, 'depth'],
  [GL.STENCIL, 'stencil'],
]);

const SUBPIXELS = 1 << SUBPIXEL_BITS;

/**
 * Returns the raster position in the framebuffer. It is snapped to the subpixel grid like a vertex, so that 19.999999
 * counts as 20.
 */
const snappedPosition = (context: Context): number[] =>
  rasterVertex(context)
    .position.slice(0, 2)
    .map((value) => Math.round(value * SUBPIXELS) / SUBPIXELS);

/**
 * Does the work that a pixel command has in selection and feedback. Returns the bounds within which the command draws,
 * or undefined if it draws nothing.
 */
function announce(context: Context, token: number): Box | undefined {
  if (!context.state.CURRENT_RASTER_POSITION_VALID) return undefined;
  if (context.state.RENDER_MODE === GL.FEEDBACK) feedBack(context, [token], [rasterVertex(context)]);
  const region = context.writable;
  return region.length > 0 ? boundsOf(region) : undefined;
}

function* paint(context: Context, bounds: Box, contentOf: (box: Box) => PixelRectangle['content']): Task {
  if (isEmpty(bounds)) return;
  const state = context.derived.update();
  const vertex = rasterVertex(context);
  for (const piece of tilePieces(bounds)) {
    yield* context.device.drawPixels(state, { box: piece, vertex, content: contentOf(piece) });
    yield;
  }
}

/** One value for each pixel: the bytes of a colour, or an index or a depth. */
type Values = Int32Array | Float64Array;

const newValues = (kind: GroupKind, count: number): Values =>
  kind === 'color' || kind === 'stencil' ? new Int32Array(count) : new Float64Array(count);

function readValues(image: Image, kind: GroupKind, x: number, y: number, values: Values): void {
  if (kind === 'color') return image.words(x, y, values as Int32Array);
  const groups = image.groups(x, y, values.length);
  for (let i = 0; i < values.length; i++) {
    const value = groups[4 * i];
    values[i] = kind === 'stencil' ? Math.floor(value) : kind === 'depth' ? value : value % 256;
  }
}

/**
 * Draws the part `source` of an image. Each pixel of the framebuffer takes the group whose zoomed rectangle contains
 * the pixel's centre.
 */
function* drawImage(context: Context, image: Image, kind: GroupKind, source: Box, limits: Box): Task {
  const origin = snappedPosition(context);
  const zoom = [context.state.ZOOM_X, context.state.ZOOM_Y];
  const [[left, right], [bottom, top]] = [
    [source.left, source.right],
    [source.bottom, source.top],
  ].map((ends, axis) => ends.map((end) => Math.ceil(origin[axis] + zoom[axis] * end - 0.5) || 0).sort((a, b) => a - b));
  const bounds = intersect(limits, { left, bottom, right, top });
  const groupAt = (pixel: number, axis: number, low: number, end: number): number => {
    const position = (pixel + 0.5 - origin[axis]) / zoom[axis];
    return clamp(zoom[axis] > 0 ? Math.floor(position) : Math.ceil(position) - 1, low, end - 1);
  };
  const valuesIn = (piece: Box): Values => {
    const width = piece.right - piece.left;
    const values = newValues(kind, areaOf(piece));
    const columns = Array.from({ length: width }, (_, i) => groupAt(piece.left + i, 0, source.left, source.right));
    const first = Math.min(...columns);
    const span = Math.max(...columns) - first + 1;
    // If the zoom skips most of the groups, only those that are used are converted, one by one.
    const row = newValues(kind, span <= 8 * width ? span : 0);
    for (let y = piece.bottom, at = 0; y < piece.top; y++) {
      const line = groupAt(y, 1, source.bottom, source.top);
      if (row.length > 0) readValues(image, kind, first, line, row);
      for (const column of columns) {
        if (row.length > 0) values[at] = row[column - first];
        else readValues(image, kind, column, line, values.subarray(at, at + 1));
        at++;
      }
    }
    return values;
  };
  if (isEmpty(source)) return;
  if (kind === 'stencil') return yield* drawStencil(context, bounds, valuesIn);
  yield* paint(context, bounds, (piece) => {
    const values = valuesIn(piece);
    return values instanceof Int32Array
      ? { kind: 'colors', values }
      : { kind: kind === 'depth' ? 'depths' : 'indices', values };
  });
}

/** Of the fragment operations, only ownership, the scissor test and the write mask apply to stencil indices. */
function* drawStencil(context: Context, bounds: Box, valuesIn: (piece: Box) => Values): Task {
  const mask = context.state.STENCIL_WRITEMASK & highestStencil(context);
  const surface = requireSurface(context, 'stencil');
  yield* context.device.access(surface.image, 'write');
  for (const owned of clip(context.writable, bounds)) {
    for (const piece of tilePieces(owned)) {
      const [values, width] = [valuesIn(piece) as Int32Array, piece.right - piece.left];
      for (let y = piece.bottom; y < piece.top; y++)
        surface.writeRow(piece.left, y, width, values.subarray((y - piece.bottom) * width), mask);
      yield;
    }
  }
}

/** Returns what kind of value the given kind of group becomes when it is drawn in this framebuffer. */
function drawnKind(context: Context, given: GroupKind): GroupKind {
  if (given === 'depth' || given === 'stencil') requireSurface(context, given);
  else return context.isIndexMode ? 'index' : 'color';
  return given;
}

export const pixelRectangleHandlers = {
  *drawPixels(context, width, height, format, type, bytes) {
    requireSize(width, height);
    const pixels = requirePixelFormat(format, type);
    if (context.isIndexMode && kindOfFormat(format) === 'color')
      throw invalidOperation('colours cannot be drawn in colour-index mode');
    const kind = drawnKind(context, kindOfFormat(format));
    const image = new UnpackedImage(context.state, width, height, pixels, bytes ?? new Uint8Array(0), kind);
    const limits = announce(context, GL.DRAW_PIXEL_TOKEN);
    if (limits) yield* drawImage(context, image, kind, box(0, 0, width, height), limits);
  },

  *copyPixels(context, x, y, width, height, type) {
    requireSize(width, height);
    const kind = drawnKind(context, lookUp('buffer to copy', type, COPIED));
    const image = new FramebufferImage(context, [x, y, width, height], kind);
    const limits = announce(context, GL.COPY_PIXEL_TOKEN);
    if (limits) yield* image.whileRead(() => drawImage(context, image, kind, image.inside, limits));
  },

  *bitmap(context, width, height, xOrigin, yOrigin, xMove, yMove, bytes) {
    requireSize(width, height);
    const [bits, stride] = [bytes ?? new Uint8Array(0), Math.ceil(width / 8)];
    requireLength('the bitmap', bits, stride * height);
    const limits = announce(context, GL.BITMAP_TOKEN);
    const [left, bottom] = snappedPosition(context).map((value, axis) => Math.floor(value - [xOrigin, yOrigin][axis]));
    const maskOf = (piece: Box): PixelRectangle['content'] => {
      const coverage = new Uint8Array(areaOf(piece));
      for (let y = piece.bottom - bottom, at = 0; y < piece.top - bottom; y++) {
        for (let x = piece.left - left; x < piece.right - left; x++)
          coverage[at++] = bits[y * stride + (x >> 3)] & (0x80 >> (x & 7));
      }
      return { kind: 'mask', values: coverage };
    };
    if (limits) yield* paint(context, intersect(limits, box(left, bottom, width, height)), maskOf);
    const { state } = context;
    if (state.CURRENT_RASTER_POSITION_VALID)
      state.CURRENT_RASTER_POSITION = state.CURRENT_RASTER_POSITION.map((value, i) => value + ([xMove, yMove][i] ?? 0));
  },
} satisfies Handlers;
