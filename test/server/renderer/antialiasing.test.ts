// The generated coverage of antialiased primitives, against counting points within each pixel.
import { expect, test } from 'vitest';
import { readAll } from '../../support/pixels.ts';
import { randomSource, seeds } from '../../support/random.ts';
import { sharedServer } from '../../support/server.ts';

const { context } = sharedServer();
const [WIDTH, HEIGHT, POINTS] = [72, 68, 32];
/** Counting in 32 by 32 points can be off by half a row of them at each of two edges. */
const TOLERANCE = 255 / POINTS + 1;

const cross = ([ax, ay], [bx, by], x, y) => (bx - ax) * (y - ay) - (by - ay) * (x - ax);

const SHAPES = {
  POINTS:
    ([[cx, cy]], size) =>
    (x, y) =>
      Math.hypot(x - cx, y - cy) <= size / 2,
  LINES([a, b], size) {
    const length = Math.hypot(b[0] - a[0], b[1] - a[1]);
    const along = (x, y) => ((x - a[0]) * (b[0] - a[0]) + (y - a[1]) * (b[1] - a[1])) / length;
    return (x, y) => Math.abs(cross(a, b, x, y)) <= (size * length) / 2 && along(x, y) >= 0 && along(x, y) <= length;
  },
  TRIANGLES:
    ([a, b, c]) =>
    (x, y) =>
      cross(a, b, x, y) * cross(b, c, x, y) >= 0 && cross(b, c, x, y) * cross(c, a, x, y) >= 0,
};

function counted(isInside, left, bottom) {
  let count = 0;
  for (let i = 0; i < POINTS * POINTS; i++)
    count += Number(isInside(left + ((i % POINTS) + 0.5) / POINTS, bottom + (Math.floor(i / POINTS) + 0.5) / POINTS));
  return (255 * count) / POINTS ** 2;
}

async function smoothContext() {
  const gl = await context({ width: WIDTH, height: HEIGHT });
  gl.ortho(0, WIDTH, 0, HEIGHT, -1, 1);
  for (const capability of [gl.POINT_SMOOTH, gl.LINE_SMOOTH, gl.POLYGON_SMOOTH]) gl.enable(capability);
  return gl;
}

test.each([
  ['POINTS', 1],
  ['LINES', 2],
  ['TRIANGLES', 3],
])('antialiased %s cover the exact share of each pixel', async (mode, count) => {
  const gl = await smoothContext();
  for (const seed of seeds(6)) {
    const { int, pick } = randomSource(seed);
    const step = pick(1 / 256, 1 / 2);
    const vertices = Array.from({ length: count }, () =>
      [WIDTH, HEIGHT].map((side) => step * int(40 / step, (side - 1) / step)),
    );
    const size = pick(1, int(1, 24) / 8, int(1, 80));
    gl.clear(gl.COLOR_BUFFER_BIT);
    gl.pointSize(size);
    gl.lineWidth(size);
    gl.begin(gl[mode]);
    for (const vertex of vertices) gl.vertex2fv(vertex);
    gl.end();
    const alphas = await readAll(gl, gl.ALPHA);
    const isInside = SHAPES[mode](vertices, size);
    const gaps = Array.from(alphas, (alpha, i) =>
      Math.abs(alpha - counted(isInside, i % WIDTH, Math.floor(i / WIDTH))),
    );
    expect([Math.max(...gaps) <= TOLERANCE, alphas.some(Boolean)], `seed ${seed}`).toEqual([true, true]);
  }
});

test('an antialiased stipple goes on from one line of a strip to the next', async () => {
  const gl = await smoothContext();
  gl.enable(gl.LINE_STIPPLE);
  gl.lineStipple(2, 0x5555);
  gl.begin(gl.LINE_STRIP);
  for (const x of [0, 3, 10]) gl.vertex2f(x, 0.5);
  gl.end();
  expect([...(await readAll(gl, gl.ALPHA)).subarray(0, 11)].map((alpha) => alpha / 255)).toEqual([
    1, 1, 0, 0, 1, 1, 0, 0, 1, 1, 0,
  ]);
});
