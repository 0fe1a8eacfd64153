import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import sharp from 'sharp';
import { createCanvas } from 'telegl/webgl';
import { onTestFinished } from 'vitest';
import { run, scratchFolder } from './cli.ts';

export const [RED, GREEN, BLUE, WHITE] = [
  [255, 0, 0, 255],
  [0, 255, 0, 255],
  [0, 0, 255, 255],
  [255, 255, 255, 255],
];

/** Two by two pixels, top row first. */
export const QUARTERS = [...RED, ...GREEN, ...BLUE, ...WHITE];

export const pngOf = (data = QUARTERS, width = 2, height = 2) =>
  sharp(Buffer.from(data), { raw: { width, height, channels: 4 } })
    .png()
    .toBuffer();

export const decoded = async (file) => [...(await sharp(file).ensureAlpha().raw().toBuffer())];

/** A canvas that is closed when the current test ends. */
export function openCanvas(width = 2, height = 2, options = {}) {
  const canvas = createCanvas(width, height, options);
  onTestFinished(() => canvas.close());
  return canvas;
}

export function clearTo(gl, color: number[]) {
  gl.clearColor(...color.map((channel) => channel / 255));
  gl.clear(gl.COLOR_BUFFER_BIT);
}

export function readPixels(gl, width = 1, height = 1) {
  const pixels = new Uint8Array(4 * width * height);
  gl.readPixels(0, 0, width, height, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
  return [...pixels];
}

/** What a texture holds after an image has been uploaded to it. */
export function texelsOf(gl, image) {
  const texture = gl.createTexture();
  gl.bindTexture(gl.TEXTURE_2D, texture);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, image);
  gl.bindFramebuffer(gl.FRAMEBUFFER, gl.createFramebuffer());
  gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, 0);
  return readPixels(gl, image.width, image.height);
}

export const nextDomEvent = (target, type: string) =>
  new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));

/** Runs a module in a folder of its own, where telegl and three are installed. */
export async function runScript(code: string, flags: string[] = []) {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(resolve('.'), join(cwd, 'node_modules/telegl'));
  symlinkSync(resolve('node_modules/three'), join(cwd, 'node_modules/three'));
  writeFileSync(join(cwd, 'script.mjs'), code);
  return { cwd, ...(await run(process.execPath, [...flags, 'script.mjs'], { cwd, timeout: 50_000 })) };
}
