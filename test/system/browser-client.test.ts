import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { basicProxy } from '../support/basic-proxy.ts';
import { sharedBrowser } from '../support/browser.ts';
import { sharedServer, startServer } from '../support/server.ts';

const server = sharedServer();
const newPage = sharedBrowser();

test('Chromium loads /client.js, clears, and decodes the frame', async () => {
  const page = await newPage();
  await page.goto(`${server.url}/client.js`);
  const result = await page.evaluate(`(async () => {
    const { connect } = await import('/client.js');
    const gl = await connect(location.origin, { width: 800, height: 600 });
    gl.clearColor(0.2, 0.4, 0.6, 1);
    gl.clear(gl.COLOR_BUFFER_BIT);
    const bitmap = await createImageBitmap(new Blob([await gl.frame()]));
    const canvas = new OffscreenCanvas(800, 600).getContext('2d');
    canvas.drawImage(bitmap, 0, 0);
    const read = await gl.readPixels(0, 0, 800, 600, gl.RGBA, gl.UNSIGNED_BYTE);
    const error = await gl.getError();
    await gl.close();
    return { error, shown: [...canvas.getImageData(799, 599, 1, 1).data], read: [...read.slice(-4)] };
  })()`);
  expect(result).toEqual({ error: 0, shown: [51, 102, 153, 255], read: [51, 102, 153, 255] });
});

/** A page of another origin, as a dev server would give it. It refuses WebSockets as an older telegl server does. */
async function otherSite() {
  const site = createServer((_, response) => response.setHeader('content-type', 'text/html').end('<p>'));
  site.on('upgrade', (_, socket) => socket.end('HTTP/1.1 403 Forbidden\r\n\r\n'));
  await once(site.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void site.close());
  return `http://127.0.0.1:${site.address().port}`;
}

const tryToConnect = (page, url: string) =>
  page.evaluate(`import('${server.url}/client.js')
    .then(({ connect }) => connect('${url}'))
    .then((gl) => gl.close().then(() => 'connected'), (error) => error.code + ': ' + error.message)`);

test('a loop that awaits ready() lets timers and sockets run, and needs no timer itself', async () => {
  const page = await newPage();
  await page.goto(`${server.url}/client.js`);
  const isHeard = await page.evaluate(`(async () => {
    const { connect } = await import('/client.js');
    const [gl, other] = [await connect(location.origin), await connect(location.origin)];
    let isHeard = false;
    setTimeout(() => other.finish().then(() => (isHeard = true)));
    // A hidden page has no animation frames, and may wait a minute for a timer.
    window.setTimeout = window.requestAnimationFrame = () => {};
    for (const end = performance.now() + 20_000; !isHeard && performance.now() < end; ) await gl.ready();
    return isHeard;
  })()`);
  expect(isHeard).toBe(true);
});

test('a page of another origin is told about --allow-origin', async () => {
  const [site, page] = [await otherSite(), await newPage({ expected: /WebSocket/ })];
  await page.goto(site);
  expect(await tryToConnect(page, server.url)).toMatch(/--allow-origin/);
  expect(await tryToConnect(page, site)).toBe(
    `UNAVAILABLE: cannot reach the server: it is down, or needs --allow-origin ${site}`,
  );
});

test("credentials in the URL reach a proxy, and no error's text", async () => {
  const [site, page] = [await otherSite(), await newPage({ expected: /WebSocket/ })];
  const proxy = await basicProxy((await startServer({ allowOrigin: [site] })).url, 'ann', 'p@ss/word');
  await page.goto(site);
  for (const wrong of [`ws://ann:hunter2@${proxy.host}`, 'ws://ann:hunter2@[']) {
    const outcome = await tryToConnect(page, wrong);
    expect(outcome).toMatch(/^(UNAVAILABLE|BAD_REQUEST)/);
    expect(outcome).not.toContain('hunter2');
  }
  expect(await tryToConnect(page, proxy.url)).toBe('connected');
});
