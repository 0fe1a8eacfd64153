import { GL } from '../../../protocol/gl/constants.ts';
import type { Vector } from '../../../protocol/gl/matrix.ts';
import type { FramebufferConfig } from '../../../protocol/wire/options.ts';
import { type Region, rectOf } from '../../base/box.ts';
import { type Budget, OutOfMemory } from '../../base/budget.ts';
import type { Desktop } from '../../display/desktop.ts';
import type { Drawable } from '../../display/drawable.ts';
import type { Framebuffer } from '../../display/framebuffer.ts';
import type { Device } from '../../renderer/device.ts';
import { AnswerBudget } from '../answer-budget.ts';
import { DerivedDrawState } from './drawing/derived-draw-state.ts';
import { GlError } from './errors.ts';
import { DisplayLists } from './lists/display-lists.ts';
import { initialState, type State } from './state/state-table.ts';
import { Textures } from './textures/objects.ts';
import { RecordBuffer } from './vertices/record-buffer.ts';
import { VertexStream } from './vertices/stream.ts';

/** What one PushAttrib saved. */
export interface SavedAttributes {
  readonly state: Partial<State>;
  readonly current?: readonly number[];
  /** The parameters of the bound 1D and 2D textures. */
  readonly textures?: readonly Record<string, Vector>[];
}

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
  readonly answers: AnswerBudget;
  /** The draw state for the device. A command that may change a part of it marks that part as stale. */
  readonly derived = new DerivedDrawState(this);

  constructor(
    readonly drawable: Drawable,
    readonly desktop: Desktop,
  ) {
    this.answers = new AnswerBudget(this.budget);
    this.stream = new VertexStream(this.device, this.isIndexMode);
    this.textures = new Textures(this.device);
    this.lists = new DisplayLists(this.device, this.isIndexMode);
    this.records = new RecordBuffer(this.budget);
    const { width, height } = rectOf(drawable.window);
    this.state.VIEWPORT = this.state.SCISSOR_BOX = [0, 0, width, height];
    this.state.DRAW_BUFFER = this.state.READ_BUFFER = this.config.doubleBuffer ? GL.BACK : GL.FRONT;
  }

  get framebuffer(): Framebuffer {
    return this.drawable.framebuffer;
  }

  get config(): FramebufferConfig {
    return this.framebuffer.config;
  }

  get device(): Device {
    return this.framebuffer.device;
  }

  get budget(): Budget {
    return this.device.budget;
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
    return this.drawable.ownedWithin(this.state.SCISSOR_TEST ? this.state.SCISSOR_BOX : undefined);
  }

  /** Sets a variable that programs often set to what it already is. Only a real change makes `parts` stale. */
  change<Name extends keyof State>(name: Name, value: State[Name], parts: number): void {
    if (this.state[name] === value) return;
    this.state[name] = value;
    this.derived.stale |= parts;
  }

  /** Records a GL error. Anything else that was caught is thrown on. */
  raise(error: unknown, command: string): void {
    if (!(error instanceof GlError || error instanceof OutOfMemory)) throw error;
    const code = error instanceof GlError ? error.code : GL.OUT_OF_MEMORY;
    this.error ||= code;
    this.onError?.(code, command, error.message);
  }

  /** Gives back the memory of its vertices, textures and lists. */
  close(): void {
    this.stream.close();
    this.textures.close();
    this.lists.close();
    this.records.reset(0);
  }
}
