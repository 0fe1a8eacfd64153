// The colour output of fragment shaders, against a model that takes one sample at a time.
import { expect, test } from 'vitest';
import { FORMATS } from '../../../../dist/server/renderer/device.js';
import { colorOutputKey, generateColorOutput } from '../../../../dist/server/renderer/fragment/color-output/routine.js';
import { DRAW } from '../../../../dist/server/renderer/fragment/draw-record.js';
import { QUAD, QUAD_COLOR_BYTES } from '../../../../dist/server/renderer/quads/records.js';
import { RoutineCache } from '../../../../dist/server/wasm/cache.js';
import { randomSource, seeds } from '../../../support/random.ts';
import {
  COLOR_FORMATS,
  clamp,
  isRounded,
  linearOf,
  newDevice,
  paint,
  randomColor,
  readPixels,
  run,
  storedOf,
} from '../images/pixels.ts';

const device = newDevice();
const { heap } = device.createImage({ format: 'rgba8', width: 1, height: 1, isSampled: false });
const routines = new RoutineCache(heap.memory);
const [draw, quadRecords, colorRecords] = [DRAW.size, 64 * QUAD.size, 256 * QUAD_COLOR_BYTES].map((size) =>
  heap.allocate(size),
);

/** Each quad has a colour for each attachment. They are stored in the opposite order. */
function write(colors, quads, { blend = undefined, writeMask = 15, tile = [0, 0] } = {}) {
  const slots = colors.map((_, k) => colors.length - 1 - k);
  heap.setInts(
    draw + DRAW.colors,
    colors.map(({ address }) => address),
  );
  heap.setFloats(draw + DRAW.blendConstant, blend?.constant ?? []);
  for (const [i, { x, y, coverage, lanes }] of quads.entries()) {
    const quad = quadRecords + i * QUAD.size;
    heap.setInt(quad + QUAD.x, x);
    heap.setInt(quad + QUAD.y, y);
    heap.setInts(quad + QUAD.coverage, coverage);
    for (const [k, { format }] of colors.entries()) {
      const values = [0, 1, 2, 3].flatMap((channel) => lanes[k].map((color) => color[channel]));
      const address = colorRecords + (i * colors.length + slots[k]) * QUAD_COLOR_BYTES;
      heap[FORMATS[format].storage === 'ints' ? 'setInts' : 'setFloats'](address, values);
    }
  }
  const key = colorOutputKey({ colors, writeMask, shader: { blend } }, slots, colors.length);
  routines.get(generateColorOutput, key).run(draw, quadRecords, quads.length, colorRecords, ...tile);
}

const FACTORS = {
  zero: () => 0,
  one: () => 1,
  'src-alpha-saturate': (c, s, d) => (c === 3 ? 1 : Math.min(s[3], 1 - d[3])),
};
for (const [i, name] of ['src', 'dst', 'constant'].entries()) {
  FACTORS[`${name}-color`] = (c, ...colors) => colors[i][c];
  FACTORS[`${name}-alpha`] = (_, ...colors) => colors[i][3];
  FACTORS[`one-minus-${name}-color`] = (c, ...colors) => 1 - colors[i][c];
  FACTORS[`one-minus-${name}-alpha`] = (_, ...colors) => 1 - colors[i][3];
}

function blended(format, blend, incoming, stored) {
  if (!blend || FORMATS[format].storage === 'ints') return storedOf(format, incoming);
  const [s, k] = [incoming, blend.constant].map((color) =>
    FORMATS[format].numbers === 'float' ? color : color.map((each) => clamp(each)),
  );
  const d = linearOf(format, stored);
  const result = [0, 1, 2, 3].map((c) => {
    const { equation, source, destination } = c < 3 ? blend.color : blend.alpha;
    const [a, b] = [s[c] * FACTORS[source](c, s, d, k), d[c] * FACTORS[destination](c, s, d, k)];
    return {
      add: a + b,
      subtract: a - b,
      'reverse-subtract': b - a,
      min: Math.min(s[c], d[c]),
      max: Math.max(s[c], d[c]),
    }[equation];
  });
  return storedOf(format, result);
}

function randomBlend(random) {
  const factor = () => random.pick(...Object.keys(FACTORS));
  const equation = () => random.pick('add', 'add', 'add', 'subtract', 'reverse-subtract', 'min', 'max');
  const [color, alpha] = [0, 1].map(() =>
    random.chance(0.4)
      ? {
          equation: 'add',
          source: random.pick('one', 'src-alpha'),
          destination: random.pick('one', 'one-minus-src-alpha'),
        }
      : { equation: equation(), source: factor(), destination: factor() },
  );
  return { color, alpha, constant: random.reals(4, -0.2, 1.2) };
}

const NOT_INTEGERS = COLOR_FORMATS.filter((format) => !['int', 'uint', 'snorm'].includes(FORMATS[format].numbers));
const RENDERABLE = COLOR_FORMATS.filter((format) => FORMATS[format].numbers !== 'snorm');

test.each(seeds(250))('random formats and states, seed %i', (seed) => {
  const random = randomSource(seed);
  const tile = random.pick([0, 0], [0, 0], [64, 0], [0, 64]);
  const [across, up, samples] = [random.int(1, 9), random.int(1, 7), random.pick(1, 4)];
  const [width, height] = [tile[0] + across, tile[1] + up];
  const colors = Array.from({ length: random.int(1, 3) }, () => {
    const format = random.pick('rgba8', random.pick(...NOT_INTEGERS), random.pick(...RENDERABLE));
    const [surface] = device.createImage({
      format,
      width,
      height,
      samples,
      isSampled: random.chance(),
      isEager: true,
    }).surfaces;
    paint(device, random, surface, random.pick(0, 5, 60));
    return surface;
  });
  const [blend, writeMask] = [random.maybe(0.7, () => randomBlend(random)), random.pick(15, 15, random.int(0, 15))];
  const quads = [];
  for (let y = 0; y < up; y += 2) {
    for (let x = 0; x < across; x += 2) {
      const [all, isFull] = [2 ** samples - 1, random.chance()];
      const coverage = [0, 1, 2, 3].map((i) =>
        x + (i & 1) >= across || y + (i >> 1) >= up ? 0 : isFull ? all : random.int(0, all),
      );
      quads.push({
        x,
        y,
        coverage,
        lanes: colors.map(({ format }) => coverage.map(() => randomColor(random, format))),
      });
    }
  }
  const before = colors.map((surface) => surface.samples.map(readPixels));
  write(colors, quads, { blend, writeMask, tile });
  for (const [k, { format, image, samples: planes }] of colors.entries()) {
    for (const [sample, wanted] of before[k].entries()) {
      for (const { x, y, coverage, lanes } of quads) {
        for (const lane of [0, 1, 2, 3].filter((i) => coverage[i] & (1 << sample))) {
          const at = (tile[1] + y + (lane >> 1)) * width + tile[0] + x + (lane & 1);
          wanted[at] = blended(format, blend, lanes[k][lane], wanted[at]).map((value, c) =>
            writeMask & (1 << c) ? value : wanted[at][c],
          );
        }
      }
      // A difference of two sRGB colours magnifies the error of decoding.
      const slack = !blend ? 0 : FORMATS[format].isSrgb ? 1e-3 : 1e-6;
      const wrong = readPixels(planes[sample]).filter((pixel, i) => !isRounded(format, pixel, wanted[i], slack));
      expect(wrong, JSON.stringify({ format, blend })).toEqual([]);
    }
    device.destroy(image);
  }
});

const surfaceOf = (format, width) =>
  device.createImage({ format, width, height: 2, isSampled: false, isEager: true }).surfaces[0];
const quadOf = (x, values) => ({
  x,
  y: 0,
  coverage: [1, 1, 1, 1],
  lanes: [values.map((value) => Array(4).fill(value))],
});
const blendBy = (source, destination) => {
  const both = { equation: 'add', source, destination };
  return { color: both, alpha: both, constant: [0, 0, 0, 0] };
};

test('quads at one place are blended in order', () => {
  const surface = surfaceOf('r32f', 2);
  write(
    [surface],
    [0.5, 0.25].map((value) => quadOf(0, Array(4).fill(value))),
    { blend: blendBy('one', 'src-alpha') },
  );
  expect(readPixels(surface)[0][0]).toBe(0.25 + 0.5 * 0.25);
});

test.each(['rgba8', 'srgb8-alpha8'])('a transparent colour changes no level of %s', (format) => {
  const surface = surfaceOf(format, 64);
  for (const first of [0, 128]) {
    for (const y of [0, 1])
      surface.writeRow(
        0,
        y,
        64,
        Int32Array.from(seeds(64), (x) => (first + 64 * y + x) * 0x01010101),
      );
    const before = readPixels(surface);
    write(
      [surface],
      seeds(32).map((i) => quadOf(2 * i, [0, 0, 0, 0])),
      { blend: blendBy('src-alpha', 'one-minus-src-alpha') },
    );
    expect(readPixels(surface)).toEqual(before);
  }
});

test.each(NOT_INTEGERS)('%s takes extreme values as a clear does', (format) => {
  const [drawn, cleared] = [surfaceOf(format, 2), surfaceOf(format, 2)];
  for (const value of [NaN, Infinity, -Infinity, 3e38, -3e38, -7e4, 65520, 65519, 2049, 2051, 3 * 2 ** -25, 2 ** -25]) {
    write([drawn], [quadOf(0, Array(4).fill(value))]);
    run(
      device.clear(cleared, [{ left: 0, bottom: 0, right: 2, top: 2 }], {
        values: Array(4).fill(value),
        writeMask: 15,
      }),
    );
    expect(readPixels(drawn), String(value)).toEqual(readPixels(cleared));
  }
});
