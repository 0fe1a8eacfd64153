// The servers here are processes, since one in the test's own thread could not answer while WebGL blocks.
import { setTimeout } from 'node:timers/promises';
import { connect, watch } from 'telegl/client';
import { install, TeleglError } from 'telegl/webgl';
import * as THREE from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import { expect, onTestFinished, test, vi } from 'vitest';
import { serve, telegl } from '../support/cli.ts';
import {
  BLUE,
  clearTo,
  decoded,
  GREEN,
  nextDomEvent,
  openCanvas,
  RED,
  readPixels,
  runScript,
} from '../support/node-canvas.ts';
import { faultyProxy } from '../support/proxy.ts';

const start = (...flags: string[]) => serve(['--workers', '1', ...flags]);
const shown = async (url: string, session: string) =>
  decoded(await (await fetch(`${url}/v1/sessions/${session}/frame`)).arrayBuffer());

async function metric(url: string, name: string) {
  const text = await (await fetch(`${url}/metrics`)).text();
  return Number(text.match(new RegExp(`^telegl_${name} (.*)`, 'm'))[1]);
}

function quietWarnings() {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
}

function failureOf(options) {
  try {
    openCanvas(1, 1, options).getContext('webgl2');
  } catch (error) {
    return error instanceof TeleglError ? `${error.code}: ${error.message}` : error;
  }
}

test("a context has the server's limits, and a session only from its first picture until it is closed", async () => {
  const { url } = await start('--max-side', '2048');
  const canvases = [openCanvas(2, 1, { url }), openCanvas(2, 1, { url, session: 'named' })];
  for (const gl of canvases.map((canvas) => canvas.getContext('webgl2')))
    expect(gl.getParameter(gl.MAX_TEXTURE_SIZE)).toBe(2048);
  await setTimeout(20);
  expect(await metric(url, 'sessions')).toBe(0);
  for (const canvas of canvases) {
    clearTo(canvas.getContext('webgl2'), RED);
    await expect.poll(() => shown(url, canvas.session)).toEqual([...RED, ...RED]);
  }
  await canvases[0].close();
  expect(await metric(url, 'sessions')).toBe(1);
});

test('getContext throws when the server refuses or is gone, and takes tokens from functions', async () => {
  const secret = ['--secret', 'a secret of thirty-two characters or more'];
  const { url, child, exited } = await start(...secret);
  const token = (await telegl(['token', ...secret, '--role', 'draw'])).stdout.trim();
  expect(failureOf({ url })).toMatch(/^UNAUTHORIZED/);
  expect([failureOf({ url, token }), failureOf({ url, token: () => token })]).toEqual([undefined, undefined]);
  expect(failureOf({ url, token: async () => token })).toMatch(/await the token first/);
  const canvas = openCanvas(1, 1, { url, token: async () => token });
  await setTimeout(0);
  const gl = canvas.getContext('webgl');
  clearTo(gl, RED);
  expect(readPixels(gl)).toEqual(RED);
  await canvas.close();
  child.kill();
  await exited;
  expect(failureOf({ url, token })).toMatch(/^UNAVAILABLE: cannot reach the server/);
});

test('heartbeats flow while the program keeps its thread', async () => {
  const { url } = await start('--heartbeat', '0.4', '--linger', '0');
  const gl = openCanvas(1, 1, { url }).getContext('webgl2');
  clearTo(gl, RED);
  readPixels(gl);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2000);
  expect(readPixels(gl)).toEqual(RED);
});

test('a dropped connection is invisible', async () => {
  const proxy = await faultyProxy((await start()).url);
  proxy.allowance = () => 2000;
  // The program blocks, so it cannot share a thread with the proxy either.
  const { stdout, stderr } = await runScript(`
    import { createCanvas } from 'telegl/webgl';
    const gl = createCanvas(1, 1, { url: '${proxy.url}' }).getContext('webgl2');
    const [pixel, reds] = [new Uint8Array(4), []];
    for (let red = 0; red < 100; red++) {
      gl.clearColor(red / 255, 0, 0, 1);
      gl.clear(gl.COLOR_BUFFER_BIT);
      gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
      reds.push(pixel[0]);
    }
    console.log(reds.join());`);
  expect([stdout.trim(), stderr]).toEqual([Array.from({ length: 100 }, (_, red) => red).join(), '']);
  expect(proxy.cuts).toBeGreaterThan(2);
});

test('a context that is gone is lost with the cause, and restored if the program allows it', async () => {
  quietWarnings();
  const { url } = await start();
  const canvas = openCanvas(1, 1, { url });
  const gl = canvas.getContext('webgl2');
  const buffer = gl.createBuffer();
  gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
  readPixels(gl);
  canvas.addEventListener('webglcontextlost', (event) => event.preventDefault());
  const [lost, restored] = ['webglcontextlost', 'webglcontextrestored'].map((type) => nextDomEvent(canvas, type));
  await fetch(`${url}/v1/sessions/${canvas.session}`, { method: 'DELETE' });
  expect((await lost).statusMessage).toMatch(/ended by an administrator/);
  await restored;
  clearTo(gl, GREEN);
  expect([gl.isContextLost(), gl.isBuffer(buffer), readPixels(gl)]).toEqual([false, false, GREEN]);
});

test('a canvas with a window draws into its part of a shared session', async () => {
  const { url } = await start();
  const owner = await connect(url, { session: 'wall', width: 2, height: 1 });
  onTestFinished(() => owner.close());
  const canvas = openCanvas(1, 1, { url, session: 'wall', window: { x: 1, y: 0, width: 1, height: 1 } });
  clearTo(canvas.getContext('webgl'), BLUE);
  await expect.poll(() => shown(url, 'wall')).toEqual([0, 0, 0, 255, ...BLUE]);
});

test("viewers' input arrives as DOM events, which turn three.js's OrbitControls", async () => {
  const { url } = await start();
  const canvas = openCanvas(100, 50, { url });
  clearTo(canvas.getContext('webgl2'), RED);
  await expect.poll(async () => (await shown(url, canvas.session)).length).toBe(4 * 100 * 50);
  const camera = new THREE.PerspectiveCamera().translateZ(5);
  const controls = new OrbitControls(camera, canvas);
  const events = [];
  for (const type of ['pointerdown', 'mousemove', 'wheel', 'keydown'])
    canvas.addEventListener(type, (event) => events.push(event));
  const viewer = await watch(url, { session: canvas.session });
  onTestFinished(() => viewer.close());
  viewer.send({ type: 'pointerdown', x: 10, y: 5, button: 0, buttons: 1 });
  viewer.send({ type: 'pointermove', x: 15, y: 5, buttons: 1 });
  viewer.send({ type: 'pointerup', x: 15, y: 5, button: 0 });
  viewer.send({ type: 'wheel', x: 15, y: 5, deltaY: 3 });
  viewer.send({ type: 'keydown', x: 15, y: 5, key: 'a', shiftKey: true });
  await nextDomEvent(canvas, 'keydown');
  expect(events).toMatchObject([
    { type: 'pointerdown', clientX: 10, clientY: 5, buttons: 1, pointerType: 'mouse' },
    { type: 'mousemove', offsetX: 15, movementX: 5 },
    { type: 'wheel', deltaY: 3, deltaMode: 0 },
    { type: 'keydown', key: 'a', shiftKey: true, ctrlKey: false },
  ]);
  // A drag over the canvas's height is a whole turn.
  expect(controls.getAzimuthalAngle()).toBeCloseTo((-2 * Math.PI * 5) / 50);
});

test('animation frames wait for a server that is behind', async () => {
  const { url, child } = await start();
  onTestFinished(install());
  const gl = openCanvas(1, 1, { url }).getContext('webgl2');
  readPixels(gl);
  child.kill('SIGSTOP');
  let frames = 0;
  const draw = () => {
    clearTo(gl, RED);
    if (++frames < 25) requestAnimationFrame(draw);
  };
  requestAnimationFrame(draw);
  await setTimeout(800);
  const whileStopped = frames;
  child.kill('SIGCONT');
  expect(whileStopped).toBeLessThan(20);
  await expect.poll(() => frames).toBe(25);
});

test('a script that ends without close shows its picture, and leaves no client behind', async () => {
  const { url } = await start();
  const { status } = await runScript(`
    import { createCanvas } from 'telegl/webgl';
    const gl = createCanvas(1, 1, { url: '${url}', session: 'kept' }).getContext('webgl');
    gl.clearColor(0, 0, 1, 1);
    gl.clear(gl.COLOR_BUFFER_BIT);`);
  expect([status, await shown(url, 'kept')]).toEqual([0, BLUE]);
  await expect.poll(() => metric(url, 'clients')).toBe(0);
});
