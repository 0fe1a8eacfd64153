// Does the work of WebGL's commands on the session's device, once their rules have accepted them.
import type { FrameFormat } from '../../../protocol/wire/options.ts';
import type { Backend, Blit, Clear, Cuboid, Draw, Pixels, Rect, View } from '../../../webgl/backend.ts';
import type { Buffer, GlObject, Image, Link, Query, Texture } from '../../../webgl/objects.ts';
import type { PixelLayout } from '../../../webgl/pixel-layout.ts';
import { pixelBytes } from '../../../webgl/pixel-layout.ts';
import { State } from '../../../webgl/state.ts';
import type { Task } from '../../base/task.ts';
import type { Desktop } from '../../display/desktop.ts';
import type { Drawable } from '../../display/drawable.ts';
import type { Device, Surface } from '../../renderer/device.ts';
import { AnswerBudget } from '../answer-budget.ts';
import { Buffers, contentsOf } from './buffers.ts';
import { Canvas } from './canvas.ts';
import { Drawing } from './drawing/drawing.ts';
import type { Owner } from './images.ts';
import { Images } from './images.ts';
import { boxOf, Transfers } from './pixels/transfers.ts';
import { Queries } from './queries.ts';
import { compileOnce, linkOnce } from './shader-cache.ts';

/** Roughly what a new context's state takes. */
const CONTEXT_BYTES = 1 << 15;

export class DeviceBackend implements Backend {
  readonly state: State;
  readonly answers: AnswerBudget;
  readonly buffers: Buffers;
  readonly images: Images;
  readonly queries: Queries;
  /** What each object's state costs the session. */
  readonly charges = new Map<GlObject, number>();
  readonly compile = compileOnce;
  readonly link = linkOnce;
  readonly #device: Device;
  readonly #transfers: Transfers;
  readonly #drawing: Drawing;
  readonly #canvas: Canvas;

  /** Throws OutOfMemory. */
  constructor(drawable: Drawable, desktop: Desktop) {
    const { device } = desktop.framebuffer;
    device.budget.charge(CONTEXT_BYTES);
    this.#device = device;
    this.state = new State(desktop.maxSide, this);
    this.answers = new AnswerBudget(device.budget);
    this.buffers = new Buffers(device);
    this.images = new Images(device);
    this.queries = new Queries(device);
    this.#transfers = new Transfers(device, this.images);
    this.#drawing = new Drawing(device, this.state, this.buffers, this.images, this.queries);
    this.#canvas = new Canvas(drawable, desktop, this.images, this.#transfers, this.answers);
  }

  account(object: GlObject, bytes: number): void {
    this.#device.budget.charge(Math.ceil(bytes) - (this.charges.get(object) ?? 0));
    this.charges.set(object, Math.ceil(bytes));
  }

  release(object: GlObject): void {
    if (object.kind === 'Buffer') this.buffers.free(object);
    else if (object.kind === 'Texture' || object.kind === 'Renderbuffer') this.images.free(object);
    else if (object.kind === 'Query') this.queries.free(object);
    else if (object.kind === 'Program') this.relink(object.link);
    this.account(object, 0);
    this.charges.delete(object);
  }

  defineBuffer(buffer: Buffer, data: Uint8Array | undefined): Task {
    return this.buffers.define(buffer, data);
  }

  writeBuffer(buffer: Buffer, offset: number, data: Uint8Array): Task {
    return this.buffers.write(buffer, offset, data);
  }

  copyBuffer(source: Buffer, sourceOffset: number, target: Buffer, targetOffset: number, size: number): Task {
    return this.buffers.write(target, targetOffset, contentsOf(source).subarray(sourceOffset, sourceOffset + size));
  }

  readBuffer(buffer: Buffer, offset: number, size: number): Task<Uint8Array> {
    this.answers.reserve(size);
    return this.buffers.read(buffer, offset, size);
  }

  defineImage(owner: Owner, image: Image, old: Image | undefined): Task {
    return this.images.define(owner, image, old);
  }

  writePixels(_texture: Texture, image: Image, box: Cuboid, pixels: Pixels): Task {
    return this.#transfers.writePixels(image, box, pixels);
  }

  writeBlocks(_texture: Texture, image: Image, box: Cuboid, data: Uint8Array | Buffer, offset: number): Task {
    return this.#transfers.writeBlocks(image, box, data, offset);
  }

  copyPixels(source: View, from: Rect, target: View, x: number, y: number): Task {
    return this.#transfers.copy(source, from, target, x, y);
  }

  generateMipmaps(texture: Texture, base: number, last: number): Task {
    return this.#transfers.generateMipmaps(texture, base, last);
  }

  *readPixels(source: View, from: Rect, format: number, type: number): Task<Uint8Array> {
    const rowStride = from.width * pixelBytes(format, type);
    this.answers.reserve(rowStride * from.height);
    const bytes = new Uint8Array(rowStride * from.height);
    yield* this.#transfers.read(source, from, { bytes, format, type, start: 0, rowStride });
    return bytes;
  }

  readPixelsToBuffer(source: View, from: Rect, format: number, type: number, target: Buffer, at: PixelLayout): Task {
    this.buffers.contentVersion++;
    const rows = { start: at.offset, rowStride: at.rowStride };
    return this.#transfers.read(source, from, { bytes: contentsOf(target), format, type, ...rows });
  }

  relink(old: Link | undefined): void {
    if (old) this.#drawing.forget(old);
  }

  draw(draw: Draw): Task {
    return this.#drawing.draw(draw);
  }

  *clear(clears: readonly Clear[], area: Rect): Task {
    const region = [boxOf(area)];
    for (const { view, aspect, values, writeMask } of clears)
      yield* this.#device.clear(this.images.layerOf(view)[aspect] as Surface, region, { values, writeMask });
  }

  blit(blit: Blit): Task {
    return this.#transfers.blit(blit);
  }

  beginQuery(query: Query): Task {
    return this.queries.begin(query);
  }

  hasPassed(query: Query): Task<boolean> {
    return this.queries.hasPassed(query);
  }

  finish(): Task {
    return this.#device.finish();
  }

  present(view: View): Task {
    return this.#canvas.present(view, this.state.attributes.premultipliedAlpha);
  }

  readCanvas(view: View): Task<Uint8Array> {
    this.answers.reserve(4 * view.image.width * view.image.height);
    return this.#canvas.read(view);
  }

  frame(view: View, format: string, quality: number, alpha: boolean): Task<unknown> {
    const request = { format: format as FrameFormat, quality, alpha };
    return this.#canvas.frame(view, request, this.state.attributes.premultipliedAlpha);
  }

  /** Gives all of the context's memory back. No drawing may be queued. */
  close(): void {
    for (const part of [this.#drawing, this.buffers, this.images, this.queries]) part.close();
    this.#device.budget.charge(-[...this.charges.values()].reduce((sum, bytes) => sum + bytes, CONTEXT_BYTES));
  }
}
