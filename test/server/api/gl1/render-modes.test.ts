// Sections 5.2 and 5.3.
import { describe, expect, test } from 'vitest';
import { flatContexts } from '../../../support/flat-drawing.ts';
import { allBuffers, everythingAt, INITIAL, setClearValues } from '../../../support/pixels.ts';
import { sharedServer } from '../../../support/server.ts';

const flat = flatContexts(sharedServer());

describe('selection and feedback', () => {
  test.each(['SELECT', 'FEEDBACK'])('in %s nothing touches a pixel, and a short buffer overflows', async (mode) => {
    const gl = await flat();
    gl.selectBuffer(2, new Uint32Array(2));
    gl.feedbackBuffer(2, gl.GL_2D, new Float32Array(2));
    gl.renderMode(gl[mode]);
    setClearValues(gl);
    gl.clear(allBuffers(gl));
    gl.accum(gl.ADD, 1);
    gl.accum(gl.RETURN, 1);
    gl.rectf(0, 0, 9, 9);
    gl.drawPixels(1, 1, gl.STENCIL_INDEX, gl.FLOAT, [1]);
    expect([await gl.renderMode(gl.RENDER), await everythingAt(gl)]).toEqual([-1, INITIAL]);
  });

  test('each buffer is filled by its own renderMode with no waiting in between, and a refused one is not kept', async () => {
    const gl = await flat();
    const [first, refused, second] = [1, 2, 3].map(() => new Float32Array(2));
    for (const [token, buffer] of [first, second].entries()) {
      gl.feedbackBuffer(2, gl.GL_2D, buffer);
      gl.renderMode(gl.FEEDBACK);
      gl.feedbackBuffer(2, gl.GL_2D, refused);
      gl.passThrough(token + 1);
      gl.renderMode(gl.RENDER);
    }
    expect(await gl.getPointerv(gl.FEEDBACK_BUFFER_POINTER)).toBe(second);
    expect([first[1], refused[1], second[1], await gl.getPointerv(gl.SELECTION_BUFFER_POINTER)]).toEqual([
      1,
      0,
      2,
      null,
    ]);
  });
});
