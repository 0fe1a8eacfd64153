// Vertices wait in one stream across changes of state. That must never show.
import { expect, test } from 'vitest';
import { firstDifference, readAll } from '../../../support/pixels.ts';
import { randomSource, seeds } from '../../../support/random.ts';
import { makeCall, randomScene, SIZE } from '../../../support/random-scenes.ts';
import { sharedServer } from '../../../support/server.ts';

const { context } = sharedServer();
const CONFIG = { ...SIZE, doubleBuffer: true };

test('a scene comes out the same when every call is drawn before the next is sent', async () => {
  for (const seed of seeds(12)) {
    const [together, apart] = [await context(CONFIG), await context(CONFIG)];
    for (const call of randomScene(seed).flat()) {
      makeCall(together, call);
      makeCall(apart, call);
      // Unlike a query, this may come between Begin and End.
      await apart.ready();
    }
    expect(firstDifference(await readAll(together), await readAll(apart)), `seed ${seed}`).toBe(-1);
  }
});

/** A lit strip whose material, normal and colour each change at some of its vertices. */
function litStrip(gl, seed, count, materialShare) {
  const { reals, chance, pick } = randomSource(seed);
  gl.vertex2f(9, 9);
  gl.begin(gl.TRIANGLE_STRIP);
  for (let i = 0; i < count; i++) {
    if (chance(materialShare))
      gl.materialfv(gl.FRONT, pick(gl.SPECULAR, gl.EMISSION), chance(0.5) ? reals(4, 0, 0.5) : [0, 0, 0, 1]);
    if (chance(0.1)) gl.normal3fv(reals(3));
    if (seed % 2 && chance(0.05)) gl.color3fv(reals(3));
    gl.vertex2fv(reals(2, -0.1, 0.1).map((value, axis) => value + 0.9 * Math.sin(i / (50 + 30 * axis))));
  }
  gl.end();
}

test.each([
  [40, 1],
  [300, 0],
  [5000, 0],
  [5000, 0.01],
])('a list of %d vertices with materials at a share of %d draws as its calls do', async (count, materialShare) => {
  for (const seed of seeds(2)) {
    const [listed, direct] = [await context(SIZE), await context(SIZE)];
    listed.newList(1, listed.COMPILE);
    litStrip(listed, seed, count, materialShare);
    listed.endList();
    for (const gl of [listed, direct]) {
      for (const capability of [gl.LIGHTING, gl.LIGHT0, gl.COLOR_MATERIAL]) gl.enable(capability);
      for (const red of [0.2, 1]) {
        gl.color3f(red, 0.5, 0);
        gl.rotatef(30, 0, 0, 1);
        if (gl === listed) gl.callList(1);
        else litStrip(gl, seed, count, materialShare);
      }
    }
    const picture = await readAll(direct);
    expect([firstDifference(await readAll(listed), picture), new Set(picture).size > 5]).toEqual([-1, true]);
  }
});

test('a proxy texture is defined at once, even while a list is compiled', async () => {
  const gl = await context();
  gl.newList(1, gl.COMPILE);
  gl.texImage2D(gl.PROXY_TEXTURE_2D, 0, gl.RGB, 16, 16, 0, gl.RGB, gl.UNSIGNED_BYTE, null);
  gl.endList();
  expect(await gl.getTexLevelParameteriv(gl.PROXY_TEXTURE_2D, 0, gl.TEXTURE_WIDTH)).toEqual([16]);
});

/** Draws one pair of shapes, switches a capability, and draws another. `between` runs after the switch. */
async function drawAroundSwitch(name: string, isOnAtFirst: boolean, between) {
  const gl = await context(SIZE);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 1, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, Uint8Array.of(200, 90, 250, 255));
  for (const capability of [gl.LIGHTING, gl.LIGHT0, gl.DEPTH_TEST]) gl.enable(capability);
  gl[isOnAtFirst ? 'enable' : 'disable'](gl[name]);
  gl.clearDepth(0.7);
  gl.clear(gl.DEPTH_BUFFER_BIT);
  gl.blendFunc(gl.ONE, gl.ONE);
  gl.alphaFunc(gl.NEVER, 0);
  gl.polygonOffset(-30, 0);
  gl.normal3f(0, 0, 0.5);
  for (const isSecond of [false, true]) {
    if (isSecond) gl[isOnAtFirst ? 'disable' : 'enable'](gl[name]);
    if (isSecond) between(gl);
    const shift = isSecond ? 0.3 : 0;
    gl.begin(gl.TRIANGLES);
    for (const [x, y] of [
      [-0.9, -0.5],
      [-0.9, 0.9],
      [0.5, -0.5],
    ])
      gl.vertex3f(x + shift, y, isSecond ? -y : y);
    gl.end();
    gl.begin(gl.LINES);
    for (const x of [-0.9, 0.9]) gl.vertex2f(x, 0.1 * x - 0.6 - shift);
    gl.end();
    gl.materialfv(gl.FRONT, gl.DIFFUSE, [1, 0, 0, 1]);
  }
  return readAll(gl);
}

test.each(
  'LIGHTING NORMALIZE TEXTURE_2D FOG CULL_FACE LINE_SMOOTH POLYGON_OFFSET_FILL ALPHA_TEST BLEND DEPTH_TEST'.split(' '),
)('switching %s takes effect as if all of the state had been set again', async (name) => {
  const setAgain = (gl) => [gl.pushAttrib(0), gl.popAttrib()];
  const switchBack = (gl) => gl.disable(gl[name]);
  for (const isOnAtFirst of [true, false]) {
    const picture = await drawAroundSwitch(name, isOnAtFirst, () => {});
    expect(firstDifference(picture, await drawAroundSwitch(name, isOnAtFirst, setAgain))).toBe(-1);
    if (!isOnAtFirst) expect(firstDifference(picture, await drawAroundSwitch(name, false, switchBack))).not.toBe(-1);
  }
});
