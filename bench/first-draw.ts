import { type Context, connect } from '../client/node.ts';
import { type Benchmark, figure, median, millisecondsOf, repeat, withServer } from './harness.ts';

async function timeTriangle(gl: Context): Promise<number> {
  return millisecondsOf(() => {
    gl.begin(gl.TRIANGLES);
    for (const [x, y] of [
      [0, 0],
      [0.2, 0],
      [0, 0.2],
    ])
      gl.vertex2f(x, y);
    gl.end();
    return gl.finish();
  });
}

/** Each bit of the number switches one feature, so each number needs its own vertex and fragment routines. */
function setState(gl: Context, state: number): void {
  const features = [gl.LIGHTING, gl.TEXTURE_2D, gl.BLEND, gl.DEPTH_TEST, gl.FOG, gl.STENCIL_TEST];
  for (const [bit, cap] of features.entries()) gl[state & (1 << bit) ? 'enable' : 'disable'](cap);
  for (let light = 0; light < 8; light++) gl[light <= state >> 3 ? 'enable' : 'disable'](gl.LIGHT0 + light);
}

export const firstDraw: Benchmark = (report) =>
  withServer([], async ({ url }) => {
    const gl = await connect(url);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 1, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, [1, 2, 3, 4]);
    gl.blendFunc(gl.DST_COLOR, gl.ONE_MINUS_SRC_ALPHA);
    gl.stencilOp(gl.INCR, gl.DECR, gl.INVERT);
    gl.materialfv(gl.FRONT, gl.SPECULAR, [1, 1, 1, 1]);
    for (let light = 0; light < 8; light++) gl.lightfv(gl.LIGHT0 + light, gl.POSITION, [1, 1, 1, 1]);
    await gl.finish();
    const [first, ...others] = await repeat(64, (state) => {
      setState(gl, state);
      return timeTriangle(gl);
    });
    report("a new server's very first draw", figure(first, 'ms'));
    report('first draw in each of 63 other states, median', figure(median(others), 'ms'));
    report('the slowest of those', figure(Math.max(...others), 'ms'));
    await gl.close();
  });
