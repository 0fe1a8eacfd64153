import { expect, test } from 'vitest';
import { If, Return } from '../../../dist/server/wasm/control.js';
import { instantiate, ModuleBuilder } from '../../../dist/server/wasm/module.js';
import { F32, F64, I32 } from '../../../dist/server/wasm/scalars.js';
import { F32x4, I16x8 } from '../../../dist/server/wasm/vectors.js';
import { build, memory, view } from './harness.ts';

const UNARY = { params: [I32], results: [I32] };

test('a function takes and gives values of every class, in order, and numbers become constants', () => {
  const { run } = build((module) => {
    const classes = [F32x4, I32, I16x8, F64, F32];
    const reverse = module.defineInternal('reverse', { params: classes, results: classes.toReversed() }, (...values) =>
      values.map((value) => value.add(1)).reverse(),
    );
    module.defineExported('run', { params: [F64], results: [F32, F64, I32, I32] }, (x) => {
      const [single, double, shorts, integer, floats] = reverse(F32x4.of(1, 2, 3, 4), 10, 20, x, 0.5);
      floats.store(I32.of(16));
      return [single, double, shorts.lane(7), integer];
    });
  });
  expect(run(0.25)).toEqual([1.5, 1.25, 21, 11]);
  expect([...view(Float32Array, 16, 4)]).toEqual([2, 3, 4, 5]);
});

test('a function can return early with several results, or have none', () => {
  const { sort, mark } = build((module) => {
    module.defineExported('sort', { params: [I32, I32], results: [I32, I32] }, (a, b) => {
      If(a.gt(b), () => Return(b, a));
      return [a, b];
    });
    module.defineExported('mark', { params: [I32], results: [] }, (x) => {
      If(x.lt(0), () => Return());
      x.store(I32.of(16));
      return [];
    });
  });
  expect([sort(1, 2), sort(4, 3), mark(5), mark(-1), view(Int32Array, 16, 1)[0]]).toEqual([
    [1, 2],
    [3, 4],
    undefined,
    undefined,
    5,
  ]);
});

test('an internal function is not exported, and can be defined in the middle of its caller', () => {
  const exports = build((module) =>
    module.define('run', (x) => If(x, () => Return(...module.defineInternal('negate', UNARY, (y) => [y.neg()])(x)))),
  );
  expect([Object.keys(exports), exports.run(4)]).toEqual([['run'], -4]);
});

test('calls reach functions whose index takes more than a byte', () => {
  const { run } = build((module) => {
    const adders = Array.from({ length: 300 }, (_, i) => module.defineInternal(`add${i}`, UNARY, (x) => [x.add(i)]));
    module.define('run', (x) => Return(adders.reduce((sum, add) => add(sum)[0], x)));
  });
  expect(run(1)).toBe(1 + (299 * 300) / 2);
});

test('a wrong count of arguments or results is named', () => {
  const module = new ModuleBuilder();
  const call = module.defineInternal('same', UNARY, (x) => [x]);
  expect(() => module.define('run', () => call(1, 2))).toThrow('the arguments of same: expected 1, got 2');
  expect(() => module.defineInternal('none', UNARY, () => [])).toThrow('the results of none: expected 1, got 0');
});

test("a trap's stack names the module and its functions", () => {
  const module = new ModuleBuilder('arithmetic');
  const invert = module.defineInternal('invert', UNARY, (x) => [I32.of(1).div(x)]);
  module.defineExported('run', UNARY, invert);
  const stack = expect.stringMatching(/at arithmetic\.invert .*at arithmetic\.run /s);
  expect(() => instantiate(module.compile(), memory).run(0)).toThrow(expect.objectContaining({ stack }));
});
