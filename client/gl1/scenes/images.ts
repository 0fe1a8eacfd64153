// Image files as the pixels of a scene's calls.
import { GL } from '../../../protocol/gl/constants.ts';
import { enumName } from '../../../protocol/gl/names.ts';
import {
  FORMAT_CHANNELS,
  imageLayout,
  LUMINANCE_CHANNEL,
  type PixelStore,
  pixelFormat,
} from '../../../protocol/gl1/pixel-layout.ts';
import type { SceneArgument, SceneImage } from '../../../protocol/scene/arguments.ts';
import { type DecodedImage, type ImageRequest, imageFileType } from '../../../protocol/scene/image-files.ts';
import { SCENE_PARAMS } from '../../../protocol/scene/methods.ts';
import type { SceneCall } from '../../../protocol/scene/scene.ts';
import { badRequest } from '../../../protocol/wire/errors.ts';

/** Work that may be paused at each `yield`. */
export type Steps<Result = void> = Generator<void, Result>;

interface Shape {
  width?: number;
  height?: number;
  format: number;
  type: number;
}

const STIPPLE_SIDE = 32;
const ALPHA_CHANNEL = 3;
/** An image file holds colours, so these formats take the brightness of each pixel. */
const GREY_FORMATS: readonly number[] = [GL.COLOR_INDEX, GL.STENCIL_INDEX, GL.DEPTH_COMPONENT];

const paramsOf = (name: string): readonly string[] => SCENE_PARAMS.get(name) ?? [];

/** Returns the size, format and type of a call's pixels, whether the call states them or implies them. */
function shapeOf({ name, args }: SceneCall): Shape {
  const given = (param: string, implied: number): number | undefined => {
    const at = paramsOf(name).indexOf(param);
    const value = at < 0 ? implied : args[at];
    if (typeof value === 'number') return value;
    if (value === null && (param === 'width' || param === 'height')) return undefined;
    throw badRequest(`${name}: ${param} must be a number`);
  };
  return {
    width: given('width', STIPPLE_SIDE),
    height: given('height', name === 'polygonStipple' ? STIPPLE_SIDE : 1),
    format: given('format', GL.COLOR_INDEX) as number,
    type: given('type', GL.BITMAP) as number,
  };
}

/**
 * Decides whether bytes that start like an image file may be plain pixels after all. JPEG's signature is also the
 * colour of a pale pink pixel. The other signatures are longer and unlikely as pixels, so with them the length must be
 * exactly right too.
 */
function mayBePixels(bytes: Uint8Array, { width, height, format, type }: Shape, store: PixelStore): boolean {
  const pixels = pixelFormat(format, type);
  if (!pixels || width === undefined || height === undefined) return false;
  const { size } = imageLayout(width, height, pixels, store);
  return imageFileType(bytes) === 'JPEG' ? bytes.length >= size : bytes.length === size;
}

export function imageRequest(call: SceneCall, { source, isGuess }: SceneImage, store: PixelStore): ImageRequest {
  const shape = shapeOf(call);
  const { width, height } = shape;
  return { source, width, height, mayBePixels: isGuess && mayBePixels(source as Uint8Array, shape, store) };
}

/** The luma of ITU-R BT.709, with weights that add up to 256, so that a grey keeps its value. */
const brightness = (rgba: Uint8Array, at: number): number =>
  (54 * rgba[at] + 183 * rgba[at + 1] + 19 * rgba[at + 2] + 128) >> 8;

function convertRow(rgba: Uint8Array, channels: readonly number[], row: Uint8Array): void {
  const size = channels.length;
  for (let i = 0; i < size; i++) {
    const channel = channels[i];
    for (let from = 0, to = i; from < rgba.length; from += 4, to += size)
      row[to] = channel === LUMINANCE_CHANNEL ? brightness(rgba, from) : rgba[from + channel];
  }
}

function* toBytes({ width, height, rgba }: DecodedImage, channels: readonly number[]): Steps<Uint8Array> {
  const stride = width * channels.length;
  const bytes = new Uint8Array(stride * height);
  for (let y = 0; y < height; y++, yield) {
    const source = rgba.subarray(4 * width * (height - 1 - y), 4 * width * (height - y));
    if (channels === FORMAT_CHANNELS.get(GL.RGBA)) bytes.set(source, y * stride);
    else convertRow(source, channels, bytes.subarray(y * stride));
  }
  return bytes;
}

/** A bit is set where the mask is at least half on. */
function* toBits(image: DecodedImage, maskChannel: number): Steps<Uint8Array> {
  const { width, height } = image;
  const mask = yield* toBytes(image, [maskChannel]);
  const stride = Math.ceil(width / 8);
  const bits = new Uint8Array(stride * height);
  for (let y = 0; y < height; y++, yield) {
    for (let x = 0; x < width; x++) bits[y * stride + (x >> 3)] |= (mask[y * width + x] >> 7) << (7 - (x & 7));
  }
  return bits;
}

function toPixels(image: DecodedImage, { format, type }: Shape): Steps<Uint8Array> {
  const maskChannel = image.hasAlpha ? ALPHA_CHANNEL : LUMINANCE_CHANNEL;
  if (type === GL.BITMAP && pixelFormat(format, type)) return toBits(image, maskChannel);
  if (type !== GL.UNSIGNED_BYTE)
    throw badRequest(`an image file needs the type UNSIGNED_BYTE, not ${enumName(type >>> 0)}`);
  if (format === GL.ALPHA) return toBytes(image, [maskChannel]);
  // An unknown format gets no pixels, and GL names the error.
  return toBytes(image, GREY_FORMATS.includes(format) ? [LUMINANCE_CHANNEL] : (FORMAT_CHANNELS.get(format) ?? []));
}

/**
 * The call's arguments with the image's size, and its pixels in the call's format, bottom row first and tightly packed.
 */
export function* argumentsWith(call: SceneCall, image: DecodedImage): Steps<SceneArgument[]> {
  const sized = paramsOf(call.name).map((param, i) =>
    param === 'width' || param === 'height' ? image[param] : call.args[i],
  );
  return [...sized.slice(0, -1), yield* toPixels(image, shapeOf(call))];
}
