import type { SamplerDimension } from '../../../glsl/types.ts';
import type { Comparison, Filter, ShaderTexture, Wrap } from '../draw-state.ts';
import { FORMATS } from '../images/formats.ts';
import type { SampleRequest } from './requests.ts';

/** How stored texels become a shader's values. */
export interface TexelKey {
  /** `fixed-depth` is a depth that counts in steps. A floating-point depth is treated like any other float. */
  readonly storage: 'bytes' | 'srgb' | 'floats' | 'ints' | 'fixed-depth';
  readonly channels: number;
  readonly isLuminance: boolean;
  readonly compare: Comparison | undefined;
}

export interface FilterKey {
  readonly operation: 'filter';
  readonly dimension: SamplerDimension;
  readonly texel: TexelKey;
  readonly offset: readonly number[] | undefined;
  /** For s, t and perhaps r. A cube's faces have the mode `'border'`, since their aprons hold their neighbours. */
  readonly wraps: readonly Wrap[];
  /** Where the level of detail comes from, if it matters. */
  readonly lod: Exclude<SampleRequest['operation'], 'fetch' | 'size'> | undefined;
  readonly minFilter: Filter;
  readonly magFilter: Filter;
  readonly mipFilter: Filter | 'none';
  readonly isAnisotropic: boolean;
}

export interface FetchKey {
  readonly operation: 'fetch';
  readonly dimension: SamplerDimension;
  readonly texel: TexelKey;
  readonly offset: readonly number[] | undefined;
  readonly hasMipmaps: boolean;
}

export type ShaderSamplerKey =
  | FilterKey
  | FetchKey
  | { readonly operation: 'size' }
  /** The result is these same words in every lane. */
  | { readonly operation: 'constant'; readonly words: readonly number[] };

const FLOAT_ONE = 0x3f800000;

/** The word that stands for 1 in a result. */
export const oneWord = (isInteger: boolean): number => (isInteger ? 1 : FLOAT_ONE);

/** Returns undefined if the texture is incomplete, or is not of the kind that the shader's sampler reads. */
function texelKey({ levels, sampler, isDepthLuminance }: ShaderTexture, { type }: SampleRequest): TexelKey | undefined {
  if (levels.length === 0) return undefined;
  const { storage, numbers, isSrgb, channels } = FORMATS[levels[0].format];
  if (storage === 'levels') throw new Error(`a shader cannot sample the format ${levels[0].format}`);
  const isDepth = storage === 'depth';
  if ((storage === 'ints') !== (type.scalar !== 'float') || (type.isShadow && !(isDepth && sampler.compare)))
    return undefined;
  const depthStorage = numbers === 'float' ? 'floats' : 'fixed-depth';
  return {
    storage: isDepth ? depthStorage : isSrgb ? 'srgb' : storage,
    channels,
    isLuminance: isDepth && isDepthLuminance && !type.isShadow,
    compare: type.isShadow ? sampler.compare : undefined,
  };
}

function filterKey(
  { dimension, levels, sampler }: ShaderTexture,
  source: NonNullable<FilterKey['lod']>,
  texel: TexelKey,
  offset: FilterKey['offset'],
): FilterKey {
  const { wrapS, wrapT, wrapR, minLod, maxLod, maxAnisotropy } = sampler;
  const canMinify = maxLod > 0 && (source !== 'base' || minLod > 0);
  const magFilter = texel.storage === 'ints' ? 'nearest' : sampler.magFilter;
  const minFilter = canMinify && texel.storage !== 'ints' ? sampler.minFilter : magFilter;
  const mipFilter = canMinify && levels.length > 1 ? sampler.mipFilter : 'none';
  const isAnisotropic =
    maxAnisotropy > 1 &&
    canMinify &&
    minFilter === 'linear' &&
    (dimension === '2d' || dimension === '2d-array') &&
    source !== 'lod' &&
    source !== 'base';
  return {
    operation: 'filter',
    dimension,
    texel,
    offset,
    wraps: dimension === 'cube' ? ['border', 'border'] : dimension === '3d' ? [wrapS, wrapT, wrapR] : [wrapS, wrapT],
    lod: minFilter !== magFilter || mipFilter !== 'none' || isAnisotropic ? source : undefined,
    minFilter,
    magFilter,
    mipFilter: mipFilter === 'linear' && texel.storage === 'ints' ? 'nearest' : mipFilter,
    isAnisotropic,
  };
}

/** The key leaves out whatever cannot change the result, so that similar cases share a routine. */
export function samplerKey(texture: ShaderTexture, request: SampleRequest): ShaderSamplerKey {
  const { dimension, levels } = texture;
  const { operation, type } = request;
  if (operation === 'size') return levels.length > 0 ? { operation } : { operation: 'constant', words: [1, 1, 1] };
  const texel = texelKey(texture, request);
  if (!texel) return { operation: 'constant', words: [0, 0, 0, oneWord(type.scalar !== 'float')] };
  const offset = request.offset?.some((texels) => texels !== 0) ? request.offset : undefined;
  if (operation === 'fetch') return { operation, dimension, texel, offset, hasMipmaps: levels.length > 1 };
  return filterKey(texture, operation, texel, offset);
}
