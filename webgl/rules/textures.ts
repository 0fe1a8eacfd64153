// Texture and sampler objects, their parameters and their storage (OpenGL ES 3.0, section 3.8).
import { enums, GL } from '../../protocol/webgl/constants.ts';
import type { Task } from '../backend.ts';
import { inTurn } from '../backend.ts';
import { checkEnum, checkIndex, checkNotNegative, invalidEnum, invalidOperation, invalidValue } from '../errors.ts';
import { compressedFormat, isFilterable, isRenderable, sizedFormat } from '../format-support.ts';
import type { Format } from '../formats.ts';
import { isColor } from '../formats.ts';
import { checkAllocation, LIMITS } from '../limits.ts';
import type { Image, Sampler, SamplerParameters, Texture } from '../objects.ts';
import { imageIndex } from '../objects.ts';
import { facesOf, floorLog2, isCubeComplete, isPowerOfTwo, levelRange, mipmapSize } from '../sampling.ts';
import type { State } from '../state.ts';
import { DIRTY, TEXTURE_TARGETS } from '../state.ts';
import { COMPARISONS } from './fixed-state.ts';

type Field = keyof SamplerParameters | 'baseLevel' | 'maxLevel';

const WRAPS = enums('REPEAT CLAMP_TO_EDGE MIRRORED_REPEAT');
const FILTERS = enums('NEAREST LINEAR');
const MIPMAP_FILTERS = enums('NEAREST_MIPMAP_NEAREST LINEAR_MIPMAP_NEAREST NEAREST_MIPMAP_LINEAR LINEAR_MIPMAP_LINEAR');

/** Each parameter's field, the first version that has it, and its values if they are constants. */
const PARAMETERS: Readonly<Record<number, [Field, number, number[]?] | undefined>> = {
  [GL.TEXTURE_MIN_FILTER]: ['minFilter', 1, [...FILTERS, ...MIPMAP_FILTERS]],
  [GL.TEXTURE_MAG_FILTER]: ['magFilter', 1, FILTERS],
  [GL.TEXTURE_WRAP_S]: ['wrapS', 1, WRAPS],
  [GL.TEXTURE_WRAP_T]: ['wrapT', 1, WRAPS],
  [GL.TEXTURE_MAX_ANISOTROPY_EXT]: ['maxAnisotropy', 1],
  [GL.TEXTURE_WRAP_R]: ['wrapR', 2, WRAPS],
  [GL.TEXTURE_COMPARE_MODE]: ['compareMode', 2, [GL.NONE, GL.COMPARE_REF_TO_TEXTURE]],
  [GL.TEXTURE_COMPARE_FUNC]: ['compareFunc', 2, COMPARISONS],
  [GL.TEXTURE_MIN_LOD]: ['minLod', 2],
  [GL.TEXTURE_MAX_LOD]: ['maxLod', 2],
  [GL.TEXTURE_BASE_LEVEL]: ['baseLevel', 2],
  [GL.TEXTURE_MAX_LEVEL]: ['maxLevel', 2],
};

export function parameterOf(state: State, object: Texture | Sampler, name: number): [Field, number, number[]?] {
  const found = PARAMETERS[name];
  const isHidden = found?.[0] === 'maxAnisotropy' && !state.extensions.EXT_texture_filter_anisotropic;
  if (!found || isHidden || found[1] > state.version || !(found[0] in object)) throw invalidEnum('parameter', name);
  return found;
}

function setParameter(state: State, object: Texture | Sampler, name: number, given: number): void {
  const [field, , allowed] = parameterOf(state, object, name);
  const isLevel = field.endsWith('Level');
  const value = allowed || isLevel ? Math.min(Math.round(given) || 0, 2 ** 31 - 1) : given || 0;
  if (allowed) checkEnum('value', value, allowed);
  if (isLevel) checkNotNegative('the level', value);
  if (field === 'maxAnisotropy' && value < 1) throw invalidValue('the anisotropy must be at least 1');
  if ((object as Texture)[field] === value) return;
  (object as Texture)[field] = value;
  object.version++;
  if (isLevel) state.touchImages();
  else state.touch(DIRTY.textures);
}

function targetIndex(state: State, target: number): number {
  const index = TEXTURE_TARGETS.indexOf(target);
  if (index < 0 || index >= 2 * state.version) throw invalidEnum('texture target', target);
  return index;
}

export function boundTexture(state: State, target: number): Texture {
  const texture = state.units[state.activeUnit].textures[targetIndex(state, target)];
  if (!texture) throw invalidOperation('no texture is bound');
  return texture;
}

/** The texture target and the face that the target of a 2D image stands for. */
export function splitTarget(target: number): [target: number, face: number] {
  const face = target - GL.TEXTURE_CUBE_MAP_POSITIVE_X;
  if (face >= 0 && face < 6) return [GL.TEXTURE_CUBE_MAP, face];
  if (target !== GL.TEXTURE_2D) throw invalidEnum('image target', target);
  return [target, 0];
}

export const isLayered = (target: number): boolean => target === GL.TEXTURE_3D || target === GL.TEXTURE_2D_ARRAY;

export function boundFace(state: State, dimensions: number, imageTarget: number): [Texture, face: number] {
  if (dimensions === 3 && !isLayered(imageTarget)) throw invalidEnum('image target', imageTarget);
  const [target, face] = dimensions === 3 ? [imageTarget, 0] : splitTarget(imageTarget);
  return [boundTexture(state, target), face];
}

const maxSideOf = (state: State, target: number): number => (target === GL.TEXTURE_3D ? LIMITS.side3d : state.maxSide);

export const checkLevel = (state: State, target: number, level: number): void =>
  checkIndex('the level', level, floorLog2(maxSideOf(state, target)) + 1);

export const imageBytes = ({ bits }: Format, texels: number): number =>
  (texels * Math.max(32, 4 * Math.max(...bits))) / 8;

/** The checks that every new image of a texture must pass. */
export function checkNewImage(state: State, texture: Texture, image: Image, border = 0): void {
  const { target } = texture;
  const { level, width, height, depth, format } = image;
  checkLevel(state, target, level);
  checkNotNegative('the size', width, height, depth);
  const side = maxSideOf(state, target) >> level;
  if (width > side || height > side) throw invalidValue(`the sides of this level may be at most ${side}`);
  if (depth > (target === GL.TEXTURE_3D ? side : isLayered(target) ? LIMITS.layers : 1))
    throw invalidValue('the image has too many layers');
  if (target === GL.TEXTURE_CUBE_MAP && width !== height) throw invalidValue('the faces of a cube map must be square');
  if (border !== 0) throw invalidValue('the border must be 0');
  if (state.version === 1 && level > 0 && !isPowerOfTwo(width, height))
    throw invalidValue('the sides of a mipmap level must be powers of two');
  if (texture.immutableLevels) throw invalidOperation('the texture is immutable');
  if (target === GL.TEXTURE_3D && (format.blockBytes || !isColor(format)))
    throw invalidOperation(`a 3D texture cannot have the format ${format.name}`);
  if (format.blockBytes && [width, height].some((size) => (size << level) % 4))
    throw invalidOperation('the sides of a compressed texture must be multiples of 4');
  checkAllocation(imageBytes(format, width * height * depth));
}

export function defineImage(state: State, texture: Texture, image: Image): Task | undefined {
  const index = imageIndex(image.level, image.face);
  const old = texture.images[index];
  texture.images[index] = image;
  texture.version++;
  state.touchImages();
  return state.backend?.defineImage(texture, image, old);
}

/** Defines every face of the levels from `first` to `last`, as the chain that starts with `base` calls for. */
function defineChain(state: State, texture: Texture, base: Image, first: number, last: number): (Task | undefined)[] {
  const tasks = [];
  for (let level = first; level <= last; level++) {
    const [width, height, depth] = mipmapSize(texture.target, base, level - base.level);
    for (let face = 0; face < facesOf(texture); face++) {
      const old = texture.images[imageIndex(level, face)];
      const fits = old?.format === base.format && old.width === width && old.height === height && old.depth === depth;
      if (!fits || first === base.level)
        tasks.push(defineImage(state, texture, { ...base, width, height, depth, level, face }));
    }
  }
  return tasks;
}

const setTextureParameter = (state: State, target: number, name: number, value: number): void =>
  setParameter(state, boundTexture(state, target), name, value);

export const TEXTURE_RULES = {
  activeTexture(state: State, unit: number) {
    if (unit < GL.TEXTURE0 || unit >= GL.TEXTURE0 + LIMITS.textureUnits) throw invalidEnum('texture unit', unit);
    if (state.activeUnit !== unit - GL.TEXTURE0) state.touch(DIRTY.other);
    state.activeUnit = unit - GL.TEXTURE0;
  },

  bindTexture(state: State, target: number, texture: Texture | null) {
    const { textures } = state.units[state.activeUnit];
    const index = targetIndex(state, target);
    if (texture?.target && texture.target !== target) throw invalidOperation('the texture has had another target');
    if (texture) texture.target = target;
    if (textures[index] !== texture) state.touch(DIRTY.textures);
    textures[index] = texture;
  },

  bindSampler(state: State, unit: number, sampler: Sampler | null) {
    checkIndex('the texture unit', unit, LIMITS.textureUnits);
    if (state.units[unit].sampler !== sampler) state.touch(DIRTY.textures);
    state.units[unit].sampler = sampler;
  },

  texParameterf: setTextureParameter,
  texParameteri: setTextureParameter,
  samplerParameterf: setParameter,
  samplerParameteri: setParameter,

  /** texStorage2D and texStorage3D. Here and below, a 2D image has a depth of 1. */
  texStorage(
    state: State,
    dimensions: number,
    target: number,
    levels: number,
    internalFormat: number,
    ...size: number[]
  ) {
    if (isLayered(target) !== (dimensions === 3)) throw invalidEnum('texture target', target);
    const texture = boundTexture(state, target);
    const format = sizedFormat(state, internalFormat) ?? compressedFormat(state, internalFormat);
    const [width, height, depth] = size;
    if (Math.min(levels, ...size) < 1) throw invalidValue('the levels and the size must be positive');
    const base = { format, internalFormat, type: 0, width, height, depth, samples: 0, level: 0, face: 0 };
    checkNewImage(state, texture, base);
    if (levels > floorLog2(Math.max(width, height, target === GL.TEXTURE_3D ? depth : 1)) + 1)
      throw invalidOperation('the size does not allow so many levels');
    // Levels that the texture had beyond the new ones become empty.
    const emptied = texture.images.map((old) =>
      old && old.level >= levels ? defineImage(state, texture, { ...old, width: 0, height: 0, depth: 0 }) : undefined,
    );
    texture.immutableLevels = levels;
    return inTurn([...emptied, ...defineChain(state, texture, base, 0, levels - 1)]);
  },

  generateMipmap(state: State, target: number) {
    const texture = boundTexture(state, target);
    const [first, wanted] = levelRange(texture);
    const base = texture.images[imageIndex(first, 0)];
    if (!base?.width || !base.height || !base.depth) throw invalidOperation('the base level has no pixels');
    if (!isCubeComplete(texture, first)) throw invalidOperation('the faces of the cube map differ');
    const { format, type, width, height } = base;
    const isAllowed = type ? !format.isSrgb : isRenderable(state, format);
    if (!isAllowed || !isColor(format) || !isFilterable(state, format))
      throw invalidOperation(`mipmaps of the format ${format.name} cannot be generated`);
    if (state.version === 1 && !isPowerOfTwo(width, height)) throw invalidOperation('the sides must be powers of two');
    if (wanted <= first) return undefined;
    const tasks = defineChain(state, texture, base, first + 1, wanted);
    return inTurn([...tasks, state.backend?.generateMipmaps(texture, first, wanted)]);
  },
};
