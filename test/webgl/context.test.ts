import { once } from 'node:events';
import { expect, test } from 'vitest';
import { buffer, framebuffer, open, program } from './loopback.ts';

test('a context that is only asked about itself opens no link', () => {
  const { gl, links, turn } = open(1, { stencil: 1, antialias: false });
  expect(gl.getContextAttributes()).toMatchObject({ stencil: true, antialias: false, alpha: true });
  expect([gl.STENCIL_BITS, gl.SAMPLES, gl.MAX_TEXTURE_SIZE].map((name) => gl.getParameter(name))).toEqual([8, 0, 1024]);
  program(gl);
  gl.getExtension('WEBGL_lose_context').loseContext();
  turn();
  expect(links).toEqual([]);
});

test('a frame waits for nothing, and is shown once when control returns to the event loop', () => {
  const { gl, links, turn, effects } = open();
  program(gl);
  for (let i = 0; i < 3; i++) gl.drawArrays(gl.TRIANGLES, 0, 3);
  expect([gl.getError(), links]).toEqual([0, []]);
  turn();
  turn();
  expect(links[0].waits).toBe(0);
  expect(effects('present')).toHaveLength(1);
  framebuffer(gl);
  gl.drawArrays(gl.TRIANGLES, 0, 3);
  turn();
  expect(effects('present')).toEqual([]);
});

test.each([
  [false, 0, 2],
  [true, 1, 1],
])('with preserveDrawingBuffer %s, a shown picture reads as %i', (preserveDrawingBuffer, red, clears) => {
  const { gl, handle, turn, effects } = open(2, { preserveDrawingBuffer });
  gl.clear(gl.COLOR_BUFFER_BIT);
  turn();
  const pixel = new Uint8Array(4).fill(99);
  gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
  expect([pixel[0], handle.readCanvas(false).data[0], handle.readCanvas(true).data[0]]).toEqual([red, 9 * red, 9]);
  effects('clear');
  gl.clear(gl.DEPTH_BUFFER_BIT);
  expect(effects('clear')).toHaveLength(clears);
});

test('resizing keeps the viewport, and gives the nearest size that the server can have', () => {
  const { gl, canvas, handle } = open();
  Object.assign(canvas, { width: 0, height: 5000 });
  handle.resize();
  expect([gl.drawingBufferWidth, gl.drawingBufferHeight, ...gl.getParameter(gl.VIEWPORT)]).toEqual([
    1, 1024, 0, 0, 4, 4,
  ]);
});

test('each kind of error is kept once, and the first 32 are warnings that name the call', () => {
  const { gl } = open();
  for (let i = 0; i < 40; i++) gl.enable(gl.TEXTURE_2D);
  gl.lineWidth(0);
  expect([gl.getError(), gl.getError(), gl.getError()]).toEqual([gl.INVALID_ENUM, gl.INVALID_VALUE, 0]);
  expect(console.warn).toHaveBeenCalledTimes(32);
  expect(console.warn).toHaveBeenCalledWith('WebGL: INVALID_ENUM: enable: TEXTURE_2D is not a valid capability');
});

test('a lost context answers with defaults, and is restored with a fresh state if the program asks', async () => {
  const { gl, canvas, errorOf } = open();
  const [extension, old] = [gl.getExtension('WEBGL_lose_context'), buffer(gl, gl.ARRAY_BUFFER, 4)];
  gl.enable(gl.BLEND);
  canvas.addEventListener('webglcontextlost', (event) => event.preventDefault());
  extension.loseContext();
  expect([gl.getError(), gl.isContextLost(), gl.getParameter(gl.BLEND)]).toEqual([gl.CONTEXT_LOST_WEBGL, true, null]);
  expect(errorOf(() => extension.restoreContext())).toBe('INVALID_OPERATION');
  await once(canvas, 'webglcontextlost');
  await new Promise(setImmediate);
  extension.restoreContext();
  await once(canvas, 'webglcontextrestored');
  expect([gl.isEnabled(gl.BLEND), gl.isBuffer(old)]).toEqual([false, false]);
  expect(errorOf(() => gl.bindBuffer(gl.ARRAY_BUFFER, old))).toBe('INVALID_OPERATION');
});

test("the server's loss gives its cause, fails a pending frame, and ends by itself", async () => {
  const { gl, canvas, handle, links } = open();
  const causes = [];
  canvas.addEventListener('webglcontextlost', (event) => causes.push(event.statusMessage) && event.preventDefault());
  const frame = handle.frame({ format: 'png', quality: 90, alpha: false });
  links[0].onLost('out of memory');
  await expect(frame).rejects.toMatchObject({ code: 'SESSION_LOST' });
  await once(canvas, 'webglcontextrestored');
  expect([causes, gl.isContextLost()]).toEqual([['out of memory'], false]);
});

test('queries and fences have no result until the event loop has turned', () => {
  const { gl, turn, sync } = open();
  const query = gl.createQuery();
  gl.beginQuery(gl.ANY_SAMPLES_PASSED, query);
  gl.endQuery(gl.ANY_SAMPLES_PASSED);
  const fence = gl.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
  const results = () => [
    gl.getQueryParameter(query, gl.QUERY_RESULT_AVAILABLE),
    gl.getQueryParameter(query, gl.QUERY_RESULT),
    gl.clientWaitSync(fence, 0, 0),
  ];
  sync();
  expect(results()).toEqual([false, 0, gl.TIMEOUT_EXPIRED]);
  turn();
  expect(results()).toEqual([true, 1, gl.ALREADY_SIGNALED]);
});

test('finish waits only if the server has something left to do', () => {
  const { gl, links } = open();
  gl.clear(gl.COLOR_BUFFER_BIT);
  gl.finish();
  gl.finish();
  expect(links[0].waits).toBe(1);
  gl.clear(gl.COLOR_BUFFER_BIT);
  gl.flush();
  gl.finish();
  expect(links[0].waits).toBe(2);
});

test('the same read waits for the server only after a new command', () => {
  const { gl, links } = open();
  const read = (x) => {
    const pixel = new Uint8Array(4);
    gl.readPixels(x, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
    return `${pixel} ${links[0].waits}`;
  };
  const before = [read(0), read(0), read(1), read(1)];
  gl.clear(gl.COLOR_BUFFER_BIT);
  expect([...before, read(1)]).toEqual([1, 1, 2, 2, 3].map((waits) => `1,2,3,4 ${waits}`));
});
