import { setTimeout } from 'node:timers/promises';
import { watch } from 'telegl/client';
import { describe, expect, test } from 'vitest';
import { EventQueue } from '../server/sessions/event-queue.ts';
import { randomSource } from './support/random.ts';
import { rawClient } from './support/raw-socket.ts';
import { clearBox, drawNoise, screenOf } from './support/screen.ts';
import { collect, sharedServer } from './support/server.ts';

const server = sharedServer();
const { context } = server;
const kindsOf = ({ patches }) => patches.map((patch) => patch[4]);

test('a viewer gets the whole picture, then only what changes, and solid areas as colours', async () => {
  const gl = await context({ width: 300, height: 200 });
  const screen = await screenOf(server.url, gl.session);
  await screen.shows(gl);
  gl.color3f(1, 0, 0);
  gl.rectf(-1, -1, 1, 1);
  await screen.shows(gl);
  clearBox(gl, [60, 10, 8, 5], [0, 0, 1]);
  await screen.shows(gl);
  expect(screen.pictures.map(({ patches }) => patches)).toEqual([
    [[0, 0, 300, 200, 'solid', 0]],
    [[0, 0, 300, 200, 'solid', 0xff0000]],
    [[60, 185, 8, 5, 'png', expect.any(Uint8Array)]],
  ]);
});

test('a small change in a detailed picture is small, and drawing the same again costs nothing', async () => {
  const gl = await context({ width: 500, height: 400, doubleBuffer: true });
  drawNoise(gl);
  gl.swapBuffers();
  await gl.finish();
  const screen = await screenOf(server.url, gl.session);
  await screen.shows(gl);
  drawNoise(gl);
  gl.swapBuffers();
  await gl.finish();
  await setTimeout(100);
  gl.viewport(110, 110, 32, 32);
  drawNoise(gl, 1);
  gl.swapBuffers();
  await screen.shows(gl);
  expect(screen.pictures.slice(1).map(({ bytes }) => bytes < 5000)).toEqual([true]);
});

test('moving detail goes as JPEG and becomes exact at rest', async () => {
  const gl = await context({ width: 256, height: 256 });
  const screen = await screenOf(server.url, gl.session);
  for (let phase = 0; phase < 500 && !screen.pictures.flatMap(kindsOf).includes('jpeg'); phase++) {
    drawNoise(gl, phase);
    await gl.finish();
  }
  expect(screen.pictures.flatMap(kindsOf)).toContain('jpeg');
  await screen.shows(gl);
});

test.each(['rgba8', 'rgb565', 'index8'])(
  'viewers that join at any time end with the exact %s picture',
  async (color) => {
    const { int, reals, chance } = randomSource(5);
    const gl = await context({ width: 333, height: 222, color });
    const screens = [];
    for (let step = 0; step < 60; step++) {
      if (step % 20 === 0) screens.push(await screenOf(server.url, gl.session));
      gl.clearIndex(int(0, 255));
      clearBox(gl, [int(-50, 300), int(-50, 200), int(1, 200), int(1, 200)], reals(3));
      if (chance(0.1)) gl.setPalette(0, reals(768, 0, 255));
      if (chance(0.1)) gl.resize(int(100, 400), int(100, 300));
      await Promise.all([gl.finish(), setTimeout(int(0, 10))]);
    }
    for (const screen of screens) await screen.shows(gl);
  },
);

test('viewers of a double-buffered session see only whole swaps', async () => {
  const gl = await context({ width: 200, height: 200, doubleBuffer: true });
  const screen = await screenOf(server.url, gl.session);
  const colorCounts = new Set();
  screen.onPainted = () => colorCounts.add(new Set(new Int32Array(screen.pixels.buffer)).size);
  for (let frame = 1; frame <= 20; frame++) {
    for (const x of [0, 100]) {
      clearBox(gl, [x, 0, 100, 200], [frame / 20, 0, 0]);
      await Promise.all([gl.finish(), setTimeout(5)]);
    }
    gl.swapBuffers();
  }
  await screen.shows(gl);
  expect(colorCounts).toEqual(new Set([1]));
});

test('a viewer that stalls gets a bounded number of pictures, holds nobody up, and then catches up in one', async () => {
  const gl = await context({ width: 64, height: 64 });
  const [stalled, screen] = [
    await rawClient(server.url, gl.session, { watch: true }),
    await screenOf(server.url, gl.session),
  ];
  for (let level = 1; level <= 12; level++) {
    clearBox(gl, [0, 0, 64, 64], [0, 0, level / 255]);
    await screen.shows(gl);
  }
  for (let i = 0; i < 4; i++) expect((await stalled.next())[3][0][5]).toBeLessThan(12);
  stalled.send('shown', 4);
  expect(await stalled.next()).toEqual(['picture', 64, 64, [[0, 0, 64, 64, 'solid', 12]]]);
});

test('watch needs a session that exists', async () => {
  await expect(watch(server.url, { session: 'absent' })).rejects.toMatchObject({ code: 'SESSION_NOT_FOUND' });
});

describe('input', () => {
  test("reaches the pixel's owner in its window's coordinates, and a drag stays with it", async () => {
    const below = await context({ width: 100, height: 80 });
    const above = await context({
      session: below.session,
      width: 100,
      height: 80,
      window: { x: 10, y: 20, width: 30, height: 30 },
    });
    const [toBelow, toAbove] = [collect(below, 'input'), collect(above, 'input')];
    const { viewer } = await screenOf(server.url, below.session);
    viewer.send({ type: 'wheel', x: 9.9, y: 59, deltaY: 3 });
    viewer.send({ type: 'pointerdown', x: 10, y: 59.5, pointerId: 1, pointerType: 'touch' });
    viewer.send({ type: 'pointermove', x: 5, y: 79, pointerId: 1 });
    viewer.send({ type: 'keydown', x: 0, y: 0, key: 'a' });
    await expect.poll(() => toBelow.length).toBe(2);
    await viewer.close();
    await expect.poll(() => toAbove.length + toBelow.length).toBe(6);
    const { id } = viewer;
    expect(toAbove).toEqual([
      { type: 'pointerdown', x: 0, y: 0, pointerId: 1, pointerType: 'touch', viewer: id },
      { type: 'pointermove', x: -5, y: -20, pointerId: 1, viewer: id },
      { type: 'pointercancel', x: -5, y: -20, pointerId: 1, viewer: id },
    ]);
    expect(toBelow).toEqual([
      { type: 'wheel', x: 9, y: 20, deltaY: 3, viewer: id },
      { type: 'keydown', x: 0, y: 79, key: 'a', viewer: id },
      { type: 'keyup', x: 0, y: 79, key: 'a', viewer: id },
    ]);
  });

  test('for a client that is behind has its moves merged, but not across a press', () => {
    const queue = new EventQueue();
    const events = [
      ['pointermove', 1],
      ['pointermove', 2],
      ['pointermove', 1],
      ['pointerdown', 1],
      ['pointermove', 1],
      ['pointermove', 1],
    ];
    for (const [x, [type, viewer]] of events.entries()) queue.add(['input', { type, viewer, x, y: 0 }]);
    expect(queue.waiting.map(([, { x }]) => x)).toEqual([1, 2, 3, 5]);
    for (let x = 0; x < 10_000; x++) queue.add(['input', { type: 'keydown', viewer: 1, x, y: 0 }]);
    expect(queue.waiting).toHaveLength(256);
  });
});
