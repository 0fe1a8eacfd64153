import { expect, test } from 'vitest';
import { toText } from '../../../dist/scripts/disassembly/text.js';
import { For, Return } from '../../../dist/server/wasm/control.js';
import { Hoisted } from '../../../dist/server/wasm/hoisting.js';
import { ModuleBuilder } from '../../../dist/server/wasm/module.js';
import { I32 } from '../../../dist/server/wasm/scalars.js';
import { I32x4 } from '../../../dist/server/wasm/vectors.js';
import { build, view } from './harness.ts';

/** The slots that checkpoints need, in order. */
function checkpointed(generate) {
  const module = new ModuleBuilder();
  module.define('run', generate);
  const stores = toText(module.encode()).matchAll(/v128.store align=1\s+\(i32.const 0\)\s+\(local.get (\d+)\)/g);
  return Array.from(stores, ([, slot]) => Number(slot));
}

test('a short run of statements has no checkpoint', () => {
  expect(checkpointed((address) => I32x4.load(address).keep().add(1).keep().store(address))).toEqual([]);
});

test('a checkpoint needs the vectors that are read later, and not those that are finished with or overwritten', () => {
  const slots = checkpointed((address) => {
    const [later, finished, overwritten, sum] = [0, 16, 32, 48].map((offset) => I32x4.load(address, offset).keep());
    sum.set(sum.add(finished).add(overwritten));
    for (let i = 0; i < 20; i++) sum.set(sum.add(i));
    overwritten.set(later);
    sum.add(overwritten).store(address);
  });
  expect(slots).toEqual([1, 4]);
});

test('checkpoints change no result and write nothing, among calls, loops and hoisting', () => {
  const { run } = build((module) => {
    const double = module.define('double', (x) => Return(x.mul(2)));
    module.define('run', (count) => {
      const sum = I32x4.splat(count).keep();
      const addMany = () => {
        for (let i = 1; i <= 100; i++) sum.set(sum.add(i));
        sum.set(sum.add(I32x4.splat(double(count))));
      };
      addMany();
      Hoisted(() => For(0, count, 1, addMany));
      addMany();
      sum.store(I32.of(16));
    });
  });
  run(3);
  expect([...view(Int32Array, 0, 5)]).toEqual([0, 0, 0, 0, 3 + 5 * (5050 + 6)]);
});
