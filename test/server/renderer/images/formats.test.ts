import { expect, test } from 'vitest';
import { box } from '../../../../dist/server/base/box.js';
import { FORMATS } from '../../../../dist/server/renderer/device.js';
import { randomSource, seeds } from '../../../support/random.ts';
import { COLOR_FORMATS, isRounded, newDevice, paint, randomColor, readPixels, run, storedOf } from './pixels.ts';

function roundTrip(format, colors) {
  const [words, values] = [new Int32Array(4 * colors.length), new Float64Array(4 * colors.length)];
  FORMATS[format].encodeRow(Float64Array.from(colors.flat()), colors.length, words);
  FORMATS[format].decode(words, colors.length, values);
  return colors.map((_, i) => [...values.subarray(4 * i, 4 * i + 4)]);
}

test.each([...COLOR_FORMATS, 'rgb565', 'depth16', 'depth24', 'depth32f'])('%s stores the nearest values', (format) => {
  const random = randomSource(1);
  const colors = Array.from({ length: 200 }, () => randomColor(random, format));
  const stored = roundTrip(format, colors);
  expect(colors.filter((color, i) => !isRounded(format, stored[i], color))).toEqual([]);
  const { kind, channels } = FORMATS[format];
  if (kind === 'color') expect(stored[0].slice(channels)).toEqual([0, 0, 0, 1].slice(channels));
});

test('small floats round ties to even, and keep to their ranges', () => {
  const halves = [
    [2049, 2051, 65519, 65520],
    [-1e9, 2 ** -25, 3 * 2 ** -25, NaN],
  ];
  expect(roundTrip('rgba16f', halves)).toEqual([
    [2048, 2052, 65504, Infinity],
    [-Infinity, 0, 2 ** -23, NaN],
  ]);
  const unsigned = [
    [1e9, -1, 1e9, 0],
    [Infinity, -Infinity, NaN, 0],
  ];
  expect(roundTrip('r11g11b10f', unsigned)).toEqual([
    [65024, 0, 64512, 1],
    [Infinity, 0, NaN, 1],
  ]);
});

test('ties between half floats go to the even one', () => {
  const ties = seeds(1024).map((i) => [1, -(2 ** -24), 2 ** 4, 2 ** -12].map((step) => (1024.5 + i) * step));
  const even = seeds(1024).map((i) => [1, -(2 ** -24), 2 ** 4, 2 ** -12].map((step) => (1024 + i + (i & 1)) * step));
  expect(roundTrip('rgba16f', ties)).toEqual(even);
});

const device = newDevice();

test.each(COLOR_FORMATS)('a clear of %s changes the masked channels of every sample in its box', (format) => {
  const random = randomSource(COLOR_FORMATS.indexOf(format));
  const image = device.createImage({
    format,
    width: 71,
    height: 9,
    samples: random.pick(1, 4),
    isSampled: random.chance(),
  });
  const [surface] = image.surfaces;
  paint(device, random, surface, random.pick(0, 30));
  for (const area of [box(0, 0, 71, 9), box(random.int(0, 9), 2, random.int(1, 62), 5)]) {
    const before = surface.samples.map(readPixels);
    const [values, writeMask] = [randomColor(random, format), random.pick(15, random.int(0, 15))];
    run(device.clear(surface, [area], { values, writeMask }));
    const wanted = storedOf(format, values);
    const wrong = surface.samples.flatMap((sample, s) =>
      readPixels(sample).filter((pixel, i) => {
        const [x, y] = [i % 71, Math.floor(i / 71)];
        const mask = x >= area.left && x < area.right && y >= area.bottom && y < area.top ? writeMask : 0;
        return !isRounded(
          format,
          pixel,
          before[s][i].map((old, channel) => (mask & (1 << channel) ? wanted[channel] : old)),
        );
      }),
    );
    expect(wrong).toEqual([]);
  }
  device.destroy(image);
});
