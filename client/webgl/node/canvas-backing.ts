import { Buffer } from 'node:buffer';
import { badRequest, TeleglError } from '../../../protocol/wire/errors.ts';
import type { Input } from '../../../protocol/wire/messages.ts';
import { DEFAULT_FRAME, FRAME_FORMATS } from '../../../protocol/wire/options.ts';
import type { ContextHandle, ContextHost, SourcePixels } from '../host.ts';
import { CanvasHost } from './canvas-host.ts';
import { offerPixels } from './images/sources.ts';
import { type InputTarget, InputTranslator } from './input-events.ts';
import type { Destination } from './link/destination.ts';
import type { FrameOptions } from './types.ts';

const VERSIONS = new Map<string, 1 | 2>([
  ['webgl', 1],
  ['experimental-webgl', 1],
  ['webgl2', 2],
]);
const MIME_TYPES = ['image/png', 'image/jpeg', 'image/webp'];

type Encoding = Parameters<ContextHandle['frame']>[0];

export const isWebGlName = (name: unknown): boolean => VERSIONS.has(String(name));

function encodingOfFrame(options: FrameOptions): Encoding {
  const names = Object.keys(DEFAULT_FRAME);
  const stray = Object.keys(options).find((name) => !names.includes(name));
  if (stray) throw new TypeError(`frame: unknown option ${stray}; there are ${names.join(', ')}`);
  const { format = DEFAULT_FRAME.format, quality = DEFAULT_FRAME.quality, alpha = false, buffer = 'front' } = options;
  if (!FRAME_FORMATS.includes(format)) throw badRequest(`frame: the format is one of ${FRAME_FORMATS.join(', ')}`);
  if (!Number.isInteger(quality) || quality < 1 || quality > 100)
    throw badRequest('frame: the quality is a whole number from 1 to 100');
  if (typeof alpha !== 'boolean') throw new TypeError('frame: alpha must be a boolean');
  if (buffer !== 'front') throw badRequest('frame: a WebGL canvas has only the front buffer');
  return { format, quality, alpha };
}

/** As in a browser, a quality outside 0 to 1 means the default. */
function encodingOfType(mimeType: string, quality: unknown): Encoding {
  const isGiven = typeof quality === 'number' && quality >= 0 && quality <= 1;
  return {
    format: mimeType.slice('image/'.length),
    quality: isGiven ? Math.max(1, Math.round(100 * quality)) : DEFAULT_FRAME.quality,
    alpha: mimeType !== 'image/jpeg',
  };
}

/** As in a browser, a type that is not supported means PNG. */
const supportedType = (type: unknown): string =>
  MIME_TYPES.find((each) => each === String(type).toLowerCase()) ?? 'image/png';

/** Everything that WebGL adds to a canvas, whether that is ours or an element of jsdom or happy-dom. */
export class CanvasBacking {
  isClosed = false;
  #host: CanvasHost | undefined;

  constructor(
    private readonly canvas: ContextHost['canvas'],
    readonly destination: Destination,
    private readonly inputTarget?: InputTarget,
  ) {}

  get hasContext(): boolean {
    return this.#host !== undefined;
  }

  getContext(name: unknown, attributes?: WebGLContextAttributes): ContextHandle['gl'] | null {
    const version = VERSIONS.get(String(name));
    if (!version) return null;
    if (!this.#host) {
      this.#checkOpen();
      const input = this.inputTarget && new InputTranslator(this.inputTarget, this.destination.window);
      const onInput = (event: Input): void => input?.dispatch(event);
      this.#host = new CanvasHost(this.canvas, this.destination, version, attributes, onInput);
      offerPixels(this.canvas, () => this.pixels());
    }
    return this.#host.version === version ? this.#host.handle.gl : null;
  }

  resize(): void {
    this.#host?.handle.resize();
  }

  pixels(): SourcePixels {
    const { width, height } = this.canvas;
    if (this.#host) return this.#host.handle.readCanvas(true);
    return { width, height, data: new Uint8Array(4 * width * height), isPremultiplied: true, isBitmap: false };
  }

  async frame(options: FrameOptions = {}): Promise<Uint8Array<ArrayBuffer>> {
    const encoding = encodingOfFrame(options);
    return this.#withContext((handle) => handle.frame(encoding));
  }

  toBuffer(mimeType = 'image/png', config?: { quality?: number } | number): Buffer<ArrayBuffer> {
    if (!MIME_TYPES.includes(mimeType)) throw new TypeError(`toBuffer: the type is one of ${MIME_TYPES.join(', ')}`);
    const encoding = encodingOfType(mimeType, typeof config === 'object' ? config?.quality : config);
    const { buffer, byteOffset, length } = this.#withContext((handle) => handle.frameNow(encoding));
    return Buffer.from(buffer, byteOffset, length);
  }

  toDataURL(type?: string, quality?: number): string {
    if (this.#isEmpty) return 'data:,';
    const mimeType = supportedType(type);
    return `data:${mimeType};base64,${this.toBuffer(mimeType, quality).toString('base64')}`;
  }

  /** Resolves to null for a canvas without pixels. */
  async toBlob(type?: string, quality?: number): Promise<Blob | null> {
    if (this.#isEmpty) return null;
    const mimeType = supportedType(type);
    const bytes = await this.#withContext((handle) => handle.frame(encodingOfType(mimeType, quality)));
    return new Blob([bytes], { type: mimeType });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.#host?.close();
  }

  get #isEmpty(): boolean {
    return this.canvas.width === 0 || this.canvas.height === 0;
  }

  #checkOpen(): void {
    if (this.isClosed) throw new TeleglError('CLOSED', 'the canvas is closed');
  }

  /**
   * A canvas that has no context yet is transparent, and may still get either kind, so a stand-in makes its picture.
   */
  #withContext<Result>(use: (handle: ContextHandle) => Result): Result {
    this.#checkOpen();
    if (this.#host) return use(this.#host.handle);
    const { width, height } = this.canvas;
    const standIn = Object.assign(new EventTarget(), { width, height });
    const host = new CanvasHost(standIn, this.destination, 1, { antialias: false, depth: false }, () => {});
    const close = (): Promise<void> => host.close();
    let result: Result | undefined;
    try {
      result = use(host.handle);
      return result;
    } finally {
      void Promise.resolve(result).then(close, close);
    }
  }
}
