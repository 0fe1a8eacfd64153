// The examples of examples/webgl, drawn by telegl and by Chromium's SwiftShader.
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, onTestFinished, test } from 'vitest';
import { NO_WEBGL, SWIFTSHADER, sharedBrowser } from '../support/browser.ts';
import { run, scratchFolder, startProcess } from '../support/cli.ts';
import { startServer } from '../support/server.ts';

const pageWithSwiftShader = sharedBrowser(SWIFTSHADER);
const pageWithoutWebgl = sharedBrowser(NO_WEBGL);

/** Serves the checkout, and the pages that are given by path. */
async function startSite(pages: Record<string, string>): Promise<string> {
  const site = createServer(async (request, response) => {
    const path = new URL(request.url, 'http://site').pathname;
    const body = pages[path] ?? (await readFile(join('.', path)).catch(() => undefined));
    response.writeHead(body ? 200 : 404, { 'content-type': path.endsWith('.js') ? 'text/javascript' : 'text/html' });
    response.end(body);
  });
  await once(site.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void site.close().closeAllConnections());
  return `http://127.0.0.1:${site.address().port}`;
}

/** Edges and filters may differ between implementations, so pictures are compared at half their size. */
async function difference(ours: Buffer, theirs: Buffer) {
  const { width } = await sharp(theirs).metadata();
  const halve = (png: Buffer) =>
    sharp(png)
      .resize({ width: width / 2, kernel: 'linear' })
      .removeAlpha()
      .raw()
      .toBuffer();
  const [a, b] = await Promise.all([ours, theirs].map(halve));
  expect(a.length).toBe(b.length);
  const gaps = Array.from(a, (value, i) => Math.abs(value - b[i]));
  const mean = gaps.reduce((sum, gap) => sum + gap) / gaps.length;
  const shareFarOff = gaps.filter((gap) => gap > 24).length / gaps.length;
  return { mean, shareFarOff, isAlike: mean <= 0.5 && shareFarOff <= 0.003 };
}

test('the Node example writes the picture that SwiftShader draws', async () => {
  const file = join(scratchFolder(), 'lighthouse.png');
  expect(await run(process.execPath, ['examples/webgl/lighthouse.js', file])).toEqual({
    status: 0,
    stdout: '',
    stderr: '',
  });

  // The same file runs in a page, where two small modules stand in for those of Node.
  const imports = {
    three: '/node_modules/three/build/three.module.js',
    'telegl/webgl': '/canvas.js',
    'node:fs/promises': '/fs.js',
  };
  const site = await startSite({
    '/': `<script type="importmap">${JSON.stringify({ imports })}</script><script>process = { argv: [] }</script>`,
    '/fs.js': 'export const writeFile = (name, data) => { window.written = data; };',
    '/canvas.js': `export const createCanvas = (width, height) =>
      Object.assign(document.createElement('canvas'), { width, height, frame() { return this.toDataURL(); } });`,
  });
  const page = await pageWithSwiftShader();
  await page.goto(site);
  const url = await page.evaluate<string>(`import('/examples/webgl/lighthouse.js').then(() => written)`);
  const reference = Buffer.from(url.split(',')[1], 'base64');
  expect(await difference(await readFile(file), reference)).toMatchObject({ isAlike: true });
});

test('the page with the script tag looks as it does without it on SwiftShader, before and after a resize', async () => {
  const html = await readFile('examples/webgl/planet.html', 'utf8');
  const pages = { '/examples/webgl/plain.html': html.replace(/<script src="[^"]+\/webgl\.js"><\/script>/, '') };
  const site = await startSite(pages);
  const server = await startServer({ allowOrigin: [site] });
  pages['/examples/webgl/planet.html'] = html.replace('http://127.0.0.1:8080', server.url.replace(/^ws/, 'http'));

  const viewport = { width: 640, height: 360 };
  const [ours, theirs] = [await pageWithoutWebgl({ viewport }), await pageWithSwiftShader({ viewport })];
  for (const [page, name] of [
    [theirs, 'plain'],
    [ours, 'planet'],
  ] as const) {
    // The moons follow the time of day.
    await page.addInitScript('Date.now = () => 0');
    await page.goto(`${site}/examples/webgl/${name}.html`);
  }
  const compare = async () => difference(await ours.screenshot(), await theirs.screenshot());
  const drawn = () =>
    theirs.evaluate('new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))');
  await drawn();
  await expect.poll(compare).toMatchObject({ isAlike: true });

  for (const page of [ours, theirs]) await page.setViewportSize({ width: 400, height: 400 });
  await drawn();
  await expect.poll(compare).toMatchObject({ isAlike: true });
});

test('a drag in the viewer turns the example that runs OrbitControls on the server', async () => {
  const { url } = await startServer();
  const { child, exited, output } = startProcess(process.execPath, ['examples/webgl/orbit.js', url]);
  const page = await pageWithoutWebgl();
  await expect.poll(() => output.stdout).toContain('/view/orbit');
  await page.goto(/http\S+(?=,)/.exec(output.stdout)[0]);
  await expect.poll(() => page.locator('#live').getAttribute('width')).toBe('960');
  const frame = async () => Buffer.from(await (await fetch(`${url}/v1/sessions/orbit/frame`)).arrayBuffer());
  const before = await frame();
  await page.mouse.move(640, 360);
  await page.mouse.down();
  await page.mouse.move(760, 400, { steps: 4 });
  await page.mouse.up();
  await expect.poll(async () => (await difference(await frame(), before)).shareFarOff).toBeGreaterThan(0.02);
  child.kill('SIGINT');
  expect([await exited, output.stderr]).toEqual([0, '']);
});
