import sharp from 'sharp';
import { watch } from 'telegl/client';
import { expect, onTestFinished } from 'vitest';
import { firstDifference } from './pixels.ts';

/** A viewer that paints into an array, as a browser does on a canvas. */
export async function screenOf(url: string, session: string, options = {}) {
  const viewer = await watch(url, { session, ...options });
  onTestFinished(() => viewer.close());
  const screen = { viewer, pictures: [], pixels: new Uint8Array(0), onPainted: () => {}, shows };
  let painting = Promise.resolve();
  viewer.on('picture', (picture) => {
    painting = painting.then(async () => {
      const { width, height, patches } = picture;
      const images = await Promise.all(
        patches.map(([, , , , kind, content]) => kind !== 'solid' && sharp(content).ensureAlpha().raw().toBuffer()),
      );
      if (screen.pixels.length !== 4 * width * height) screen.pixels = new Uint8Array(4 * width * height);
      for (const [i, [x, y, across, down, , color]] of patches.entries()) {
        const image = images[i] || Buffer.alloc(4 * across * down, Uint8Array.of(color >> 16, color >> 8, color, 255));
        for (let row = 0; row < down; row++)
          screen.pixels.set(image.subarray(4 * across * row, 4 * across * (row + 1)), 4 * ((y + row) * width + x));
      }
      screen.pictures.push(picture);
      screen.onPainted();
    });
  });

  /** Waits until the screen is exactly the context's frame. */
  async function shows(gl) {
    const frame = await gl.frame({ format: 'raw' });
    await expect.poll(() => firstDifference(screen.pixels, frame)).toBe(-1);
  }
  return screen;
}

export function clearBox(gl, [x, y, width, height], color) {
  gl.enable(gl.SCISSOR_TEST);
  gl.scissor(x, y, width, height);
  gl.clearColor(...color, 1);
  gl.clear(gl.COLOR_BUFFER_BIT);
  gl.disable(gl.SCISSOR_TEST);
}

/** Fills the viewport with detail that PNG cannot compress, shifted by `phase`. */
export function drawNoise(gl, phase = 0) {
  const texels = Uint8Array.from(
    { length: 3 * 256 * 256 },
    (_, i) => Math.imul(Math.imul(i + phase * 999, 0x9e3779b1) >>> 9, i | 0x10001) >>> 13,
  );
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGB, 256, 256, 0, gl.RGB, gl.UNSIGNED_BYTE, texels);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
  for (const cap of [gl.TEXTURE_2D, gl.TEXTURE_GEN_S, gl.TEXTURE_GEN_T]) gl.enable(cap);
  gl.rectf(-1, -1, 1, 1);
  gl.disable(gl.TEXTURE_2D);
}
