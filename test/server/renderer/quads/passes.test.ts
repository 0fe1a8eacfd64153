// Instances, restarts and feedback across the pipeline's chunks, and shaders that run long.
import { expect, test } from 'vitest';
import { ShaderTimeout, ShaderTooComplex } from '../../../../dist/server/renderer/device.js';
import { ADDING, PLAIN, Rig, WHITE, WHOLE_SCREEN } from './rig.ts';

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

test.each([
  [3, 700],
  [999, 3],
  [2400, 2],
])('feedback has each of %i vertices of %i instances in order', (count, instances) => {
  const rig = new Rig(4, 4);
  const program = rig.link(
    'layout(location = 1) in float third; out vec4 seen; void main() { seen = vec4(position.x, third, gl_VertexID, gl_InstanceID); }',
    WHITE,
    { feedbackVaryings: ['seen'] },
  );
  const buffer = rig.device.createBuffer(16 * count * instances);
  const attributes = [
    rig.attribute(
      times(count, (i) => -i - 1),
      1,
    ),
    rig.attribute(
      times(instances, (i) => 10 * i),
      1,
      3,
    ),
  ];
  rig.draw(program, 'triangles', attributes, count, {
    instances,
    feedback: [{ buffer, offset: 0 }],
    raster: { discards: true },
  });
  const expected = times(instances, (n) => times(count, (i) => [-i - 1, 10 * Math.floor(n / 3), i, n])).flat(2);
  expect([...new Float32Array(buffer.bytes.slice().buffer)]).toEqual(expected);
});

test('every instance of a small indexed mesh is drawn once', () => {
  const rig = new Rig(32, 32);
  const program = rig.link(
    'void main() { gl_Position = vec4((position.xy + vec2(gl_InstanceID % 32, gl_InstanceID / 32)) / 16. - 1., 0, 1); }',
    WHITE,
  );
  const indices = Uint8Array.of(0, 1, 2, 3);
  rig.draw(program, 'triangle-strip', [rig.attribute([0, 0, 1, 0, 0, 1, 1, 1], 2)], 4, {
    indices,
    instances: 1000,
    shader: ADDING,
  });
  expect(rig.everyPixel(rig.colors()).map(([red]) => red)).toEqual(times(1024, (i) => Number(i < 1000)));
});

test('the restart index ends a strip, whether strips are short or long', () => {
  const rig = new Rig(4, 1);
  const corners = times(10, (i) => rig.clip(i >> 1, i & 1)).flat();
  const long = [...Array(5000).fill(4), 4, 5, 6, 7];
  const indices = Uint16Array.of(0xffff, 0, 1, 2, 3, 0xffff, 0xffff, ...long, 0xffff, 0, 1, 2, 3, 0xffff, 8, 0xffff);
  const options = { indices, restarts: true, instances: 2, shader: ADDING };
  rig.draw(rig.link(PLAIN, WHITE), 'triangle-strip', [rig.attribute(corners, 4)], indices.length, options);
  expect(rig.everyPixel(rig.colors()).map(([red]) => red)).toEqual([4, 0, 2, 0]);
});

const COUNTING = 'uniform float turns; float count() { float n = 0.; while (n != turns) n++; return n; }';
const LOOPING = {
  vertex: [
    `${COUNTING} out float n; void main() { gl_Position = position; n = count(); }`,
    'in float n; void main() { color = vec4(n); }',
  ],
  fragment: [PLAIN, `${COUNTING} void main() { color = vec4(count()); }`],
};

test.each(['vertex', 'fragment'])('a slow %s shader pauses often and draws everything once', (stage) => {
  const rig = new Rig(32, 32);
  const points = rig.everyPixel((x, y) => rig.clip(x + 0.5, y + 0.5)).flat();
  const [topology, positions] = stage === 'vertex' ? ['points', points] : ['triangles', WHOLE_SCREEN];
  const pauses = rig.draw(rig.link(...LOOPING[stage]), topology, [rig.attribute(positions, 4)], positions.length / 4, {
    values: [20_000],
    shader: ADDING,
  });
  expect(pauses).toBeGreaterThan(10);
  expect(new Set(rig.everyPixel(rig.colors()).flat())).toEqual(new Set([20_000]));
});

test.each(['vertex', 'fragment'])('a %s shader that never ends is stopped, and the device draws on', (stage) => {
  const rig = new Rig(4, 4);
  const draw = (turns) =>
    rig.draw(rig.link(...LOOPING[stage]), 'triangles', [rig.attribute(WHOLE_SCREEN, 4)], 3, { values: [turns] });
  expect(() => draw(-1)).toThrow(ShaderTimeout);
  rig.device.abandon();
  draw(7);
  expect(rig.colors()(3, 3)).toEqual([7, 7, 7, 7]);
});

test('a shader that inlining makes too large is refused', () => {
  const doubling = times(14, (i) => `vec4 f${i + 1}(vec4 x) { return f${i}(f${i}(x)); }`).join('');
  const source = `vec4 f0(vec4 x) { return sin(x); } ${doubling} void main() { color = f14(gl_FragCoord); }`;
  expect(() => new Rig(1, 1).link(PLAIN, source)).toThrow(ShaderTooComplex);
});
