import { setTimeout } from 'node:timers/promises';
import sharp from 'sharp';
import { watch } from 'telegl/client';
import { expect, test } from 'vitest';
import { randomSource } from '../../../support/random.ts';
import { rawClient, rawViewer } from '../../../support/raw-socket.ts';
import { clearBox, drawNoise, screenOf } from '../../../support/screen.ts';
import { collect, open, sharedServer, startServer } from '../../../support/server.ts';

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
  const before = screen.pictures.length;
  drawNoise(gl);
  gl.swapBuffers();
  await gl.finish();
  await setTimeout(100);
  gl.viewport(110, 110, 32, 32);
  drawNoise(gl, 1);
  gl.swapBuffers();
  await screen.shows(gl);
  expect(
    screen.pictures.slice(before).flatMap(({ bytes, isRefinement }) => (isRefinement ? [] : bytes < 5000)),
  ).toEqual([true]);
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

async function noisySession(url = server.url) {
  const gl = await open(url, { width: 1024, height: 768, doubleBuffer: true });
  drawNoise(gl);
  gl.swapBuffers();
  await gl.finish();
  return gl;
}

const metricOf = async (url, name) =>
  Number(new RegExp(`^telegl_${name} (.*)`, 'm').exec(await (await fetch(`${url}/metrics`)).text())[1]);

test('a new viewer gets a rough picture first, which is smaller than its patch only if it accepts that', async () => {
  const gl = await noisySession();
  const firstImage = async (hello) => {
    const { patches } = await (await rawViewer(server.url, gl.session, hello)).receive();
    expect(patches).toEqual([[0, 0, 1024, 768, 'jpeg', expect.any(Uint8Array)]]);
    return (await sharp(patches[0][5]).metadata()).width;
  };
  expect(await firstImage({})).toBe(1024);
  expect(await firstImage({ accepts: ['h266', 'scaled'] })).toBeLessThanOrEqual(512);
});

test('at rest the picture becomes exact in pieces, and a change goes before the pieces that are left', async () => {
  const gl = await noisySession();
  const viewer = await rawViewer(server.url, gl.session, { accepts: ['scaled'] });
  await viewer.show();
  const piece = await viewer.receive();
  expect([piece.isRefinement, ...kindsOf(piece)]).toEqual([true, 'png']);
  expect(piece.patches[0][2] * piece.patches[0][3]).toBeLessThanOrEqual(32 * 64 * 64);
  clearBox(gl, [0, 0, 64, 64], [1, 0, 0]);
  gl.swapBuffers();
  await gl.finish();
  viewer.acknowledge();
  let [picture, tiles] = [piece, 0];
  for (; picture.isRefinement; picture = await viewer.show())
    for (const [, , width, height] of picture.patches) tiles += (width * height) / 64 / 64;
  expect([picture.patches, tiles < 16 * 12]).toEqual([[[0, 704, 64, 64, 'solid', 0xff0000]], true]);
});

test('a viewer is told when its picture is rough, and when it has become exact', async () => {
  const gl = await noisySession();
  const screen = await screenOf(server.url, gl.session);
  const statuses = collect(screen.viewer, 'status');
  await screen.shows(gl);
  await expect.poll(() => statuses.at(-1)?.isExact).toBe(true);
  expect(statuses[0]).toMatchObject({ isExact: false, scale: 1 });
  expect(statuses[0].quality).toBeLessThan(80);
});

test('viewers on like links share one encoding, even if they are not ready at the same time', async () => {
  const { url } = await startServer();
  const gl = await open(url, { width: 100, height: 100 });
  clearBox(gl, [3, 3, 20, 20], [1, 0, 0]);
  await gl.finish();
  for (let i = 0; i < 5; i++) await (await rawViewer(url, gl.session)).receive();
  expect(await metricOf(url, 'encode_seconds_count{kind="viewer"}')).toBe(1);
});

test('every frame that a viewer does not get counts as dropped', async () => {
  const { url } = await startServer();
  const gl = await open(url, { width: 64, height: 64, doubleBuffer: true });
  const viewer = await rawViewer(url, gl.session);
  await viewer.receive();
  for (let level = 1; level <= 30; level++) {
    clearBox(gl, [0, 0, 64, 64], [0, 0, level / 255]);
    gl.swapBuffers();
    await gl.finish();
  }
  viewer.acknowledge();
  let shown = 1;
  while ((await viewer.show()).patches[0][5] !== 30) shown++;
  expect(shown).toBeLessThanOrEqual(4);
  expect(await metricOf(url, 'dropped_frames_total')).toBe(30 - shown);
});
