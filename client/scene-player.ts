import { badRequest, messageOf, TeleglError } from '../protocol/errors.ts';
import type { FrameOptions } from '../protocol/options.ts';
import type { Scene, SceneCall } from '../protocol/scene.ts';
import { CALLER, type HasCaller } from './caller.ts';
import { type Context, createContext } from './context.ts';
import type { Dial } from './transport.ts';
import type { GlErrorEvent, Token } from './types.ts';

export interface SceneError extends GlErrorEvent {
  /** The call's position in the scene, from 0. */
  index: number;
}

export interface Rendering {
  picture: Uint8Array;
  /** The first GL errors, and how many there were in all. */
  errors: SceneError[];
  errorCount: number;
}

interface PlayOptions {
  token?: Token;
  /** The time that making the calls may take, without that of waiting for the server. */
  maxSeconds?: number;
}

const MAX_ERRORS = 100;
const SLICE_MS = 5;

/** Only these can fail inside a vertex run, so they start a new one, which carries their label. */
const RUN_STARTERS = ['begin', 'end'];

function play(gl: Context, { name, args }: SceneCall, index: number): unknown {
  const { recorder } = (gl as Context & HasCaller)[CALLER];
  const isStarter = RUN_STARTERS.includes(name);
  if (isStarter) recorder.closeRun();
  recorder.label = index;
  try {
    return (gl[name as 'flush'] as (...args: unknown[]) => unknown).apply(gl, args);
  } catch (error) {
    throw error instanceof TypeError ? badRequest(`call ${index}: ${messageOf(error)}`) : error;
  }
}

/** Plays a scene in a session of its own, and takes its picture. */
export async function renderScene(
  dial: Dial,
  scene: Scene,
  frame: FrameOptions,
  { token, maxSeconds = Number.POSITIVE_INFINITY }: PlayOptions = {},
): Promise<Rendering> {
  const errors: SceneError[] = [];
  let errorCount = 0;
  const gl = await createContext(dial, { ...scene.framebuffer, token }, (error, index) => {
    if (++errorCount <= MAX_ERRORS) errors.push({ index, ...error });
  });
  try {
    const { recorder } = (gl as Context & HasCaller)[CALLER];
    let [batches, resumed, spentMs] = [recorder.batchCount, performance.now(), 0];
    for (const [index, call] of scene.calls.entries()) {
      const answer = play(gl, call, index);
      // Nobody reads a scene's answers, and a lost session is reported by the next wait.
      if (answer instanceof Promise) answer.catch(() => {});
      const busyMs = performance.now() - resumed;
      if (recorder.batchCount === batches && busyMs < SLICE_MS) continue;
      spentMs += busyMs;
      if (spentMs > maxSeconds * 1000)
        throw new TeleglError(
          'LIMIT_EXCEEDED',
          `the scene took more than ${maxSeconds} s of processor time (--max-call-time)`,
        );
      // Other scenes may be playing on this thread.
      await Promise.all([gl.ready(), busyMs < SLICE_MS || new Promise((resolve) => setTimeout(resolve))]);
      [batches, resumed] = [recorder.batchCount, performance.now()];
    }
    const showsBack = scene.framebuffer.doubleBuffer && !scene.calls.some(({ name }) => name === 'swapBuffers');
    const picture = await gl.frame({ ...frame, buffer: frame.buffer ?? (showsBack ? 'back' : 'front') });
    return { picture, errors, errorCount };
  } finally {
    await gl.close().catch(() => {});
  }
}
