import { resolve } from 'node:path';
import { messageOf } from '../../../../protocol/wire/errors.ts';
import type { SourcePixels } from '../../host.ts';
import { eventWith } from '../input-events.ts';
import { loadImage } from './load-image.ts';
import { offerPixels, pixelsOf } from './sources.ts';

const NO_IMAGE = { width: 0, height: 0, data: [] };

async function fetchImage(source: string, folder: string): Promise<ImageData> {
  if (/^(data|file):/i.test(source)) return loadImage(source);
  if (!/^(https?|blob):/i.test(source)) return loadImage(resolve(folder, source));
  const response = await fetch(source);
  if (!response.ok) throw new Error(`the server answered with status ${response.status}`);
  return loadImage(await response.arrayBuffer());
}

/** An `<img>` without a DOM, which three.js's TextureLoader needs. */
export class ImageElement extends EventTarget {
  complete = true;
  onload: ((event: Event) => void) | null = null;
  onerror: ((event: Event) => void) | null = null;
  #source = '';
  #image: ImageData | undefined;
  #loading: Promise<ImageData> | undefined;
  readonly #folder: string;

  /** Relative paths start at `folder`. */
  constructor(folder: string) {
    super();
    this.#folder = folder;
    this.addEventListener('load', (event) => this.onload?.(event));
    this.addEventListener('error', (event) => this.onerror?.(event));
    offerPixels(this, () => pixelsOf(this.#image ?? NO_IMAGE) as SourcePixels);
  }

  /** regl recognises an image by this. */
  get [Symbol.toStringTag](): string {
    return 'HTMLImageElement';
  }

  get width(): number {
    return this.#image?.width ?? 0;
  }

  get height(): number {
    return this.#image?.height ?? 0;
  }

  get naturalWidth(): number {
    return this.width;
  }

  get naturalHeight(): number {
    return this.height;
  }

  get src(): string {
    return this.#source;
  }

  set src(source: string) {
    this.#source = String(source);
    this.complete = false;
    const loading = fetchImage(this.#source, this.#folder);
    this.#loading = loading;
    const finish = (image: ImageData | undefined, event: Event): void => {
      if (loading !== this.#loading) return;
      this.#image = image;
      this.complete = true;
      this.dispatchEvent(event);
    };
    loading.then(
      (image) => finish(image, new Event('load')),
      (error) => finish(undefined, eventWith(Event, 'error', { error, message: messageOf(error) })),
    );
  }

  async decode(): Promise<void> {
    if (!this.#loading) throw new DOMException('the image has no source', 'EncodingError');
    await this.#loading;
  }
}
