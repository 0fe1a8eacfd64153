// Chromium, and a site that serves it scripts with the packages that they import.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { type Browser, chromium } from 'playwright-core';
import { findChromium } from '../scripts/conformance/tab.ts';

export const NO_WEBGL = ['--disable-gpu', '--disable-3d-apis'];

export async function withBrowser<T>(
  flags: readonly string[],
  use: (browser: Browser) => Promise<T>,
  display?: string,
): Promise<T> {
  const env = { ...process.env, ...(display && { DISPLAY: display, GALLIUM_DRIVER: 'llvmpipe' }) };
  const args = [...flags, '--no-proxy-server'];
  const browser = await chromium.launch({ executablePath: findChromium(), args, env, headless: !display });
  try {
    return await use(browser);
  } finally {
    await browser.close();
  }
}

export async function bundle(module: URL): Promise<string> {
  const entryPoints = [fileURLToPath(module)];
  return (await build({ entryPoints, bundle: true, minify: true, format: 'esm', write: false })).outputFiles[0].text;
}

/** Serves files by their paths, with compression. The callback may add more files while it runs. */
export async function withSite<T>(files: Record<string, string>, use: (url: string) => Promise<T>): Promise<T> {
  const compressed = new Map(Object.values(files).map((text) => [text, gzipSync(text)]));
  const site = createServer(({ url = '' }, response) => {
    const text = files[url] ?? '';
    const type = url.endsWith('.js') ? 'text/javascript' : 'text/html';
    response.writeHead(200, { 'content-type': type, 'content-encoding': 'gzip' });
    response.end(compressed.get(text) ?? gzipSync(text));
  });
  await once(site.listen(0, '127.0.0.1'), 'listening');
  try {
    return await use(`http://127.0.0.1:${(site.address() as AddressInfo).port}`);
  } finally {
    site.close().closeAllConnections();
  }
}
