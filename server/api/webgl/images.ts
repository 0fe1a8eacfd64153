// Which storage holds each image of a context's textures and renderbuffers.
import type { View } from '../../../webgl/backend.ts';
import type { Image, Renderbuffer, Texture } from '../../../webgl/objects.ts';
import { imageIndex } from '../../../webgl/objects.ts';
import { facesOf } from '../../../webgl/sampling.ts';
import type { Box } from '../../base/box.ts';
import type { Task } from '../../base/task.ts';
import type { Device, Surface } from '../../renderer/device.ts';
import type { Layer } from './storage.ts';
import { Storage } from './storage.ts';

export type Owner = Texture | Renderbuffer;

export const imagesOf = (owner: Owner): Image[] =>
  (owner.kind === 'Texture' ? owner.images : [owner.image]).filter((image) => image !== undefined);

const isSameShape = ({ shape }: Storage, { format, width, height }: Image): boolean =>
  shape.format === format && shape.width === width && shape.height === height;

/** The faces of a cube map's level share one storage of six layers, as far as their formats and sizes agree. */
export class Images {
  readonly #storages = new Map<Image, Storage>();
  /** For each multisampled storage that has been read, a storage with a single sample to resolve it into. */
  readonly #resolved = new Map<Storage, Storage>();

  constructor(private readonly device: Device) {}

  /** Returns undefined for an image that has no pixels. */
  storageOf(image: Image): Storage | undefined {
    return this.#storages.get(image);
  }

  /** The image must have pixels. */
  layerOf({ image, layer }: Pick<View, 'image' | 'layer'>): Layer {
    return (this.#storages.get(image) as Storage).layer(image.face + layer);
  }

  /** Throws OutOfMemory. */
  *define(owner: Owner, image: Image, old: Image | undefined): Task {
    const { format, width, height, depth, samples } = image;
    if (old) this.#drop(owner, old);
    if (width === 0 || height === 0 || depth === 0) return;
    const shared = this.#storagesBeside(owner, image).find((storage) => isSameShape(storage, image));
    if (shared) {
      this.#storages.set(image, shared);
      return yield* shared.reset(image.face);
    }
    const isSampled = owner.kind === 'Texture';
    const layers = isSampled ? depth * facesOf(owner) : 1;
    const shape = { format, width, height, layers, samples: samples ? 4 : 1, isSampled } as const;
    this.#storages.set(image, yield* Storage.create(this.device, shape));
  }

  /** Gives a surface with one sample, which has the view's colours within the box. Throws OutOfMemory. */
  *resolve(view: View, area: Box): Task<Surface> {
    const source = this.layerOf(view).color as Surface;
    const storage = this.#storages.get(view.image) as Storage;
    if (storage.shape.samples === 1) return source;
    const resolved =
      this.#resolved.get(storage) ?? (yield* Storage.create(this.device, { ...storage.shape, samples: 1 }));
    this.#resolved.set(storage, resolved);
    const target = resolved.layer(0).color as Surface;
    yield* this.device.blit(source, target, area, area, [area], 'nearest');
    return target;
  }

  free(owner: Owner): void {
    for (const image of imagesOf(owner)) this.#drop(owner, image);
  }

  close(): void {
    for (const storage of new Set([...this.#storages.values(), ...this.#resolved.values()])) storage.free();
  }

  /** Returns the storages of the other faces of the image's level. */
  #storagesBeside(owner: Owner, { level, face }: Image): Storage[] {
    if (owner.kind !== 'Texture' || facesOf(owner) === 1) return [];
    return owner.images
      .slice(imageIndex(level, 0), imageIndex(level + 1, 0))
      .flatMap((other) => (other && other.face !== face && this.#storages.get(other)) || []);
  }

  #drop(owner: Owner, image: Image): void {
    const storage = this.#storages.get(image);
    this.#storages.delete(image);
    if (!storage || this.#storagesBeside(owner, image).includes(storage)) return;
    storage.free();
    this.#resolved.get(storage)?.free();
    this.#resolved.delete(storage);
  }
}
