// Saving and restoring groups of state (section 6.1.8).
import { expect, test } from 'vitest';
import { flatContexts } from '../../../support/flat-drawing.ts';
import { colorAt } from '../../../support/pixels.ts';
import { sharedServer } from '../../../support/server.ts';

const flat = flatContexts(sharedServer());

test('popAttrib restores the current colour and the parameters of the bound textures', async () => {
  const gl = await flat();
  gl.color3f(0, 1, 0);
  gl.pushAttrib(gl.CURRENT_BIT | gl.TEXTURE_BIT);
  gl.color3f(1, 0, 0);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP);
  gl.bindTexture(gl.TEXTURE_2D, 5);
  gl.popAttrib();
  gl.popAttrib();
  expect([
    await gl.getFloatv(gl.CURRENT_COLOR),
    await gl.getTexParameteriv(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S),
    await gl.getError(),
  ]).toEqual([[0, 1, 0, 1], [gl.REPEAT], gl.STACK_UNDERFLOW]);
});

test('popClientAttrib restores the arrays and storage modes that the client uses', async () => {
  const gl = await flat();
  const vertices = [0, 0];
  gl.vertexPointer(2, gl.SHORT, 0, vertices);
  gl.pushClientAttrib(gl.CLIENT_ALL_ATTRIB_BITS);
  gl.vertexPointer(3, gl.FLOAT, 0, null);
  gl.pixelStorei(gl.UNPACK_SKIP_PIXELS, 1);
  gl.popClientAttrib();
  gl.drawPixels(1, 1, gl.BLUE, gl.UNSIGNED_BYTE, [7, 9]);
  expect(await gl.getPointerv(gl.VERTEX_ARRAY_POINTER)).toBe(vertices);
  expect([await gl.getIntegerv(gl.VERTEX_ARRAY_SIZE), await colorAt(gl)]).toEqual([[2], [0, 0, 7, 255]]);
});
