// What each of a program's samplers sees.
import type { SamplerDimension, SamplerType } from '../../../../glsl/types.ts';
import { GL } from '../../../../protocol/webgl/constants.ts';
import type { Image, SamplerParameters, Texture } from '../../../../webgl/objects.ts';
import { imageIndex } from '../../../../webgl/objects.ts';
import { sampledLevels, TARGET_OF } from '../../../../webgl/sampling.ts';
import type { State, TextureUnit } from '../../../../webgl/state.ts';
import { reuse } from '../../../base/equality.ts';
import type { Image as DeviceImage, ShaderSamplerState, ShaderTexture, Wrap } from '../../../renderer/device.ts';
import { COMPARISONS, FILTERS } from '../../enums.ts';
import type { Images } from '../images.ts';

const WRAPS: Readonly<Record<number, Wrap>> = {
  [GL.REPEAT]: 'repeat',
  [GL.MIRRORED_REPEAT]: 'mirrored-repeat',
  [GL.CLAMP_TO_EDGE]: 'clamp-to-edge',
};

const PLAIN_SAMPLER: ShaderSamplerState = {
  minFilter: 'nearest',
  magFilter: 'nearest',
  mipFilter: 'none',
  wrapS: 'clamp-to-edge',
  wrapT: 'clamp-to-edge',
  wrapR: 'clamp-to-edge',
  minLod: 0,
  maxLod: 0,
  maxAnisotropy: 1,
  compare: undefined,
};

/** An incomplete texture of each dimension, in the order of the texture targets. */
const INCOMPLETE = (Object.keys(TARGET_OF) as SamplerDimension[]).map(
  (dimension): ShaderTexture => ({ dimension, levels: [], sampler: PLAIN_SAMPLER, isDepthLuminance: false }),
);

function samplerState(parameters: SamplerParameters, isShadow: boolean): ShaderSamplerState {
  return {
    minFilter: FILTERS[parameters.minFilter].texels,
    magFilter: FILTERS[parameters.magFilter].texels,
    mipFilter: FILTERS[parameters.minFilter].levels,
    wrapS: WRAPS[parameters.wrapS],
    wrapT: WRAPS[parameters.wrapT],
    wrapR: WRAPS[parameters.wrapR],
    minLod: parameters.minLod,
    maxLod: parameters.maxLod,
    maxAnisotropy: parameters.maxAnisotropy,
    compare: isShadow ? COMPARISONS[parameters.compareFunc] : undefined,
  };
}

/** A texture as it was last sampled, and what that was derived from. */
interface Derived {
  readonly texture: ShaderTexture;
  readonly parameters: SamplerParameters;
  readonly isShadow: boolean;
  /** The sum of three versions, which only ever grow. */
  readonly version: number;
}

export class SampledTextures {
  readonly #derived = new WeakMap<Texture, Derived>();

  constructor(
    private readonly state: State,
    private readonly images: Images,
  ) {}

  /**
   * Returns what a sampler sees at a texture unit. The result stays the same object until the texture's images or its
   * sampling change.
   */
  at({ textures, sampler }: TextureUnit, { dimension, isShadow }: SamplerType): ShaderTexture {
    const texture = textures[TARGET_OF[dimension]];
    if (!texture) return INCOMPLETE[TARGET_OF[dimension]];
    const parameters = sampler ?? texture;
    const version = texture.version + parameters.version + this.state.imageVersion;
    const old = this.#derived.get(texture);
    if (old?.version === version && old.parameters === parameters && old.isShadow === isShadow) return old.texture;
    const fresh = reuse(old?.texture, this.#derive(texture, parameters, dimension, isShadow));
    this.#derived.set(texture, { texture: fresh, parameters, isShadow, version });
    return fresh;
  }

  #derive(
    texture: Texture,
    parameters: SamplerParameters,
    dimension: SamplerDimension,
    isShadow: boolean,
  ): ShaderTexture {
    const range = sampledLevels(this.state, texture, parameters);
    if (!range) return INCOMPLETE[TARGET_OF[dimension]];
    const levels: DeviceImage[] = [];
    for (let level = range[0]; level <= range[1]; level++)
      levels.push(this.images.storageOf(texture.images[imageIndex(level, 0)] as Image)?.image as DeviceImage);
    const sampler = samplerState(parameters, isShadow);
    return { dimension, levels, sampler, isDepthLuminance: this.state.version === 1 };
  }
}
