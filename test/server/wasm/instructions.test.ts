import { expect, test } from 'vitest';
import { I32 } from '../../../dist/server/wasm/scalars.js';
import { F32x4, F64x2, I16x8, I32x4, transpose } from '../../../dist/server/wasm/vectors.js';
import { randomSource } from '../../support/random.ts';
import { routine, view } from './harness.ts';
import { INSTRUCTIONS, KINDS, LOADS } from './instruction-models.ts';

const ROUNDS = 400;
const RESULT = 256;
const addressOf = (operand: number) => 16 + 16 * operand;

const around = (values: number[]) => values.flatMap((x) => [x - 1, x, x + 1, -x - 1, -x, 1 - x]);
const INTEGER_EDGES = around([0, 16, 32, 2 ** 7, 2 ** 8, 2 ** 15, 2 ** 16, 2 ** 24, 2 ** 31]);
const FLOAT_EDGES = [
  0,
  0.5,
  1,
  1.5,
  2.5,
  0.49999997,
  1e-45,
  5e-324,
  2 ** 23,
  2 ** 31,
  2 ** 32,
  3.4e38,
  1e308,
  Infinity,
  NaN,
].flatMap((x) => [x, -x]);

function edgeValue(random, Lanes): number {
  if (Lanes.name.startsWith('Float'))
    return random.chance(0.6) ? random.pick(...FLOAT_EDGES) : (random.real(-3, 3) / 3) * 2 ** random.int(-8, 34);
  return random.chance(0.7) ? random.pick(...INTEGER_EDGES) : random.int(0, 2 ** 32 - 1);
}

/** Fills 16 bytes with edge values. Some vectors are uniform, or masks would hardly ever be all ones or all zeros. */
function scramble(random, Lanes, address: number) {
  const lanes = view(Lanes, address, 16 / Lanes.BYTES_PER_ELEMENT);
  lanes.set(Array.from(lanes, () => edgeValue(random, Lanes)));
  if (random.chance(0.2)) lanes.fill(random.pick(0, lanes[0]));
  return [...lanes];
}

const resultOf = ({ Lanes, count }) => [...view(Lanes, RESULT, count)];
const titled = (rows) => rows.map((row) => [`${row.Class.name}.${row.name}`, row]);
const LANE_ACCESSES = Object.entries({ ByteLane: 1, ShortLane: 2, Lane: 4, Half: 8 });
const VECTORS = [I32x4, I16x8, F32x4, F64x2];

test.each(titled(INSTRUCTIONS))('%s agrees with JavaScript', (_, { operands, result, model, generate }) => {
  const run = routine(() => {
    const value = generate(...operands.map(({ Class }, i) => Class.load(I32.of(addressOf(i)))));
    expect(value).toBeInstanceOf(result.Class);
    value.store(I32.of(RESULT));
  });
  const random = randomSource(1);
  for (let round = 0; round < ROUNDS; round++) {
    const inputs = operands.map(({ Lanes, count }, i) => scramble(random, Lanes, addressOf(i)).slice(0, count));
    const lanes = model(...inputs);
    if (lanes.includes(undefined)) {
      expect(run).toThrow(WebAssembly.RuntimeError);
      continue;
    }
    run();
    const [actual, expected] = [resultOf(result), [...result.Lanes.from(lanes)]];
    if (!actual.every((lane, i) => Object.is(lane, expected[i]))) expect(actual, inputs.join(' | ')).toEqual(expected);
  }
});

test.each(titled(LOADS))('%s reads at an address plus an offset', (_, { Class, name, result, Elements, picks }) => {
  const run = routine((address) => Class[name](address, 200).store(I32.of(0), RESULT));
  const random = randomSource(2);
  for (let round = 0; round < 30; round++) {
    const elements = scramble(random, Elements, 1024);
    run(1024 - 200);
    expect(resultOf(result)).toEqual(Array.from({ length: result.count }, (_, lane) => elements[picks[lane]] ?? 0));
  }
});

const BYTES = Array.from({ length: 16 }, (_, i) => 0xa0 + i);

/** The 16 bytes at an odd address after a statement that is given `BYTES` at one address, and the odd one less 3. */
function bytesAfter(statement) {
  const run = routine((from, to) => statement(from, to));
  view(Uint8Array, 16, 16).set(BYTES);
  run(16, RESULT - 2);
  return [...view(Uint8Array, RESULT + 1, 16)];
}
const thenZeros = (bytes: number[]) => [...bytes, ...Array(16 - bytes.length).fill(0)];

test('stores write their own bytes and no others, at any alignment', () => {
  for (const { Class, Lanes, count } of KINDS)
    expect(bytesAfter((from, to) => Class.load(from).store(to, 3))).toEqual(
      thenZeros(BYTES.slice(0, count * Lanes.BYTES_PER_ELEMENT)),
    );
  expect(bytesAfter((from, to) => I32.load(from).storeByte(to, 3))).toEqual(thenZeros(BYTES.slice(0, 1)));
  expect(bytesAfter((from, to) => I32.load(from).storeShort(to, 3))).toEqual(thenZeros(BYTES.slice(0, 2)));
});

test.each(LANE_ACCESSES)('load%s and its store move one lane', (suffix, size) => {
  for (const Class of VECTORS)
    for (let lane = 0; lane < 16 / size; lane++) {
      const stored = bytesAfter((from, to) => Class.load(from)[`store${suffix}`](lane, to, 3));
      expect(stored).toEqual(thenZeros(BYTES.slice(lane * size, (lane + 1) * size)));
      const loaded = bytesAfter((from, to) => Class.load(from)[`load${suffix}`](lane, from, 5).store(to, 3));
      expect(loaded).toEqual(BYTES.toSpliced(lane * size, size, ...BYTES.slice(5, 5 + size)));
    }
});

test.each(titled(KINDS.map((kind) => ({ ...kind, name: 'of' }))))(
  '%s keeps every bit, and repeats its lanes',
  (_, { Class, Lanes, count }) => {
    const random = randomSource(3);
    const constants = Array.from({ length: ROUNDS }, () =>
      Array.from({ length: random.int(1, count) }, () => edgeValue(random, Lanes)),
    );
    routine(() => {
      const values = constants.map((lanes) => Class.of(...lanes));
      for (const [i, value] of values.entries()) value.store(I32.of(16 * i));
    })();
    expect(constants.map((_, i) => [...view(Lanes, 16 * i, count)])).toEqual(
      constants.map((lanes) => [...Lanes.from({ length: count }, (_, i) => lanes[i % lanes.length])]),
    );
  },
);

test('a number as an operand is a constant of the same class, and as a shift count an integer', () => {
  routine(() => {
    for (const [i, { Class }] of KINDS.entries())
      Class.of(7)
        .sub(2)
        .store(I32.of(16 * i));
    I32x4.of(1, 2, 3, -4).shl(4).store(I32.of(RESULT));
  })();
  expect(KINDS.map(({ Lanes, count }, i) => [...view(Lanes, 16 * i, count)])).toEqual(
    KINDS.map(({ count }) => Array(count).fill(5)),
  );
  expect([...view(Int32Array, RESULT, 4)]).toEqual([16, 32, 48, -64]);
});

test('transpose swaps rows and columns', () => {
  routine(() => {
    const rows = [0, 4, 8, 12].map((first) => I32x4.of(first, first + 1, first + 2, first + 3));
    for (const [i, column] of transpose(rows).entries()) column.store(I32.of(16 * i));
  })();
  expect([...view(Int32Array, 0, 16)]).toEqual([0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15]);
});

test('no instruction is without a test', () => {
  const ownNames = (object) => Object.getOwnPropertyNames(object);
  const notInstructions = ['constructor', 'length', 'name', 'prototype', 'type', 'storeOpcode'];
  const testedAbove = [
    'of',
    'storeByte',
    'storeShort',
    ...LANE_ACCESSES.flatMap(([suffix]) => [`load${suffix}`, `store${suffix}`]),
  ];
  const modelled = new Set(titled([...INSTRUCTIONS, ...LOADS]).map(([title]) => title));
  const untested = KINDS.flatMap(({ Class }) => {
    const shared = VECTORS.includes(Class) ? ownNames(Object.getPrototypeOf(Class.prototype)) : [];
    return [...ownNames(Class), ...ownNames(Class.prototype), ...shared]
      .filter((name) => !notInstructions.includes(name) && !testedAbove.includes(name))
      .map((name) => `${Class.name}.${name}`)
      .filter((title) => !modelled.has(title));
  });
  expect(untested).toEqual([]);
});
