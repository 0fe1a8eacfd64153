import { once } from 'node:events';
import { createServer as createSite } from 'node:http';
import { build } from 'esbuild';
import { onTestFinished } from 'vitest';

/** One script for a browser, with the packages that it imports. */
export async function bundle(contents: string): Promise<string> {
  const stdin = { contents, resolveDir: process.cwd() };
  const { outputFiles } = await build({ stdin, bundle: true, format: 'esm', write: false, logLevel: 'error' });
  return outputFiles[0].text;
}

/** A site of another origin than the server's. The test may add to its files, by their paths. */
export async function startSite() {
  const files = {};
  const site = createSite(({ url }, response) => {
    const type = url.endsWith('.js') ? 'text/javascript' : url.endsWith('.png') ? 'image/png' : 'text/html';
    response.writeHead(200, { 'content-type': type }).end(files[url] ?? '');
  });
  await once(site.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    site.close();
    site.closeAllConnections();
  });
  return { origin: `http://127.0.0.1:${site.address().port}`, files };
}

/** Runs in a page, and gives it what the tests have in common. */
export function defineHelpers() {
  const { send } = XMLHttpRequest.prototype;
  XMLHttpRequest.prototype.send = function (body) {
    globalThis.waits++;
    send.call(this, body);
  };
  Object.assign(globalThis, {
    /** How many blocking requests the page has made. */
    waits: 0,
    context(attributes = {}, width = 16, height = 16) {
      const canvas = Object.assign(document.createElement('canvas'), { width, height });
      return document.body.appendChild(canvas).getContext('webgl2', attributes);
    },
    fill(gl, ...color) {
      gl.clearColor(...color.map((byte) => byte / 255));
      gl.clear(gl.COLOR_BUFFER_BIT);
    },
    pixelOf(gl) {
      const pixel = new Uint8Array(4);
      gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
      return [...pixel];
    },
    /** The first pixel of anything that can be drawn. */
    drawn(source) {
      const context = new OffscreenCanvas(1, 1).getContext('2d');
      context.drawImage(source, 0, 0);
      return [...context.getImageData(0, 0, 1, 1).data];
    },
    /** The first pixels of a source's texture, as floats if `isFloat`. */
    uploaded(gl, source, count = 1, isFloat = false) {
      const texture = gl.createTexture();
      const [format, type] = isFloat ? [gl.RGBA32F, gl.FLOAT] : [gl.RGBA, gl.UNSIGNED_BYTE];
      gl.getExtension('EXT_color_buffer_float');
      gl.bindTexture(gl.TEXTURE_2D, texture);
      gl.texImage2D(gl.TEXTURE_2D, 0, format, gl.RGBA, type, source);
      gl.bindFramebuffer(gl.FRAMEBUFFER, gl.createFramebuffer());
      gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, 0);
      const pixels = new (isFloat ? Float32Array : Uint8Array)(4 * count);
      gl.readPixels(0, 0, count, 1, gl.RGBA, type, pixels);
      return [...pixels];
    },
    async loaded(attributes) {
      const image = Object.assign(new Image(), attributes);
      await image.decode();
      return image;
    },
    nextFrame: () => new Promise(requestAnimationFrame),
    nextEvent: (target, type) => new Promise((resolve) => target.addEventListener(type, resolve, { once: true })),
  });
}
