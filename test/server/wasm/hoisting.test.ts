import { expect, test } from 'vitest';
import { toText } from '../../../dist/scripts/disassembly/text.js';
import { For, If, Return } from '../../../dist/server/wasm/control.js';
import { Hoisted } from '../../../dist/server/wasm/hoisting.js';
import { ModuleBuilder } from '../../../dist/server/wasm/module.js';
import { I32 } from '../../../dist/server/wasm/scalars.js';
import { build, view } from './harness.ts';

/** The stores to address 0, as the slots that they store, and the loops between them. */
function outline(generate) {
  const module = new ModuleBuilder();
  module.define('run', generate);
  return Array.from(
    toText(module.encode()).matchAll(/\(loop|store align=1\s+\(i32.const 0\)\s+\(local.get (\d+)\)/g),
    ([, slot]) => (slot ? Number(slot) : 'loop'),
  );
}

test('the earlier variables that a loop reads are pinned before it, once each, and no others', () => {
  const pinned = outline((count, unread, written, read) => {
    unread.store(I32.of(16));
    Hoisted(() =>
      For(0, count, 1, (i) => {
        const inner = i.add(read).keep();
        If(inner, () => written.set(inner.mul(read)));
      }),
    );
  });
  expect(pinned).toEqual([0, 3, 'loop']);
});

test('an outer loop pins what an inner one reads from before them both', () => {
  const pinned = outline((address) =>
    Hoisted(() => For(0, 2, 1, (row) => Hoisted(() => For(0, 2, 1, () => row.store(address))))),
  );
  expect(pinned).toEqual([0, 'loop', 0, 1, 'loop']);
});

test('hoisting changes no result and writes nothing, with calls before, in and after nested loops', () => {
  const { run } = build((module) => {
    const double = module.define('double', (x) => Return(x.mul(2)));
    const square = module.define('square', (x) => Return(x.mul(x)));
    module.define('run', (count) => {
      const sum = square(count);
      Hoisted(() =>
        For(0, count, 1, (row) => {
          sum.set(sum.add(square(row)));
          Hoisted(() => For(0, row, 1, (column) => sum.set(sum.add(double(square(column))))));
        }),
      );
      Return(square(sum));
    });
  });
  expect(run(4)).toBe((16 + (1 + 4 + 9) + 2 * (1 + 1 + 4)) ** 2);
  expect([...view(Int32Array, 0, 4)]).toEqual([0, 0, 0, 0]);
});
