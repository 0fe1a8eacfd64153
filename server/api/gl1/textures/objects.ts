import { GL } from '../../../../protocol/gl/constants.ts';
import { isSame } from '../../../base/equality.ts';
import type { Task } from '../../../base/task.ts';
import type { Border, Device, Texture as SampledTexture, SamplerState, Wrap } from '../../../renderer/device.ts';
import { FILTERS } from '../../enums.ts';
import { NameSet } from '../name-set.ts';
import { INITIAL_TEXTURE_PARAMETERS } from '../state/initial-parameters.ts';
import { BASE_FORMATS, toTexels, toWords } from './formats.ts';
import type { LevelImage } from './level-image.ts';

/** What an object and a level cost outside the heap. */
const OBJECT_BYTES = 1024;
const LEVEL_BYTES = 512;

/** The size and format that a level was given. The sizes include the border. */
export interface LevelShape {
  readonly internalFormat: number;
  readonly width: number;
  readonly height: number;
  readonly border: number;
}

export interface Level extends LevelShape {
  /** There is no image if the level has no texels, or belongs to a proxy. */
  readonly image?: LevelImage;
}

export const baseFormatOf = ({ internalFormat }: LevelShape): number => BASE_FORMATS.get(internalFormat) as number;

const WRAPS: Readonly<Record<number, Wrap>> = {
  [GL.REPEAT]: 'repeat',
  [GL.CLAMP]: 'border',
  [GL.CLAMP_TO_EDGE]: 'clamp-to-edge',
};

/** A texture object (section 3.8.4). */
export class Texture {
  parameters = INITIAL_TEXTURE_PARAMETERS;
  readonly levels: (Level | undefined)[] = [];
  /** The description that the device last got of this texture, and the parameters that it was derived from. */
  #sampled: { parameters: unknown; texture: SampledTexture | undefined } | undefined;
  /**
   * A new Border function makes the device fill the image's apron again, so the old functions are kept while the border
   * stays the same.
   */
  #borders: { source: unknown; borders: Border[] } | undefined;

  constructor(
    readonly target: number,
    private readonly device: Device,
  ) {}

  /** Waits for any queued drawing that samples this texture. */
  *access(): Task {
    for (const level of this.levels) if (level?.image) yield* this.device.access(level.image.image, 'write');
  }

  /** The level takes over its image, even if this throws OutOfMemory. */
  setLevel(number: number, level: Level | undefined): void {
    const old = this.levels[number];
    try {
      this.device.budget.charge((Number(Boolean(level)) - Number(Boolean(old))) * LEVEL_BYTES);
    } catch (error) {
      level?.image?.free();
      throw error;
    }
    if (old?.image !== level?.image) old?.image?.free();
    this.levels[number] = level;
    this.texelsChanged();
  }

  texelsChanged(): void {
    this.#sampled = this.#borders = undefined;
  }

  /** The texture as the device samples it, or undefined if it is incomplete. */
  get sampled(): SampledTexture | undefined {
    if (this.#sampled?.parameters !== this.parameters)
      this.#sampled = { parameters: this.parameters, texture: this.#describe() };
    return this.#sampled.texture;
  }

  free(): void {
    for (const number of this.levels.keys()) this.setLevel(number, undefined);
  }

  #describe(): SampledTexture | undefined {
    const images = this.#imagesInUse();
    if (images.length === 0) return undefined;
    const { TEXTURE_MIN_FILTER, TEXTURE_MAG_FILTER, TEXTURE_WRAP_S, TEXTURE_WRAP_T } = this.parameters;
    const is1D = this.target === GL.TEXTURE_1D;
    const sampler: SamplerState = {
      minFilter: FILTERS[TEXTURE_MIN_FILTER[0]].texels,
      magFilter: FILTERS[TEXTURE_MAG_FILTER[0]].texels,
      mipFilter: FILTERS[TEXTURE_MIN_FILTER[0]].levels,
      wrapS: WRAPS[TEXTURE_WRAP_S[0]],
      wrapT: is1D ? 'repeat' : WRAPS[TEXTURE_WRAP_T[0]],
    };
    const hasBorders = sampler.wrapS === 'border' || sampler.wrapT === 'border';
    return {
      dimensions: is1D ? 1 : 2,
      levels: images.map(({ image }) => image),
      sampler,
      borders: hasBorders ? this.#bordersFor(sampler) : undefined,
    };
  }

  /** A level that has no border of its own has the border colour (section 3.8.1). */
  #bordersFor({ wrapS, wrapT }: SamplerState): Border[] {
    const color = new Int32Array(1);
    toWords(this.parameters.TEXTURE_BORDER_COLOR, color);
    toTexels(color, baseFormatOf(this.levels[0] as Level));
    const source = [color[0], wrapS, wrapT];
    if (!this.#borders || !isSame(this.#borders.source, source)) {
      const borders = this.levels.map(
        (level): Border =>
          (x, y) =>
            level?.image?.borderAt(x, y) ?? color[0],
      );
      this.#borders = { source, borders };
    }
    return this.#borders.borders;
  }

  /** Returns no images if the filter needs a level that is missing or does not fit the first (section 3.8.1). */
  #imagesInUse(): LevelImage[] {
    const [base] = this.levels;
    if (!base?.image) return [];
    const [minFilter] = this.parameters.TEXTURE_MIN_FILTER;
    const { width, height } = base.image;
    const count = minFilter === GL.NEAREST || minFilter === GL.LINEAR ? 1 : 32 - Math.clz32(Math.max(width, height));
    const images: LevelImage[] = [];
    for (let number = 0; number < count; number++) {
      const { image, internalFormat, border } = this.levels[number] ?? {};
      const hasSize = image?.width === Math.max(1, width >> number) && image.height === Math.max(1, height >> number);
      if (!hasSize || internalFormat !== base.internalFormat || border !== base.border) return [];
      images.push(image);
    }
    return images;
  }
}

/** A context's textures. */
export class Textures {
  readonly names: NameSet;
  readonly named = new Map<number, Texture>();
  /** The two textures named 0 and the two proxies, by target. */
  readonly unnamed: ReadonlyMap<number, Texture>;

  constructor(private readonly device: Device) {
    this.names = new NameSet(device.budget);
    const targets = [GL.TEXTURE_1D, GL.TEXTURE_2D, GL.PROXY_TEXTURE_1D, GL.PROXY_TEXTURE_2D];
    this.unnamed = new Map(targets.map((target) => [target, new Texture(target, device)]));
  }

  /** Throws OutOfMemory. */
  create(name: number, target: number): Texture {
    this.names.set(name, 1, true);
    this.device.budget.charge(OBJECT_BYTES);
    const texture = new Texture(target, this.device);
    this.named.set(name, texture);
    return texture;
  }

  delete(name: number): void {
    this.named.get(name)?.free();
    if (this.named.delete(name)) this.device.budget.charge(-OBJECT_BYTES);
    this.names.set(name, 1, false);
  }

  close(): void {
    for (const texture of [...this.named.values(), ...this.unnamed.values()]) texture.free();
    this.device.budget.charge(-OBJECT_BYTES * this.named.size);
    this.names.close();
  }
}
