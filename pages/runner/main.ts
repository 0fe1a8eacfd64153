// The worker in which the playground runs an example, so that even an endless loop leaves the page alive.
import { messageOf } from '../../protocol/wire/errors.ts';
import type { BufferName } from '../../protocol/wire/options.ts';
import { type ControlValues, type Draw, type Example, type FromRunner, PULSE_MS, type ToRunner } from '../example.ts';
import { Gl1Stage } from './gl1-stage.ts';
import { ShaderExample } from './shader-example.ts';
import { DEFAULT_SIZE, type Run, type Stage } from './stage.ts';
import { describe, load } from './user-code.ts';
import { WebGLStage } from './webgl-stage.ts';

const MAX_PROBLEMS = 50;

const reported = new Set<string>();
let stage: Stage | undefined;
let shader: ShaderExample | undefined;
let controls: ControlValues | undefined;
let inspected: BufferName = 'front';
let isConnected = true;
let isStopped = false;
/** Asks a still example for another frame. */
let redraw = (): void => {};

const tell = (message: FromRunner): void => postMessage(message);

function report(text: string, isFatal = false): void {
  if (isStopped || reported.has(text) || (reported.size >= MAX_PROBLEMS && !isFatal)) return;
  reported.add(text);
  tell({ type: 'problem', text, isFatal });
}

const pulse = (): void => tell({ type: 'pulse', isConnected });

/**
 * A session's options cannot change, so each set of options gets its own session name. An edit that keeps the options
 * also keeps the link for viewers.
 */
function sessionName(prefix: string, { api, options }: Example): string {
  const hash = [...JSON.stringify({ api, ...DEFAULT_SIZE, ...options })].reduce(
    (sum, letter) => (Math.imul(sum, 31) + letter.charCodeAt(0)) >>> 0,
    0,
  );
  return `${prefix}-${hash.toString(36)}`;
}

async function animate(running: Stage, draw: Draw | undefined, isAnimated: boolean): Promise<void> {
  const start = performance.now();
  const inspect = (): Promise<void> | undefined =>
    running.inspect?.(inspected).then(
      (png) => tell({ type: 'inspected', png }),
      (error) => report(messageOf(error)),
    );
  while (!isStopped && running.isOpen) {
    const next = new Promise<unknown>((resolve) => {
      if (isAnimated && controls) requestAnimationFrame(resolve);
      else redraw = () => resolve(undefined);
    });
    if (controls) await draw?.({ seconds: (performance.now() - start) / 1000, controls });
    await Promise.all([next, inspected !== 'front' && inspect(), running.ready()]);
  }
}

async function start({ code, isShader, server, token, prefix }: Extract<ToRunner, { type: 'run' }>): Promise<void> {
  if (isShader) shader = new ShaderExample(code, (errors) => tell({ type: 'compiled', errors }));
  const example: Example = shader ?? (await load(code, server));
  if (typeof example.default !== 'function')
    throw new Error(`the code must \`export default\` a function that takes \`${example.api ? 'canvas' : 'gl'}\``);
  const session = sessionName(prefix, example);
  const run: Run = {
    server,
    token,
    session,
    report,
    finished: stop,
    setConnected(value) {
      isConnected = value;
      pulse();
    },
    started() {
      tell({ type: 'started', session, controls: example.controls ?? {}, hasBuffers: stage?.inspect !== undefined });
      setTimeout(pulse);
      setInterval(pulse, PULSE_MS);
    },
  };
  stage = example.api === 'webgl' ? new WebGLStage(example, run) : new Gl1Stage(example, run);
  await animate(stage, await stage.setUp(), example.isAnimated ?? false);
}

function stop(): void {
  isStopped = true;
  void Promise.allSettled([stage?.close()]).then(() => tell({ type: 'stopped' }));
}

addEventListener('unhandledrejection', (event) => {
  event.preventDefault();
  reportError(event.reason);
});
addEventListener('error', (event) => {
  event.preventDefault();
  report(describe(event.error, event), true);
});
addEventListener('message', ({ data }: MessageEvent<ToRunner>) => {
  if (data.type === 'run') start(data).catch(reportError);
  else if (data.type === 'shader') shader?.replace(data.code);
  else if (data.type === 'controls') controls = data.values;
  else if (data.type === 'inspect') inspected = data.buffer;
  else stop();
  redraw();
});
