// Plain models of pixels, and ways to fill and read surfaces.
import { Budget, ServerMemory } from '../../../../dist/server/base/budget.js';
import { FORMATS } from '../../../../dist/server/renderer/device.js';
import { SoftwareDevice } from '../../../../dist/server/renderer/software-device.js';

export const newDevice = () => new SoftwareDevice(new Budget(2 ** 28, new ServerMemory(2 ** 28)));

export function run(task) {
  for (let step = task.next(); ; step = task.next()) if (step.done) return step.value;
}

export const formatsWhere = (wanted) => Object.keys(FORMATS).filter((format) => wanted(FORMATS[format]));
export const COLOR_FORMATS = formatsWhere(({ kind, storage }) => kind === 'color' && storage !== 'levels');

export const clamp = (value, low = 0, high = 1) => (value > low ? Math.min(value, high) : low);
const toLinear = (value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
const toSrgb = (value) => (value < 0.0031308 ? value * 12.92 : 1.055 * value ** (1 / 2.4) - 0.055);
const convert = (format, color, curve) =>
  color.map((each, i) => (FORMATS[format].isSrgb && i < 3 ? curve(each) : each));
export const linearOf = (format, stored) => convert(format, stored, toLinear);
export const storedOf = (format, linear) => convert(format, linear, toSrgb);

const mantissaOf = (bits) => ({ 10: 5, 11: 6, 16: 10, 32: 23 })[bits];

/** The distance between a channel's neighbouring values, near a value. */
export function stepAt(format, channel, value) {
  const { numbers, bits, highest, storage } = FORMATS[format];
  if (storage === 'ints' || numbers === 'uint') return 1;
  if (numbers !== 'float') return 1 / highest[channel];
  const least = bits[channel] === 32 ? -126 : -14;
  return 2 ** (Math.max(least, Math.floor(Math.log2(Math.abs(value)))) - mantissaOf(bits[channel]));
}

/** Brings a value into a channel's range. */
export function limited(format, channel, value) {
  const { numbers, bits, highest, kind } = FORMATS[format];
  const [size, top] = [bits[channel], highest[channel]];
  if (numbers === 'unorm' || kind === 'depth') return clamp(value);
  if (numbers === 'snorm') return clamp(value, -1);
  if (numbers !== 'float') return clamp(value, numbers === 'int' ? -top - 1 : 0, top);
  if (size === 32 || !(value < Infinity)) return value;
  if (size === 16) return Math.abs(value) >= 65520 ? value * Infinity : value;
  return clamp(value, 0, size === 11 ? 65024 : 64512);
}

/** Whether stored channels are values that the format has, and the nearest to the exact ones give or take a slack. */
export function isRounded(format, actual, exact, slack = 0) {
  return actual.slice(0, FORMATS[format].channels).every((value, channel) => {
    const wanted = limited(format, channel, exact[channel]);
    if (!Number.isFinite(wanted)) return Object.is(value, wanted);
    const steps = value / stepAt(format, channel, value);
    const allowed =
      stepAt(format, channel, wanted) *
        (FORMATS[format].isSrgb ? 0.55 : FORMATS[format].storage === 'bytes' ? 0.51 : 0.501) +
      slack;
    return Math.abs(steps - Math.round(steps)) < 1e-3 && Math.abs(value - wanted) <= allowed;
  });
}

/** Four values, some of which lie outside the format's range. */
export function randomColor(random, format) {
  const { numbers, bits } = FORMATS[format];
  return [0, 1, 2, 3].map(() => {
    if (numbers === 'int') return random.int(-(2 ** bits[0]), 2 ** bits[0]) | 0;
    if (numbers === 'uint') return random.int(0, 2 ** (bits[0] + 1)) >>> 0;
    return random.chance(0.1) ? random.pick(0, 1) : random.real(-0.25, 1.25) * random.pick(1, 1, 1, 0.01);
  });
}

const wordsFor = ({ format, width }) => new Int32Array(width * Math.ceil(FORMATS[format].pixelBytes / 4));

/** The stored values of each pixel, row by row. */
export function readPixels(surface) {
  const { format, width, height } = surface;
  const [words, values, pixels] = [wordsFor(surface), new Float64Array(4 * width), []];
  for (let y = 0; y < height; y++) {
    surface.readRow(0, y, width, words);
    FORMATS[format].decode(words, width, values);
    for (let at = 0; at < 4 * width; at += 4) pixels.push([values[at], values[at + 1], values[at + 2], values[at + 3]]);
  }
  return pixels;
}

/** Clears a surface and scatters short runs over it, so that some tiles are solid and some samples agree. */
export function paint(device, random, surface, runs) {
  const { format, width, height, samples } = surface;
  const whole = { left: 0, bottom: 0, right: width, top: height };
  run(device.clear(surface, [whole], { values: randomColor(random, format), writeMask: 255 }));
  const words = wordsFor(surface);
  for (let i = 0; i < runs; i++) {
    const [x, y] = [random.int(0, width - 1), random.int(0, height - 1)];
    const count = random.int(1, Math.min(12, width - x));
    const values = Array.from({ length: count }, () => randomColor(random, format)).flat();
    FORMATS[format].encodeRow(Float64Array.from(values), count, words);
    for (const sample of random.chance() ? samples : [random.pick(...samples)]) sample.writeRow(x, y, count, words);
  }
}
