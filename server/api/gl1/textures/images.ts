// Specifying texture images (section 3.8).
import { GL } from '../../../../protocol/gl/constants.ts';
import { enumName } from '../../../../protocol/gl/names.ts';
import type { PixelFormat } from '../../../../protocol/gl1/pixel-layout.ts';
import type { Task } from '../../../base/task.ts';
import type { Handlers } from '../commands/handler.ts';
import type { Context } from '../context.ts';
import { invalidEnum, invalidOperation, invalidValue, requireEnum, requireSize } from '../errors.ts';
import { requirePixelFormat } from '../pixels/storage.ts';
import { UnpackedImage } from '../pixels/unpack.ts';
import { BASE_FORMATS, toTexels } from './formats.ts';
import { LevelImage } from './level-image.ts';
import { baseFormatOf, type Level, type LevelShape, type Texture } from './objects.ts';
import { boundTexture } from './state.ts';

/** The colours of a rectangle of texels. Rows count from its lowest. */
interface TexelSource {
  words(x: number, y: number, words: Int32Array): void;
  /** All the texels, if they are RGBA bytes already. */
  readonly rgbaBytes?: Uint8Array;
}

const BLANK: TexelSource = { words: (_x, _y, words) => words.fill(0) };
const BYTES_BETWEEN_PAUSES = 1 << 20;

const PROXIES = new Map<number, number>([
  [GL.TEXTURE_1D, GL.PROXY_TEXTURE_1D],
  [GL.TEXTURE_2D, GL.PROXY_TEXTURE_2D],
]);

export function requireLevel({ desktop }: Context, level: number): void {
  const highest = 31 - Math.clz32(desktop.maxSide);
  if (level < 0 || level > highest) throw invalidValue(`the level must be from 0 to ${highest}, not ${level}`);
}

export function requireColorFormat(format: number, type: number): PixelFormat {
  if (format === GL.STENCIL_INDEX || format === GL.DEPTH_COMPONENT) throw invalidEnum('format for a texture', format);
  return requirePixelFormat(format, type);
}

/** A 1D texture has no border above or below it. */
export const verticalBorder = ({ target }: Texture, border: number): number =>
  target === GL.TEXTURE_1D || target === GL.PROXY_TEXTURE_1D ? 0 : border;

/** The size without the border. */
function innerSize(texture: Texture, { internalFormat, width, height, border }: LevelShape): [number, number] {
  if (!BASE_FORMATS.has(internalFormat))
    throw invalidValue(`${enumName(internalFormat >>> 0)} is not an internal format`);
  if (border !== 0 && border !== 1) throw invalidValue(`the border must be 0 or 1, not ${border}`);
  const size: [number, number] = [width - 2 * border, height - 2 * verticalBorder(texture, border)];
  if (Math.min(...size) < 0) throw invalidValue(`the size ${width} by ${height} is negative without its border`);
  return size;
}

const largestSide = ({ desktop }: Context, level: number): number => desktop.maxSide >> level;

export function* writeTexels(level: Level, [x, y, width, height]: readonly number[], source: TexelSource): Task {
  const { rgbaBytes } = source;
  if (rgbaBytes && level.image && level.border === 0 && baseFormatOf(level) === GL.RGBA) {
    const rows = Math.ceil(BYTES_BETWEEN_PAUSES / (4 * width));
    for (let row = 0; row < height && width > 0; row += rows) {
      level.image.surface.writeBytes(
        x,
        y + row,
        width,
        Math.min(rows, height - row),
        rgbaBytes.subarray(4 * width * row),
      );
      yield;
    }
    return;
  }
  const words = new Int32Array(width);
  for (let row = 0; row < height; row++) {
    source.words(0, row, words);
    toTexels(words, baseFormatOf(level));
    level.image?.writeRow(x, y + row, words);
    if (row % 4 === 0) yield;
  }
}

/** Replaces a level. `makeSource` is called once the shape is known to be valid, and before any memory is taken. */
export function* defineLevel(
  context: Context,
  texture: Texture,
  number: number,
  shape: LevelShape,
  makeSource: () => TexelSource,
): Task {
  const [width, height] = innerSize(texture, shape);
  const largest = largestSide(context, number);
  if (Math.max(width, height) > largest)
    throw invalidValue(
      `a side of level ${number} is at most ${largest} (--max-side), so it cannot be ${width} by ${height}`,
    );
  const source = makeSource();
  yield* texture.access();
  // A level that keeps its size keeps its memory, so a session at its limit can still replace its images.
  const old = texture.levels[number];
  const isReused = old?.width === shape.width && old.height === shape.height && old.border === shape.border;
  const makeImage = (): LevelImage | undefined =>
    width * height > 0 ? new LevelImage(context.device, width, height, shape.border > 0) : undefined;
  const level = { ...shape, image: isReused ? old.image : makeImage() };
  texture.setLevel(number, level);
  yield* writeTexels(level, [-shape.border, -verticalBorder(texture, shape.border), shape.width, shape.height], source);
}

/** A proxy keeps the shape if such a level could be made, and zeros if not (section 3.8.3). */
function defineProxyLevel(context: Context, proxy: Texture, number: number, shape: LevelShape): void {
  const [width, height] = innerSize(proxy, shape);
  const fits = Math.max(width, height) <= largestSide(context, number) && 4 * width * height < context.budget.limit;
  proxy.setLevel(number, fits ? shape : { internalFormat: 0, width: 0, height: 0, border: 0 });
}

function* texImage(
  context: Context,
  wanted: number,
  target: number,
  level: number,
  shape: LevelShape,
  format: number,
  type: number,
  bytes: Uint8Array | null,
): Task {
  requireEnum('target', target, [wanted, PROXIES.get(wanted) as number]);
  requireLevel(context, level);
  const pixels = requireColorFormat(format, type);
  if (target !== wanted)
    return defineProxyLevel(context, context.textures.unnamed.get(target) as Texture, level, shape);
  yield* defineLevel(context, boundTexture(context, target), level, shape, () =>
    bytes ? new UnpackedImage(context.state, shape.width, shape.height, pixels, bytes, 'color') : BLANK,
  );
}

/** Returns the level that contains a rectangle of texels, and throws if there is none. */
export function levelAround(
  context: Context,
  wanted: number,
  target: number,
  number: number,
  [x, y, width, height]: readonly number[],
): [Texture, Level] {
  requireEnum('target', target, [wanted]);
  requireLevel(context, number);
  requireSize(width, height);
  const texture = boundTexture(context, target);
  const level = texture.levels[number];
  if (!level) throw invalidOperation(`level ${number} of the texture has not been defined`);
  const below = verticalBorder(texture, level.border);
  if (x < -level.border || y < -below || x + width > level.width - level.border || y + height > level.height - below) {
    throw invalidValue(`the rectangle does not lie within the ${level.width} by ${level.height} level`);
  }
  return [texture, level];
}

function* texSubImage(
  context: Context,
  wanted: number,
  target: number,
  number: number,
  rectangle: number[],
  format: number,
  type: number,
  bytes: Uint8Array | null,
): Task {
  const pixels = requireColorFormat(format, type);
  const [texture, level] = levelAround(context, wanted, target, number, rectangle);
  const image = new UnpackedImage(
    context.state,
    rectangle[2],
    rectangle[3],
    pixels,
    bytes ?? new Uint8Array(0),
    'color',
  );
  yield* texture.access();
  texture.texelsChanged();
  yield* writeTexels(level, rectangle, image);
}

export const textureImageHandlers = {
  texSubImage1D: (context, target, level, x, width, ...image) =>
    texSubImage(context, GL.TEXTURE_1D, target, level, [x, 0, width, 1], ...image),

  texSubImage2D: (context, target, level, x, y, width, height, ...image) =>
    texSubImage(context, GL.TEXTURE_2D, target, level, [x, y, width, height], ...image),

  texImage1D: (context, target, level, internalFormat, width, border, ...image) =>
    texImage(context, GL.TEXTURE_1D, target, level, { internalFormat, width, height: 1, border }, ...image),

  texImage2D: (context, target, level, internalFormat, width, height, border, ...image) =>
    texImage(context, GL.TEXTURE_2D, target, level, { internalFormat, width, height, border }, ...image),
} satisfies Handlers;
