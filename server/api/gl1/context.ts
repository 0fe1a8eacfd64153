import { GL } from '../../../protocol/gl1/constants.ts';
import type { Vector } from '../../../protocol/gl1/matrix.ts';
import type { FramebufferConfig } from '../../../protocol/wire/options.ts';
import { type Box, type Region, rectOf } from '../../base/box.ts';
import { type Budget, OutOfMemory } from '../../base/budget.ts';
import type { Task } from '../../base/task.ts';
import type { Surface } from '../../display/drawable.ts';
import type { Framebuffer } from '../../display/framebuffer.ts';
import type { DrawState, VertexState } from '../../renderer/fixed-function/state.ts';
import { highestDepth } from '../../renderer/images/formats.ts';
import { GlError } from './errors.ts';
import { DisplayLists } from './lists/display-lists.ts';
import { initialState, type State } from './state/state-table.ts';
import { Textures } from './textures/objects.ts';
import { RecordBuffer } from './vertices/record-buffer.ts';
import { VertexStream } from './vertices/stream.ts';

/** What GL leaves to the window system. */
export interface WindowSystem {
  /** The longest side of a framebuffer or texture. */
  readonly maxSide: number;
  resize(width: number, height: number): Task;
  moveWindow(surface: Surface, window: Box): Task;
}

/** What one PushAttrib saved. */
export interface SavedAttributes {
  readonly state: Partial<State>;
  readonly current?: readonly number[];
  /** The parameters of the bound 1D and 2D textures. */
  readonly textures?: readonly Record<string, Vector>[];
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
  readonly records: RecordBuffer;
  savedAttributes: SavedAttributes[] = [];
  savedClientAttributes: Partial<State>[] = [];
  /** What the lower layers were last told of the state. A command that may change one forgets it. */
  vertexState: VertexState | undefined;
  rasterState: Omit<DrawState, 'vertex'> | undefined;
  /** The size of the current batch's answers. */
  answerBytes = 0;

  constructor(
    readonly surface: Surface,
    readonly windowSystem: WindowSystem,
  ) {
    this.stream = new VertexStream(this.isIndexMode);
    this.textures = new Textures(this.framebuffer.heap);
    this.lists = new DisplayLists(this.budget, this.isIndexMode);
    this.records = new RecordBuffer(this.budget);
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

  /** Window z is in units of the depth buffer, or of a 24-bit one if there is none. */
  get depthUnits(): number {
    return highestDepth(this.config.depthBits || 24);
  }

  get isIndexMode(): boolean {
    return this.config.color === 'index8';
  }

  /** In selection and feedback, nothing changes the framebuffer (sections 5.2 and 5.3). */
  get isRendering(): boolean {
    return this.state.RENDER_MODE === GL.RENDER;
  }

  /** The pixels that pass the ownership and scissor tests, or none if nothing is being rendered. */
  get writable(): Region {
    if (!this.isRendering) return [];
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
    this.records.reset(0);
  }

  /** Call before making an answer of any size. Throws OutOfMemory. */
  reserveAnswer(bytes: number): void {
    this.budget.charge(chargeFor(this.answerBytes + bytes) - chargeFor(this.answerBytes));
    this.answerBytes += bytes;
  }
}
