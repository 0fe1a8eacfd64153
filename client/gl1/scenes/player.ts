import { GL } from '../../../protocol/gl/constants.ts';
import { METHODS } from '../../../protocol/gl1/methods.ts';
import { TIGHT } from '../../../protocol/gl1/pixel-layout.ts';
import type { SceneImage } from '../../../protocol/scene/arguments.ts';
import type { DecodeImage } from '../../../protocol/scene/image-files.ts';
import { type GluName, isGlu } from '../../../protocol/scene/methods.ts';
import type { Scene, SceneCall } from '../../../protocol/scene/scene.ts';
import { badRequest, messageOf, TeleglError } from '../../../protocol/wire/errors.ts';
import type { FrameOptions } from '../../../protocol/wire/options.ts';
import type { Dial } from '../../connection/transport.ts';
import { CLIENT_STATE, type ClientState, type HasClientState } from '../client-state.ts';
import { type Context, createContext } from '../context.ts';
import { lookAt, ortho2D, perspective, pickMatrix } from '../glu/glu.ts';
import { loadMipmaps } from '../glu/mipmaps.ts';
import type { GlErrorEvent, Token } from '../types.ts';
import { argumentsWith, imageRequest, type Steps } from './images.ts';

export interface SceneError extends GlErrorEvent {
  /** The call's position in the scene, from 0. */
  index: number;
}

export interface Rendering {
  picture: Uint8Array;
  /** The first GL errors, and how many there were in all. */
  errors: SceneError[];
  errorCount: number;
  /** Things that the scene left unfinished, but that did no harm to its picture. */
  warnings: string[];
}

interface PlayOptions {
  decodeImage: DecodeImage;
  token?: Token;
  /** How long making the calls may take, not counting the time spent waiting for the server. */
  maxSeconds?: number;
}

const MAX_ERRORS = 100;
const SLICE_MS = 5;
/** The label of the queries that follow the scene's calls. */
const AFTER_SCENE = -1;

/**
 * These calls cannot fail, so they may share a run. Any other call starts a new run, so that its errors carry its own
 * label.
 */
const VERTEX_DATA = new Set(METHODS.filter(({ command, size }) => command.row.run && size > 0).map(({ name }) => name));

const GLU: Record<GluName, (gl: Context, ...args: never[]) => unknown> = {
  gluPerspective: perspective,
  gluOrtho2D: ortho2D,
  gluLookAt: lookAt,
  gluPickMatrix: pickMatrix,
  gluBuild2DMipmaps: loadMipmaps,
};

/** Makes a scene's calls in slices, because other scenes may be playing on this thread. */
class Player {
  readonly #state: ClientState;
  #batches = 0;
  #resumed = performance.now();
  #spentMs = 0;
  #hasSentImage = false;

  constructor(
    private readonly gl: Context,
    private readonly decodeImage: DecodeImage,
    private readonly maxSeconds: number,
  ) {
    this.#state = (gl as Context & HasClientState)[CLIENT_STATE];
  }

  async play(calls: readonly SceneCall[]): Promise<void> {
    const { recorder } = this.#state;
    for (const [index, call] of calls.entries()) {
      if (!VERTEX_DATA.has(call.name)) recorder.closeRun();
      recorder.label = index;
      try {
        const work = call.image ? this.#callWithImage(call, call.image) : this.#call(call);
        if (work) await work;
      } catch (error) {
        if (error instanceof TypeError) throw badRequest(`call ${index}: ${messageOf(error)}`);
        throw error instanceof TeleglError ? new TeleglError(error.code, `call ${index}: ${error.message}`) : error;
      }
      if (this.#isDue()) await this.#pause();
    }
    recorder.label = AFTER_SCENE;
  }

  /** Returns a promise only for a call that takes many steps. */
  #call({ name, args }: SceneCall): Promise<unknown> | undefined {
    const { gl } = this;
    const result = isGlu(name)
      ? GLU[name](gl, ...(args as never[]))
      : (gl[name as 'flush'] as (...args: unknown[]) => unknown).apply(gl, args);
    // Nobody reads a scene's answers, and a lost session is reported by the next wait.
    if (result instanceof Promise) result.catch(() => {});
    return name === 'gluBuild2DMipmaps' ? this.#run(result as Steps) : undefined;
  }

  async #callWithImage(call: SceneCall, file: SceneImage): Promise<unknown> {
    const state = this.#state;
    const store = state.unpack;
    // Earlier images count against the server's memory until they have run, and must not crowd this one out.
    if (this.#hasSentImage && !state.isInsideBegin) await this.gl.finish();
    const image = await this.decodeImage(imageRequest(call, file, store));
    if (!image) return this.#call(call);
    const args = await this.#run(argumentsWith(call, image));
    image.release?.();
    // The unpack state describes how a program's memory is laid out, and does not apply to the pixels of a file.
    state.unpack = TIGHT;
    await this.#call({ name: call.name, args });
    state.unpack = store;
    this.#hasSentImage = true;
  }

  async #run<Result>(steps: Steps<Result>): Promise<Result> {
    for (;;) {
      const step = steps.next();
      if (step.done) return step.value;
      if (this.#isDue()) await this.#pause();
    }
  }

  #isDue(): boolean {
    return this.#state.recorder.batchCount !== this.#batches || performance.now() - this.#resumed >= SLICE_MS;
  }

  async #pause(): Promise<void> {
    const busyMs = performance.now() - this.#resumed;
    this.#spentMs += busyMs;
    if (this.#spentMs > this.maxSeconds * 1000)
      throw new TeleglError(
        'LIMIT_EXCEEDED',
        `the scene took more than ${this.maxSeconds} s of processor time (--max-call-time)`,
      );
    await Promise.all([this.gl.ready(), busyMs < SLICE_MS || new Promise((resolve) => setTimeout(resolve))]);
    [this.#batches, this.#resumed] = [this.#state.recorder.batchCount, performance.now()];
  }
}

/** What went wrong in a scene. */
class SceneReport {
  readonly errors: SceneError[] = [];
  readonly warnings: string[] = [];
  errorCount = 0;
  /** The calls of `begin` and `newList` that were refused, and so opened nothing. */
  readonly #refused = new Set<number>();
  #endsInsideBegin = false;

  constructor(private readonly calls: readonly SceneCall[]) {}

  add(error: GlErrorEvent, index: number): void {
    if (index === AFTER_SCENE) {
      this.#endsInsideBegin = true;
      return;
    }
    const { name } = this.calls[index];
    if (name === 'begin' || name === 'newList') this.#refused.add(index);
    if (++this.errorCount <= MAX_ERRORS) this.errors.push({ index, ...error, ...(isGlu(name) ? { call: name } : {}) });
  }

  /**
   * This asks the server, since a display list may hold a `begin` or an `end`. A query fails between those two, which
   * reveals an open `begin`.
   */
  async findUnfinished(gl: Context): Promise<void> {
    let [listMode] = await gl.getIntegerv(GL.LIST_MODE);
    if (this.#endsInsideBegin) {
      this.warnings.push(`call ${this.#lastAccepted('begin')} (begin): the scene ends before its end`);
      listMode = (gl as Context & HasClientState)[CLIENT_STATE].listMode;
    }
    if (!listMode) return;
    const index = this.#lastAccepted('newList');
    const message = 'the scene ends before its endList';
    if (listMode !== GL.COMPILE) this.warnings.push(`call ${index} (newList): ${message}`);
    else
      this.add(
        { call: 'newList', code: GL.INVALID_OPERATION, message: `${message}, so no call after it was drawn` },
        index,
      );
  }

  #lastAccepted(wanted: string): number {
    return this.calls.findLastIndex(({ name }, index) => name === wanted && !this.#refused.has(index));
  }
}

/** Plays a scene in a session of its own, and takes its picture. */
export async function renderScene(
  dial: Dial,
  { framebuffer, calls }: Scene,
  frame: FrameOptions,
  { decodeImage, token, maxSeconds = Number.POSITIVE_INFINITY }: PlayOptions,
): Promise<Rendering> {
  const report = new SceneReport(calls);
  const gl = await createContext(dial, { ...framebuffer, token }, (error, index) => report.add(error, index));
  try {
    await new Player(gl, decodeImage, maxSeconds).play(calls);
    const showsBack = framebuffer.doubleBuffer && !calls.some(({ name }) => name === 'swapBuffers');
    const [, picture] = await Promise.all([
      report.findUnfinished(gl),
      gl.frame({ ...frame, buffer: frame.buffer ?? (showsBack ? 'back' : 'front') }),
    ]);
    const { errors, errorCount, warnings } = report;
    return { picture, errors, errorCount, warnings };
  } finally {
    await gl.close().catch(() => {});
  }
}
