// Section 3.8.
import { expect, test } from 'vitest';
import { flatContexts } from '../../../support/flat-drawing.ts';
import { sharedServer } from '../../../support/server.ts';

const flat = flatContexts(sharedServer());

test('a proxy says whether a texture would fit, and a border is kept', async () => {
  const gl = await flat();
  for (const [side, width] of [
    [8192, 8192],
    [8193, 0],
  ]) {
    gl.texImage2D(gl.PROXY_TEXTURE_2D, 0, gl.RGB, side, 1, 0, gl.RGB, gl.FLOAT, null);
    expect(await gl.getTexLevelParameteriv(gl.PROXY_TEXTURE_2D, 0, gl.TEXTURE_WIDTH)).toEqual([width]);
  }
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.ALPHA, 3, 3, 1, gl.ALPHA, gl.UNSIGNED_BYTE, [1, 2, 3, 0, 4, 5, 6, 0, 7, 8, 9]);
  gl.texSubImage2D(gl.TEXTURE_2D, 0, -1, 0, 2, 1, gl.ALPHA, gl.UNSIGNED_BYTE, [40, 50]);
  expect([...(await gl.getTexImage(gl.TEXTURE_2D, 0, gl.ALPHA, gl.UNSIGNED_BYTE))]).toEqual([
    1, 2, 3, 0, 40, 50, 6, 0, 7, 8, 9,
  ]);
  expect(await gl.getError()).toBe(gl.NO_ERROR);
});
