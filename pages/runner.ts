// The worker in which the playground runs an example, so that even an endless loop leaves the page alive.
import { type ConnectOptions, type Context, connect, type TeleglError } from '../client/browser.ts';
import { messageOf } from '../protocol/errors.ts';
import { enumName } from '../protocol/names.ts';
import type { BufferName } from '../protocol/options.ts';
import type { ControlValues, Draw, Example, FromRunner, ToRunner } from './example.ts';

const DEFAULT_OPTIONS = { width: 960, height: 540 };
const MAX_PROBLEMS = 50;

const contexts: Context[] = [];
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

function reportThrown(error: unknown): void {
  const [, line] = /blob:[^\s)]*?:(\d+):\d+\)?$/m.exec((error as Error)?.stack ?? '') ?? [];
  const advice =
    (error as TeleglError)?.code === 'UNAUTHORIZED'
      ? '. Open this page as /#token=… with a token from `telegl token --role draw`.'
      : '';
  report(
    `${line ? `Line ${line}: ` : ''}${error instanceof Error ? `${error.name}: ` : ''}${messageOf(error)}${advice}`,
    true,
  );
}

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
  while (!isStopped) {
    const next = new Promise<unknown>((resolve) => {
      if (isAnimated && controls) requestAnimationFrame(resolve);
      else redraw = () => resolve(undefined);
    });
    if (controls) await draw?.({ seconds: (performance.now() - start) / 1000, controls });
    if (inspected !== 'front') inspecting = inspect();
    await Promise.all([next, inspecting, ...contexts.map((context) => context.ready())]);
  }
}

async function run({ code, server, token, prefix }: Extract<ToRunner, { type: 'run' }>): Promise<void> {
  const example: Example = await import(URL.createObjectURL(new Blob([code], { type: 'text/javascript' })));
  if (typeof example.default !== 'function')
    throw new Error('the code must `export default` a function that takes `gl`');
  const options = { ...DEFAULT_OPTIONS, ...example.options };
  const session = sessionName(prefix, options);
  const open = async (more: ConnectOptions): Promise<Context> => {
    const gl = await connect(server, { ...more, session, token });
    gl.on('glError', ({ code: error, call, message }) => report(`${enumName(error)} in ${call}: ${message}`));
    contexts.push(gl);
    return gl;
  };

  // The session may still show the last run.
  const eraser = await open(options);
  eraser.drawBuffer(eraser.FRONT_AND_BACK);
  eraser.clear(eraser.COLOR_BUFFER_BIT | eraser.DEPTH_BUFFER_BIT | eraser.STENCIL_BUFFER_BIT | eraser.ACCUM_BUFFER_BIT);
  await contexts.pop()?.close();

  const gl = await open(options);
  tell({ type: 'started', session, controls: example.controls ?? {} });
  await animate(gl, await example.default(gl, (window) => open({ window })), example.isAnimated ?? false);
}

addEventListener('unhandledrejection', ({ reason }) => reportThrown(reason));
addEventListener('error', (event) => {
  event.preventDefault();
  reportThrown(event.error);
});
addEventListener('message', ({ data }: MessageEvent<ToRunner>) => {
  if (data.type === 'run') run(data).catch(reportThrown);
  else if (data.type === 'controls') controls = data.values;
  else if (data.type === 'inspect') inspected = data.buffer;
  else {
    isStopped = true;
    void Promise.allSettled(contexts.map((gl) => gl.close())).then(() => tell({ type: 'stopped' }));
  }
  redraw();
});
