import { type Viewer, watch } from '../client/browser.ts';
import { randomName } from '../client/transport.ts';
import { messageOf } from '../protocol/errors.ts';
import type { BufferName } from '../protocol/options.ts';
import { showControls } from './controls.ts';
import { byId, element, followConnection, linkToken, showStatus, startMeter } from './dom.ts';
import { startEditor } from './editor.ts';
import type { FromRunner, ToRunner } from './example.ts';

const EXAMPLES = {
  clear: 'Clearing',
  gears: 'Gears',
  textured: 'Textures',
  windows: 'Windows',
};
/** How long an example has to leave its session in good order. */
const STOP_MS = 500;

const server = new URL('.', location.href).href;
const prefix = `play-${randomName().slice(0, 16)}`;
const [live, inspected] = ['live', 'inspected'].map((id) => byId<HTMLCanvasElement>(id));
const [picker, code, link] = [
  byId<HTMLSelectElement>('example'),
  byId<HTMLTextAreaElement>('code'),
  byId<HTMLAnchorElement>('link'),
];
const countFrame = startMeter();
/** What was typed into each example, so that looking at another loses nothing. */
const drafts = new Map<string, string>();
let runner: Worker | undefined;
let watching: { session: string; viewer: Promise<Viewer> } | undefined;
let buffer: BufferName = 'front';
let lastAction = Promise.resolve();

const tell = (message: ToRunner): void => runner?.postMessage(message);

function showProblem(text: string, isFatal: boolean): void {
  byId('problems').append(element('li', {}, text));
  if (isFatal) showStatus('Failed', 'bad');
}

/** Runs and stops happen one after another, however fast they are asked for. */
function enqueue(action: () => Promise<void>): void {
  lastAction = lastAction.then(action).catch((error) => showProblem(messageOf(error), true));
}

/** The page's own token may draw, so a link for others gets one that may only watch this session. */
async function watchersFragment(session: string): Promise<string> {
  const own = linkToken();
  if (!own) return '';
  const response = await fetch(`v1/sessions/${session}/view-token`, {
    method: 'POST',
    headers: { authorization: `Bearer ${own}` },
  });
  const { token }: { token?: string } = await response.json();
  return token ? `#token=${token}` : '';
}

async function showSession(session: string): Promise<void> {
  if (watching?.session === session) return;
  watching?.viewer.then(
    (viewer) => viewer.close(),
    () => {},
  );
  watching = { session, viewer: watch(server, { session, token: linkToken, canvas: live }) };
  const viewer = await watching.viewer;
  followConnection(viewer);
  viewer.on('picture', ({ bytes }) => buffer === 'front' && countFrame(bytes));
  viewer.on('close', (error) => {
    if (error) watching = undefined;
  });
  link.href = new URL(`view/${session}${await watchersFragment(session)}`, server).href;
  link.hidden = false;
  link.textContent = `${link.host}${link.pathname}`;
}

async function showInspected(png: Uint8Array): Promise<void> {
  const bitmap = await createImageBitmap(new Blob([png as BlobPart]));
  Object.assign(inspected, { width: bitmap.width, height: bitmap.height });
  inspected.getContext('2d')?.drawImage(bitmap, 0, 0);
  bitmap.close();
  countFrame(png.length);
}

function hear(message: FromRunner): void {
  if (message.type === 'problem') showProblem(message.text, message.isFatal);
  if (message.type === 'inspected') void showInspected(message.png);
  if (message.type !== 'started') return;
  showStatus('Live', 'good');
  showControls(byId('controls'), message.controls, (values) => tell({ type: 'controls', values }));
  showSession(message.session).catch((error) => {
    watching = undefined;
    showProblem(messageOf(error), true);
  });
}

async function stop(): Promise<void> {
  const stopping = runner;
  if (!stopping) return;
  await new Promise((done) => {
    stopping.onmessage = ({ data }: MessageEvent<FromRunner>) => data.type === 'stopped' && done(undefined);
    tell({ type: 'stop' });
    setTimeout(done, STOP_MS);
  });
  stopping.terminate();
  runner = undefined;
  showStatus('Stopped');
}

async function run(): Promise<void> {
  await stop();
  byId('problems').replaceChildren();
  showStatus('Starting');
  runner = new Worker(new URL('runner.js', import.meta.url), { type: 'module' });
  runner.onmessage = ({ data }: MessageEvent<FromRunner>) => hear(data);
  tell({ type: 'inspect', buffer });
  tell({ type: 'run', code: code.value, server, token: linkToken(), prefix });
}

const setCode = startEditor(code, byId('highlighted'), () => enqueue(run));

async function openExample(): Promise<void> {
  const name = picker.value;
  setCode(drafts.get(name) ?? (await (await fetch(`examples/${name}.js`)).text()));
  await run();
}

async function copyLink(): Promise<void> {
  const button = byId('copy');

  // The clipboard is only there for pages that came over HTTPS or from this machine.
  if (!navigator.clipboard) return void prompt('Link to watch', link.href);
  await navigator.clipboard.writeText(link.href);
  button.textContent = 'Copied';
  setTimeout(() => Object.assign(button, { textContent: 'Copy link to watch' }), 1000);
}

picker.append(...Object.entries(EXAMPLES).map(([value, label]) => element('option', { value }, label)));
picker.addEventListener('change', () => enqueue(openExample));
code.addEventListener('input', () => drafts.set(picker.value, code.value));
byId('run').addEventListener('click', () => enqueue(run));
byId('stop').addEventListener('click', () => enqueue(stop));
byId('copy').addEventListener('click', () => copyLink().catch((error) => showProblem(messageOf(error), false)));
byId('buffers').addEventListener('change', ({ target }) => {
  buffer = (target as HTMLInputElement).value as BufferName;
  live.hidden = buffer !== 'front';
  inspected.hidden = !live.hidden;
  tell({ type: 'inspect', buffer });
});
addEventListener('hashchange', () => enqueue(run));
enqueue(openExample);
