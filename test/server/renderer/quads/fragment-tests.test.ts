// Depth, stencil, coverage and occlusion, before and after the shader.
import { expect, test } from 'vitest';
import { ADDING, PLAIN, Rig, WHITE, WHOLE_SCREEN } from './rig.ts';

const layers = (...depths) => depths.flatMap((z) => WHOLE_SCREEN.map((value, i) => (i % 4 === 2 ? z : value)));
const depthOf = (rig, func = 'less') => ({ depth: { surface: rig.depth, func, isWritten: true } });
const row = (rig, channel = 0, sample = 0) =>
  rig
    .everyPixel(rig.colors(sample))
    .slice(0, rig.width)
    .map((color) => color[channel]);

test('a discarded fragment hides nothing, even from the next triangle of the same draw', () => {
  const rig = new Rig(4, 2);
  const program = rig.link(
    PLAIN,
    'void main() { if (gl_FragCoord.x < 2. && gl_FragCoord.z < .3) discard; color = gl_FragCoord.zzzz; }',
  );
  rig.draw(program, 'triangles', [rig.attribute(layers(-0.5, 0, 0.5), 4)], 9, { output: depthOf(rig) });
  expect(row(rig)).toEqual([0.5, 0.5, 0.25, 0.25].map((z) => expect.closeTo(z, 6)));
});

test('a shader’s own depth is clamped, tested and written', () => {
  const rig = new Rig(4, 2);
  rig.clear(rig.depth, 0.5);
  const program = rig.link(PLAIN, 'void main() { gl_FragDepth = gl_FragCoord.x / 2. - .5; color = vec4(1); }');
  rig.draw(program, 'triangles', [rig.attribute(layers(0.9), 4)], 3, { output: depthOf(rig) });
  expect(row(rig)).toEqual([1, 1, 0, 0]);
  expect([...new Float32Array(rig.words(rig.depth).buffer, 0, 4)]).toEqual([0, 2 ** 22, 2 ** 23, 2 ** 23]);
});

test.each([1, 4])('tests before and after the shader give the same depths (%i samples)', (samples) => {
  const rig = new Rig(70, 70, samples);
  const sloped = [rig.attribute([-1, -1, -0.9, 1, 9, -3, 2.1, 3, -2, 6, 0.3, 2], 4)];
  rig.draw(rig.link(PLAIN, WHITE), 'triangles', sloped, 3, { output: { ...depthOf(rig), colors: [] } });
  const late = rig.link(PLAIN, 'void main() { if (gl_FragCoord.x < 0.) discard; color = vec4(1); }');
  rig.draw(late, 'triangles', sloped, 3, { output: depthOf(rig, 'equal') });
  expect(new Set(rig.everyPixel(rig.colors(samples - 1)).flat())).toEqual(new Set([1]));
});

test('polygon offset moves a polygon in front of its twin', () => {
  const rig = new Rig(4, 4);
  const drawn = [undefined, undefined, { factor: 0, units: -1, modes: ['fill'] }].map((polygonOffset) => {
    rig.draw(rig.link(PLAIN, WHITE), 'triangles', [rig.attribute(layers(0.3), 4)], 3, {
      output: depthOf(rig),
      shader: ADDING,
      raster: { polygonOffset },
    });
    return rig.colors()(1, 1)[0];
  });
  expect(drawn).toEqual([1, 1, 2]);
});

test('polygons that face away have a stencil test of their own', () => {
  const rig = new Rig(4, 2);
  const passing = (pass) => ({ func: 'always', fail: 'keep', depthFail: 'keep', pass });
  const stencil = {
    surface: rig.stencil,
    test: passing('increment-wrap'),
    ref: 0,
    valueMask: 255,
    writeMask: 255,
    highest: 255,
  };
  const halves = [
    [0, 0],
    [2, 0],
    [2, 40],
    [2, 0],
    [2, 40],
    [4, 0],
  ].flatMap(([x, y]) => rig.clip(x, y));
  const program = rig.link(PLAIN, 'void main() { color = vec4(gl_FrontFacing); }');
  rig.draw(program, 'triangles', [rig.attribute(halves, 4)], 6, {
    output: { stencil },
    shader: { backStencil: passing('decrement-wrap') },
  });
  expect([[...rig.words(rig.stencil).subarray(0, 4)], row(rig)]).toEqual([
    [1, 1, 255, 255],
    [1, 1, 0, 0],
  ]);
});

test('alpha and the sample mask each take samples away', () => {
  const counts = (shader) => {
    const rig = new Rig(5, 1, 4);
    const program = rig.link(PLAIN, 'void main() { color = vec4(1, 1, 1, floor(gl_FragCoord.x) / 4.); }');
    rig.draw(program, 'triangles', [rig.attribute(layers(0), 4)], 3, { shader });
    return rig.everyPixel((x) => [0, 1, 2, 3].filter((sample) => rig.colors(sample)(x, 0)[0]).length);
  };
  expect([counts({ alphaToCoverage: true }), counts({ sampleMask: 0b0101 })]).toEqual([
    [0, 1, 2, 3, 4],
    [2, 2, 2, 2, 2],
  ]);
});

test('an occlusion query sees only fragments that are neither hidden nor discarded', () => {
  const rig = new Rig(4, 4);
  rig.clear(rig.depth, 0.5);
  const occlusion = rig.device.createQuery();
  const passes = (z, fragment) => {
    occlusion.reset();
    rig.draw(rig.link(PLAIN, fragment), 'triangles', [rig.attribute(layers(z), 4)], 3, {
      output: { ...depthOf(rig), colors: [] },
      shader: { occlusion },
    });
    return occlusion.hasPassed;
  };
  expect([passes(0.5, WHITE), passes(-0.5, 'void main() { discard; }'), passes(-0.5, WHITE)]).toEqual([
    false,
    false,
    true,
  ]);
});
