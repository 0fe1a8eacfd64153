import { GL } from '../../protocol/constants.ts';
import type { FramebufferConfig } from '../../protocol/options.ts';
import type { VertexState } from '../geometry/geometry-state.ts';
import type { DrawState } from '../geometry/pipeline.ts';
import { VertexStream } from '../geometry/stream.ts';
import { type Box, type Region, rectOf } from '../raster/box.ts';
import { type Budget, OutOfMemory } from '../raster/budget.ts';
import type { Framebuffer } from '../raster/framebuffer.ts';
import type { Surface } from '../raster/surface.ts';
import type { Task } from '../raster/task.ts';
import { DisplayLists } from './display-lists.ts';
import { GlError } from './errors.ts';
import { initialState } from './state-table.ts';
import { Textures } from './texture-objects.ts';

/** What GL leaves to the window system. */
export interface WindowSystem {
  /** The longest side of a framebuffer or texture. */
  readonly maxSide: number;
  resize(width: number, height: number): Task;
  moveWindow(surface: Surface, window: Box): Task;
}

const FREE_ANSWER_BYTES = 1 << 16;

/** What a batch's answers cost the session. The first few are free, so that a session at its limit still answers. */
export const chargeFor = (answerBytes: number): number => Math.max(0, answerBytes - FREE_ANSWER_BYTES);

/** One client's GL state. */
export class Context {
  readonly state = initialState();
  /** The first error since `getError` last asked. */
  error: number = GL.NO_ERROR;
  onError: ((code: number, command: string, message: string) => void) | undefined;
  readonly stream: VertexStream;
  readonly textures: Textures;
  readonly lists: DisplayLists;
  /** What the lower layers were last told of the state. A command that may change one forgets it. */
  vertexState: VertexState | undefined;
  rasterState: Pick<DrawState, 'polygons' | 'fragment'> | undefined;
  /** The size of the current batch's answers. */
  answerBytes = 0;

  constructor(
    readonly surface: Surface,
    readonly windowSystem: WindowSystem,
  ) {
    this.stream = new VertexStream(this.isIndexMode);
    this.textures = new Textures(this.framebuffer.heap);
    this.lists = new DisplayLists(this.budget, this.isIndexMode);
    const { width, height } = rectOf(surface.window);
    this.state.VIEWPORT = this.state.SCISSOR_BOX = [0, 0, width, height];
    this.state.DRAW_BUFFER = this.state.READ_BUFFER = this.config.doubleBuffer ? GL.BACK : GL.FRONT;
  }

  get framebuffer(): Framebuffer {
    return this.surface.framebuffer;
  }

  get config(): FramebufferConfig {
    return this.framebuffer.config;
  }

  get budget(): Budget {
    return this.framebuffer.heap.budget;
  }

  get isIndexMode(): boolean {
    return this.config.color === 'index8';
  }

  /** The pixels that pass the ownership and scissor tests. */
  get writable(): Region {
    return this.surface.ownedWithin(this.state.SCISSOR_TEST ? this.state.SCISSOR_BOX : undefined);
  }

  /** Records a GL error. Anything else that was caught is thrown on. */
  raise(error: unknown, command: string): void {
    if (!(error instanceof GlError || error instanceof OutOfMemory)) throw error;
    const code = error instanceof GlError ? error.code : GL.OUT_OF_MEMORY;
    this.error ||= code;
    this.onError?.(code, command, error.message);
  }

  /** Gives back the memory of its textures and lists. */
  close(): void {
    this.textures.close();
    this.lists.close();
  }

  /** Call before making an answer of any size. Throws OutOfMemory. */
  reserveAnswer(bytes: number): void {
    this.budget.charge(chargeFor(this.answerBytes + bytes) - chargeFor(this.answerBytes));
    this.answerBytes += bytes;
  }
}
