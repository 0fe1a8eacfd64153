// A viewer in Chromium whose link falls from 20 to 2 Mbit/s and comes back.
import { setTimeout } from 'node:timers/promises';
import type * as Client from '../../client/browser.ts';
import { type Context, connect } from '../../client/node.ts';
import { NO_WEBGL, withBrowser, withSite } from '../browser.ts';
import { type Benchmark, figure, loadExample, median, withServer } from '../harness.ts';
import { SlowLink } from './slow-link.ts';

const [WIDTH, HEIGHT, FPS] = [1280, 720, 30];
const PHASE_MS = 6000;
/** A frame's number is drawn along the bottom edge, as this many black or white boxes. */
const BITS = 10;

interface Shown {
  readonly frame: number;
  readonly at: number;
  readonly bytes: number;
}

/** Runs in the page. */
async function watchFrames([url, session, bits]: [string, string, number]): Promise<void> {
  const { watch } = (window as unknown as { client: typeof Client }).client;
  const canvas = document.body.appendChild(document.createElement('canvas'));
  const shown: Shown[] = [];
  Object.assign(window, { shown });
  (await watch(url, { session, canvas })).on('picture', ({ width, height, bytes, isRefinement }) => {
    const { data } = (canvas.getContext('2d') as CanvasRenderingContext2D).getImageData(0, height - 16, width, 1);
    let frame = 0;
    for (let bit = 0; bit < bits; bit++) frame += Number(data[(4 * width * (bit + 0.5)) / bits] > 128) << bit;
    if (!isRefinement) shown.push({ frame, at: Date.now(), bytes });
  });
}

function drawNumber(gl: Context, frame: number): void {
  gl.pushAttrib(gl.COLOR_BUFFER_BIT | gl.SCISSOR_BIT);
  gl.drawBuffer(gl.FRONT);
  gl.enable(gl.SCISSOR_TEST);
  for (let bit = 0; bit < BITS; bit++) {
    const level = (frame >> bit) & 1;
    gl.scissor((bit * WIDTH) / BITS, 0, WIDTH / BITS, 32);
    gl.clearColor(level, level, level, 1);
    gl.clear(gl.COLOR_BUFFER_BIT);
  }
  gl.popAttrib();
}

/** Draws through the three phases, and resolves to the time at which each frame was drawn. */
async function animate(gl: Context, link: SlowLink): Promise<number[]> {
  const draw = await loadExample('textured', gl);
  const drawnAt = [Date.now()];
  for (let frame = 1, elapsed = 0; elapsed < 3 * PHASE_MS; frame++, elapsed = Date.now() - drawnAt[0]) {
    link.megabits = Math.floor(elapsed / PHASE_MS) === 1 ? 2 : 20;
    draw({ seconds: frame / FPS });
    drawNumber(gl, frame);
    drawnAt.push(Date.now());
    await Promise.all([gl.ready(), setTimeout(Math.max(1, drawnAt[0] + (frame * 1000) / FPS - Date.now()))]);
  }
  return drawnAt;
}

async function measure(site: string, url: string): Promise<{ drawnAt: number[]; shown: Shown[] }> {
  const link = new SlowLink(20, 100);
  const gl = await connect(url, { width: WIDTH, height: HEIGHT, doubleBuffer: true });
  return withBrowser(NO_WEBGL, async (browser) => {
    const page = await browser.newPage();
    await page.goto(site);
    await page.evaluate(`import('${url}/client.js').then((client) => { window.client = client; })`);
    await page.evaluate(watchFrames, [await link.to(url), gl.session, BITS] as [string, string, number]);
    const drawnAt = await animate(gl, link);
    return { drawnAt, shown: await page.evaluate<Shown[]>('shown') };
  }).finally(() => Promise.all([gl.close(), link.close()]));
}

export const fallingLink: Benchmark = async (report) => {
  const { drawnAt, shown } = await withSite({}, (site) =>
    withServer(['--allow-origin', site], ({ url }) => measure(site, url)),
  );
  const [fell, rose] = [1, 2].map((phases) => drawnAt[0] + phases * PHASE_MS);
  const delayOf = ({ frame, at }: Shown): number => at - drawnAt[frame];
  const [before, during, after] = [fell, rose, rose + PHASE_MS].map((end) =>
    shown.filter(({ at }) => at > end - PHASE_MS / 3 && at <= end),
  );
  const sizeOf = (pictures: Shown[]): number => median(pictures.map(({ bytes }) => bytes));
  for (const [label, pictures] of Object.entries({ 'at 20 Mbit/s': before, 'at 2': during, 'at 20 again': after })) {
    const figures = [
      figure(pictures.length / (PHASE_MS / 3000), 'fps'),
      figure(median(pictures.map(delayOf)), 'ms late'),
      figure(sizeOf(pictures) / 1000, 'kB each'),
    ];
    report(`the textured example at 720p, ${label}`, figures.join(', '));
  }
  const lastLate = shown.findLast((picture) => picture.at > fell && delayOf(picture) >= 500);
  report('from the fall until the delay stays under 500 ms', figure(((lastLate?.at ?? fell) - fell) / 1000, 's'));
  const recovered = shown.find(({ at, bytes }) => at > rose && bytes > 0.8 * sizeOf(before));
  report(
    'from the rise until pictures are as large as before',
    figure(((recovered?.at ?? Number.NaN) - rose) / 1000, 's'),
  );
};
