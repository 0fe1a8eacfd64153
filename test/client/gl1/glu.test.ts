import * as glu from 'telegl/glu';
import { expect, test } from 'vitest';
import { sharedServer } from '../../support/server.ts';

const { context } = sharedServer();
const VIEWPORT = [10, 20, 200, 100];
const near = (...values: number[]) => values.map((value) => expect.closeTo(value, 5));

test('a camera made of perspective and lookAt projects and unprojects', async () => {
  const gl = await context();
  glu.lookAt(gl, 5, 1, 0, 0, 1, 0, 0, 3, 0);
  gl.matrixMode(gl.PROJECTION);
  glu.perspective(gl, 90, 2, 1, 9);
  const matrices = [await gl.getDoublev(gl.MODELVIEW_MATRIX), await gl.getDoublev(gl.PROJECTION_MATRIX), VIEWPORT];
  expect(glu.project(4, 2, -2, ...matrices)).toEqual(near(210, 120, 0));
  expect(glu.unProject(110, 70, 1, ...matrices)).toEqual(near(-4, 1, 0));
  expect([glu.project(5, 0, 0, ...matrices), glu.unProject(0, 0, 0, Array(16).fill(0), matrices[1], VIEWPORT)]).toEqual(
    [null, null],
  );
});

test('pickMatrix and ortho2D select what lies under a point', async () => {
  const gl = await context();
  const hits = new Uint32Array(16);
  gl.selectBuffer(16, hits);
  gl.renderMode(gl.SELECT);
  glu.pickMatrix(gl, 60, 70, 2, 2, VIEWPORT);
  glu.ortho2D(gl, 0, 200, 0, 100);
  gl.pushName(0);
  for (const x of [40, 48, 52]) {
    gl.loadName(x);
    gl.rectf(x, 0, x + 3, 100);
  }
  expect([await gl.renderMode(gl.RENDER), hits[3]]).toEqual([1, 48]);
});

test('build2DMipmaps averages any size down to one texel, under the unpack state, which it leaves alone', async () => {
  const gl = await context();
  gl.pixelStorei(gl.UNPACK_SKIP_PIXELS, 1);
  glu.build2DMipmaps(
    gl,
    gl.TEXTURE_2D,
    gl.ALPHA,
    5,
    2,
    gl.ALPHA,
    gl.UNSIGNED_BYTE,
    [9, 0, 10, 100, 30, 40, 9, 9, 9, 0, 10, 100, 30, 40],
  );
  const levels = await Promise.all(
    [1, 2].map((level) => gl.getTexImage(gl.TEXTURE_2D, level, gl.ALPHA, gl.UNSIGNED_BYTE)),
  );
  expect(levels.map((texels) => [...texels])).toEqual([[24, 48], [36]]);
  expect([
    await gl.getIntegerv(gl.UNPACK_SKIP_PIXELS),
    await gl.getIntegerv(gl.UNPACK_ALIGNMENT),
    await gl.getError(),
  ]).toEqual([[1], [4], 0]);
});
