import { type Browser, chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { findChromium } from '../../scripts/conformance/tab.ts';

/** Chromium's flags for its own software WebGL, which is the reference for ours, and for no WebGL at all. */
export const SWIFTSHADER = [
  '--use-gl=angle',
  '--use-angle=swiftshader',
  '--enable-unsafe-swiftshader',
  '--disable-accelerated-2d-canvas',
];
export const NO_WEBGL = ['--disable-gpu', '--disable-3d-apis'];

/** One browser for all the tests of a file. A page fails its test if it logs an error that is not `expected`. */
export function sharedBrowser(flags = ['--disable-gpu']) {
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: findChromium(), args: [...flags, '--disable-quic'] });
  });
  afterAll(() => browser.close());
  return async ({ expected = /$^/, ...options } = {}) => {
    const page = await browser.newPage(options);
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on(
      'console',
      (message) =>
        message.type() === 'error' && !message.location().url.endsWith('favicon.ico') && faults.push(message.text()),
    );
    onTestFinished(async () => {
      await page.close();
      expect(faults.filter((fault) => !expected.test(fault))).toEqual([]);
    });
    return page;
  };
}
