// Blits and mipmaps, against models that take one pixel at a time.
import { expect, test } from 'vitest';
import { box } from '../../../../dist/server/base/box.js';
import { FORMATS } from '../../../../dist/server/renderer/device.js';
import { randomSource, seeds } from '../../../support/random.ts';
import {
  COLOR_FORMATS,
  clamp,
  formatsWhere,
  isRounded,
  linearOf,
  newDevice,
  paint,
  readPixels,
  run,
  storedOf,
} from './pixels.ts';

const device = newDevice();
const FILTERABLE = [...COLOR_FORMATS.filter((format) => FORMATS[format].storage !== 'ints'), 'rgb565'];
const FAMILIES = [
  ['rgba8'],
  formatsWhere(({ storage }) => storage === 'bytes'),
  FILTERABLE,
  FILTERABLE,
  formatsWhere(({ numbers, storage }) => storage === 'ints' && numbers === 'int'),
  formatsWhere(({ numbers, storage }) => storage === 'ints' && numbers === 'uint'),
  formatsWhere(({ kind }) => kind === 'depth'),
  ['stencil8'],
];

function randomImage(random, shape) {
  const image = device.createImage({ ...shape, isSampled: random.chance() });
  for (const surface of image.surfaces) paint(device, random, surface, random.pick(0, 2, 60, 60));
  return image;
}

/** The weighted sum of linear colours, as the format stores it. */
function mix(format, terms) {
  const sum = [0, 1, 2, 3].map((channel) =>
    terms.reduce((total, [color, weight]) => total + color[channel] * weight, 0),
  );
  return storedOf(format, sum);
}

const linearPixels = (surface) => readPixels(surface).map((pixel) => linearOf(surface.format, pixel));
const slackOf = (format) => (FORMATS[format].isSrgb ? 2e-4 : 1e-6);

/** The source pixels and weights of one target pixel along an axis. There are none if it is left alone. */
function blitTaps(position, [fromStart, fromEnd], [toStart, toEnd], size, filter) {
  const centre = fromStart + ((position + 0.5 - toStart) * (fromEnd - fromStart)) / (toEnd - toStart);
  const isInside = (position + 0.5 - toStart) * (position + 0.5 - toEnd) < 0;
  if (!isInside || fromStart === fromEnd || centre < 0 || centre >= size) return [];
  if (filter === 'nearest') return [[Math.floor(centre), 1]];
  const first = Math.floor(centre - 0.5);
  return [first, first + 1].map((tap) => [clamp(tap, 0, size - 1), 1 - Math.abs(tap + 0.5 - centre)]);
}

function randomSides(random, size, scale) {
  const [start, toStart] = [random.pick(0, random.int(-6, size >> 1)), random.pick(0, random.int(-6, 12))];
  const length = random.pick(size, random.int(0, size));
  const sides = [
    [start, start + (scale ? scale * length : random.int(1, size + 9))],
    [toStart, toStart + length],
  ];
  return sides.map((each) => (random.chance(0.1) ? each.reverse() : each));
}

test.each(seeds(240))('random blits, seed %i', (seed) => {
  const random = randomSource(seed);
  const family = random.pick(...FAMILIES);
  const [long, short] = [() => random.int(50, 150), () => random.int(1, 20)];
  const [width, height] = random.chance(0.7) ? [long, short] : [short, long];
  const format = random.pick(...family);
  const images = [
    { format, samples: random.pick(1, 4) },
    { format: random.pick(format, random.pick(...family)), samples: random.chance(0.1) ? 4 : 1 },
  ].map((shape) => randomImage(random, { ...shape, width: width(), height: height() }));
  const [source, target] = images.map(({ surfaces }) => surfaces[0]);
  const scale = random.pick(1, 2, undefined);
  const [across, up] = [source.width, source.height].map((size) => randomSides(random, size, scale));
  const [from, to] = [0, 1].map((i) => ({ left: across[i][0], right: across[i][1], bottom: up[i][0], top: up[i][1] }));
  const [filter, gap] = [random.pick('nearest', 'linear', 'linear'), random.pick(-1, random.int(0, 70))];
  const isFiltered = FILTERABLE.includes(format);
  const samples = (isFiltered ? source.samples : [source]).map(linearPixels);
  const before = target.samples.map(readPixels);
  run(device.blit(source, target, from, to, [box(0, 0, gap, 999), box(gap + 1, 0, 999, 999)], filter));
  for (const [sample, surface] of target.samples.entries()) {
    const wrong = readPixels(surface).findIndex((pixel, i) => {
      const [x, y] = [i % target.width, Math.floor(i / target.width)];
      const used = isFiltered ? filter : 'nearest';
      const terms = blitTaps(x, ...across, source.width, used).flatMap(([u, uWeight]) =>
        blitTaps(y, ...up, source.height, used).flatMap(([v, vWeight]) =>
          samples.map((pixels) => [pixels[v * source.width + u], (uWeight * vWeight) / samples.length]),
        ),
      );
      const wanted = terms.length === 0 || x === gap ? before[sample][i] : mix(target.format, terms);
      return !isRounded(target.format, pixel, wanted, slackOf(format));
    });
    expect(wrong, JSON.stringify({ format, target: target.format, from, to, filter })).toBe(-1);
  }
  for (const image of images) device.destroy(image);
});

/** The source pixels that a target pixel covers along an axis, with the share of it that each takes up. */
function boxTaps(position, sourceSize, targetSize) {
  const [start, end] = [position, position + 1].map((side) => (side * sourceSize) / targetSize);
  const taps = seeds(Math.ceil(end) - Math.floor(start)).map((i) => Math.floor(start) + i);
  return taps.map((tap) => [tap, (Math.min(end, tap + 1) - Math.max(start, tap)) / (end - start)]);
}

test.each(seeds(100))('random mipmaps, seed %i', (seed) => {
  const random = randomSource(seed);
  const format = random.pick('rgba8', random.pick(...FILTERABLE), random.pick(...FILTERABLE));
  const multiple = random.pick(1, 2);
  const sizes = [random.pick(1, 3, random.int(60, 140)), random.int(1, 6)].map((size) => size * multiple);
  const [width, height] = random.chance() ? sizes : sizes.reverse();
  const [layers, half] = [random.pick(1, 1, 2, 4, 5), (size) => Math.max(1, size >> 1)];
  const source = randomImage(random, { format, width, height, layers });
  const target = randomImage(random, {
    format,
    width: half(width),
    height: half(height),
    layers: random.pick(layers, half(layers)),
  });
  run(device.downsample(source, target));
  const texels = source.surfaces.map(linearPixels);
  for (const [layer, surface] of target.surfaces.entries()) {
    const wrong = readPixels(surface).findIndex((pixel, i) => {
      const terms = boxTaps(i % target.width, width, target.width).flatMap(([x, a]) =>
        boxTaps(Math.floor(i / target.width), height, target.height).flatMap(([y, b]) =>
          boxTaps(layer, layers, target.layers).map(([z, c]) => [texels[z][y * width + x], a * b * c]),
        ),
      );
      return !isRounded(format, pixel, mix(format, terms), slackOf(format));
    });
    expect(wrong, JSON.stringify({ format, width, height, layers })).toBe(-1);
  }
  for (const image of [source, target]) device.destroy(image);
});

test('a large resolve of solid tiles pauses, and takes no memory for pixels', () => {
  const whole = box(0, 0, 16384, 8192);
  // Either image's pixels would be more than the device may have.
  const [source, target] = [4, 1].map(
    (samples) =>
      device.createImage({ format: 'rgba8', width: 16384, height: 8192, samples, isSampled: false }).surfaces[0],
  );
  run(device.clear(source, [whole], { values: [1, 0, 1, 0], writeMask: 15 }));
  expect([...device.blit(source, target, whole, whole, [whole], 'nearest')].length).toBeGreaterThan(10);
  const word = new Int32Array(1);
  target.readRow(16383, 8191, 1, word);
  expect(word[0]).toBe(0x00ff00ff);
});

test('boxes may span the whole range of 32-bit integers', () => {
  const [source, target] = [0, 1].map(
    () => device.createImage({ format: 'r32f', width: 4, height: 1, isSampled: true }).surfaces[0],
  );
  source.writeRow(0, 0, 4, new Int32Array(Float32Array.of(1, 2, 3, 4).buffer));
  const huge = { left: -(2 ** 31), bottom: -(2 ** 31), right: 2 ** 31 - 1, top: 2 ** 31 - 1 };
  run(device.blit(source, target, huge, huge, [box(0, 0, 4, 1)], 'linear'));
  expect(readPixels(target).map(([red]) => red)).toEqual([1, 2, 3, 4]);
});
