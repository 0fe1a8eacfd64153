import { describe, expect, test } from 'vitest';
import { colorAt, depthAt, firstDifference, readAll, shownAt } from '../../../support/pixels.ts';
import { randomSource, seeds } from '../../../support/random.ts';
import { collect, open, sharedServer, startServer } from '../../../support/server.ts';

const { context } = sharedServer();

/** A context whose coordinates are pixels, and whose stencil buffer counts the fragments at each. */
async function counting(config) {
  const gl = await context(config);
  gl.enable(gl.STENCIL_TEST);
  gl.stencilOp(gl.INCR, gl.INCR, gl.INCR);
  gl.pixelStorei(gl.PACK_ALIGNMENT, 1);
  gl.ortho(0, gl.width, 0, gl.height, -1, 1);
  return gl;
}

const hits = (gl) => readAll(gl, gl.STENCIL_INDEX);
/** Bottom row last, as a picture reads. */
const sketch = async (gl) =>
  [...(await hits(gl))]
    .join('')
    .replaceAll('0', '.')
    .match(new RegExp(`.{${gl.width}}`, 'g'))
    .reverse();

function draw(gl, mode, vertices) {
  gl.begin(mode);
  for (const vertex of vertices) gl[`vertex${vertex.length}fv`](vertex);
  gl.end();
}

test('a mesh that covers the view hits every pixel exactly once, clipped or not', async () => {
  for (const seed of seeds(60)) {
    const { int, real, pick } = randomSource(seed);
    const gl = await counting({ width: int(1, 200), height: int(1, 200) });
    gl.loadIdentity();
    const [cells, reach] = [int(3, 40), pick(1.5, 1.5, 30, 1e4)];
    const place = (i) => reach * ((2 * (i + (i % cells ? real(-0.2, 0.2) : 0))) / cells - 1);
    const isSnapped = pick(true, false);
    const snap = (value, size) => (isSnapped && cells < size / 4 ? Math.round(value * size) / size : value);
    const grid = Array.from({ length: cells + 1 }, (_, row) =>
      Array.from({ length: cells + 1 }, (_, column) => {
        const w = real(0.2, 5);
        return [snap(place(column), gl.width) * w, snap(place(row), gl.height) * w, real(-0.9, 0.9) * w, w];
      }),
    );
    const mode = pick(gl.TRIANGLE_STRIP, gl.QUAD_STRIP);
    for (let row = 0; row < cells; row++)
      draw(
        gl,
        mode,
        grid[row].flatMap((vertex, column) => [vertex, grid[row + 1][column]]),
      );
    expect(new Set(await hits(gl)), `seed ${seed}`).toEqual(new Set([1]));
    await gl.close();
  }
});

test('the two sides of a clip plane share every pixel exactly once', async () => {
  for (const seed of seeds(20)) {
    const gl = await counting({ width: 90, height: 70 });
    const [a, b] = randomSource(seed).reals(2, -1, 1);
    gl.enable(gl.CLIP_PLANE3);
    for (const sign of [1, -1]) {
      gl.clipPlane(
        gl.CLIP_PLANE3,
        [a, b, 0, -45 * a - 35 * b].map((value) => value * sign),
      );
      gl.rectf(-5, -5, 95, 75);
    }
    expect(new Set(await hits(gl)), `seed ${seed}`).toEqual(new Set([1]));
  }
});

test.each([
  'POINTS',
  'LINES',
  'LINE_LOOP',
  'LINE_STRIP',
  'TRIANGLES',
  'TRIANGLE_STRIP',
  'TRIANGLE_FAN',
  'QUADS',
  'QUAD_STRIP',
  'POLYGON',
])('%s is the same whole, cut between batches, from a list and from arrays', async (mode) => {
  for (const outlines of [false, true]) {
    const { reals, chance } = randomSource(7);
    const vertices = Array.from({ length: 2603 }, () => ({
      position: reals(2, -1.1, 1.1),
      color: reals(3),
      cuts: chance(0.02),
    }));
    const immediate = (gl, isCut) => {
      gl.begin(gl[mode]);
      for (const { position, color, cuts } of vertices) {
        gl.color3fv(color);
        gl.vertex2fv(position);
        if (isCut && cuts) void gl.ready();
      }
      gl.end();
    };
    const ways = [
      (gl) => immediate(gl, false),
      (gl) => immediate(gl, true),
      (gl) => {
        gl.newList(1, gl.COMPILE);
        immediate(gl, true);
        gl.endList();
        gl.callList(1);
      },
      (gl) => {
        gl.interleavedArrays(
          gl.C3F_V3F,
          0,
          vertices.flatMap(({ position, color }) => [...color, ...position, 0]),
        );
        gl.drawElements(
          gl[mode],
          vertices.length,
          gl.UNSIGNED_SHORT,
          vertices.map((_, i) => i),
        );
      },
    ];
    const [whole, ...others] = await Promise.all(
      ways.map(async (way) => {
        const gl = await context({ width: 70, height: 70 });
        for (const cap of [gl.COLOR_LOGIC_OP, gl.LINE_STIPPLE]) gl.enable(cap);
        gl.logicOp(gl.XOR);
        gl.lineStipple(3, 0x1c47);
        gl.shadeModel(outlines ? gl.FLAT : gl.SMOOTH);
        if (outlines) gl.polygonMode(gl.FRONT_AND_BACK, gl.LINE);
        way(gl);
        return readAll(gl);
      }),
    );
    expect(new Set(whole).size).toBeGreaterThan(4);
    expect(others.map((picture) => firstDifference(picture, whole))).toEqual([-1, -1, -1]);
  }
});

describe('points, lines and outlines', () => {
  test('a wide stippled line repeats each bit and each column', async () => {
    const gl = await counting({ width: 10, height: 4 });
    gl.enable(gl.LINE_STIPPLE);
    gl.lineStipple(2, 0b1101);
    gl.lineWidth(2);
    draw(gl, gl.LINES, [
      [9.5, 2],
      [0.5, 2],
    ]);
    expect(await sketch(gl)).toEqual(['..........', '..1111..11', '..1111..11', '..........']);
  });

  test('points of even and odd size lie around their vertex', async () => {
    const gl = await counting({ width: 8, height: 4 });
    for (const [size, x] of [
      [2, 1.6],
      [3.4, 5.9],
    ]) {
      gl.pointSize(size);
      draw(gl, gl.POINTS, [[x, 1.4]]);
    }
    expect(await sketch(gl)).toEqual(['........', '....111.', '.11.111.', '.11.111.']);
  });

  test('an outline has no diagonal, no corner twice, and no edge whose flag is off', async () => {
    const gl = await counting({ width: 5, height: 4 });
    gl.polygonMode(gl.FRONT, gl.LINE);
    gl.begin(gl.QUADS);
    for (const [x, y, flag] of [
      [0.5, 0.5, 1],
      [4.5, 0.5, 1],
      [4.5, 3.5, 0],
      [0.5, 3.5, 1],
    ]) {
      gl.edgeFlag(flag);
      gl.vertex2f(x, y);
    }
    gl.end();
    expect(await sketch(gl)).toEqual(['1....', '1...1', '1...1', '11111']);
  });

  test('a polygon stipple is fixed to the window', async () => {
    await context({ session: 'stipple', width: 50, height: 50 });
    const gl = await context({
      session: 'stipple',
      width: 50,
      height: 50,
      window: { x: 13, y: 7, width: 34, height: 2 },
    });
    gl.enable(gl.POLYGON_STIPPLE);
    gl.polygonStipple([0x40, ...Array(127).fill(0)]);
    gl.rectf(-1, -1, 1, 1);
    const reds = await gl.readPixels(0, 0, 34, 2, gl.RED, gl.FLOAT);
    expect([...reds.keys()].filter((i) => reds[i])).toEqual([1, 33]);
  });

  test('polygon offset moves depth by slope and by units', async () => {
    const gl = await counting({ width: 10, height: 1, depthBits: 16 });
    for (const cap of [gl.DEPTH_TEST, gl.POLYGON_OFFSET_FILL]) gl.enable(cap);
    gl.polygonOffset(2, -1000);
    draw(gl, gl.QUADS, [
      [0, 0, 0.5],
      [10, 0, -0.5],
      [10, 1, -0.5],
      [0, 1, 0.5],
    ]);
    expect(await depthAt(gl)).toBeCloseTo(0.275 + 2 * 0.05 - 2000 / 65535, 4);
  });
});

test('a flat colour is the same level that a clear gives, in every draw buffer', async () => {
  const gl = await context({ doubleBuffer: true, stereo: true });
  gl.drawBuffer(gl.FRONT_AND_BACK);
  for (const value of [0.5, 0.1, 0.3, 100.49 / 255, 100.51 / 255]) {
    gl.clearColor(value, value, value, value);
    gl.clear(gl.COLOR_BUFFER_BIT);
    const cleared = await colorAt(gl);
    gl.clearColor(0, 0, 0, 0);
    gl.clear(gl.COLOR_BUFFER_BIT);
    gl.color4f(value, value, value, value);
    gl.rectf(-1, -1, 1, 1);
    for (const buffer of ['front', 'back', 'front-right', 'back-right'])
      expect(await shownAt(gl, buffer)).toEqual(cleared);
  }
});

test('NaN, infinite and huge values draw nothing outside the scissor box and leave the context working', async () => {
  const gl = await context({ width: 130, height: 130 });
  const { pick, real, int, chance } = randomSource(3);
  const wild = () =>
    pick(Number.NaN, 1 / 0, -1 / 0, 3e38, -3e38, 1e20, 1e-40, 0, real(-2, 2), real(-2, 2), real(-2, 2), real(-2, 2));
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGB, 1, 1, 0, gl.RGB, gl.FLOAT, [1, 1, 1]);
  gl.enable(gl.SCISSOR_TEST);
  gl.scissor(1, 1, 128, 128);
  for (let round = 0; round < 150; round++) {
    for (const cap of [gl.TEXTURE_2D, gl.FOG, gl.CLIP_PLANE0, gl.LINE_STIPPLE])
      gl[chance() ? 'enable' : 'disable'](cap);
    gl.clipPlane(gl.CLIP_PLANE0, [wild(), wild(), wild(), wild()]);
    gl.polygonMode(gl.BACK, gl.POINT + int(0, 2));
    gl.lineWidth(pick(1, 1e9));
    gl.pointSize(pick(1, 1e9));
    gl.viewport(pick(0, 0, 2 ** 31 - 1, -9000), 0, pick(130, 0, 2 ** 31 - 1), 130);
    gl.begin(int(0, 9));
    for (let i = 0; i < 60; i++) {
      gl.texCoord4f(wild(), wild(), wild(), wild());
      gl.vertex4f(wild(), wild(), pick(0, wild()), pick(1, wild()));
    }
    gl.end();
  }
  const alphas = await readAll(gl, gl.ALPHA, gl.FLOAT);
  expect(
    alphas.some((alpha, at) => alpha && [at % 130, Math.floor(at / 130)].some((side) => side === 0 || side === 129)),
  ).toBe(false);
  expect([alphas[130 * 65 + 65], await gl.getError()]).toEqual([1, gl.NO_ERROR]);
});

test('a triangle with huge coordinates still covers the view', async () => {
  const gl = await counting({ width: 70, height: 70 });
  draw(gl, gl.TRIANGLES, [
    [-1e30, -1e30],
    [1e30, -1e30],
    [0, 1e30],
  ]);
  expect(new Set(await hits(gl))).toEqual(new Set([1]));
});

test('one Begin of a million vertices fits in a small session', async () => {
  const gl = await open((await startServer({ maxSessionMemory: '8MiB' })).url, { width: 64, height: 64 });
  const errors = collect(gl, 'glError');
  gl.begin(gl.POINTS);
  for (let i = 0; i < 1e6; i++) gl.vertex2f(((i & 63) + 0.5) / 32 - 1, (((i >> 6) & 63) + 0.5) / 32 - 1);
  gl.end();
  expect(new Set(await readAll(gl))).toEqual(new Set([255]));
  expect(errors).toEqual([]);
});
