import { expect, test } from 'vitest';
import { link, RoutineCache } from '../../../dist/server/wasm/cache.js';
import { Return } from '../../../dist/server/wasm/control.js';
import { I32 } from '../../../dist/server/wasm/scalars.js';
import { F32x4 } from '../../../dist/server/wasm/vectors.js';
import { memory, newMemory } from './harness.ts';

const otherMemory = newMemory();

/** A generator of this name, with the keys that it has been called with. */
function counted(
  name: string,
  generate = (module, { value }) => module.define('run', () => Return(I32.load(I32.of(16)).add(value))),
) {
  const keys = [];
  const generator = (module, key) => {
    keys.push(key);
    generate(module, key);
  };
  return [Object.defineProperty(generator, 'name', { value: name }), keys];
}

test('equal keys give one routine, and other keys or generators another', () => {
  const cache = new RoutineCache(memory);
  const [[first, keys], [second]] = [counted('first'), counted('second')];
  const routine = cache.get(first, { value: 1, nested: [{ a: 1 }] });
  expect(cache.get(first, { value: 1, nested: [{ a: 1 }] })).toBe(routine);
  expect(cache.get(first, { value: 1, nested: [{ a: 2 }] })).not.toBe(routine);
  expect(cache.get(second, { value: 1, nested: [{ a: 1 }] }).module).not.toBe(routine.module);
  expect([routine.name, keys.length]).toEqual(['first{"value":1,"nested":[{"a":1}]}', 2]);
});

test('two memories share the code and nothing else', () => {
  const [shared, keys] = counted('shared');
  new Int32Array(otherMemory.buffer)[4] = 100;
  const results = [memory, otherMemory].map((each) => new RoutineCache(each).get(shared, { value: 1 }).run());
  expect([results, keys.length]).toEqual([[1, 101], 1]);
});

test('among very many routines, those in use stay, and the others are dropped and can be made again', () => {
  const cache = new RoutineCache(memory);
  const [many, keys] = counted('many');
  const [dropped, used] = [cache.get(many, { value: -1 }), cache.get(many, { value: -2 })];
  for (let value = 0; value < 2500; value++) {
    expect(cache.get(many, { value }).run()).toBe(value);
    if (value % 50 === 0) expect(cache.get(many, { value: -2 })).toBe(used);
  }
  expect(keys.length).toBe(2502);
  expect([cache.get(many, { value: -1 }).run(), keys.length, dropped.run()]).toEqual([-1, 2503, -1]);
});

test('a generator that fails leaves nothing behind', () => {
  const cache = new RoutineCache(memory);
  const [flaky, keys] = counted('flaky', (module) =>
    module.define('run', () => Return(I32.of(3), ...(keys.length === 1 ? [I32.load(I32.of(0), -1)] : []))),
  );
  expect(() => cache.get(flaky, {})).toThrow(RangeError);
  expect(cache.get(flaky, {}).run()).toBe(3);
});

const SCALE = { params: [F32x4], results: [F32x4, I32] };

/** Routines three deep. The imports are made after a function has been defined and called, as a compiler makes them. */
function linkedRoutines(prefix: string) {
  const [reader] = counted(`${prefix}Reader`);
  const [scaler, scalerKeys] = counted(`${prefix}Scaler`, (module, factor) =>
    module.defineExported('run', SCALE, (x) => [
      x.mul(factor),
      ...module.importRoutine(reader, { value: 0 }, { params: [], results: [I32] })(),
    ]),
  );
  const [shader] = counted(`${prefix}Shader`, (module, factors) => {
    const next = module.define('next', (x) => Return(x.add(1)));
    module.define('run', (x) => {
      let [value, word] = [F32x4.splat(next(x).toF32()), undefined];
      for (const factor of factors) [value, word] = module.importRoutine(scaler, factor, SCALE)(value);
      Return(next(value.truncate().lane(3)).add(word));
    });
  });
  return { shader, scalerKeys };
}

test('an imported routine takes vectors, and is compiled once for all that call it', () => {
  const cache = new RoutineCache(memory);
  const { shader, scalerKeys } = linkedRoutines('once');
  const routines = [cache.get(shader, [2, 3, 2]), cache.get(shader, [3, 5])];
  expect(routines.map(({ run }) => run(9))).toEqual([121, 151]);
  expect([scalerKeys, routines[0].imports.length]).toEqual([[2, 3, 5], 2]);
});

test('a routine can be posted with its imports, and linked to another memory', () => {
  const { name, module, imports } = new RoutineCache(memory).get(linkedRoutines('posted').shader, [2]);
  new Int32Array(otherMemory.buffer)[4] = 1000;
  expect(link(structuredClone({ name, module, imports }), otherMemory).run(9)).toBe(1021);
});

test('an import with the wrong signature is refused when it is linked', () => {
  const [plain] = counted('plain');
  const [mistaken] = counted('mistaken', (module) =>
    module.define('run', () => module.importRoutine(plain, { value: 0 }, SCALE)(1)),
  );
  expect(() => new RoutineCache(memory).get(mistaken, {})).toThrow(/plain.*does not match the expected type/);
});
