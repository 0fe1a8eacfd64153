// /webgl.js on a page of another origin, in a Chromium that has no WebGL of its own.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import sharp from 'sharp';
import { expect, onTestFinished, test } from 'vitest';
import { SlowLink } from '../../bench/network/slow-link.ts';
import { NO_WEBGL, sharedBrowser } from '../support/browser.ts';
import { faultyProxy } from '../support/proxy.ts';
import { startServer } from '../support/server.ts';
import { bundle, defineHelpers, startSite } from '../support/webgl-site.ts';

const newPage = sharedBrowser(NO_WEBGL);
const NETWORK_FAULTS = /WebSocket connection|Failed to load resource/;

async function openPage({ settings = {}, attributes = '', expected = undefined, link = undefined } = {}) {
  const site = await startSite();
  const server = await startServer({ allowOrigin: [site.origin], ...settings });
  const proxy = await faultyProxy(link ? await link.to(server.url) : server.url);
  site.files['/'] = `<!doctype html><script src="${proxy.url}/webgl.js" ${attributes}></script>
    <style>body { margin: 0; background: #00f } canvas { display: block }</style><body>`;
  const page = await newPage({ viewport: { width: 320, height: 240 }, expected });
  await page.addInitScript(defineHelpers);
  await page.goto(site.origin);
  const shownAt = async (x, y) => [
    ...(await sharp(await page.screenshot({ clip: { x, y, width: 1, height: 1 } }))
      .removeAlpha()
      .raw()
      .toBuffer()),
  ];
  const sessions = async () =>
    (await (await fetch(`${server.url}/v1/sessions`)).json()).sessions.map(({ name }) => name);
  return { page, site, server, proxy, sessions, shown: (x = 0, y = 0) => expect.poll(() => shownAt(x, y)) };
}

test('/webgl.js is at most 100 KB gzipped, and /client.js does not carry it', () => {
  expect(gzipSync(readFileSync('dist/public/webgl.js')).length).toBeLessThanOrEqual(100_000);
  expect(readFileSync('dist/public/client.js', 'utf8')).not.toMatch(/webglcontextlost|gl_FragColor/);
});

test("the README's page is orange", async () => {
  const { page, site, server, shown } = await openPage();
  const [, html] = /^```html\n(.*?)^```/ms.exec(readFileSync('README.md', 'utf8'));
  site.files['/readme'] = html.replace('http://127.0.0.1:8080', server.url);
  await page.goto(`${site.origin}/readme`);
  await shown(50, 50).toEqual([255, 153, 0]);
});

test('canvases give contexts as in a browser, and unused ones cost no session', async () => {
  const { page, sessions } = await openPage();
  const facts = await page.evaluate(() => {
    const [first, second, flat] = [1, 2, 3].map(() => document.createElement('canvas'));
    const gl = first.getContext('experimental-webgl');
    flat.getContext('2d');
    return {
      isFirst: gl instanceof WebGLRenderingContext && gl.canvas === first && first.getContext('webgl') === gl,
      second: second.getContext('webgl2').constructor.name,
      isOffscreen: new OffscreenCanvas(1, 1).getContext('webgl2') instanceof WebGL2RenderingContext,
      refused: [first.getContext('webgl2'), first.getContext('2d'), flat.getContext('webgl')],
      waits,
    };
  });
  const second = 'WebGL2RenderingContext';
  expect(facts).toEqual({ isFirst: true, second, isOffscreen: true, refused: [null, null, null], waits: 1 });
  expect(await sessions()).toEqual([]);
});

test('a refusal gives null, an event and one console line', async () => {
  const { page } = await openPage({ settings: { allowOrigin: undefined }, expected: /--allow-origin/ });
  const lines = [];
  page.on('console', (line) => lines.push(line.text()));
  const [gl, cause] = await page.evaluate(async () => {
    const canvas = document.createElement('canvas');
    const event = nextEvent(canvas, 'webglcontextcreationerror');
    return [canvas.getContext('webgl2'), (await event).statusMessage];
  });
  expect([gl, cause]).toEqual([null, expect.stringMatching(/start it with --allow-origin http/)]);
  expect(lines).toEqual([`telegl: no WebGL context: ${cause}`]);
});

test('the page shows through the canvas, which follows its size', async () => {
  const { page, shown } = await openPage();
  await page.evaluate(() => {
    window.gl = context();
    fill(gl, 102, 0, 0, 102);
    fill(context({ premultipliedAlpha: false }), 255, 0, 0, 102);
    fill(context({ alpha: false }), 102, 0, 0, 102);
  });
  await shown(0, 0).toEqual([102, 0, 153]);
  await shown(0, 16).toEqual([102, 0, 153]);
  await shown(0, 32).toEqual([102, 0, 0]);
  const size = await page.evaluate(() => {
    gl.canvas.width = 100;
    gl.canvas.setAttribute('height', '70');
    gl.enable(gl.SCISSOR_TEST);
    gl.scissor(99, 0, 1, 1);
    fill(gl, 0, 255, 0, 255);
    gl.canvas.width = 100;
    return [gl.drawingBufferWidth, gl.drawingBufferHeight];
  });
  expect(size).toEqual([100, 70]);
  await shown(99, 69).toEqual([0, 255, 0]);
  await shown(0, 0).toEqual([0, 0, 255]);
});

test('whatever reads the canvas gets its exact pixels at once', async () => {
  const { page } = await openPage();
  const { colors, straight } = await page.evaluate(async () => {
    const gl = context({ preserveDrawingBuffer: true });
    const { canvas } = gl;
    fill(gl, 10, 20, 30, 255);
    const patterned = new OffscreenCanvas(1, 1).getContext('2d');
    patterned.fillStyle = patterned.createPattern(canvas, 'repeat');
    patterned.fillRect(0, 0, 1, 1);
    const offscreen = new OffscreenCanvas(2, 2);
    fill(offscreen.getContext('webgl'), 10, 20, 30, 255);
    const blobs = [
      fetch(canvas.toDataURL()).then((response) => response.blob()),
      new Promise((resolve) => canvas.toBlob(resolve)),
      offscreen.convertToBlob(),
    ];
    const early = [drawn(canvas), drawn(patterned.canvas), drawn(offscreen.transferToImageBitmap())];
    const bitmaps = [createImageBitmap(canvas), ...blobs.map(async (blob) => createImageBitmap(await blob))];
    const plain = context({ premultipliedAlpha: false });
    fill(plain, 255, 192, 128, 1);
    const straight = plain.canvas.toDataURL();
    return { colors: [...early, ...(await Promise.all(bitmaps)).map(drawn)], straight };
  });
  expect(colors).toEqual(Array(7).fill([10, 20, 30, 255]));
  const pixels = await sharp(Buffer.from(straight.split(',')[1], 'base64'))
    .raw()
    .toBuffer();
  expect([...pixels.subarray(0, 4)]).toEqual([255, 192, 128, 1]);
});

test("textures take every kind of source, and not another origin's", async () => {
  const { page, site } = await openPage();
  const foreign = await startSite();
  const raw = { width: 1, height: 1, channels: 3 };
  site.files['/a.png'] = foreign.files['/a.png'] = await sharp(Uint8Array.of(10, 20, 30), { raw })
    .png()
    .toBuffer();
  const results = await page.evaluate(async (foreignOrigin) => {
    const gl = context();
    const upload = (source) => {
      const texture = gl.createTexture();
      gl.bindTexture(gl.TEXTURE_2D, texture);
      try {
        gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, source);
      } catch (error) {
        return error.name;
      }
      gl.bindFramebuffer(gl.FRAMEBUFFER, gl.createFramebuffer());
      gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, 0);
      return pixelOf(gl);
    };
    const load = async (src) => {
      const image = Object.assign(new Image(), { src });
      await image.decode();
      return image;
    };
    const image = await load('/a.png');
    const flat = new OffscreenCanvas(1, 1);
    flat.getContext('2d').drawImage(image, 0, 0);
    const remote = context({ preserveDrawingBuffer: true });
    fill(remote, 10, 20, 30, 255);
    const faint = new ImageData(Uint8ClampedArray.of(200, 100, 50, 5), 1);
    const frame = new VideoFrame(image, { timestamp: 0 });
    return {
      foreign: upload(await load(`${foreignOrigin}/a.png`)),
      opaque: [image, flat, remote.canvas, frame, await createImageBitmap(image)].map(upload),
      faint: [faint, await createImageBitmap(faint, { premultiplyAlpha: 'none' })].map(upload),
      premultiplied: upload(await createImageBitmap(faint, { premultiplyAlpha: 'premultiply' })),
      closed: frame.close(),
    };
  }, foreign.origin);
  expect(results).toEqual({
    foreign: 'SecurityError',
    opaque: Array(5).fill([10, 20, 30, 255]),
    faint: Array(2).fill([200, 100, 50, 5]),
    premultiplied: [4, 2, 1, 5],
  });
});

test("an image gives its file's own pixels where a canvas would lose some", async () => {
  const { page, site } = await openPage();
  const faint = [200, 100, 50, 5, 9, 8, 7, 0];
  const png = (samples) => sharp(samples, { raw: { width: 2, height: 1, channels: 4 } }).png();
  site.files['/faint.png'] = site.files['/changes.png'] = await png(Uint8Array.from(faint)).toBuffer();
  site.files['/tall.png'] = await sharp(Uint8Array.of(...faint, ...faint), {
    raw: { width: 2, height: 2, channels: 4 },
  })
    .png()
    .toBuffer();
  site.files['/deep.png'] = await png(Uint16Array.of(1, 2, 3, 65535, 4, 5, 6, 65535))
    .toColorspace('rgb16')
    .toBuffer();
  const wide = await png(Uint8Array.of(255, 0, 0, 255, 255, 0, 0, 255))
    .withIccProfile('p3')
    .toBuffer();
  site.files['/wide.png'] = wide;
  await page.evaluate(async () => {
    window.changes = await loaded({ src: '/changes.png' });
  });
  site.files['/changes.png'] = await png(Uint8Array.of(1, 1, 1, 99, 1, 1, 1, 99)).toBuffer();
  const results = await page.evaluate(async (base64) => {
    const gl = context();
    const revoked = await loaded({ src: URL.createObjectURL(await (await fetch('/faint.png')).blob()) });
    URL.revokeObjectURL(revoked.src);
    const others = [{ src: '/faint.png' }, { src: `data:image/png;base64,${base64}` }, { srcset: '/tall.png 2x' }];
    const faint = [revoked, ...(await Promise.all(others.map(loaded)))].map((image) => uploaded(gl, image, 2));
    const deep = uploaded(gl, await loaded({ src: '/deep.png' }), 1, true).map((value) => Math.round(value * 65535));
    const wide = await loaded({ src: '/wide.png' });
    const converted = uploaded(gl, wide);
    gl.unpackColorSpace = 'display-p3';
    const inP3 = uploaded(gl, new ImageData(Uint8ClampedArray.of(255, 0, 0, 255), 1));
    gl.pixelStorei(gl.UNPACK_COLORSPACE_CONVERSION_WEBGL, gl.NONE);
    return { faint, deep, converted, inP3, stored: uploaded(gl, wide), changed: uploaded(gl, changes)[3] };
  }, site.files['/faint.png'].toString('base64'));
  const near = (color) => color.map((value) => expect.closeTo(value, -1));
  const redInP3 = near([234, 51, 35, 255]);
  expect(results).toEqual({
    faint: Array(4).fill(faint),
    deep: [1, 2, 3, 65535],
    converted: near([255, 0, 0, 255]),
    inP3: redInP3,
    stored: redInP3,
    changed: 5,
  });
});

test('a playing video gives its current frame, and a canvas that nobody sees keeps its picture', async () => {
  const { page } = await openPage();
  const colors = await page.evaluate(async () => {
    const [gl, seen, unseen] = [context(), context(), document.createElement('canvas').getContext('webgl')];
    for (const each of [seen, unseen]) fill(each, 1, 2, 3, 4);
    const flat = document.createElement('canvas').getContext('2d');
    const video = Object.assign(document.createElement('video'), {
      srcObject: flat.canvas.captureStream(),
      muted: true,
    });
    video.play();
    const frames = [];
    for (const color of ['#f00', '#00f']) {
      flat.fillStyle = color;
      do {
        flat.fillRect(0, 0, 300, 150);
        await nextFrame();
      } while (video.readyState < 2 || drawn(video)[color === '#f00' ? 0 : 2] < 250);
      frames.push(uploaded(gl, video).map((value) => Math.round(value / 255)));
    }
    return [...frames, pixelOf(seen), pixelOf(unseen)];
  });
  expect(colors.map(String)).toEqual(['1,0,0,1', '0,0,1,1', '0,0,0,0', '1,2,3,4']);
});

test('PixiJS waits at most three times before its first picture, and never in a steady frame', async () => {
  const { page, site, shown } = await openPage();
  site.files['/pixi.js'] = await bundle(`export * from 'pixi.js';`);
  const counts = await page.evaluate(`(async () => {
    const { autoDetectRenderer, Container, Graphics, Sprite, Texture } = await import('/pixi.js');
    const { prototype } = WebGL2RenderingContext;
    const { getError } = prototype;
    let errors = 0;
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
      if (typeof value !== 'function' || name === 'constructor') continue;
      prototype[name] = function (...args) {
        const result = value.apply(this, args);
        if (!this.canvas.isConnected) return result;
        if (getError.call(this)) errors++;
        return result;
      };
    }
    const renderer = await autoDetectRenderer({ width: 64, height: 64, preference: 'webgl', background: 0x102030 });
    document.body.append(renderer.canvas);
    const stage = new Container();
    const sprite = stage.addChild(new Sprite({ texture: Texture.WHITE, tint: 0xff8000, width: 16, height: 16 }));
    stage.addChild(new Graphics().circle(48, 48, 8).fill(0x00ff00));
    renderer.render(stage);
    await nextFrame();
    const first = waits;
    for (sprite.x = 1; sprite.x <= 20; sprite.x++) {
      renderer.render(stage);
      await nextFrame();
    }
    return { first, later: waits - first, errors };
  })()`);
  expect(counts).toMatchObject({ later: 0, errors: 0 });
  expect(counts.first).toBeLessThanOrEqual(3);
  await shown(34, 8).toEqual([255, 128, 0]);
  await shown(48, 48).toEqual([0, 255, 0]);
});

test('animation frames stop while the server does not answer, and a dropped connection is invisible', async () => {
  const { page, proxy, shown } = await openPage({ expected: NETWORK_FAULTS });
  await page.evaluate(() => {
    Object.assign(window, { gl: context(), count: 0, red: 1 });
    (function draw() {
      fill(gl, red, 0, 0, 255);
      count++;
      requestAnimationFrame(draw);
    })();
  });
  await shown().toEqual([1, 0, 0]);
  proxy.freezeAll();
  const isStill = () =>
    page.evaluate(async () => {
      const before = count;
      await new Promise((resolve) => setTimeout(resolve, 250));
      return count === before;
    });
  await expect.poll(isStill).toBe(true);
  await page.evaluate('red = 2');
  proxy.cutAll();
  await shown().toEqual([2, 0, 0]);
  expect(await page.evaluate('gl.isContextLost()')).toBe(false);
});

test('a page that is blocked or busy for many heartbeats keeps its context', async () => {
  const { page, shown } = await openPage({ settings: { heartbeat: 0.25, linger: 0 } });
  const readFor = (milliseconds) =>
    page.evaluate((time) => {
      window.gl ??= context();
      let wrong = 0;
      for (let end = performance.now() + time, red = 0; performance.now() < end; red = (red + 1) % 256) {
        fill(gl, red, 0, 0, 255);
        if (pixelOf(gl)[0] !== red) wrong++;
      }
      fill(gl, time % 256, 0, 0, 255);
      return wrong;
    }, milliseconds);
  // The socket cannot open during the first script.
  expect(await readFor(1280)).toBe(0);
  await shown().toEqual([0, 0, 0]);
  await page.evaluate('for (const end = performance.now() + 1500; performance.now() < end; );');
  expect(await readFor(7)).toBe(0);
  await shown().toEqual([7, 0, 0]);
});

test('a context whose session is ended is lost with the cause, and comes back', async () => {
  const { page, server, sessions, shown } = await openPage({ attributes: 'data-session="mine"' });
  await page.evaluate(() => {
    window.gl = context();
    fill(gl, 9, 0, 0, 255);
    fill(context(), 0, 0, 0, 255);
    gl.canvas.addEventListener('webglcontextlost', (event) => {
      event.preventDefault();
      window.cause = event.statusMessage;
    });
    gl.canvas.addEventListener('webglcontextrestored', () => fill(gl, 0, 9, 0, 255));
  });
  await shown().toEqual([9, 0, 0]);
  await expect.poll(sessions).toEqual(['mine', 'mine-2']);
  await fetch(`${server.url}/v1/sessions/mine`, { method: 'DELETE' });
  await shown().toEqual([0, 9, 0]);
  expect(await page.evaluate('cause')).toMatch(/ended by an administrator/);
});

test('a page that makes contexts without end loses its oldest, and leaves no session behind', async () => {
  const { page, sessions } = await openPage();
  const lost = await page.evaluate(() => {
    window.all = Array.from({ length: 20 }, (_, red) => {
      const gl = context();
      fill(gl, red, 0, 0, 255);
      return pixelOf(gl)[0] === red && gl;
    });
    return all.map((gl) => gl.isContextLost());
  });
  expect(lost).toEqual([...Array(4).fill(true), ...Array(16).fill(false)]);
  await expect.poll(async () => (await sessions()).length).toBe(16);
  await page.goto('about:blank');
  await expect.poll(sessions).toEqual([]);
});

test('install works in a worker, on a canvas that the page hands over', async () => {
  const { page, site, server, shown } = await openPage();
  site.files['/worker.js'] = await bundle(`
    import { install } from 'telegl/webgl';
    install({ url: '${server.url}', when: 'missing' });
    onmessage = ({ data: canvas }) => {
      const gl = canvas.getContext('webgl');
      gl.clearColor(0, 1, 0, 1);
      gl.clear(gl.COLOR_BUFFER_BIT);
      const pixel = new Uint8Array(4);
      gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
      postMessage([...pixel]);
    };`);
  const pixel = await page.evaluate(async () => {
    const canvas = document.body.appendChild(document.createElement('canvas')).transferControlToOffscreen();
    window.worker = new Worker('/worker.js', { type: 'module' });
    worker.postMessage(canvas, [canvas]);
    return (await nextEvent(worker, 'message')).data;
  });
  expect(pixel).toEqual([0, 255, 0, 255]);
  await shown().toEqual([0, 255, 0]);
});

test('over a slow link uploads are compressed, and a translucent picture comes roughly and then exactly', async () => {
  const link = new SlowLink(2, 60);
  onTestFinished(() => link.close());
  const { page, proxy, shown } = await openPage({ link });
  await page.evaluate(() => {
    const { drawImage } = OffscreenCanvasRenderingContext2D.prototype;
    window.scales = [];
    OffscreenCanvasRenderingContext2D.prototype.drawImage = function (image, ...place) {
      scales.push(image.width / place[2]);
      drawImage.call(this, image, ...place);
    };
    const gl = context({ antialias: false }, 640, 480);
    // The rows repeat, which compresses, and JPEG finds them detailed all the same.
    const byte = (i) => (i % 4 === 3 ? 128 : Math.imul(((i >> 2) % 1283) ** 2, 0x9e3779b1) >>> 25);
    const pixels = Uint8Array.from({ length: 4 * 640 * 480 }, (_, i) => byte(i));
    pixels.set([100, 50, 0, 128], 4 * 640 * 479);
    gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 640, 480, 0, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
    gl.bindFramebuffer(gl.READ_FRAMEBUFFER, gl.createFramebuffer());
    const texture = gl.getParameter(gl.TEXTURE_BINDING_2D);
    gl.framebufferTexture2D(gl.READ_FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, 0);
    gl.blitFramebuffer(0, 0, 640, 480, 0, 0, 640, 480, gl.COLOR_BUFFER_BIT, gl.NEAREST);
  });
  await shown(0, 0).toEqual([100, 50, 127]);
  expect(await page.evaluate(() => scales[0])).toBeLessThan(1);
  expect(proxy.bytesToServer).toBeLessThan((4 * 640 * 480) / 2);
});
