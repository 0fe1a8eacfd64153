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
