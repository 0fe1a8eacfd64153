import { expect, test } from 'vitest';
import { MAX_VARIABLES } from '../../../dist/server/wasm/body.js';
import { For, Return } from '../../../dist/server/wasm/control.js';
import { I32 } from '../../../dist/server/wasm/scalars.js';
import { declare } from '../../../dist/server/wasm/value.js';
import { F32x4 } from '../../../dist/server/wasm/vectors.js';
import { build, routine } from './harness.ts';

const OUTSIDE_MEMORY = 1 << 30;

test('an expression sees variables and memory as they are where it is used, and a kept one as they were', () => {
  const result = (capture) =>
    routine((x) => {
      const sum = capture(x.add(I32.load(I32.of(16))));
      x.set(20);
      I32.of(300).store(I32.of(16));
      Return(sum);
    })(1);
  expect([result((sum) => sum), result((sum) => sum.keep())]).toEqual([320, 1]);
});

test('keeping a variable copies it', () => {
  const run = routine((x) => {
    const copy = x.keep();
    copy.set(copy.add(1));
    Return(x.mul(10).add(copy));
  });
  expect(run(3)).toBe(34);
});

test('an expression that is not used is not evaluated, and `when` evaluates both of its values', () => {
  expect(routine((address) => void I32.load(address))(OUTSIDE_MEMORY)).toBe(0);
  expect(() => routine((address) => Return(address.when(address, I32.load(address))))(OUTSIDE_MEMORY)).toThrow(
    'out of bounds',
  );
});

test('operands are evaluated from left to right', () => {
  const failure = (combine) => routine((zero) => Return(combine(zero.div(zero), I32.load(zero, OUTSIDE_MEMORY))));
  expect(failure((quotient, load) => quotient.add(load))).toThrow('divide by zero');
  expect(failure((quotient, load) => load.add(quotient))).toThrow('out of bounds');
});

test('a call happens once, where it is made, whether or not its result is used', () => {
  const { run } = build((module) => {
    const next = module.define('next', () => {
      I32.load(I32.of(16)).add(1).store(I32.of(16));
      Return(I32.load(I32.of(16)));
    });
    module.define('run', () => {
      next();
      const [second, third] = [next(), next()];
      Return(third.mul(100).add(second.mul(10)).add(second));
    });
  });
  expect(run()).toBe(322);
});

test('a declared variable is zero at the start of each call, and not of each turn of a loop', () => {
  const run = routine((turns) => {
    let count: unknown;
    For(0, turns, 1, () => {
      count = declare(I32);
      count.set(count.add(1));
    });
    Return(count);
  });
  expect([run(3), run(2), run(0)]).toEqual([3, 2, 0]);
});

test('another view of a vector variable is the same variable', () => {
  const run = routine(() => {
    const floats = declare(F32x4);
    floats.asI32x4.set(0x40400000);
    Return(floats.truncate().lane(0));
  });
  expect(run()).toBe(3);
});

test('an expression may be far deeper than the call stack, on either side', () => {
  const DEPTH = 100_000;
  const chain = (step) => routine((x) => Return(Array(DEPTH).fill(x).reduce(step, x)))(3);
  expect([chain((sum, x) => sum.add(x)), chain((sum, x) => x.add(sum))]).toEqual(Array(2).fill(3 * (DEPTH + 1)));
});

test('a function may have as many variables as V8 allows, and is told when it has more', () => {
  const counting = (variables: number) => (x) =>
    Return(
      Array(variables - 1)
        .fill(1)
        .reduce((sum, one) => sum.add(one).keep(), x),
    );
  expect(routine(counting(MAX_VARIABLES))(1)).toBe(MAX_VARIABLES);
  expect(() => routine(counting(MAX_VARIABLES + 1))).toThrow('at most 50000 variables');
});

test('mistakes are named where they are made', () => {
  expect(() => routine((x) => x.add(1).set(2))).toThrow('only a variable can be set');
  expect(() => routine((x) => Return(I32.load(x, -4)))).toThrow('-4 is not an unsigned 32-bit integer');
  for (const use of [(x) => Return(x.add(1)), (x) => x.set(1)])
    expect(() => routine((outer) => routine((_inner) => use(outer)))).toThrow(
      'a variable of another function was used',
    );
  expect(() => I32.of(1).keep()).toThrow('no WebAssembly function is being generated');
});
