// Texture images from a program's memory, a pixel buffer or an image of the host (WebGL 2.0, section 3.7.6).
// Each command stands for the 2D and the 3D method, and ends with where its pixels come from.
import { ORIGIN } from '../../protocol/webgl/commands.ts';
import { enums, GL } from '../../protocol/webgl/constants.ts';
import type { Cuboid, Pixels } from '../backend.ts';
import { inTurn } from '../backend.ts';
import { checkNotNegative, invalidEnum, invalidOperation, invalidValue } from '../errors.ts';
import { checkFormatAndType, compressedFormat, unsizedFormat, uploadFormat } from '../format-support.ts';
import type { Format } from '../formats.ts';
import { isColor } from '../formats.ts';
import type { Buffer, Image, Texture } from '../objects.ts';
import { imageIndex } from '../objects.ts';
import type { PixelType } from '../pixel-layout.ts';
import { layoutOf, PIXEL_TYPES, pixelBytes } from '../pixel-layout.ts';
import type { State } from '../state.ts';
import { usedBuffer } from './buffers.ts';
import { boundFace, checkLevel, checkNewImage, defineImage } from './textures.ts';

type Given = [format: number, type: number, origin: number, offset: number, data: Uint8Array];
type GivenBlocks = [isInBuffer: boolean, size: number, offset: number, data: Uint8Array];
type Place = [dimensions: number, target: number, level: number];
type Size = [width: number, height: number, depth: number];
type Corner = [x: number, y: number, z: number];

/** The types to which an image of the host cannot be converted. */
const NOT_FOR_IMAGES = enums('BYTE SHORT UNSIGNED_SHORT INT UNSIGNED_INT UNSIGNED_INT_5_9_9_9_REV');

const IMAGE_ORIGINS: number[] = [ORIGIN.image, ORIGIN.premultipliedImage, ORIGIN.bitmap, ORIGIN.deepImage];

const isEmpty = ({ width, height, depth }: Cuboid): boolean => width * height * depth === 0;

export const plainType = (type: number): number => (type === GL.HALF_FLOAT_OES ? GL.HALF_FLOAT : type);
const plainFormat = (format: number): number =>
  format === GL.SRGB ? GL.RGB : format === GL.SRGB_ALPHA_EXT ? GL.RGBA : format;

export function unpackBuffer(state: State, isWanted: boolean): Buffer | undefined {
  if (isWanted) return usedBuffer(state, GL.PIXEL_UNPACK_BUFFER);
  if (state.buffers.unpack) throw invalidOperation('a buffer is bound to PIXEL_UNPACK_BUFFER');
  return undefined;
}

function pixelsOfImage(state: State, is3d: boolean, box: Cuboid, [format, type, origin, width, data]: Given): Pixels {
  if (NOT_FOR_IMAGES.includes(type) || format === GL.DEPTH_COMPONENT || format === GL.DEPTH_STENCIL)
    throw invalidOperation('an image cannot be converted to this format and type');
  if (format === GL.RGBA_INTEGER && type === GL.UNSIGNED_INT_2_10_10_10_REV)
    throw invalidEnum('type for an image as integers', type);
  const [imageType, size] = origin === ORIGIN.deepImage ? [GL.UNSIGNED_SHORT, 8] : [GL.UNSIGNED_BYTE, 4];
  if (size === 8 && type === GL.UNSIGNED_BYTE) throw invalidOperation('an image of 16 bits needs a wider type');
  const { skipPixels, skipRows, skipImages, imageHeight, flipsY, premultiplies } = state.unpack;
  const height = width > 0 ? Math.floor(data.length / size / width) : 0;
  const layerRows = is3d ? imageHeight || box.height : 0;
  const firstRow = skipRows + skipImages * layerRows;
  if (!isEmpty(box) && (skipPixels + box.width > width || firstRow + (box.depth - 1) * layerRows + box.height > height))
    throw invalidOperation('the rectangle does not lie within the image');
  const isFlipped = flipsY && origin !== ORIGIN.bitmap;
  const isKept = origin === ORIGIN.bitmap || premultiplies === (origin === ORIGIN.premultipliedImage);
  const rowStride = (isFlipped ? -size : size) * width;
  return {
    data,
    format: plainFormat(format),
    type: plainType(type),
    imageType,
    alpha: isKept ? 'keep' : premultiplies ? 'multiply' : 'divide',
    offset: size * ((isFlipped ? height - 1 - firstRow : firstRow) * width + skipPixels),
    rowStride,
    imageStride: rowStride * layerRows,
  };
}

/** Checks the source of an upload. There are no pixels if it is null. */
function pixelsOf(state: State, is3d: boolean, box: Cuboid, given: Given): Pixels | undefined {
  const [format, type, origin, start, bytes] = given;
  const buffer = unpackBuffer(state, origin === ORIGIN.buffer);
  if (origin === ORIGIN.none) return undefined;
  if (IMAGE_ORIGINS.includes(origin)) return pixelsOfImage(state, is3d, box, given);
  const { unpack } = state;
  const { width, height, depth } = box;
  const { element, bytes: typeBytes } = PIXEL_TYPES.get(type) as PixelType;
  checkNotNegative('the offset', start);
  if (!buffer && origin !== element) throw invalidOperation('the array is not of the kind that the type calls for');
  if (start % typeBytes) throw invalidOperation(`the offset must be a multiple of ${typeBytes}`);
  if ((buffer || is3d) && (unpack.flipsY || unpack.premultiplies))
    throw invalidOperation('this upload cannot be flipped or premultiplied');
  const isTooWide = unpack.skipPixels + width > (unpack.rowLength || width);
  if (isTooWide || (is3d && unpack.skipRows + height > (unpack.imageHeight || height)))
    throw invalidOperation('the skipped pixels and the size pass the row length or the image height');
  const { offset, rowStride, imageStride, end } = layoutOf(
    unpack,
    pixelBytes(format, type),
    width,
    height,
    is3d ? depth : undefined,
  );
  if (start + end > (buffer?.size ?? bytes.length)) throw invalidOperation(`the upload needs ${end} bytes`);
  return {
    data: buffer ?? bytes,
    format: plainFormat(format),
    type: plainType(type),
    alpha: unpack.premultiplies ? 'multiply' : 'keep',
    offset: start + offset + (unpack.flipsY ? (height - 1) * rowStride : 0),
    rowStride: unpack.flipsY ? -rowStride : rowStride,
    imageStride,
  };
}

function blocksOf(state: State, format: Format, box: Cuboid, [isInBuffer, size, offset, data]: GivenBlocks) {
  const buffer = unpackBuffer(state, isInBuffer);
  const needed = Math.ceil(box.width / 4) * Math.ceil(box.height / 4) * box.depth * format.blockBytes;
  checkNotNegative('the offset', offset);
  if (size !== needed) throw invalidValue(`the image has ${needed} bytes, and not ${size}`);
  if (offset + size > (buffer?.size ?? data.length)) throw invalidOperation('the data is too short');
  return [buffer ?? data, offset] as const;
}

/** Returns the image in which a command replaces a box. */
export function imageWithBox(state: State, texture: Texture, face: number, level: number, box: Cuboid): Image {
  const { x, y, z, width, height, depth } = box;
  checkLevel(state, texture.target, level);
  checkNotNegative('the offset and the size', x, y, z, width, height, depth);
  const image = texture.images[imageIndex(level, face)];
  if (!image) throw invalidOperation('the level has not been defined');
  if (x + width > image.width || y + height > image.height || z + depth > image.depth)
    throw invalidValue('the rectangle does not lie within the level');
  return image;
}

export const UPLOAD_RULES = {
  texImage(state: State, ...args: [...Place, internalFormat: number, ...Size, border: number, ...Given]) {
    const [dimensions, target, level, internalFormat, width, height, depth, border, ...given] = args;
    const [texture, face] = boundFace(state, dimensions, target);
    const format = uploadFormat(state, internalFormat, given[0], given[1]);
    const type = format.id === internalFormat ? 0 : given[1];
    const image = { format, internalFormat, type, width, height, depth, samples: 0, level, face };
    checkNewImage(state, texture, image, border);
    const box = { x: 0, y: 0, z: 0, width, height, depth };
    const pixels = pixelsOf(state, dimensions === 3, box, given);
    if (state.version === 1 && !isColor(format) && (pixels || level > 0 || target !== GL.TEXTURE_2D))
      throw invalidOperation('a depth texture has only level 0 of TEXTURE_2D, and takes no pixels');
    const defining = defineImage(state, texture, image);
    return pixels && !isEmpty(box)
      ? inTurn([defining, state.backend?.writePixels(texture, image, box, pixels)])
      : defining;
  },

  texSubImage(state: State, ...args: [...Place, ...Corner, ...Size, ...Given]) {
    const [dimensions, target, level, x, y, z, width, height, depth, ...given] = args;
    const [format, type] = given;
    const [texture, face] = boundFace(state, dimensions, target);
    checkFormatAndType(state, format, type);
    if (type === GL.FLOAT_32_UNSIGNED_INT_24_8_REV && given[2] !== ORIGIN.buffer)
      throw invalidEnum('type for an array', type);
    const box = { x, y, z, width, height, depth };
    const pixels = pixelsOf(state, dimensions === 3, box, given);
    if (!pixels) throw invalidValue('there are no pixels');
    const image = imageWithBox(state, texture, face, level, box);
    const fits = image.type
      ? format === image.internalFormat &&
        (state.version === 1 ? type === image.type && isColor(image.format) : unsizedFormat(state, format, type))
      : format === image.format.base && image.format.types.includes(type);
    if (!fits) throw invalidOperation(`the format and the type do not fit the level's format, ${image.format.name}`);
    return isEmpty(box) ? undefined : state.backend?.writePixels(texture, image, box, pixels);
  },

  compressedTexImage(
    state: State,
    ...args: [...Place, internalFormat: number, ...Size, border: number, ...GivenBlocks]
  ) {
    const [dimensions, target, level, internalFormat, width, height, depth, border, ...given] = args;
    const [texture, face] = boundFace(state, dimensions, target);
    const format = compressedFormat(state, internalFormat);
    const image = { format, internalFormat, type: 0, width, height, depth, samples: 0, level, face };
    const box = { x: 0, y: 0, z: 0, width, height, depth };
    checkNotNegative('the size', width, height, depth);
    const blocks = blocksOf(state, format, box, given);
    checkNewImage(state, texture, image, border);
    const defining = defineImage(state, texture, image);
    return isEmpty(box) ? defining : inTurn([defining, state.backend?.writeBlocks(texture, image, box, ...blocks)]);
  },

  compressedTexSubImage(state: State, ...args: [...Place, ...Corner, ...Size, format: number, ...GivenBlocks]) {
    const [dimensions, target, level, x, y, z, width, height, depth, id, ...given] = args;
    const [texture, face] = boundFace(state, dimensions, target);
    const format = compressedFormat(state, id);
    const box = { x, y, z, width, height, depth };
    const image = imageWithBox(state, texture, face, level, box);
    if (image.format !== format) throw invalidOperation(`the level has the format ${image.format.name}`);
    const blocks = blocksOf(state, format, box, given);
    if (x % 4 || y % 4 || (width % 4 && x + width !== image.width) || (height % 4 && y + height !== image.height))
      throw invalidOperation('the rectangle does not consist of whole blocks');
    return isEmpty(box) ? undefined : state.backend?.writeBlocks(texture, image, box, ...blocks);
  },
};
