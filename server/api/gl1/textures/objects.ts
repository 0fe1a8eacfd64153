import { GL } from '../../../../protocol/gl1/constants.ts';
import type { Heap } from '../../../base/heap.ts';
import { LEVEL } from '../../../renderer/binning/records.ts';
import type { TextureImage } from '../../../renderer/images/texture-image.ts';
import { NameSet } from '../name-set.ts';
import { INITIAL_TEXTURE_PARAMETERS } from '../state/initial-parameters.ts';
import { BASE_FORMATS, toTexels, toWords } from './formats.ts';

/** Enough for the largest side that a server may allow. */
const MAX_LEVELS = 15;
/** What an object and a level cost outside the heap. */
const OBJECT_BYTES = 1024;
const LEVEL_BYTES = 512;

/** What was said of a level. The sizes include the border. */
export interface LevelShape {
  readonly internalFormat: number;
  readonly width: number;
  readonly height: number;
  readonly border: number;
}

export interface Level extends LevelShape {
  /** Absent if the level has no texels, and for a proxy. */
  readonly image?: TextureImage;
}

export const baseFormatOf = ({ internalFormat }: LevelShape): number => BASE_FORMATS.get(internalFormat) as number;

/** A texture object (section 3.8.4). Draws that are queued read its memory, so they must finish before it changes. */
export class Texture {
  parameters = INITIAL_TEXTURE_PARAMETERS;
  readonly levels: (Level | undefined)[] = [];
  /** The address of its LEVEL records. */
  table = 0;
  /** What the records and the images' surroundings were last made for. */
  #prepared: { parameters: unknown; lastLevel: number } | undefined;

  constructor(
    readonly target: number,
    private readonly heap: Heap,
  ) {}

  get isPrepared(): boolean {
    return this.#prepared?.parameters === this.parameters;
  }

  /** The level takes over its image, even if this throws OutOfMemory. */
  setLevel(number: number, level: Level | undefined): void {
    const old = this.levels[number];
    try {
      this.heap.budget.charge((Number(Boolean(level)) - Number(Boolean(old))) * LEVEL_BYTES);
    } catch (error) {
      level?.image?.free();
      throw error;
    }
    if (old?.image !== level?.image) old?.image?.free();
    this.levels[number] = level;
    this.texelsChanged();
  }

  texelsChanged(): void {
    this.#prepared = undefined;
  }

  /** Readies it for sampling. Returns its last level in use, or -1 if it is incomplete. Throws OutOfMemory. */
  prepare(): number {
    if (this.#prepared && this.isPrepared) return this.#prepared.lastLevel;
    const { TEXTURE_WRAP_S, TEXTURE_WRAP_T, TEXTURE_BORDER_COLOR } = this.parameters;
    const images = this.#imagesInUse();
    if (images.length > 0) this.table ||= this.heap.allocate(MAX_LEVELS * LEVEL.size);
    for (const [number, image] of images.entries()) {
      const borderColor = new Int32Array(1);
      toWords(TEXTURE_BORDER_COLOR, borderColor);
      toTexels(borderColor, baseFormatOf(this.levels[0] as Level));
      image.surround(
        TEXTURE_WRAP_S[0],
        this.target === GL.TEXTURE_1D ? GL.CLAMP_TO_EDGE : TEXTURE_WRAP_T[0],
        borderColor[0],
      );
      const record = this.table + number * LEVEL.size;
      this.heap.floats.set([image.width, image.height], (record + LEVEL.width) >> 2);
      this.heap.ints.set([image.address, image.steps], (record + LEVEL.texels) >> 2);
    }
    this.#prepared = { parameters: this.parameters, lastLevel: images.length - 1 };
    return images.length - 1;
  }

  free(): void {
    for (const number of this.levels.keys()) this.setLevel(number, undefined);
    this.heap.free(this.table);
  }

  /** None if the filter needs a level that is missing or does not fit the first (section 3.8.1). */
  #imagesInUse(): TextureImage[] {
    const [base] = this.levels;
    if (!base?.image) return [];
    const [minFilter] = this.parameters.TEXTURE_MIN_FILTER;
    const { width, height } = base.image;
    const count = minFilter === GL.NEAREST || minFilter === GL.LINEAR ? 1 : 32 - Math.clz32(Math.max(width, height));
    const images: TextureImage[] = [];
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
  /** By target: the two textures named 0, and the two proxies. */
  readonly unnamed: ReadonlyMap<number, Texture>;

  constructor(private readonly heap: Heap) {
    this.names = new NameSet(heap.budget);
    const targets = [GL.TEXTURE_1D, GL.TEXTURE_2D, GL.PROXY_TEXTURE_1D, GL.PROXY_TEXTURE_2D];
    this.unnamed = new Map(targets.map((target) => [target, new Texture(target, heap)]));
  }

  /** Throws OutOfMemory. */
  create(name: number, target: number): Texture {
    this.names.set(name, 1, true);
    this.heap.budget.charge(OBJECT_BYTES);
    const texture = new Texture(target, this.heap);
    this.named.set(name, texture);
    return texture;
  }

  delete(name: number): void {
    this.named.get(name)?.free();
    if (this.named.delete(name)) this.heap.budget.charge(-OBJECT_BYTES);
    this.names.set(name, 1, false);
  }

  close(): void {
    for (const texture of [...this.named.values(), ...this.unnamed.values()]) texture.free();
    this.heap.budget.charge(-OBJECT_BYTES * this.named.size);
    this.names.close();
  }
}
