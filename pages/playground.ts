import { type Viewer, watch } from '../client/browser.ts';
import { randomName } from '../client/connection/transport.ts';
import { messageOf } from '../protocol/wire/errors.ts';
import type { BufferName } from '../protocol/wire/options.ts';
import { CATALOGUE, isShader } from './catalogue.ts';
import { showControls } from './controls.ts';
import { byId, element, followPicture, linkToken } from './dom.ts';
import { keep, recall } from './drafts.ts';
import { startEditor } from './editor.ts';
import type { FromRunner, ToRunner } from './example.ts';
import { Meter } from './meter.ts';
import { RunStatus } from './run-status.ts';

/** How long an example gets to close its session properly when it is stopped. */
const STOP_MS = 500;
/** A shader is compiled once typing has paused for this long. */
const TYPING_MS = 300;

// The browser has kept any password of the page's own URL, and `fetch` refuses a URL that repeats it.
const server = new URL('.', location.origin + location.pathname).href;
const prefix = `play-${randomName().slice(0, 16)}`;
const [live, inspected] = ['live', 'inspected'].map((id) => byId<HTMLCanvasElement>(id));
const [picker, code, link] = [
  byId<HTMLSelectElement>('example'),
  byId<HTMLTextAreaElement>('code'),
  byId<HTMLAnchorElement>('link'),
];
const meter = new Meter();
const status = new RunStatus();
const reset = byId('reset');
/** The example that is in the editor. The picker is ahead of it while another one loads. */
let opened = Object.keys(CATALOGUE).find((name) => name === recall('example')) ?? Object.keys(CATALOGUE)[0];
let typing: ReturnType<typeof setTimeout> | undefined;
let hasWarnedOfStorage = false;
let runner: Worker | undefined;
let watching: { session: string; viewer: Promise<Viewer> } | undefined;
let buffer: BufferName = 'front';
let lastAction = Promise.resolve();

const tell = (message: ToRunner): void => runner?.postMessage(message);

function showProblem(text: string, isFatal: boolean): void {
  byId('problems').append(element('li', {}, text));
  const lines = Array.from(byId('problems').children, (item) => /^Line (\d+):/.exec(item.textContent ?? '')?.[1]);
  editor.markLines(lines.map(Number));
  if (isFatal) status.enter('failed');
}

function clearProblems(): void {
  byId('problems').replaceChildren();
  editor.markLines([]);
}

function chooseBuffer(name: BufferName): void {
  buffer = name;
  (byId('buffers').querySelector(`[value="${name}"]`) as HTMLInputElement).checked = true;
  live.hidden = buffer !== 'front';
  inspected.hidden = !live.hidden;
  tell({ type: 'inspect', buffer });
}

/** Runs and stops happen one after another, however fast they are asked for. */
function enqueue(action: () => Promise<void>): void {
  lastAction = lastAction.then(action).catch((error) => showProblem(messageOf(error), true));
}

/** The page's own token may draw, so a link for others gets one that may only watch this session. */
async function watchersFragment(session: string): Promise<string> {
  const own = linkToken();
  if (!own) return '';
  const response = await fetch(`${server}v1/sessions/${session}/view-token`, {
    method: 'POST',
    headers: { authorization: `Bearer ${own}` },
  });
  const { token }: { token?: string } = await response.json();
  return token ? `#token=${token}` : '';
}

async function showSession(session: string): Promise<void> {
  if (watching?.session === session && status.isPictureCurrent) return;
  status.setPicture(false);
  watching?.viewer.then(
    (viewer) => viewer.close(),
    () => {},
  );
  watching = { session, viewer: watch(server, { session, token: linkToken, canvas: live }) };
  const viewer = await watching.viewer;
  followPicture(viewer, (isCurrent) => status.setPicture(isCurrent));
  meter.follow(viewer, () => buffer === 'front');
  viewer.on('close', (error) => {
    if (error) status.setPicture(false);
    // A session ends by itself some time after its code has stopped, which is no error. If it ends earlier, the worker
    // reports that.
    if (error && error.code !== 'SESSION_LOST') showProblem(messageOf(error), true);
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
  meter.count(png.length);
}

function hear(message: FromRunner): void {
  if (message.type === 'problem') showProblem(message.text, message.isFatal);
  if (message.type === 'inspected') void showInspected(message.png);
  if (message.type === 'pulse') status.pulse(message.isConnected);
  if (message.type === 'stopped') status.enter('stopped');
  if (message.type === 'compiled') {
    clearProblems();
    for (const error of message.errors) showProblem(error, false);
  }
  if (message.type !== 'started') return;
  byId('buffers').hidden = !message.hasBuffers;
  if (!message.hasBuffers) chooseBuffer('front');
  status.expectPulse();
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
  status.enter('stopped');
}

async function run(): Promise<void> {
  await stop();
  clearProblems();
  status.enter('starting');
  runner = new Worker(new URL('runner.js', import.meta.url), { type: 'module' });
  runner.onmessage = ({ data }: MessageEvent<FromRunner>) => hear(data);
  runner.onerror = () => showProblem("cannot load the playground's worker from the server", true);
  tell({ type: 'inspect', buffer });
  tell({ type: 'run', code: code.value, isShader: isShader(CATALOGUE[opened]), server, token: linkToken(), prefix });
}

const editor = startEditor(code, byId('highlighted'), () => enqueue(run));
const setCode = (name: string, text: string): void =>
  editor.setText(text, isShader(CATALOGUE[name]) ? 'glsl' : 'javascript');

async function codeOf(name: string): Promise<string> {
  const response = await fetch(`${server}examples/${CATALOGUE[name].file}`);
  if (!response.ok) throw new Error(`cannot load the example: the server answered ${response.status}`);
  return response.text();
}

async function openExample(): Promise<void> {
  const name = picker.value;
  const draft = recall(CATALOGUE[name].file);
  setCode(name, draft ?? (await codeOf(name)));
  opened = name;
  keep('example', name);
  reset.hidden = draft === undefined;
  await run();
}

function keepDraft(): void {
  reset.hidden = false;
  if (keep(CATALOGUE[opened].file, code.value) || hasWarnedOfStorage) return;
  hasWarnedOfStorage = true;
  showProblem('this browser cannot store your code, so a reload will lose it', false);
}

async function resetExample(): Promise<void> {
  setCode(opened, await codeOf(opened));
  keep(CATALOGUE[opened].file, undefined);
  reset.hidden = true;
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

for (const label of new Set(Object.values(CATALOGUE).map(({ group }) => group))) {
  const members = Object.entries(CATALOGUE).filter(([, { group }]) => group === label);
  picker.append(
    element('optgroup', { label }, ...members.map(([value, entry]) => element('option', { value }, entry.label))),
  );
}
picker.value = opened;
picker.addEventListener('change', () => enqueue(openExample));
code.addEventListener('input', () => {
  keepDraft();
  clearTimeout(typing);
  if (isShader(CATALOGUE[opened])) typing = setTimeout(() => tell({ type: 'shader', code: code.value }), TYPING_MS);
});
reset.addEventListener('click', () => confirm('Discard your changes to this example?') && enqueue(resetExample));
byId('run').addEventListener('click', () => enqueue(run));
byId('stop').addEventListener('click', () => enqueue(stop));
byId('copy').addEventListener('click', () => copyLink().catch((error) => showProblem(messageOf(error), false)));
byId('buffers').addEventListener('change', ({ target }) =>
  chooseBuffer((target as HTMLInputElement).value as BufferName),
);
addEventListener('hashchange', () => enqueue(run));
enqueue(openExample);
