import type { Buffer } from 'node:buffer';
import type { ContextHandle } from '../host.ts';
import { CanvasBacking } from './canvas-backing.ts';
import { offerPixels } from './images/sources.ts';
import { eventWith } from './input-events.ts';
import type { Destination } from './link/destination.ts';
import type { CanvasExtras, FrameOptions } from './types.ts';

const DEFAULT_SIZE = { width: 300, height: 150 };

/** Converts as an element's `width` and `height` do (HTML, "Reflecting content attributes in IDL attributes"). */
function toSide(value: number, fallback: number): number {
  const side = value >>> 0;
  return side < 2 ** 31 ? side : fallback;
}

function cssPixels(length: string | undefined): number | undefined {
  return /^\d+(\.\d+)?px$/.test(length ?? '') ? Math.round(Number.parseFloat(length ?? '')) : undefined;
}

/** A canvas without a DOM. It has the members of an element that WebGL libraries use. */
export class NodeCanvas extends EventTarget implements CanvasExtras {
  readonly style: Record<string, string> = {};
  /** Controls listen here for a drag that leaves the canvas. Viewers' input bubbles to it. */
  readonly ownerDocument: EventTarget;
  readonly #backing: CanvasBacking;
  readonly #size = { ...DEFAULT_SIZE };
  readonly #attributes = new Map<string, string>();
  readonly #capturedPointers = new Set<number>();

  constructor(width: number, height: number, destination: Destination, ownerDocument = new EventTarget()) {
    super();
    this.ownerDocument = ownerDocument;
    const fire = (type: string, fields: Record<string, unknown>): void => this.#fire(type, fields);
    this.#backing = new CanvasBacking(this, destination, { canvas: this, fire });
    this.width = width;
    this.height = height;
    offerPixels(this, () => this.#backing.pixels());
  }

  /** regl recognises a canvas by this. */
  get [Symbol.toStringTag](): string {
    return 'HTMLCanvasElement';
  }

  get nodeName(): string {
    return 'CANVAS';
  }

  get session(): string {
    return this.#backing.destination.session;
  }

  get width(): number {
    return this.#size.width;
  }

  set width(value: number) {
    this.#size.width = toSide(value, DEFAULT_SIZE.width);
    this.#backing.resize();
  }

  get height(): number {
    return this.#size.height;
  }

  set height(value: number) {
    this.#size.height = toSide(value, DEFAULT_SIZE.height);
    this.#backing.resize();
  }

  get clientWidth(): number {
    return cssPixels(this.style.width) ?? this.width;
  }

  get clientHeight(): number {
    return cssPixels(this.style.height) ?? this.height;
  }

  get offsetWidth(): number {
    return this.clientWidth;
  }

  get offsetHeight(): number {
    return this.clientHeight;
  }

  getBoundingClientRect(): Omit<DOMRect, 'toJSON'> {
    const { clientWidth: width, clientHeight: height } = this;
    return { x: 0, y: 0, left: 0, top: 0, right: width, bottom: height, width, height };
  }

  getRootNode(): EventTarget {
    return this.ownerDocument;
  }

  getAttribute(name: string): string | null {
    return name === 'width' || name === 'height' ? String(this[name]) : (this.#attributes.get(name) ?? null);
  }

  setAttribute(name: string, value: string): void {
    if (name === 'width' || name === 'height') this[name] = Number.parseInt(value, 10);
    else this.#attributes.set(name, String(value));
  }

  /** The server already sends a whole drag to the canvas where it began, so capturing is only bookkeeping. */
  setPointerCapture(pointerId: number): void {
    this.#capturedPointers.add(pointerId);
  }

  releasePointerCapture(pointerId: number): void {
    this.#capturedPointers.delete(pointerId);
  }

  hasPointerCapture(pointerId: number): boolean {
    return this.#capturedPointers.has(pointerId);
  }

  getContext(name: string, attributes?: WebGLContextAttributes): ContextHandle['gl'] | null {
    return this.#backing.getContext(name, attributes);
  }

  frame(options?: FrameOptions): Promise<Uint8Array<ArrayBuffer>> {
    return this.#backing.frame(options);
  }

  toBuffer(mimeType?: string, config?: { quality?: number } | number): Buffer<ArrayBuffer> {
    return this.#backing.toBuffer(mimeType, config);
  }

  toDataURL(type?: string, quality?: number): string {
    return this.#backing.toDataURL(type, quality);
  }

  toBlob(callback: BlobCallback, type?: string, quality?: number): void {
    void this.#backing.toBlob(type, quality).then(callback, () => callback(null));
  }

  async convertToBlob({ type, quality }: ImageEncodeOptions = {}): Promise<Blob> {
    const blob = await this.#backing.toBlob(type, quality);
    if (!blob) throw new DOMException('the canvas has no pixels', 'IndexSizeError');
    return blob;
  }

  close(): Promise<void> {
    return this.#backing.close();
  }

  override dispatchEvent(event: Event): boolean {
    // A program that has closed its canvas need not hear that the context is lost, and three.js would print a line
    // about it.
    return (this.#backing.isClosed && event.type === 'webglcontextlost') || super.dispatchEvent(event);
  }

  #fire(type: string, fields: Record<string, unknown>): void {
    const event = eventWith(Event, type, fields);
    this.dispatchEvent(event);
    if (!event.cancelBubble) this.ownerDocument.dispatchEvent(eventWith(Event, type, { ...fields, target: this }));
  }
}
