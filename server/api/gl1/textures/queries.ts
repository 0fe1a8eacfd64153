// Querying texture images (chapter 6).
import { GL } from '../../../../protocol/gl/constants.ts';
import type { Handlers } from '../commands/handler.ts';
import { invalidEnum, lookUp } from '../errors.ts';
import { PackedImage } from '../pixels/pack.ts';
import { convert } from '../state/conversion.ts';
import { requireColorFormat, requireLevel, verticalBorder } from './images.ts';
import { baseFormatOf, type LevelShape } from './objects.ts';
import { boundTexture } from './state.ts';

const UNDEFINED_LEVEL: LevelShape = { internalFormat: 1, width: 0, height: 0, border: 0 };

const bitsIn =
  (...formats: number[]) =>
  (level: LevelShape): number =>
    level.width > 0 && formats.includes(baseFormatOf(level)) ? 8 : 0;

const LEVEL_PARAMETERS = new Map<number, (level: LevelShape) => number>([
  [GL.TEXTURE_WIDTH, ({ width }) => width],
  [GL.TEXTURE_HEIGHT, ({ height }) => height],
  [GL.TEXTURE_BORDER, ({ border }) => border],
  [GL.TEXTURE_INTERNAL_FORMAT, ({ internalFormat }) => internalFormat],
  [GL.TEXTURE_RED_SIZE, bitsIn(GL.RGB, GL.RGBA)],
  [GL.TEXTURE_GREEN_SIZE, bitsIn(GL.RGB, GL.RGBA)],
  [GL.TEXTURE_BLUE_SIZE, bitsIn(GL.RGB, GL.RGBA)],
  [GL.TEXTURE_ALPHA_SIZE, bitsIn(GL.ALPHA, GL.LUMINANCE_ALPHA, GL.RGBA)],
  [GL.TEXTURE_LUMINANCE_SIZE, bitsIn(GL.LUMINANCE, GL.LUMINANCE_ALPHA)],
  [GL.TEXTURE_INTENSITY_SIZE, bitsIn(GL.INTENSITY)],
]);

/**
 * Luminance and intensity are the red channel alone, both in the texture and in the result. Unlike in ReadPixels, the
 * channels are not summed.
 */
function toColors(words: Int32Array, baseFormat: number, format: number, groups: Float64Array): void {
  const isGray =
    (baseFormat !== GL.RGB && baseFormat !== GL.RGBA) || format === GL.LUMINANCE || format === GL.LUMINANCE_ALPHA;
  for (let i = 0; i < words.length; i++) {
    const word = (isGray ? words[i] & 0xff0000ff : words[i]) | (baseFormat === GL.INTENSITY ? 0xff000000 : 0);
    for (let channel = 0; channel < 4; channel++) groups[4 * i + channel] = ((word >>> (8 * channel)) & 0xff) / 255;
  }
}

export const textureQueryHandlers = {
  getTexLevelParameter(context, target, number, pname, type) {
    const isProxy = target === GL.PROXY_TEXTURE_1D || target === GL.PROXY_TEXTURE_2D;
    const texture = (isProxy && context.textures.unnamed.get(target)) || boundTexture(context, target);
    requireLevel(context, number);
    return convert(
      lookUp('parameter of a level', pname, LEVEL_PARAMETERS)(texture.levels[number] ?? UNDEFINED_LEVEL),
      type,
    );
  },

  /** The transfer operations do not apply. */
  *getTexImage(context, target, number, format, type) {
    const texture = boundTexture(context, target);
    requireLevel(context, number);
    if (format === GL.COLOR_INDEX) throw invalidEnum('format to read a texture in', format);
    const level = texture.levels[number];
    const { width, height, border } = level ?? UNDEFINED_LEVEL;
    const image = new PackedImage(context, width, height, requireColorFormat(format, type));
    const [words, groups] = [new Int32Array(width), new Float64Array(4 * width)];
    for (let y = 0; level?.image && y < height; y++) {
      level.image.readRow(-border, y - verticalBorder(texture, border), words);
      toColors(words, baseFormatOf(level), format, groups);
      image.write(0, y, groups, width);
      yield;
    }
    return image.finish();
  },
} satisfies Handlers;
