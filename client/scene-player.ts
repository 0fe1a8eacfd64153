import { badRequest, messageOf } from '../protocol/errors.ts';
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

const MAX_ERRORS = 100;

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
export async function renderScene(dial: Dial, scene: Scene, frame: FrameOptions, token?: Token): Promise<Rendering> {
  const errors: SceneError[] = [];
  let errorCount = 0;
  const gl = await createContext(dial, { ...scene.framebuffer, token }, (error, index) => {
    if (++errorCount <= MAX_ERRORS) errors.push({ index, ...error });
  });
  try {
    const { recorder } = (gl as Context & HasCaller)[CALLER];
    let batches = recorder.batchCount;
    for (const [index, call] of scene.calls.entries()) {
      const answer = play(gl, call, index);
      // Nobody reads a scene's answers, and a lost session is reported by the next wait.
      if (answer instanceof Promise) answer.catch(() => {});
      if (recorder.batchCount === batches) continue;
      await gl.ready();
      batches = recorder.batchCount;
    }
    const showsBack = scene.framebuffer.doubleBuffer && !scene.calls.some(({ name }) => name === 'swapBuffers');
    const picture = await gl.frame({ ...frame, buffer: frame.buffer ?? (showsBack ? 'back' : 'front') });
    return { picture, errors, errorCount };
  } finally {
    await gl.close().catch(() => {});
  }
}
