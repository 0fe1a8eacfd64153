import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium, type Page } from 'playwright-core';

/** The browser's own WebGL is off, so no page can pass through it, and pages reach nothing but loopback. */
const FLAGS = [
  '--disable-3d-apis',
  '--disable-gpu',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  '--no-proxy-server',
  '--js-flags=--expose-gc',
];

export interface Verdict {
  passed: number;
  failed: number;
  firstFailure: string;
}

export function findChromium(): string {
  const candidates = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)));
  const found = process.env.CHROMIUM ?? candidates.find(existsSync);
  if (!found) throw new Error('install Chromium, or set CHROMIUM to its path');
  return found;
}

/** Runs in each page, which reports its checks to `webglTestHarness`. */
function listen(): void {
  if (window.parent !== window) return;
  const counts: Verdict = { passed: 0, failed: 0, firstFailure: '' };
  const reportResults = (_page: unknown, isPassed: boolean, message: unknown): void => {
    counts[isPassed ? 'passed' : 'failed']++;
    if (!isPassed) counts.firstFailure ||= String(message);
  };
  const verdict = new Promise((finish) => {
    Object.assign(window, { webglTestHarness: { reportResults, notifyFinished: () => finish(counts) } });
    // Some pages throw on purpose and finish soon afterwards. One that does not has been cut short.
    addEventListener('error', ({ message }) =>
      setTimeout(() => {
        reportResults(undefined, false, message);
        finish(counts);
      }, 3000),
    );
  });
  Object.assign(window, { verdict });
}

/** Runs one page after another, and gets a new browser when a page has hung. */
export class Tab {
  #open: { readonly browser: Browser; readonly page: Page } | undefined;

  async run(url: string, seconds: number): Promise<Verdict> {
    this.#open ??= await this.#launch();
    const { page } = this.#open;
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, fail) => {
      timer = setTimeout(() => fail(new Error(`no verdict in ${seconds} s`)), 1000 * seconds);
    });
    const verdict = page.goto(url, { waitUntil: 'commit', timeout: 0 }).then(() => page.evaluate<Verdict>('verdict'));
    try {
      return await Promise.race([verdict, late]);
    } catch (error) {
      await this.close();
      return { passed: 0, failed: 1, firstFailure: (error as Error).message };
    } finally {
      clearTimeout(timer);
    }
  }

  async close(): Promise<void> {
    await this.#open?.browser.close();
    this.#open = undefined;
  }

  async #launch(): Promise<{ browser: Browser; page: Page }> {
    const browser = await chromium.launch({ executablePath: findChromium(), args: FLAGS });
    const page = await browser.newPage();
    await page.addInitScript(listen);
    return { browser, page };
  }
}
