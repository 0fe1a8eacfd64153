// The worker in which the playground runs an example, so that even an endless loop leaves the page alive.
import { type ConnectOptions, type Context, connect } from '../client/browser.ts';
import { enumName } from '../protocol/gl/names.ts';
import { messageOf } from '../protocol/wire/errors.ts';
import type { BufferName } from '../protocol/wire/options.ts';
import { type ControlValues, type Draw, type FromRunner, PULSE_MS, type ToRunner } from './example.ts';
import { describe, load } from './user-code.ts';

const DEFAULT_OPTIONS = { width: 960, height: 540 };
const MAX_PROBLEMS = 50;

const contexts = new Set<Context>();
const disconnected = new Set<Context>();
const reported = new Set<string>();
let controls: ControlValues | undefined;
let inspected: BufferName = 'front';
let isStopped = false;
/** Asks a still example for another frame. */
let redraw = (): void => {};

const tell = (message: FromRunner): void => postMessage(message);

function report(text: string, isFatal = false): void {
  if (isStopped || reported.has(text) || (reported.size >= MAX_PROBLEMS && !isFatal)) return;
  reported.add(text);
  tell({ type: 'problem', text, isFatal });
}

const pulse = (): void => tell({ type: 'pulse', isConnected: disconnected.size === 0 });

/** A session's options cannot change, so each set of them has its own name. Edits that keep them keep the link. */
function sessionName(prefix: string, options: ConnectOptions): string {
  const hash = [...JSON.stringify(options)].reduce(
    (sum, letter) => (Math.imul(sum, 31) + letter.charCodeAt(0)) >>> 0,
    0,
  );
  return `${prefix}-${hash.toString(36)}`;
}

async function animate(gl: Context, draw: Draw | undefined, isAnimated: boolean): Promise<void> {
  const start = performance.now();
  let inspecting: Promise<void> | undefined;
  const inspect = (): Promise<void> =>
    gl.frame({ buffer: inspected }).then(
      (png) => tell({ type: 'inspected', png }),
      (error) => report(messageOf(error)),
    );
  while (!isStopped && contexts.has(gl)) {
    const next = new Promise<unknown>((resolve) => {
      if (isAnimated && controls) requestAnimationFrame(resolve);
      else redraw = () => resolve(undefined);
    });
    if (controls) await draw?.({ seconds: (performance.now() - start) / 1000, controls });
    if (inspected !== 'front') inspecting = inspect();
    // A context that has ended says so in its `close` event.
    await Promise.allSettled([next, inspecting, ...Array.from(contexts, (context) => context.ready())]);
  }
}

async function run({ code, server, token, prefix }: Extract<ToRunner, { type: 'run' }>): Promise<void> {
  const example = await load(code);
  if (typeof example.default !== 'function')
    throw new Error('the code must `export default` a function that takes `gl`');
  const options = { ...DEFAULT_OPTIONS, ...example.options };
  const session = sessionName(prefix, options);
  const open = async (more: ConnectOptions): Promise<Context> => {
    const gl = await connect(server, { ...more, session, token });
    gl.on('glError', ({ code: error, call, message }) => report(`${enumName(error)} in ${call}: ${message}`));
    gl.on('disconnect', () => {
      disconnected.add(gl);
      pulse();
    });
    gl.on('reconnect', () => {
      disconnected.delete(gl);
      pulse();
    });
    gl.on('close', (error) => {
      contexts.delete(gl);
      disconnected.delete(gl);
      if (error) report(describe(error), true);
    });
    contexts.add(gl);
    return gl;
  };

  // The session may still show the last run.
  const eraser = await open(options);
  eraser.drawBuffer(eraser.FRONT_AND_BACK);
  eraser.clear(eraser.COLOR_BUFFER_BIT | eraser.DEPTH_BUFFER_BIT | eraser.STENCIL_BUFFER_BIT | eraser.ACCUM_BUFFER_BIT);
  await eraser.close();

  const gl = await open(options);
  tell({ type: 'started', session, controls: example.controls ?? {} });
  gl.on('close', (error) => error || stop());
  setTimeout(pulse);
  setInterval(pulse, PULSE_MS);
  await animate(gl, await example.default(gl, (window) => open({ window })), example.isAnimated ?? false);
}

function stop(): void {
  isStopped = true;
  void Promise.allSettled(Array.from(contexts, (gl) => gl.close())).then(() => tell({ type: 'stopped' }));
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
  if (data.type === 'run') run(data).catch(reportError);
  else if (data.type === 'controls') controls = data.values;
  else if (data.type === 'inspect') inspected = data.buffer;
  else stop();
  redraw();
});
