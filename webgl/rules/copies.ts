// What reads a framebuffer: readPixels, copies to textures, and blits (OpenGL ES 3.0, sections 3.8.5 and 4.3).
import { enums, GL } from '../../protocol/webgl/constants.ts';
import type { Aspect, Blit, Rect, Task, View } from '../backend.ts';
import { inTurn } from '../backend.ts';
import { checkEnum, checkNotNegative, invalidEnum, invalidOperation, invalidValue } from '../errors.ts';
import { isPixelFormat, isPixelType, readFormatOf, sizedFormat, unsizedFormat } from '../format-support.ts';
import type { Format } from '../formats.ts';
import { FORMATS, isColor, isInteger, shaderTypeOf } from '../formats.ts';
import { imageIndex } from '../objects.ts';
import type { PixelType } from '../pixel-layout.ts';
import { layoutOf, PIXEL_TYPES, pixelBytes } from '../pixel-layout.ts';
import type { State } from '../state.ts';
import { clip, completeTargets, isSameView, readView, writableArea } from '../targets.ts';
import { usedBuffer } from './buffers.ts';
import { checkBufferMask } from './clears.ts';
import { boundFace, checkNewImage, defineImage } from './textures.ts';
import { imageWithBox, plainType } from './uploads.ts';

type Rectangle = [x: number, y: number, width: number, height: number];

const UNREADABLE = enums(
  'LUMINANCE LUMINANCE_ALPHA SRGB SRGB_ALPHA_EXT DEPTH_COMPONENT DEPTH_STENCIL UNSIGNED_INT_24_8 FLOAT_32_UNSIGNED_INT_24_8_REV',
);

/** The checks that both kinds of readPixels share. */
function startRead(state: State, [x, y, width, height]: Rectangle, format: number, type: number) {
  if (!isPixelFormat(state, format) || UNREADABLE.includes(format)) throw invalidEnum('format', format);
  const { EXT_color_buffer_half_float, WEBGL_color_buffer_float } = state.extensions;
  const isFloat = type === GL.FLOAT && (EXT_color_buffer_half_float || WEBGL_color_buffer_float);
  if (!(isFloat || isPixelType(state, type)) || UNREADABLE.includes(type)) throw invalidEnum('type', type);
  checkNotNegative('the size', width, height);
  const view = readView(state);
  const stored = view.image.format;
  const pairs = [
    readFormatOf(state, stored),
    [isInteger(stored) ? GL.RGBA_INTEGER : GL.RGBA, stored.kind === 'unorm' ? GL.UNSIGNED_BYTE : shaderTypeOf(stored)],
  ];
  if (!pairs.some((pair) => pair[0] === format && pair[1] === type))
    throw invalidOperation(`${stored.name} cannot be read in this format and type`);
  if (state.pack.skipPixels + width > (state.pack.rowLength || width))
    throw invalidOperation('the skipped pixels and the width pass the row length');
  return { view, ...readLayout(state, view, { x, y, width, height }, pixelBytes(format, type)) };
}

/** The part of a rectangle that can be read, where its pixels go, and how many bytes the whole rectangle needs. */
export function readLayout(state: State, view: View, rect: Rect, bytesPerPixel: number) {
  const { offset, rowStride, end } = layoutOf(state.pack, bytesPerPixel, rect.width, rect.height);
  const from = clip(rect, view.image);
  const skipped = from ? (from.y - rect.y) * rowStride + (from.x - rect.x) * bytesPerPixel : 0;
  return { from, offset: offset + skipped, rowStride, end };
}

function checkCopy(source: Format, target: Format): void {
  const lacksChannel = target.bits.some((bits, i) => bits > 0 && source.bits[i] === 0);
  if (
    lacksChannel ||
    target.blockBytes ||
    target.name === 'RGB9_E5' ||
    source.kind !== target.kind ||
    source.isSrgb !== target.isSrgb
  )
    throw invalidOperation(`${source.name} cannot be copied to ${target.name}`);
}

/** The format, and the type if that is unsized, that copyTexImage2D gives its image. */
function copiedFormat(state: State, internalFormat: number, source: Format): [Format, number] {
  const sized = sizedFormat(state, internalFormat);
  if (sized?.bits.some((bits, i) => bits > 0 && bits !== source.bits[i]))
    throw invalidOperation(`the channels of ${source.name} and ${sized.name} differ in size`);
  if (sized) return [sized, 0];
  const type = source.kind !== 'float' ? GL.UNSIGNED_BYTE : source.bits[0] === 16 ? GL.HALF_FLOAT_OES : GL.FLOAT;
  const format = unsizedFormat(state, internalFormat, type);
  if (!format || source === FORMATS.RGB10_A2) throw invalidOperation(`${source.name} cannot be copied to this format`);
  return [format, type];
}

function copy(state: State, source: View, rect: Rect, target: View, x: number, y: number): Task | undefined {
  const from = clip(rect, source.image);
  return from && state.backend?.copyPixels(source, from, target, x + from.x - rect.x, y + from.y - rect.y);
}

const feedbackLoop = () => invalidOperation('the source and the target are the same image');

function checkBlit(source: View | undefined, target: View, aspect: Aspect, isLinear: boolean): View {
  if (!source) throw invalidOperation(`the read framebuffer has no ${aspect} image`);
  const [from, to] = [source.image.format, target.image.format];
  const mayConvert = isColor(from) && !source.image.samples;
  if (mayConvert ? shaderTypeOf(from) !== shaderTypeOf(to) : from !== to)
    throw invalidOperation(`${from.name} cannot be copied to ${to.name}`);
  if (isLinear && isInteger(from)) throw invalidOperation('integers cannot be filtered');
  if (isSameView(source, target)) throw feedbackLoop();
  return source;
}

export const COPY_RULES = {
  /**
   * `element` and `room` are the type and the size of the program's array. The answer has only the pixels within the
   * framebuffer.
   */
  readPixels(state: State, ...args: [...Rectangle, format: number, type: number, element: number, room: number]) {
    const [x, y, width, height, format, type, element, room] = args;
    if (state.buffers.pack) throw invalidOperation('a buffer is bound to PIXEL_PACK_BUFFER');
    const { view, from, end } = startRead(state, [x, y, width, height], format, type);
    if (element !== PIXEL_TYPES.get(type)?.element)
      throw invalidOperation('the array is not of the kind that the type calls for');
    if (end > room) throw invalidOperation(`the pixels need ${end} bytes`);
    return from && state.backend?.readPixels(view, from, format, plainType(type));
  },

  readPixelsToBuffer(state: State, ...args: [...Rectangle, format: number, type: number, offset: number]) {
    const [x, y, width, height, format, type, start] = args;
    checkNotNegative('the offset', start);
    const buffer = usedBuffer(state, GL.PIXEL_PACK_BUFFER);
    const { view, from, offset, rowStride, end } = startRead(state, [x, y, width, height], format, type);
    if (start % (PIXEL_TYPES.get(type) as PixelType).bytes) throw invalidOperation('the offset is not aligned');
    if (start + end > buffer.size) throw invalidOperation(`the pixels need ${end} bytes`);
    const at = { offset: start + offset, rowStride, imageStride: 0 };
    return from && state.backend?.readPixelsToBuffer(view, from, format, type, buffer, at);
  },

  copyTexImage2D(state: State, ...args: [target: number, level: number, format: number, ...Rectangle, border: number]) {
    const [target, level, internalFormat, x, y, width, height, border] = args;
    const [owner, face] = boundFace(state, 2, target);
    const isUnsized = unsizedFormat(state, internalFormat, GL.UNSIGNED_BYTE);
    const isDepth = internalFormat === GL.DEPTH_COMPONENT || internalFormat === GL.DEPTH_STENCIL;
    if (!isUnsized && !isDepth && !sizedFormat(state, internalFormat))
      throw invalidEnum('internal format', internalFormat);
    const shape = { internalFormat, width, height, depth: 1, samples: 0, level, face };
    checkNewImage(state, owner, { ...shape, format: FORMATS.RGBA8, type: 0 }, border);
    const source = readView(state);
    const [format, type] = copiedFormat(state, internalFormat, source.image.format);
    checkCopy(source.image.format, format);
    if (source.image === owner.images[imageIndex(level, face)]) throw feedbackLoop();
    const image = { ...shape, format, type };
    const defining = defineImage(state, owner, image);
    return inTurn([defining, copy(state, source, { x, y, width, height }, { owner, image, layer: 0 }, 0, 0)]);
  },

  /** copyTexSubImage2D and copyTexSubImage3D. */
  copyTexSubImage(state: State, dimensions: number, imageTarget: number, level: number, ...numbers: number[]) {
    const [left, bottom, layer, x, y, width, height] = numbers;
    const [owner, face] = boundFace(state, dimensions, imageTarget);
    const image = imageWithBox(state, owner, face, level, { x: left, y: bottom, z: layer, width, height, depth: 1 });
    const [source, target] = [readView(state), { owner, image, layer }];
    checkCopy(source.image.format, image.format);
    if (isSameView(source, target)) throw feedbackLoop();
    return copy(state, source, { x, y, width, height }, target, left, bottom);
  },

  blitFramebuffer(state: State, ...numbers: number[]) {
    const [from, to, [mask, filter]] = [numbers.slice(0, 4), numbers.slice(4, 8), numbers.slice(8)];
    checkEnum('filter', filter, [GL.NEAREST, GL.LINEAR]);
    checkBufferMask(mask);
    const sides = [from, to].flatMap(([x0, y0, x1, y1]) => [Math.abs(x1 - x0), Math.abs(y1 - y0)]);
    if (sides.some((side) => side >= 2 ** 31)) throw invalidValue('a rectangle is too large');
    const isLinear = filter === GL.LINEAR;
    if (isLinear && mask & ~GL.COLOR_BUFFER_BIT) throw invalidOperation('depth and stencil cannot be filtered');
    const { readFramebuffer, drawFramebuffer } = state;
    const [read, draw] = [completeTargets(state, readFramebuffer), completeTargets(state, drawFramebuffer)];
    if (draw.samples) throw invalidOperation('the draw framebuffer is multisampled');
    if (read.samples && from.some((value, i) => value !== to[i]))
      throw invalidOperation('a multisampled framebuffer can only be copied to the same rectangle');

    const copies: Blit['copies'][number][] = [];
    const add = (bit: number, aspect: Aspect, source: View | undefined, target: View | undefined): void => {
      if (mask & bit && target) copies.push({ source: checkBlit(source, target, aspect, isLinear), target, aspect });
    };
    for (const [i, target] of draw.colors.entries())
      if (drawFramebuffer.drawBuffers & (1 << i))
        add(GL.COLOR_BUFFER_BIT, 'color', read.colors[readFramebuffer.readBuffer], target);
    add(GL.DEPTH_BUFFER_BIT, 'depth', read.depth, draw.depth);
    add(GL.STENCIL_BUFFER_BIT, 'stencil', read.stencil, draw.stencil);
    const area = writableArea(state, draw);
    return area && copies.length && sides.every(Boolean)
      ? state.backend?.blit({ copies, from, to, isLinear, area })
      : undefined;
  },
};
