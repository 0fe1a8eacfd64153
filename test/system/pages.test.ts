import { readFileSync } from 'node:fs';
import sharp from 'sharp';
import { expect, onTestFinished, test } from 'vitest';
import { SlowLink } from '../../bench/network/slow-link.ts';
import { CATALOGUE } from '../../pages/catalogue.ts';
import { basicProxy } from '../support/basic-proxy.ts';
import { sharedBrowser } from '../support/browser.ts';
import { firstDifference } from '../support/pixels.ts';
import { faultyProxy } from '../support/proxy.ts';
import { drawNoise } from '../support/screen.ts';
import { collect, open, sharedServer, startServer } from '../support/server.ts';

const server = sharedServer();
const newPage = sharedBrowser();
const eventually = (read) => expect.poll(read);

async function pixelsOf(page, selector = '#live') {
  const url = await page.locator(selector).evaluate((canvas) => canvas.toDataURL());
  return sharp(Buffer.from(url.split(',')[1], 'base64'))
    .ensureAlpha()
    .raw()
    .toBuffer();
}

async function middleOf(page, selector = '#live') {
  const at = 4 * (270 * 960 + 470);
  return [...(await pixelsOf(page, selector)).subarray(at, at + 3)];
}

/** Opens the playground on the example that clears. */
async function playground(options = {}) {
  const page = await newPage(options);
  const hosts = new Set();
  page.on('request', (request) => hosts.add(new URL(request.url().replace(/^blob:/, '')).origin));
  await page.addInitScript(
    () => sessionStorage.getItem('telegl / example') ?? sessionStorage.setItem('telegl / example', 'clear'),
  );
  await page.goto(server.url);
  await eventually(() => middleOf(page)).toEqual([255, 138, 61]);
  expect(hosts).toEqual(new Set([server.url]));
  return page;
}

test("a viewer's canvas at rest is frame(), pixel for pixel", async () => {
  const page = await newPage();
  await page.goto(`${server.url}/view/noise`);
  const gl = await server.context({ session: 'noise', width: 333, height: 250 });
  await page.locator('#live').waitFor();
  for (let phase = 0; phase < 30; phase++) {
    drawNoise(gl, phase);
    await gl.finish();
  }
  const frame = await gl.frame({ format: 'raw' });
  await eventually(async () => firstDifference(await pixelsOf(page), frame)).toBe(-1);
});

test('over a slow link the viewer page shows its delay, and says that the picture is rough until it is exact', async () => {
  const link = new SlowLink(2, 60);
  onTestFinished(() => link.close());
  const gl = await server.context({ session: 'slow', width: 320, height: 320 });
  const page = await newPage();
  await page.goto(`${await link.to(server.url)}/view/slow`);
  let phase = 0;
  const headerInMotion = async () => {
    drawNoise(gl, phase++);
    await gl.finish();
    return page.locator('header').innerText();
  };
  await eventually(headerInMotion).toMatch(/Slow link.*[1-9]\d* fps · \d+ KB\/s · \d+ ms delay/s);
  const frame = await gl.frame({ format: 'raw' });
  await eventually(async () => firstDifference(await pixelsOf(page), frame)).toBe(-1);
  await eventually(() => page.locator('#quality').textContent()).toBe('');
});

test('a click, a wheel, a key and a touch on a scaled canvas reach the client that owns the pixel', async () => {
  const below = await server.context({ width: 800, height: 400 });
  const above = await open(server.url, { session: below.session, window: { x: 600, y: 0, width: 200, height: 100 } });
  const [toBelow, toAbove] = [collect(below, 'input'), collect(above, 'input')];
  const page = await newPage({ viewport: { width: 400, height: 600 }, hasTouch: true });
  await page.goto(`${server.url}/view/${below.session}`);
  await page.locator('#live').click({ position: { x: 350, y: 180 } });
  await page.mouse.wheel(0, 40);
  await page.keyboard.press('q');
  await page.locator('#live').tap({ position: { x: 10, y: 10 } });
  await eventually(() => toBelow.length).toBeGreaterThanOrEqual(2);
  const presses = toAbove.filter(({ type }) => type !== 'pointermove');
  expect(presses.map(({ type }) => type).sort()).toEqual(['keydown', 'keyup', 'pointerdown', 'pointerup', 'wheel']);
  expect(presses[0]).toMatchObject({
    x: expect.closeTo(100, -0.7),
    y: expect.closeTo(39, -0.7),
    button: 0,
    viewer: expect.any(Number),
  });
  expect(toBelow[0]).toMatchObject({ type: 'pointerdown', pointerType: 'touch', y: expect.closeTo(379, -0.7) });
});

test('the playground follows its controls, shows other buffers, and has a link that works', async () => {
  const page = await playground();
  await page.locator('[name="clearValues.color"]').fill('#00ff00');
  await eventually(() => middleOf(page)).toEqual([0, 255, 0]);
  await page.check('[value=stencil]');
  await eventually(() => middleOf(page, '#inspected')).toEqual([200, 200, 200]);
  const watcher = await newPage();
  await watcher.goto(await page.getAttribute('#link', 'href'));
  await eventually(() => middleOf(watcher)).toEqual([0, 255, 0]);
});

test('the playground runs edited code, shows errors as text, and survives an endless loop', async () => {
  const page = await playground();
  const run = async (body: string) => {
    await page.fill('#code', `export default (gl) => {\n${body}\n};`);
    await page.click('#run');
  };
  await run('for (;;);');
  await run('gl.clearColor(0, 0, 1, 1); gl.clear(gl.COLOR_BUFFER_BIT); gl.enable(gl.RGB);');
  await eventually(() => middleOf(page)).toEqual([0, 0, 255]);
  await eventually(() => page.textContent('#problems')).toBe('INVALID_ENUM in enable: RGB is not a valid capability');
  await run('throw new Error("<b>bold</b>");');
  await eventually(() => page.textContent('#problems')).toBe('Line 2: Error: <b>bold</b>');
});

test('every example moves and has no errors, and the page fits a phone', async () => {
  const page = await playground({ viewport: { width: 360, height: 740 } });
  const hosts = new Set();
  page.on('request', (request) => hosts.add(new URL(request.url().replace(/^blob:/, '')).origin));
  for (const [name, { file }] of Object.entries(CATALOGUE).filter(([name]) => name !== 'clear')) {
    await page.selectOption('#example', name);
    await eventually(() => page.inputValue('#code')).toBe(readFileSync(`examples/${file}`, 'utf8'));
    await statusOf(page).toBe('Live');
    const pictures = new Set();
    await eventually(
      async () => pictures.add(await page.locator('#live').evaluate((canvas) => canvas.toDataURL())).size,
    ).toBeGreaterThan(8);
    expect([await page.textContent('#problems'), await page.textContent('#status')]).toEqual(['', 'Live']);
  }
  await eventually(() => page.textContent('#rate')).toMatch(/^[1-9]\d* fps · [\d.]+ [KM]B\/s · \d+ ms delay$/);
  expect(hosts).toEqual(new Set([server.url]));
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
});

async function runCode(page, ...lines: string[]) {
  await page.fill('#code', lines.join('\n'));
  await page.click('#run');
}

const statusOf = (page) => eventually(() => page.textContent('#status'));

test('the playground keeps typed code and the chosen example over a reload, until it is reset', async () => {
  const page = await playground();
  await page.selectOption('#example', 'gears');
  await eventually(() => page.inputValue('#code')).toContain('gears');
  const original = await page.inputValue('#code');
  const typed = 'export default (gl) => { gl.clearColor(0, 1, 1, 1); gl.clear(gl.COLOR_BUFFER_BIT); };';
  await page.fill('#code', typed);
  await page.reload();
  await eventually(() => middleOf(page)).toEqual([0, 255, 255]);
  expect([await page.inputValue('#example'), await page.inputValue('#code')]).toEqual(['gears', typed]);
  page.on('dialog', (dialog) => dialog.accept());
  await page.click('#reset');
  await eventually(() => page.inputValue('#code')).toBe(original);
  await page.locator('#reset').waitFor({ state: 'hidden' });
  await page.reload();
  await eventually(() => page.inputValue('#code')).toBe(original);
});

test('the playground imports telegl/glu, and gives the line of code that does not parse or link', async () => {
  const page = await playground();
  await runCode(
    page,
    "import { ortho2D } from 'telegl/glu';",
    'import * as client from "telegl/client";',
    'export default async (gl) => {',
    "  if (!client.TeleglError || !(await import('telegl/glu')).lookAt) return;",
    '  ortho2D(gl, 10, 20, 10, 20); gl.color3f(1, 0, 1); gl.rectf(14, 14, 16, 16);',
    '};',
  );
  await eventually(() => middleOf(page)).toEqual([255, 0, 255]);
  for (const [line, problem] of [
    ['let x = = 1;', /^Line 3: SyntaxError: Unexpected token '='$/],
    ["import { nothing } from 'telegl/glu';", /^Line 3: SyntaxError: .*'telegl\/glu'.*'nothing'$/],
    ["import 'regl';", /"regl"\. The playground can import only telegl\/client, telegl\/glu and three\.$/],
    ["import { Vector3 } from 'three'; new Vector3().add(null);", /^Line 3: TypeError: /],
    ['JSON.parse("{");', /^Line 3: SyntaxError: .*JSON/],
    ['Promise.reject(new Error("later"));', /^Line 3: Error: later$/],
  ]) {
    await runCode(page, "import 'telegl/glu';", '', line, 'export default () => {};');
    await eventually(() => page.textContent('#problems')).toMatch(problem);
    expect(await page.textContent('#status')).toBe('Failed');
  }
});

test('a shader runs as it is typed, an error marks its line, and the last good one goes on meanwhile', async () => {
  const page = await playground();
  await page.selectOption('#example', 'sunset');
  await eventually(() => page.inputValue('#code')).toContain('#version 300 es');
  const type = (body) => page.fill('#code', `#version 300 es\nout lowp vec4 color;\nvoid main() {\n${body}\n}`);
  const marked = () => page.locator('.faulty').evaluateAll((lines) => lines.map((line) => line.dataset.number));
  await type('color = vec4(0, 1, 0, 1);');
  await eventually(() => middleOf(page)).toEqual([0, 255, 0]);
  await type('\ncolour = vec4(1);');
  await eventually(() => page.textContent('#problems')).toBe("Line 5: 'colour' : undeclared identifier");
  expect([await marked(), await middleOf(page), await page.textContent('#status')]).toEqual([
    ['5'],
    [0, 255, 0],
    'Live',
  ]);
  await type('color = vec4(0, 0, 1, 1);');
  await eventually(() => middleOf(page)).toEqual([0, 0, 255]);
  expect([await marked(), await page.textContent('#problems')]).toEqual([[], '']);
  await type('while (color.r < 2.) color.r = sin(color.r);');
  await eventually(() => page.textContent('#problems')).toMatch(/context was lost: .*loops may never end/);
});

test('the playground is not live while its code hangs, or once it has closed its context', async () => {
  const page = await playground();
  await statusOf(page).toBe('Live');
  await runCode(page, 'export default () => { for (;;); };');
  await statusOf(page).toBe('Starting');
  const shown = new Set();
  await eventually(async () => [...shown.add(await page.textContent('#status'))]).toContain('Not responding');
  expect(shown).not.toContain('Live');
  await runCode(page, 'export default async (gl) => { for (;;) await gl.ready(); };');
  await statusOf(page).toBe('Live');
  await runCode(page, 'export default (gl) => void gl.close();');
  await statusOf(page).toBe('Stopped');
  expect(await page.textContent('#problems')).toBe('');
});

test('the pages are live only while they are connected to a session', async () => {
  const { url } = await startServer();
  const proxy = await faultyProxy(url);
  const [page, watcher] = [await newPage({ expected: /WebSocket/ }), await newPage({ expected: /WebSocket/ })];
  const bothSay = (text) => Promise.all([page, watcher].map((each) => statusOf(each).toBe(text)));
  await page.addInitScript(() => sessionStorage.setItem('telegl / example', 'clear'));
  await page.goto(proxy.url);
  await page.locator('#link').waitFor();
  await watcher.goto(await page.getAttribute('#link', 'href'));
  await bothSay('Live');
  proxy.allowance = () => 0;
  proxy.cutAll();
  await bothSay('Reconnecting');
  proxy.allowance = () => Number.POSITIVE_INFINITY;
  await bothSay('Live');

  await page.click('#stop');
  await statusOf(page).toBe('Stopped');
  const reconnected = page.waitForEvent('websocket').then((socket) => socket.waitForEvent('framereceived'));
  proxy.cutAll();
  await reconnected;
  await statusOf(watcher).toBe('Live');
  expect(await page.textContent('#status')).toBe('Stopped');

  await page.click('#run');
  await statusOf(page).toBe('Live');
  await fetch(watcher.url().replace(`${proxy.url}/view`, `${url}/v1/sessions`), { method: 'DELETE' });
  await statusOf(page).toBe('Failed');
  await statusOf(watcher).toMatch(/ended|Waiting for the session/);
  await page.click('#run');
  await bothSay('Live');
});

test('the playground works behind a proxy whose password is in its URL', async () => {
  const page = await newPage({ expected: /401/ });
  await page.goto((await basicProxy(server.url, 'ann', 'hunter2')).url);
  await statusOf(page).toBe('Live');
  expect(await page.getAttribute('#link', 'href')).not.toContain('hunter2');
});
