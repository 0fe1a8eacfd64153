import { setTimeout } from 'node:timers/promises';
import sharp from 'sharp';
import { createCanvas, WebGL2RenderingContext, WebGLRenderingContext } from 'telegl/webgl';
import { expect, test } from 'vitest';
import { BLUE, clearTo, decoded, GREEN, openCanvas, RED, readPixels } from '../../../support/node-canvas.ts';

test('a canvas has one context, of the kind that was first asked for', () => {
  const canvas = openCanvas();
  expect(canvas.getContext('2d')).toBe(null);
  const gl = canvas.getContext('webgl2');
  expect([gl instanceof WebGL2RenderingContext, gl instanceof WebGLRenderingContext]).toEqual([true, false]);
  expect(gl.canvas).toBe(canvas);
  expect(canvas.getContext('webgl2')).toBe(gl);
  expect(canvas.getContext('webgl')).toBe(null);
  expect(openCanvas().getContext('experimental-webgl')).toBeInstanceOf(WebGLRenderingContext);
});

test('a picture is shown at the next turn and not at a microtask, and frame gives it even then', async () => {
  const canvas = openCanvas(1, 1);
  const gl = canvas.getContext('webgl');
  clearTo(gl, RED);
  await Promise.resolve();
  expect(readPixels(gl)).toEqual(RED);
  await setTimeout(10);
  expect(await decoded(await canvas.frame())).toEqual(RED);
  expect(readPixels(gl)).toEqual([0, 0, 0, 0]);
});

test('frame is opaque unless asked, and toBuffer, toDataURL and toBlob keep transparency', async () => {
  const canvas = openCanvas(1, 1);
  clearTo(canvas.getContext('webgl2'), [51, 0, 0, 51]);
  const translucent = [255, 0, 0, 51];
  expect([...(await canvas.frame({ format: 'raw' }))]).toEqual([51, 0, 0, 255]);
  expect(await decoded(await canvas.frame({ alpha: true }))).toEqual(translucent);
  expect(await decoded(canvas.toBuffer())).toEqual(translucent);
  expect(canvas.toDataURL('image/unknown')).toBe(`data:image/png;base64,${canvas.toBuffer().toString('base64')}`);
  expect((await sharp(canvas.toBuffer('image/jpeg', { quality: 0.5 })).metadata()).format).toBe('jpeg');
  const blob = await new Promise((resolve) => canvas.toBlob(resolve));
  expect(await decoded(await blob.arrayBuffer())).toEqual(translucent);
});

test('a canvas with no context is transparent, and can still get either kind', async () => {
  const canvas = openCanvas(1, 2);
  expect(await decoded(canvas.toBuffer())).toEqual(Array(8).fill(0));
  expect(await decoded(await canvas.frame({ alpha: true }))).toEqual(Array(8).fill(0));
  expect(canvas.getContext('webgl2')).toBeInstanceOf(WebGL2RenderingContext);
  expect(openCanvas(0, 5).toDataURL()).toBe('data:,');
});

test('setting a size resizes and clears, and the style gives the client size', async () => {
  const canvas = openCanvas(1, 1);
  const gl = canvas.getContext('webgl2');
  clearTo(gl, RED);
  canvas.width = 3.9;
  expect([canvas.width, gl.drawingBufferWidth, readPixels(gl)]).toEqual([3, 3, [0, 0, 0, 0]]);
  clearTo(gl, GREEN);
  expect(await decoded(await canvas.frame())).toEqual([...GREEN, ...GREEN, ...GREEN]);
  canvas.style.height = '40px';
  expect(canvas.getBoundingClientRect()).toMatchObject({ left: 0, width: 3, height: 40, bottom: 40 });
});

test('uploads and answers of many megabytes arrive whole, and the program may reuse its array at once', () => {
  const gl = openCanvas().getContext('webgl2');
  const [data, result] = [new Uint32Array(3 << 20), new Uint32Array(12 << 20)];
  gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
  gl.bufferData(gl.ARRAY_BUFFER, result.byteLength, gl.STATIC_DRAW);
  for (let part = 0; part < 4; part++) {
    for (let i = 0; i < data.length; i++) data[i] = part * data.length + i;
    gl.bufferSubData(gl.ARRAY_BUFFER, part * data.byteLength, data);
  }
  gl.getBufferSubData(gl.ARRAY_BUFFER, 0, result);
  expect(result.findIndex((value, i) => value !== i)).toBe(-1);
});

test('closing one canvas ends its context, without an event, and leaves the others', async () => {
  const [closed, other] = [openCanvas(), openCanvas()];
  const [gl, otherGl] = [closed.getContext('webgl2'), other.getContext('webgl2')];
  const events = [];
  closed.addEventListener('webglcontextlost', (event) => events.push(event));
  clearTo(gl, RED);
  clearTo(otherGl, BLUE);
  await closed.close();
  await setTimeout(10);
  expect([gl.isContextLost(), events]).toEqual([true, []]);
  await expect(closed.frame()).rejects.toMatchObject({ code: 'CLOSED' });
  expect((await decoded(await other.frame())).slice(0, 4)).toEqual(BLUE);
});

test('bad arguments are named', async () => {
  expect(() => createCanvas('wide', 1)).toThrow(/width and the height/);
  expect(() => createCanvas(1, 1, { uri: 'ws://127.0.0.1' })).toThrow(/unknown option uri/);
  expect(() => createCanvas(1, 1, { url: 'ftp://127.0.0.1' })).toThrow(/must start with ws/);
  expect(() => createCanvas(1, 1, { session: 'a b' })).toThrow(/session name/);
  expect(() => createCanvas(1, 1, { window: { x: 0, y: 0 } })).toThrow(/a window has/);
  const canvas = openCanvas();
  await expect(canvas.frame({ format: 'gif' })).rejects.toThrow(/format is one of/);
  await expect(canvas.frame({ quality: 0.9 })).rejects.toThrow(/1 to 100/);
  expect(() => canvas.toBuffer('application/pdf')).toThrow(/type is one of/);
});
