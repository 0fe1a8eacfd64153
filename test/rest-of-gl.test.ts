// What Mesa cannot vouch for: colour-index mode, windows, antialiasing, and the client's own part.
import { describe, expect, test } from 'vitest';
import {
  allBuffers,
  CLEARED,
  colorAt,
  depthAt,
  everythingAt,
  INITIAL,
  indexAt,
  readAll,
  setClearValues,
  stencilAt,
} from './support/pixels.ts';
import { open, sharedServer, startServer } from './support/server.ts';

const server = sharedServer();

/** A context whose coordinates are pixels. */
async function flat(config = {}) {
  const gl = await server.context({ width: 80, height: 80, ...config });
  const { width, height } = config.window ?? gl;
  gl.ortho(0, width, 0, height, -1, 1);
  return gl;
}

function draw(gl, mode, ...vertices) {
  gl.begin(gl[mode]);
  for (const vertex of vertices) gl.vertex2fv(vertex);
  gl.end();
}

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

describe('colour-index mode', () => {
  test('lights and fogs indices', async () => {
    const gl = await flat({ color: 'index8' });
    for (const cap of [gl.LIGHTING, gl.LIGHT0]) gl.enable(cap);
    // The orthographic matrix turns z around.
    gl.normal3f(0, 0, -1);
    gl.materialiv(gl.FRONT, gl.COLOR_INDEXES, [10, 110, 210]);
    gl.lightfv(gl.LIGHT0, gl.DIFFUSE, [1, 0, 0, 1]);
    gl.lightfv(gl.LIGHT0, gl.SPECULAR, [0, 0, 1, 1]);
    gl.rectf(0, 0, 1, 1);
    expect(await indexAt(gl)).toBe(Math.round(10 + 0.3 * 0.89 * 100 + 0.11 * 200));
    gl.disable(gl.LIGHTING);
    gl.enable(gl.FOG);
    gl.fogi(gl.FOG_MODE, gl.LINEAR);
    gl.fogi(gl.FOG_INDEX, 40);
    gl.translatef(0, 0, 0.25);
    gl.rectf(0, 0, 1, 1);
    expect(await indexAt(gl)).toBe(11);
  });

  test('shifts, offsets and maps pixels both ways, and takes no colours', async () => {
    const gl = await flat({ color: 'index8' });
    gl.pixelTransferi(gl.INDEX_SHIFT, 1);
    gl.pixelTransferi(gl.INDEX_OFFSET, 3);
    gl.drawPixels(1, 1, gl.COLOR_INDEX, gl.SHORT, [130]);
    expect(await indexAt(gl)).toBe(17);
    gl.pixelMapfv(gl.PIXEL_MAP_I_TO_G, 2, [0, 0.4]);
    expect(await colorAt(gl)).toEqual([0, 102, 0, 0]);
    gl.drawPixels(1, 1, gl.RGB, gl.FLOAT, [0, 0, 0]);
    expect(await gl.getError()).toBe(gl.INVALID_OPERATION);
  });
});

test('pixel rectangles and bitmaps obey windows', async () => {
  const lower = await flat({ session: 'pixels' });
  const upper = await flat({ session: 'pixels', window: { x: 60, y: 60, width: 10, height: 10 } });
  setClearValues(upper);
  upper.clear(allBuffers(upper));
  await upper.finish();
  lower.enable(lower.DEPTH_TEST);
  lower.depthFunc(lower.ALWAYS);
  lower.pixelZoom(80, 80);
  for (const format of ['STENCIL_INDEX', 'DEPTH_COMPONENT', 'LUMINANCE'])
    lower.drawPixels(1, 1, lower[format], lower.FLOAT, [1]);
  lower.bitmap(80, 80, 0, 0, 0, 0, Array(960).fill(255));
  lower.pixelZoom(1, 1);
  lower.copyPixels(60, 60, 1, 1, lower.COLOR);
  expect([
    await everythingAt(lower, 60, 69),
    await colorAt(lower),
    await colorAt(lower, 59, 69),
    await stencilAt(lower, 70, 60),
  ]).toEqual([CLEARED, INITIAL.color, [255, 255, 255, 255], 1]);
  upper.rasterPos2f(1, 1);
  upper.drawPixels(1, 1, upper.RED, upper.FLOAT, [1]);
  expect([(await everythingAt(upper, 61, 61)).color, await upper.getIntegerv(upper.CURRENT_RASTER_POSITION)]).toEqual([
    [255, 0, 0, 255],
    [1, 1, 1, 1],
  ]);
});

test('copyPixels reads all before it writes, and copies depth', async () => {
  const gl = await flat({ width: 200 });
  gl.enable(gl.DEPTH_TEST);
  gl.depthFunc(gl.ALWAYS);
  gl.drawPixels(
    200,
    1,
    gl.DEPTH_COMPONENT,
    gl.UNSIGNED_BYTE,
    Array.from({ length: 200 }, (_, i) => i),
  );
  gl.rasterPos2i(70, 0);
  gl.copyPixels(0, 0, 2 ** 31 - 1, 1, gl.DEPTH);
  expect(255 * (await depthAt(gl, 199))).toBeCloseTo(129);
});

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

test('an endless mesh stops at the time limit', async () => {
  const gl = await open((await startServer({ maxCallTime: 0.1 })).url);
  gl.evalMesh2(gl.FILL, 0, 2 ** 31 - 1, 0, 2 ** 31 - 1);
  await expect(gl.finish()).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
});
