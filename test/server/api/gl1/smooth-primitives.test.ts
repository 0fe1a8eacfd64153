// Mesa cannot vouch for these, since OpenGL lets implementations differ in coverage.
import { describe, expect, test } from 'vitest';
import { draw, flatContexts } from '../../../support/flat-drawing.ts';
import { colorAt, indexAt, readAll } from '../../../support/pixels.ts';
import { sharedServer } from '../../../support/server.ts';

const flat = flatContexts(sharedServer());

describe('antialiasing', () => {
  const covered = async (gl) => (await readAll(gl, gl.ALPHA, gl.FLOAT)).reduce((sum, alpha) => sum + alpha);

  test.each([
    ['POINT', 'POINTS', [[63.3, 62.8]], Math.PI * 2.75 ** 2],
    [
      'LINE',
      'LINES',
      [
        [10.2, 20],
        [70.2, 65],
      ],
      75 * 5.5,
    ],
    [
      'POLYGON',
      'TRIANGLES',
      [
        [3.5, 4],
        [77, 4],
        [20, 70.25],
      ],
      (73.5 * 66.25) / 2,
    ],
  ])("a smooth %s's coverage adds up to its area", async (kind, mode, vertices, area) => {
    const gl = await flat();
    gl.enable(gl[`${kind}_SMOOTH`]);
    gl.pointSize(5.5);
    gl.lineWidth(5.5);
    draw(gl, mode, ...vertices);
    expect((await covered(gl)) / area).toBeCloseTo(1, 2);
  });

  test('coverage scales alpha alone, follows the stipple, and replaces the low bits of an index', async () => {
    const [gl, indexed] = [await flat(), await flat({ color: 'index8' })];
    for (const each of [gl, indexed]) {
      for (const cap of [gl.LINE_SMOOTH, gl.LINE_STIPPLE]) each.enable(cap);
      each.lineStipple(2, 0x5555);
      each.color4f(1, 0, 0, 0.8);
      each.indexi(0x5a);
      draw(each, 'LINES', [0, 0.75], [8, 0.75]);
    }
    expect([await colorAt(gl, 1, 0), await colorAt(gl, 1, 1), await colorAt(gl, 2, 0)]).toEqual([
      [255, 0, 0, 153],
      [255, 0, 0, 51],
      [0, 0, 0, 0],
    ]);
    expect([await indexAt(indexed, 1, 0), await indexAt(indexed, 1, 1)]).toEqual([0x5b, 0x54]);
  });

  test('smooth polygons are culled, and leave no seam when blended as section 4.1.6 suggests', async () => {
    const gl = await flat();
    for (const cap of [gl.POLYGON_SMOOTH, gl.BLEND, gl.CULL_FACE]) gl.enable(cap);
    gl.blendFunc(gl.SRC_ALPHA_SATURATE, gl.ONE);
    gl.rectf(80, 0, 0, 80);
    expect(await covered(gl)).toBe(0);
    draw(gl, 'QUADS', [-5, -9], [95, -2], [90, 99], [-3, 85]);
    expect(Math.min(...(await readAll(gl)))).toBeGreaterThanOrEqual(254);
  });
});
