import { expect, test } from 'vitest';
import { FORMATS } from '../../../../dist/server/renderer/images/formats.js';
import { HeapImage } from '../../../../dist/server/renderer/images/image.js';
import { TILE_ENTRY } from '../../../../dist/server/renderer/images/tiles.js';
import { isReadyToSample } from '../../../../dist/server/renderer/sampling/apron.js';
import { samplerKey } from '../../../../dist/server/renderer/sampling/shader-sampler.js';
import { randomSource, seeds } from '../../../support/random.ts';
import { COMPARISONS, detailOf, fetchTexel, sampleTexture, srgbToLinear, WRAPS } from './model.ts';
import { SamplerRig } from './rig.ts';

const ALL_FORMATS = Object.keys(FORMATS).filter((format) => FORMATS[format].storage !== 'levels');
const COMMON_FORMATS = ['rgba8', 'srgb8-alpha8', 'rgba16f', 'r32f', 'depth16', 'depth24', 'depth32f'];
const HOSTILE = [
  NaN,
  Infinity,
  -Infinity,
  3e38,
  -3e38,
  2 ** 31,
  -(2 ** 31),
  2 ** 23,
  1e-40,
  -1e-40,
  -1e-9,
  0,
  -0,
  1,
  -1,
];
const CASES = Number(process.env.SAMPLER_CASES ?? 500);

const rig = new SamplerRig();
const quadOf = (lane) => [lane, lane, lane, lane];

function randomTexture(random, low, high) {
  const format = random.pick(...random.pick(ALL_FORMATS, COMMON_FORMATS));
  const { storage, kind } = FORMATS[format];
  const dimension = random.pick('2d', '2d', 'cube', '2d-array', kind === 'depth' ? '2d' : '3d');
  const [width, height, layers] = [17, 17, 5].map((most) => random.int(1, most));
  const sizes = { '2d': [width, height, 1], cube: [width, width, 6] }[dimension] ?? [width, height, layers];
  const filter = () => (storage === 'ints' ? 'nearest' : random.pick('nearest', 'linear', 'linear'));
  const [wrapS, wrapT, wrapR] = [0, 1, 2].map(() => random.pick(...Object.keys(WRAPS)));
  const minLod = random.chance(0.2) ? random.real(-1, 3) : -1000;
  const sampler = {
    minFilter: filter(),
    magFilter: filter(),
    mipFilter: random.chance(0.2) ? 'none' : filter(),
    wrapS,
    wrapT,
    wrapR,
    minLod,
    maxLod: random.chance(0.2) ? Math.max(minLod, random.real(-1, 3)) : 1000,
    maxAnisotropy: random.pick(1, 1, 1, 2.5, 16),
    compare: kind === 'depth' ? random.maybe(0.6, () => random.pick(...Object.keys(COMPARISONS))) : undefined,
  };
  const levelCount = random.int(1, Math.floor(Math.log2(Math.max(sizes[0], sizes[1]))) + 1);
  const shape = { format, dimension, sizes, levelCount, sampler, isDepthLuminance: random.chance() };
  return rig.texture(shape, () => random.real(low, high) * (storage === 'ints' ? 100 : 1));
}

const randomOffset = (random, { dimension }) =>
  random.maybe(dimension === 'cube' ? 0 : 0.3, () => seeds(dimension === '3d' ? 3 : 2).map(() => random.int(-8, 7)));

const randomRequest = (random, texture) => ({
  operation: random.pick('implicit', 'implicit', 'bias', 'lod', 'base', 'gradient'),
  offset: randomOffset(random, texture),
});

function randomQuad(random, { dimension }) {
  const change = () => random.reals(3, -1, 1).map((each) => Math.fround(each * 2 ** random.real(-5, 0)));
  const start = random.reals(3, -2, dimension === 'cube' ? 2 : 4);
  const [dx, dy] = [change(), change()];
  return seeds(4).map((lane) => ({
    coordinates: start.map((each, i) => Math.fround(each + (lane & 1) * dx[i] + (lane >> 1) * dy[i])),
    reference: random.real(-0.2, 1.2),
    lod: random.real(-2, 4),
    dx: change(),
    dy: change(),
  }));
}

function detailOfLane(model, operation, quad, { coordinates, lod, dx, dy }) {
  if (operation === 'lod' || operation === 'base') return { lambda: operation === 'lod' ? lod : 0 };
  if (operation === 'gradient') return detailOf(model, coordinates, dx, dy);
  const [first, ...others] = quad.map((lane) => lane.coordinates);
  const detail = detailOf(model, first, ...others.map((other) => other.map((each, i) => each - first[i])));
  return { ...detail, lambda: detail.lambda + (operation === 'bias' ? lod : 0) };
}

/** The colours of the model with the slack that the routines have: a little in lambda, and rounding in coordinates. */
function allowedColors({ model }, { operation, offset }, quad, lane) {
  const { lambda, taps } = detailOfLane(model, operation, quad, lane);
  const slack = { base: 0, lod: 0.002 }[operation] ?? 0.025;
  const lambdas = [lambda - slack, lambda + slack, Math.round(lambda), Math.round(lambda) + 1e-6].filter(
    (each) => Math.abs(each - lambda) <= slack + 1e-9,
  );
  return lambdas.flatMap((each) =>
    [-1e-6, 1e-6].map((shift) => {
      const coordinates = lane.coordinates.map((coordinate) => coordinate + shift);
      return sampleTexture(model, { ...lane, coordinates, offset }, { lambda: each, taps });
    }),
  );
}

const isWithin = (color, allowed, tolerance) =>
  color.every((value, i) => {
    const values = allowed.map((each) => each[i]);
    return value >= Math.min(...values) - tolerance && value <= Math.max(...values) + tolerance;
  });

const describe = ({ model, levels, sampler, dimension }, request) =>
  JSON.stringify([levels[0].format, dimension, model.levels.map(({ sizes }) => sizes), sampler, request]);

test('filters as the specification says, in random states', () => {
  for (const seed of seeds(CASES)) {
    const random = randomSource(seed);
    const texture = randomTexture(random, -0.2, 1.2);
    const request = randomRequest(random, texture);
    const quads = seeds(random.int(1, 4)).map(() => randomQuad(random, texture));
    const lanes = quads.flat();
    const tolerance =
      { bytes: 0.006, ints: 0 }[texture.model.info.storage] ??
      (texture.sampler.mipFilter === 'linear' ? 0.003 : 0.0005);
    for (const [i, color] of rig.sample(texture, request, lanes).entries()) {
      const allowed = allowedColors(texture, request, quads[i >> 2], lanes[i]);
      if (!isWithin(color, allowed, tolerance))
        expect(color, `seed ${seed}, lane ${i}: ${describe(texture, request)}`).toEqual(allowed[0]);
    }
    for (const image of texture.levels) image.free();
  }
}, 60_000);

test('reads nothing but texels, whatever the coordinates', () => {
  for (const seed of seeds(CASES)) {
    const random = randomSource(seed);
    const texture = randomTexture(random, 0.4, 0.6);
    const request = randomRequest(random, texture);
    const values = (count) => seeds(count).map(() => (random.chance() ? random.pick(...HOSTILE) : random.real(-2, 2)));
    const lanes = seeds(16).map(() => ({ coordinates: values(3), lod: values(1), dx: values(3), dy: values(3) }));
    const { info } = texture.model;
    const [low, high] = info.storage === 'ints' ? [39, 61] : texture.sampler.compare ? [0, 1] : [0.12, 0.62];
    const reds = rig.sample(texture, request, lanes).map(([red]) => red);
    const strays = reds.filter((red) => !(red >= low && red <= high));
    expect(strays, `seed ${seed}: ${describe(texture, request)}`).toEqual([]);
    for (const image of texture.levels) image.free();
  }
}, 60_000);

test('fetches texels and sizes of any level, and zeros out of range', () => {
  for (const seed of seeds(200)) {
    const random = randomSource(seed);
    const texture = randomTexture(random, -0.2, 1.2);
    const { model, dimension, levels, sampler } = texture;
    sampler.compare = undefined;
    const integer = (most) =>
      random.chance(0.9) ? random.int(0, most) : random.pick(-1, 2 ** 31 - 1, -(2 ** 31), 65536);
    const lanes = seeds(16).map(() => ({ coordinates: [8, 8, 2].map(integer), lod: integer(levels.length - 1) }));
    const sizes = lanes.map(({ lod }) => (model.levels[lod] ?? model.levels.at(-1)).sizes);
    expect(rig.sample(texture, { operation: 'size' }, lanes)).toEqual(sizes);
    if (dimension === 'cube') continue;
    const request = { operation: 'fetch', offset: randomOffset(random, texture) };
    for (const [i, color] of rig.sample(texture, request, lanes).entries()) {
      const place = lanes[i].coordinates.map((each, axis) => each + (request.offset?.[axis] ?? 0));
      const expected = fetchTexel(model, lanes[i].lod, place.slice(0, dimension === '2d' ? 2 : 3));
      if (!isWithin(color, [expected], model.info.isSrgb ? 1e-4 : 1e-7))
        expect(color, `seed ${seed}: ${describe(texture, request)}`).toEqual(expected);
    }
  }
});

test.each(['nearest', 'linear'])('the %s filter keeps each sRGB value apart from its neighbours', (filter) => {
  const sampler = { minFilter: filter, magFilter: filter };
  const texture = rig.texture({ format: 'srgb8-alpha8', sizes: [256, 1, 1], sampler }, (i) => (i >> 2) / 255);
  const colors = seeds(256).map(
    (x) => rig.sample(texture, { operation: 'base' }, [{ coordinates: [(x + 0.5) / 256, 0.5] }])[0],
  );
  for (const [x, [red, , , alpha]] of colors.entries()) {
    expect(red).toBeGreaterThan(srgbToLinear((x - 0.35) / 255));
    expect(red).toBeLessThan(srgbToLinear((x + 0.35) / 255));
    expect(alpha).toBeCloseTo(x / 255, 6);
  }
  expect([colors[0], colors[255]]).toEqual([quadOf(0), quadOf(1)]);
});

test.each(['rgba8', 'srgb8-alpha8', 'rgba16f'])('a white %s texture is exactly 1 everywhere', (format) => {
  const random = randomSource(1);
  const shape = { format, sizes: [16, 9, 1], levelCount: 5, sampler: { mipFilter: 'linear' } };
  const texture = rig.texture(shape, () => 1);
  for (const _ of seeds(100))
    expect(rig.sample(texture, { operation: 'implicit' }, randomQuad(random, texture))).toEqual(quadOf(quadOf(1)));
});

test('an infinity at one edge stays away from the other when clamping', () => {
  const shape = { format: 'r32f', sizes: [4, 1, 1], sampler: { wrapS: 'clamp-to-edge' } };
  const texture = rig.texture(shape, (i) => (i === 0 ? Infinity : 2));
  expect(rig.sample(texture, { operation: 'base' }, [{ coordinates: [1, 0.5] }])).toEqual([[2, 0, 0, 1]]);
});

test.each(['depth16', 'depth24', 'depth32f'])('a depth in %s equals what it was stored as', (format) => {
  const texture = rig.texture({ format, sizes: [1, 1, 1], sampler: { compare: 'equal' } }, () => Math.fround(0.6));
  const lanes = [0.6, 0.61].map((reference) => ({ coordinates: [0.2, 0.7], reference }));
  expect(rig.sample(texture, { operation: 'base' }, lanes)).toEqual([[1], [0]]);
});

test.each(['float', 'int', 'uint'])('an incomplete texture is opaque black to a sampler of %s', (scalar) => {
  const texture = rig.texture({ format: 'rgba8', sizes: [1, 1, 1], levelCount: 0 });
  for (const operation of ['implicit', 'fetch'])
    expect(rig.sample(texture, { operation, scalar }, [{ coordinates: [0, 0] }])).toEqual([[0, 0, 0, 1]]);
});

test('preparing gives solid tiles their pixels, and is needed again after a write', () => {
  const image = new HeapImage(rig.heap, { format: 'rgba32f', width: 70, height: 130, isSampled: true });
  const [surface] = image.surfaces;
  for (const tile of seeds(surface.tileCount)) rig.heap.setFloats(surface.entry(tile) + TILE_ENTRY.value, quadOf(tile));
  const texture = { ...rig.texture({ format: 'rgba32f', sizes: [], levelCount: 0 }), levels: [image] };
  expect(isReadyToSample(texture)).toBe(false);
  // The corner is the mean of the tiles 0, 1, 4 and 5.
  expect(rig.sample(texture, { operation: 'base' }, [{ coordinates: [0, 0] }])).toEqual([quadOf(2.5)]);
  expect(isReadyToSample(texture)).toBe(true);
  surface.writeRow(0, 0, 1, new Int32Array(4));
  expect(isReadyToSample(texture)).toBe(false);
});

test('states that give the same results share a routine', () => {
  const keyOf = (format, operation, sampler, offset) => {
    const texture = rig.texture({ format, sizes: [2, 2, 1], sampler }, () => 0);
    return JSON.stringify(samplerKey(texture, { type: { scalar: 'float', isShadow: false }, operation, offset }));
  };
  const plain = keyOf('rgba16f', 'implicit');
  expect(keyOf('rgba32f', 'gradient', { mipFilter: 'linear', wrapR: 'mirrored-repeat' }, [0, 0])).toBe(plain);
  expect(keyOf('rgba8-snorm', 'base', { minFilter: 'nearest' })).toBe(plain);
  expect(keyOf('rgba16f', 'implicit', { minFilter: 'nearest' })).not.toBe(plain);
});

test.each(['r8', 'r32f'])('the texels at both ends of a very wide %s texture are exact', (format) => {
  const width = 16384;
  const texture = rig.texture({ format, sizes: [width, 1, 1] }, (i) => (i >> 2) & 1);
  const lanes = [0.5, 1, width - 0.5, width].map((x) => ({ coordinates: [x / width, 0.5] }));
  expect(rig.sample(texture, { operation: 'base' }, lanes).map(([red]) => red)).toEqual([0, 0.5, 1, 0.5]);
});
