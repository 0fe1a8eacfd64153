// Which samples each primitive covers, and what its fragments get, against the specification's formulas.
import { expect, test } from 'vitest';
import { randomSource, seeds } from '../../../support/random.ts';
import { ADDING, PLAIN, Rig, WHITE } from './rig.ts';

const OFFSETS = {
  1: [[0.5, 0.5]],
  4: [
    [0.375, 0.125],
    [0.875, 0.375],
    [0.125, 0.625],
    [0.625, 0.875],
  ],
};

const cross = (a, b, p) => (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0]);

/** Left and bottom edges are inside. */
function isInside(corners, place): boolean {
  const ordered = cross(...corners) > 0 ? corners : corners.toReversed();
  return ordered.every((a, i) => {
    const b = ordered[(i + 1) % ordered.length];
    const side = cross(a, b, place);
    return side > 0 || (side === 0 && (b[1] < a[1] || (b[1] === a[1] && b[0] > a[0])));
  });
}

test.each([1, 4])('triangles of every size cover exactly their samples, with %i to a pixel', (samples) => {
  for (const seed of seeds(12)) {
    const random = randomSource(seed);
    const rig = new Rig(128, 128, samples);
    const triangles = Array.from({ length: 24 }, () => {
      // Coarse grids make many ties.
      const [reach, grid] = [random.pick(2, 10, 100, 4000), random.pick(2, 8, 256)];
      const center = [random.int(0, 128), random.int(0, 128)];
      return [0, 1, 2].map(() => center.map((each) => each + random.int(-reach * grid, reach * grid) / grid));
    }).filter((corners) => cross(...corners) !== 0);
    const positions = triangles.flat().flatMap(([x, y]) => rig.clip(x, y));
    rig.draw(rig.link(PLAIN, WHITE), 'triangles', [rig.attribute(positions, 4)], 3 * triangles.length, {
      shader: ADDING,
    });
    const sample = seed % samples;
    const [[dx, dy], at] = [OFFSETS[samples][sample], rig.colors(sample)];
    const wrong = rig.everyPixel(
      (x, y) => at(x, y)[0] !== triangles.filter((each) => isInside(each, [x + dx, y + dy])).length,
    );
    expect([seed, wrong.indexOf(true)]).toEqual([seed, -1]);
  }
});

test('varyings are corrected for perspective, and depth is not', () => {
  const rig = new Rig(128, 64);
  const corners = [
    [3, 2, -0.5, 1],
    [120, 10, 0.25, 8],
    [40, 62, 0.75, 2],
  ];
  const program = rig.link(
    'out float value; flat out int last; void main() { gl_Position = position; value = float(gl_VertexID); last = gl_VertexID; }',
    'in float value; flat in int last; void main() { color = vec4(value, gl_FragCoord.zw, last); }',
  );
  rig.draw(
    program,
    'triangles',
    [
      rig.attribute(
        corners.flatMap((each) => rig.clip(...each)),
        4,
      ),
    ],
    3,
  );
  const at = rig.colors();
  for (const [x, y] of [
    [10, 5],
    [100, 13],
    [41, 55],
    [64, 30],
  ]) {
    const weights = [0, 1, 2].map(
      (i) => cross(corners[(i + 1) % 3], corners[(i + 2) % 3], [x + 0.5, y + 0.5]) / cross(...corners),
    );
    const mean = (value) => weights.reduce((sum, weight, i) => sum + weight * value(corners[i], i), 0);
    const inverseW = mean((corner) => 1 / corner[3]);
    const expected = [
      mean((corner, i) => i / corner[3]) / inverseW,
      mean((corner) => corner[2] / 2 + 0.5),
      inverseW,
      2,
    ];
    expect(at(x, y)).toEqual(expected.map((value) => expect.closeTo(value, 5)));
  }
});

test('derivatives are right at a triangle’s edge, where a quad’s other pixels lie outside', () => {
  const rig = new Rig(16, 16);
  const program = rig.link(
    'out vec2 v; void main() { gl_Position = position; v = position.xy * vec2(8, 24); }',
    'in vec2 v; void main() { color = vec4(dFdx(v), dFdy(v)); }',
  );
  rig.draw(program, 'triangles', [rig.attribute([rig.clip(3, 3), rig.clip(4.25, 3), rig.clip(3, 4.25)].flat(), 4)], 3);
  expect(rig.colors()(3, 3)).toEqual([1, 0, 0, 3].map((value) => expect.closeTo(value, 4)));
  expect(rig.colors()(2, 3)).toEqual([0, 0, 0, 0]);
});

test('a centroid lies inside the triangle even where the pixel’s centre does not', () => {
  const rig = new Rig(8, 8, 4);
  const program = rig.link(
    'centroid out float inner; out float outer; void main() { gl_Position = position; inner = outer = position.x * 4. + 4.; }',
    'centroid in float inner; in float outer; void main() { color = vec4(inner, outer, 0, 0); }',
  );
  rig.draw(
    program,
    'triangles',
    [rig.attribute([rig.clip(2.25, -20), rig.clip(2.25, 20), rig.clip(-20, 0)].flat(), 4)],
    3,
  );
  const at = rig.colors(2);
  expect([at(2, 3), at(1, 3)].flatMap((color) => color.slice(0, 2))).toEqual(
    [2.125, 2.5, 1.5, 1.5].map((x) => expect.closeTo(x, 4)),
  );
});

test.each([1, 4])('a point is a square of its own size, with gl_PointCoord going down (%i samples)', (samples) => {
  const rig = new Rig(128, 128, samples);
  const program = rig.link(
    'void main() { gl_Position = vec4(position.xy, 0, 1); gl_PointSize = position.z; }',
    'void main() { color = vec4(gl_PointCoord, 0, 1); }',
  );
  const points = [
    [63.25, 64.5625, 10.125],
    [10.5, 10.5, -3],
    [100.3125, 20.0625, 2.5],
  ];
  rig.draw(
    program,
    'points',
    [
      rig.attribute(
        points.flatMap(([x, y, size]) => rig.clip(x, y, size)),
        4,
      ),
    ],
    3,
  );
  for (const [sample, [dx, dy]] of OFFSETS[samples].entries()) {
    const at = rig.colors(sample);
    const covers = (x, y) =>
      points.some(([px, py, size]) => Math.max(Math.abs(x - px), Math.abs(y - py)) < Math.max(size, 1) / 2);
    expect(rig.everyPixel((x, y) => at(x, y)[3])).toEqual(rig.everyPixel((x, y) => Number(covers(x + dx, y + dy))));
    expect(at(60, 66).slice(0, 2)).toEqual(
      [0.5 - 2.75 / 10.125, 0.5 - 1.9375 / 10.125].map((each) => expect.closeTo(each, 5)),
    );
  }
});

test('a line has one pixel in each column or row, and leaves out its last', () => {
  for (const seed of seeds(40)) {
    const random = randomSource(seed);
    const rig = new Rig(128, 128);
    const [a, b] = [0, 1].map(() => [random.int(0, 127) + 0.5, random.int(0, 127) + 0.5]);
    rig.draw(rig.link(PLAIN, WHITE), 'lines', [rig.attribute([...rig.clip(...a), ...rig.clip(...b)], 4)], 2, {
      shader: ADDING,
    });
    const at = rig.colors();
    const drawn = rig.everyPixel((x, y) => (at(x, y)[0] ? [[x + 0.5, y + 0.5]] : [])).flat();
    const length = Math.max(Math.abs(b[0] - a[0]), Math.abs(b[1] - a[1]));
    expect([drawn.length, at(a[0] - 0.5, a[1] - 0.5)[0], at(b[0] - 0.5, b[1] - 0.5)[0]]).toEqual([length, 1, 0]);
    expect(drawn.filter((place) => Math.abs(cross(a, b, place)) > length / 2)).toEqual([]);
  }
});

test('a multisampled line is a rectangle one pixel wide', () => {
  for (const seed of seeds(12)) {
    const random = randomSource(seed);
    const rig = new Rig(128, 64, 4);
    const [a, b] = [0, 1].map(() => [random.int(0, 2047) / 16, random.int(0, 1023) / 16]);
    rig.draw(rig.link(PLAIN, WHITE), 'lines', [rig.attribute([...rig.clip(...a), ...rig.clip(...b)], 4)], 2);
    const length = Math.hypot(b[0] - a[0], b[1] - a[1]);
    const [[dx, dy], at] = [OFFSETS[4][seed % 4], rig.colors(seed % 4)];
    const wrong = rig.everyPixel((x, y) => {
      const along = ((x + dx - a[0]) * (b[0] - a[0]) + (y + dy - a[1]) * (b[1] - a[1])) / length;
      const inset = Math.min(0.5 - Math.abs(cross(a, b, [x + dx, y + dy])) / length, along, length - along);
      return Math.abs(inset) > 0.01 && at(x, y)[0] !== Number(inset > 0);
    });
    expect([seed, wrong.indexOf(true)]).toEqual([seed, -1]);
  }
});
