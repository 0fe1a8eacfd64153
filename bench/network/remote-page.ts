// A three.js page with the script tag, which gets itself and its pictures over a link of 20 Mbit/s and 100 ms.
import { setTimeout } from 'node:timers/promises';
import type { Page } from 'playwright-core';
import { bundle, NO_WEBGL, withBrowser, withSite } from '../browser.ts';
import { type Benchmark, figure, median, withServer } from '../harness.ts';
import { SlowLink } from './slow-link.ts';

const SECONDS = 4;
const DRAGS = 12;

interface Painted {
  readonly at: number;
  /** How many drags the square in the picture's corner shows. */
  readonly drags: number;
}

/** Runs in the page before its scripts, and notes each picture that is put on the canvas. */
function notePaintings(): void {
  const painted: Painted[] = [];
  const { prototype } = CanvasRenderingContext2D;
  const { drawImage } = prototype;
  Object.assign(window, { painted });
  prototype.drawImage = function (this: CanvasRenderingContext2D, ...args: unknown[]): void {
    drawImage.apply(this, args as Parameters<typeof drawImage>);
    const [red, , , alpha] = this.getImageData(8, 8, 1, 1).data;
    if (alpha > 0) painted.push({ at: performance.now(), drags: Math.round(red / 16) });
  };
}

async function drag(page: Page): Promise<void> {
  await page.mouse.move(600, 360);
  await page.mouse.down();
  for (let step = 1; step <= DRAGS; step++) {
    await page.mouse.move(600 + 10 * step, 360);
    await setTimeout((1000 * SECONDS) / DRAGS);
  }
}

async function measure(site: string): Promise<{ painted: Painted[]; draggedAt: number[] }> {
  return withBrowser(NO_WEBGL, async (browser) => {
    const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
    await page.addInitScript(notePaintings);
    await page.goto(site);
    await page.waitForFunction('painted.length > 0');
    await setTimeout(1000);
    await drag(page);
    return page.evaluate('({ painted, draggedAt })');
  });
}

export const remotePage: Benchmark = async (report) => {
  const link = new SlowLink(20, 100);
  const files: Record<string, string> = { '/page.js': await bundle(new URL('knot-page.js', import.meta.url)) };
  const { painted, draggedAt } = await withSite(files, async (nearSite) => {
    const site = await link.to(nearSite);
    return withServer(['--allow-origin', site], async ({ url }) => {
      const scripts = `<script src="${await link.to(url)}/webgl.js"></script><script type="module" src="page.js"></script>`;
      files['/'] = `<!doctype html>${scripts}<body style="margin: 0; overflow: hidden">`;
      return measure(site);
    });
  }).finally(() => link.close());
  const frames = painted.filter(({ at }) => at > draggedAt[0] && at <= draggedAt[0] + 1000 * SECONDS);
  const delays = draggedAt.map((at, i) => (painted.find(({ drags }) => drags > i)?.at ?? Number.NaN) - at);
  report('a 720p three.js page at 20 Mbit/s and 100 ms: its first picture', figure(painted[0].at / 1000, 's'));
  report('its frames', figure(frames.length / SECONDS, 'fps'));
  report('from a drag to its picture', `${figure(median(delays), 'ms')}, at most ${figure(Math.max(...delays), 'ms')}`);
};
