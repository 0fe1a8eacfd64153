import { expect, test } from 'vitest';
import { layout } from '../../../dist/server/wasm/layout.js';
import { arccosine, exp2, finite, log2, power, powerOfTwo, unitScale } from '../../../dist/server/wasm/math.js';
import { I32 } from '../../../dist/server/wasm/scalars.js';
import { F32x4 } from '../../../dist/server/wasm/vectors.js';
import { routine, view } from './harness.ts';

/** A generated function of vectors as a JavaScript function of numbers. */
function compiled(generate) {
  const run = routine(() => generate(...[16, 20].map((at) => F32x4.loadSplat(I32.of(at)))).store(I32.of(32)));
  const floats = view(Float32Array, 16, 8);
  return (...args: number[]) => {
    floats.set(args);
    run();
    return floats[7];
  };
}

const STEPS = 20_000;
const sweep = (low: number, high: number) =>
  Array.from({ length: STEPS + 1 }, (_, i) => Math.fround(low + ((high - low) * i) / STEPS));
const worst = (inputs: number[], error) => Math.max(...inputs.map((x) => Math.abs(error(x))));
const EPSILON = 2 ** -23;

test('log2 is within 2e-6, besides the rounding of its result, and exact for powers of two', () => {
  const ours = compiled(log2);
  const inputs = [...sweep(0.5, 2), ...sweep(-126, 127).map((x) => Math.fround(2 ** x))];
  expect(worst(inputs, (x) => (ours(x) - Math.log2(x)) / (2e-6 + (EPSILON / 2) * Math.abs(Math.log2(x))))).toBeLessThan(
    1,
  );
  expect([2 ** -126, 0.5, 1, 2 ** 127].map((x) => ours(x))).toEqual([-126, -1, 0, 127]);
});

test('exp2 is within 3.5e-6 of its result, and limits its power', () => {
  const ours = compiled(exp2);
  expect(worst([...sweep(-1, 1), ...sweep(-60, 60)], (x) => ours(x) / 2 ** x - 1)).toBeLessThan(3.5e-6);
  expect([0, 10, 61, Infinity, -1000, NaN].map((x) => ours(x))).toEqual([
    1,
    1024,
    2 ** 60,
    2 ** 60,
    2 ** -60,
    2 ** -60,
  ]);
});

test('power has the errors of log2 and exp2, and the special cases of lighting', () => {
  const ours = compiled(power);
  for (const exponent of [0.5, 1, 10, 128])
    expect(worst(sweep(0, 1), (x) => ours(x, exponent) - x ** exponent)).toBeLessThan(
      3.5e-6 + 2e-6 * exponent * Math.LN2,
    );
  expect([ours(0, 0), ours(-2, 0), ours(0, 0.01), ours(-2, 2), ours(1, 128)]).toEqual([1, 1, 0, 0, 1]);
});

test("arccosine is within two units in a float's last place at pi/2", () => {
  const ours = compiled(arccosine);
  expect(worst(sweep(0, 1), (x) => ours(x) - Math.acos(x))).toBeLessThan(2 * EPSILON);
  expect(ours(1)).toBe(0);
});

test('powerOfTwo is exact', () => {
  const ours = compiled((x) => powerOfTwo(x.truncate()));
  for (let exponent = -126; exponent <= 127; exponent++) expect(ours(exponent)).toBe(2 ** exponent);
});

test('finite changes infinities, and no finite value', () => {
  const ours = compiled(finite);
  const largest = (2 - EPSILON) * 2 ** 127;
  expect([Infinity, -Infinity, largest, -1.5].map((x) => ours(x))).toEqual([largest, -largest, largest, -1.5]);
});

test('unitScale is the power of two that brings the larger magnitude between 1 and 2, and is never 0 or infinite', () => {
  const ours = compiled((a, b) => unitScale([a, b]));
  for (let exponent = -126; exponent < 127; exponent++) {
    const large = -1.75 * 2 ** exponent;
    expect([ours(large, large / -8), ours(0, large)]).toEqual(Array(2).fill(2 ** -exponent));
  }
  expect([ours(0, 0), ours(3e38, 0), ours(Infinity, 0)]).toEqual([2 ** 127, 2 ** -126, 2 ** -126]);
});

test('a layout puts fields in order, and rounds its size up to a vector', () => {
  expect(layout({ color: 16, count: 4, flag: 1 })).toEqual({ color: 0, count: 16, flag: 20, size: 32 });
  expect(layout({ color: 16 }).size).toBe(16);
});
