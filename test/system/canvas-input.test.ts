import sharp from 'sharp';
import { expect, test } from 'vitest';
import { sharedBrowser } from '../support/browser.ts';
import { clearBox } from '../support/screen.ts';
import { collect, sharedServer } from '../support/server.ts';

const server = sharedServer();
const newPage = sharedBrowser();
const eventually = (read) => expect.poll(read);

/** A page with a viewer of a 200 by 100 session, as `canvas` inside `outer` inside a closed shadow root. */
async function embedded(options = {}) {
  const gl = await server.context({ width: 200, height: 100 });
  const inputs = collect(gl, 'input');
  const page = await newPage({ bypassCSP: true, viewport: { width: 900, height: 700 }, ...options });
  await page.goto(`${server.url}/client.js`);
  await page.evaluate(`(async () => {
    document.body.style.margin = 0;
    document.body.innerHTML = '<div></div>';
    const root = document.body.firstChild.attachShadow({ mode: 'closed' });
    root.innerHTML = '<div><canvas></canvas></div><input>';
    [window.outer, window.canvas, window.field] = root.querySelectorAll('*');
    window.viewer = await (await import('/client.js')).watch(location.origin, { session: '${gl.session}', canvas });
    await new Promise((resolve) => viewer.on('picture', resolve));
  })()`);
  const heard = (...fields) =>
    eventually(() =>
      inputs
        .filter(({ type }) => type !== 'pointermove')
        .map((input) =>
          fields
            .map((name) => input[name])
            .join(' ')
            .trim(),
        ),
    );
  return { gl, page, inputs, heard };
}

/** The middle of what is red on the screen. */
async function redSpot(page) {
  const { data, info } = await sharp(await page.screenshot({ scale: 'css' }))
    .removeAlpha()
    .raw()
    .toBuffer({ resolveWithObject: true });
  let [x, y, count] = [0, 0, 0];
  for (let at = 0; at < data.length / 3; at++) {
    const red = data[3 * at] - data[3 * at + 1];
    if (red < 64) continue;
    [x, y, count] = [x + red * (at % info.width), y + red * Math.floor(at / info.width), count + red];
  }
  return [x / count + 0.5, y / count + 0.5];
}

test.each([1, 2])(
  'a click reaches the pixel that it is on, whatever the styles, at %i device pixels',
  async (deviceScaleFactor) => {
    const { gl, page, inputs } = await embedded({ deviceScaleFactor });
    clearBox(gl, [128, 58, 5, 5], [1, 0, 0]);
    await page.waitForFunction("canvas.getContext('2d').getImageData(130, 39, 1, 1).data[0] > 0");
    const framed = 'border: solid; border-width: 3px 5px 7px 11px; padding: 13px 2% 4px 3%;';
    const styles = [
      [framed],
      [`${framed} box-sizing: border-box; width: 433.5px; height: 301px`],
      ...['contain', 'cover', 'none', 'scale-down'].map((fit) => [
        `${framed} width: 330px; height: 290px; object-fit: ${fit}`,
      ]),
      ['width: 180px; height: 290px; object-fit: scale-down; object-position: 0 80%'],
      ['width: 400px; height: 300px; object-fit: none; object-position: right 10px bottom 20%'],
      ['width: 400px; height: 300px; object-fit: none; object-position: min(30%, 90px) calc(50% - 9px)'],
      ['width: 400px; object-position: -20px 15px'],
      [`${framed} margin: 150px; transform: rotate(70deg) scale(-1.5, 2)`],
      [`${framed} margin: 150px; rotate: y 35deg; scale: 2`, 'perspective: 500px; transform: skewX(10deg)'],
      [`${framed} zoom: 1.5; width: 250px; height: 200px; object-fit: contain; object-position: 5px 9px`, 'zoom: 1.25'],
      [`${framed} margin: 400px`, 'margin: 1000px; width: 300px; height: 200px; overflow: auto'],
      [`${framed} width: 300px; height: 200px`, 'direction: rtl; writing-mode: vertical-rl'],
    ];
    for (const [own, outer = ''] of styles) {
      await page.evaluate(
        `canvas.style = '${own}'; outer.style = '${outer}'; canvas.scrollIntoView({ block: 'center', inline: 'center' })`,
      );
      inputs.length = 0;
      await page.mouse.click(...(await redSpot(page)));
      await eventually(() => inputs.at(-1)?.type).toBe('pointerup');
      const misses = inputs.slice(-2).map(({ x, y }) => Math.max(Math.abs(x - 130), Math.abs(y - 60)));
      expect(Math.max(...misses), `${own} in ${outer}`).toBeLessThanOrEqual(1);
    }
  },
);

test('every button has a press and a release, alone and in chords, and none does anything in the browser', async () => {
  const { page, heard } = await embedded();
  await page.evaluate(
    "window.menus = []; addEventListener('contextmenu', (event) => menus.push(event.defaultPrevented))",
  );
  await page.mouse.move(50, 50);
  for (const button of ['left', 'right', 'middle']) await page.mouse.down({ button });
  await page.mouse.move(500, 500);
  for (const button of ['left', 'middle', 'right']) await page.mouse.up({ button });
  const devtools = await page.context().newCDPSession(page);
  for (const [button, buttons] of [
    ['back', 8],
    ['forward', 16],
  ]) {
    await devtools.send('Input.dispatchMouseEvent', {
      type: 'mousePressed',
      x: 9,
      y: 9,
      button,
      buttons,
      clickCount: 1,
    });
    await devtools.send('Input.dispatchMouseEvent', {
      type: 'mouseReleased',
      x: 9,
      y: 9,
      button,
      buttons: 0,
      clickCount: 1,
    });
  }
  await heard('type', 'button', 'buttons').toEqual([
    ...['0 1', '2 3', '1 7'].map((state) => `pointerdown ${state}`),
    ...['0 6', '1 2', '2 0'].map((state) => `pointerup ${state}`),
    ...['pointerdown 3 8', 'pointerup 3 0', 'pointerdown 4 16', 'pointerup 4 0'],
  ]);
  expect(await page.evaluate('menus')).toEqual([true]);
});

test.each([
  ['the focus moves within the page', 'field.focus()', ['keyup', 'pointerup']],
  ['the window loses the focus', "dispatchEvent(new Event('blur'))", ['pointercancel', 'keyup']],
  [
    'the tab is hidden',
    "document.dispatchEvent(new Event('visibilitychange', { bubbles: true }))",
    ['pointercancel', 'keyup'],
  ],
  ['the page takes the capture', 'outer.setPointerCapture(1)', ['keyup', 'pointercancel']],
  ['the canvas is removed', 'canvas.remove()', ['keyup', 'pointercancel']],
  ['the canvas is hidden', 'canvas.hidden = true', ['keyup', expect.stringMatching(/^pointer(up|cancel)$/)]],
  ['the viewer is closed', 'viewer.close()', ['pointercancel', 'keyup']],
])('a key and a button are each released once when %s', async (_, script, releases) => {
  const { page, inputs } = await embedded();
  const types = () => inputs.map(({ type }) => type).filter((type) => type !== 'pointermove');
  await page.mouse.move(50, 50);
  await page.mouse.down();
  await page.mouse.move(60, 60);
  await page.keyboard.down('w');
  await page.evaluate(script);
  await page.keyboard.up('w');
  await page.mouse.move(500, 500);
  await page.mouse.up();
  await eventually(types).toEqual(['pointerdown', 'keydown', ...releases]);
  expect(inputs.at(-1).buttons ?? 0).toBe(0);
});

test('keys work after a drag that ends off the canvas, and a wheel that counts lines gives pixels', async () => {
  const { page, heard } = await embedded();
  await page.mouse.move(50, 50);
  await page.mouse.down();
  await page.mouse.move(500, 500);
  await page.mouse.up();
  await page.keyboard.press('w');
  await page.evaluate(
    "canvas.dispatchEvent(new WheelEvent('wheel', { clientX: 5, clientY: 5, deltaY: 3, deltaMode: 1 }))",
  );
  await heard('type', 'x', 'y', 'deltaY').toEqual([
    'pointerdown 50 49',
    'pointerup 500 -401',
    'keydown 199 0',
    'keyup 199 0',
    'wheel 5 94 48',
  ]);
});
