import { once } from 'node:events';
import { createServer } from 'node:http';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { run, scratchFolder, serve } from '../support/cli.ts';

/** Chromium opens no sockets early in a private window, which is what the other tests' pages are. */
async function pageWithProfile() {
  const found = await run('sh', [
    '-c',
    'command -v chromium || command -v chromium-browser || command -v google-chrome',
  ]);
  const executablePath = process.env.CHROMIUM ?? found.stdout.trim();
  const profile = await chromium.launchPersistentContext(scratchFolder(), { executablePath, args: ['--disable-gpu'] });
  onTestFinished(() => profile.close());
  return profile.newPage();
}

test('a socket that Chromium opened early, and that timed out, does not cost the user the page', async () => {
  const { url, output } = await serve(['--hello-timeout', '1', '--log-level', 'debug']);
  const site = createServer((_, response) =>
    response
      .setHeader('content-type', 'text/html')
      .end(`<link rel="preconnect" href="${url}"><a href="${url}/healthz">Go</a>`),
  ).listen(0, '127.0.0.1');
  onTestFinished(() => void site.close());
  await once(site, 'listening');
  const page = await pageWithProfile();
  await page.goto(`http://127.0.0.1:${site.address().port}`);
  await expect.poll(() => output.stderr).toContain('came too slowly');
  const [response] = await Promise.all([page.waitForResponse(`${url}/healthz`), page.click('a')]);
  expect(response.status()).toBe(200);
});
