// Which levels of a texture a shader sees (OpenGL ES 3.0, section 3.8.13, and OpenGL ES 2.0, section 3.8.2).
import type { SamplerDimension } from '../glsl/types.ts';
import { GL } from '../protocol/webgl/constants.ts';
import { isFilterable } from './format-support.ts';
import { DEPTH_BITS } from './formats.ts';
import type { Image, SamplerParameters, Texture } from './objects.ts';
import { imageIndex } from './objects.ts';
import type { State } from './state.ts';

/** Positions in TEXTURE_TARGETS. */
export const TARGET_OF: Readonly<Record<SamplerDimension, number>> = { '2d': 0, cube: 1, '3d': 2, '2d-array': 3 };

export const facesOf = (texture: Texture): number => (texture.target === GL.TEXTURE_CUBE_MAP ? 6 : 1);
export const isPowerOfTwo = (width: number, height: number): boolean =>
  ((width & (width - 1)) | (height & (height - 1))) === 0;
export const floorLog2 = (size: number): number => 31 - Math.clz32(size);

/** The width, height and depth that an image has `levels` further down its chain. */
export function mipmapSize(target: number, size: Pick<Image, 'width' | 'height' | 'depth'>, levels: number): number[] {
  const halve = (side: number): number => Math.max(1, side >> levels);
  return [halve(size.width), halve(size.height), target === GL.TEXTURE_3D ? halve(size.depth) : size.depth];
}

/** The base level, and the last that a complete chain would have. */
export function levelRange(texture: Texture): [base: number, last: number] {
  const { immutableLevels, baseLevel, maxLevel } = texture;
  const base = immutableLevels ? Math.min(baseLevel, immutableLevels - 1) : baseLevel;
  const max = immutableLevels ? Math.min(Math.max(base, maxLevel), immutableLevels - 1) : maxLevel;
  const { width = 1, height = 1, depth = 1 } = texture.images[imageIndex(base, 0)] ?? {};
  return [base, Math.min(max, base + floorLog2(Math.max(width, height, texture.target === GL.TEXTURE_3D ? depth : 1)))];
}

/** Whether every face of a level has the size and format that the base level's first face calls for. */
function continuesChain(texture: Texture, base: number, level: number): boolean {
  const first = texture.images[imageIndex(base, 0)];
  if (!first?.width || !first.height || !first.depth) return false;
  const [width, height, depth] = mipmapSize(texture.target, first, level - base);
  for (let face = 0; face < facesOf(texture); face++) {
    const image = texture.images[imageIndex(level, face)];
    if (image?.format !== first.format || image.width !== width || image.height !== height || image.depth !== depth)
      return false;
  }
  return true;
}

export const isCubeComplete = (texture: Texture, base: number): boolean =>
  facesOf(texture) === 1 || continuesChain(texture, base, base);

/**
 * Returns the last level of the unbroken chain that starts at the base level. If the base level has no pixels, it
 * returns the level before it.
 */
function endOfChain(texture: Texture): number {
  const [base, last] = levelRange(texture);
  let level = base;
  while (level <= Math.max(base, last) && continuesChain(texture, base, level)) level++;
  return level - 1;
}

export const isMipmapComplete = (texture: Texture): boolean => endOfChain(texture) === levelRange(texture)[1];

export const usesMipmaps = ({ minFilter }: SamplerParameters): boolean =>
  minFilter !== GL.NEAREST && minFilter !== GL.LINEAR;

/** The first and last level that a shader may read, or undefined if the texture is incomplete with these parameters. */
export function sampledLevels(
  state: State,
  texture: Texture,
  sampler: SamplerParameters,
): [base: number, last: number] | undefined {
  const [base, wanted] = levelRange(texture);
  const last = endOfChain(texture);
  if (last < base || (usesMipmaps(sampler) && last !== wanted)) return undefined;
  const { format, width, height, type } = texture.images[imageIndex(base, 0)] as Image;
  const { minFilter, magFilter, wrapS, wrapT } = sampler;
  const filters = magFilter !== GL.NEAREST || (minFilter !== GL.NEAREST && minFilter !== GL.NEAREST_MIPMAP_NEAREST);
  const mayFilter = format.bits[DEPTH_BITS]
    ? type !== 0 || sampler.compareMode !== GL.NONE
    : isFilterable(state, format);
  if (filters && !mayFilter) return undefined;
  const isPlain = !usesMipmaps(sampler) && wrapS === GL.CLAMP_TO_EDGE && wrapT === GL.CLAMP_TO_EDGE;
  return state.version === 2 || isPlain || isPowerOfTwo(width, height) ? [base, last] : undefined;
}
