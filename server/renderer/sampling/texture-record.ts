// What a sampler routine knows of its texture at run time.
import type { Views } from '../../base/heap.ts';
import { clamp } from '../../base/numbers.ts';
import { layout } from '../../wasm/layout.ts';
import type { ShaderTexture } from '../draw-state.ts';
import { FORMATS } from '../images/formats.ts';
import type { HeapImage } from '../images/image.ts';
import { SURFACE } from '../images/tiles.ts';

/**
 * A texture's record, which is followed by a MIPMAP record for each level. All the fields but `lastLevel` are floats.
 */
export const TEXTURE = layout({
  /** These two are clamped to the levels that exist. */
  minLod: 4,
  maxLod: 4,
  maxAnisotropy: 4,
  /** The stored value of a depth of 1. */
  depthSteps: 4,
  lastLevel: 4,
});

export const MIPMAP = layout({
  /** The width, the height and the number of layers as floats, and then each of those minus one. */
  sizes: 12,
  lasts: 12,
  /** The address of the first layer's texel at (0, 0), and the bytes from a row to the next and a layer to the next. */
  origin: 4,
  pitch: 4,
  layerBytes: 4,
});

export const textureRecordBytes = ({ levels }: ShaderTexture): number => TEXTURE.size + levels.length * MIPMAP.size;

/** The texture must be ready to sample. */
export function writeTextureRecord({ ints, floats }: Views, address: number, { levels, sampler }: ShaderTexture): void {
  if (levels.length === 0) return;
  // With one level, the level of detail still chooses between the two filters.
  const highestLod = Math.max(levels.length - 1, 1);
  floats[(address + TEXTURE.minLod) >> 2] = clamp(sampler.minLod || 0, 0, highestLod);
  floats[(address + TEXTURE.maxLod) >> 2] = clamp(sampler.maxLod || 0, 0, highestLod);
  floats[(address + TEXTURE.maxAnisotropy) >> 2] = sampler.maxAnisotropy;
  floats[(address + TEXTURE.depthSteps) >> 2] = FORMATS[levels[0].format].highest[0];
  ints[(address + TEXTURE.lastLevel) >> 2] = levels.length - 1;
  for (let number = 0; number < levels.length; number++) {
    const { width, height, layers, layout: pixels, surfaces } = levels[number] as HeapImage;
    const level = address + TEXTURE.size + number * MIPMAP.size;
    const sizes = (level + MIPMAP.sizes) >> 2;
    const lasts = (level + MIPMAP.lasts) >> 2;
    floats[sizes] = width;
    floats[sizes + 1] = height;
    floats[sizes + 2] = layers;
    floats[lasts] = width - 1;
    floats[lasts + 1] = height - 1;
    floats[lasts + 2] = layers - 1;
    ints[(level + MIPMAP.origin) >> 2] = ints[(surfaces[0].address + SURFACE.pixels) >> 2];
    ints[(level + MIPMAP.pitch) >> 2] = pixels.pitch;
    ints[(level + MIPMAP.layerBytes) >> 2] = pixels.layerBytes;
  }
}
