import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import createRegl from 'regl';
import sharp from 'sharp';
import { install, loadImage } from 'telegl/webgl';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../../../support/cli.ts';
import {
  BLUE,
  clearTo,
  GREEN,
  openCanvas,
  pngOf,
  QUARTERS,
  RED,
  texelsOf,
  WHITE,
} from '../../../support/node-canvas.ts';

const context = () => openCanvas().getContext('webgl2');

test('loadImage takes a path, URLs, a Blob and bytes', async () => {
  const png = await pngOf();
  const path = join(scratchFolder(), 'a #1.png');
  writeFileSync(path, png);
  const [fileUrl, dataUrl] = [pathToFileURL(path), `data:image/png;base64,${png.toString('base64')}`];
  for (const source of [path, fileUrl, fileUrl.href, dataUrl, new Blob([png]), png, Uint8Array.from(png).buffer]) {
    const { width, height, data } = await loadImage(source);
    expect([width, height, [...data]]).toEqual([2, 2, QUARTERS]);
  }
});

test('loadImage gives RGBA for grey and 16-bit images, and turns a photograph upright', async () => {
  const grey = sharp(Buffer.of(10, 200), { raw: { width: 2, height: 1, channels: 1 } });
  for (const space of ['b-w', 'grey16']) {
    const { data } = await loadImage(await grey.clone().toColourspace(space).png().toBuffer());
    expect([...data]).toEqual([10, 10, 10, 255, 200, 200, 200, 255]);
  }
  const turned = await loadImage(await grey.withMetadata({ orientation: 6 }).jpeg().toBuffer());
  expect([turned.width, turned.height]).toEqual([1, 2]);
});

test('loadImage says what is wrong', async () => {
  await expect(loadImage(Buffer.from('no image'))).rejects.toThrow(/cannot decode the image/);
  await expect(loadImage(join(scratchFolder(), 'absent.png'))).rejects.toThrow(/absent\.png/);
  await expect(loadImage('http://127.0.0.1/a.png')).rejects.toThrow(/does not use the network/);
  await expect(loadImage(5)).rejects.toThrow(/takes a path/);
});

test('textures take a loaded image, plain pixels, a 2D canvas and a WebGL canvas', async () => {
  const gl = context();
  expect(texelsOf(gl, await loadImage(await pngOf()))).toEqual(QUARTERS);
  expect(texelsOf(gl, { width: 2, height: 2, data: Buffer.from(QUARTERS) })).toEqual(QUARTERS);
  // As much of a canvas of @napi-rs/canvas or node-canvas as is used. The first also has a method named `data`.
  const getImageData = (_x, _y, width, height) => ({
    data: Uint8ClampedArray.from(QUARTERS.slice(0, 4 * width * height)),
  });
  const flat = { width: 2, height: 1, data() {}, getContext: (kind) => (kind === '2d' ? { getImageData } : null) };
  expect(texelsOf(gl, flat)).toEqual([...RED, ...GREEN]);
  const drawn = openCanvas(1, 1);
  clearTo(drawn.getContext('webgl'), GREEN);
  expect(texelsOf(gl, drawn)).toEqual(GREEN);
  expect(() => texelsOf(gl, { width: 2, height: 2, data: new Uint8Array(12) })).toThrow(/needs 16 bytes/);
});

test('regl takes a loaded image and a canvas', async () => {
  const regl = createRegl({ canvas: openCanvas() });
  onTestFinished(() => regl.destroy());
  const texels = (source) => [...regl.read({ framebuffer: regl.framebuffer({ color: regl.texture(source) }) })];
  expect(texels(await loadImage(await pngOf()))).toEqual(QUARTERS);
  const drawn = openCanvas(1, 1);
  clearTo(drawn.getContext('webgl'), GREEN);
  expect(texels(drawn)).toEqual(GREEN);
});

test('createImageBitmap crops, flips, resizes and premultiplies', async () => {
  onTestFinished(install());
  const [gl, blob] = [context(), new Blob([await pngOf()])];
  const texels = async (...args) => texelsOf(gl, await createImageBitmap(...args));
  expect(await texels(blob, { imageOrientation: 'flipY' })).toEqual([...BLUE, ...WHITE, ...RED, ...GREEN]);
  expect(await texels(blob, 1, 1, 2, 1)).toEqual([...WHITE, 0, 0, 0, 0]);
  expect(await texels(blob, 0, 0, 1, 1, { resizeWidth: 2 })).toEqual([...RED, ...RED, ...RED, ...RED]);
  const translucent = new ImageData(Uint8ClampedArray.of(255, 0, 0, 51), 1);
  expect(await texels(translucent, { premultiplyAlpha: 'premultiply' })).toEqual([51, 0, 0, 51]);
  expect(await texels(translucent, { premultiplyAlpha: 'none' })).toEqual([255, 0, 0, 51]);
  await expect(createImageBitmap(new Blob(['no image']))).rejects.toMatchObject({ name: 'InvalidStateError' });
  await expect(createImageBitmap(blob, 0, 0, 1e6, 1e6)).rejects.toThrow(/cannot be 1000000 by/);
});
