import { expect, test } from 'vitest';
import { flatten, name, padded, signed, simd, sized, unsigned } from '../../../dist/server/wasm/encoding.js';

const bytesOf = (code) => [...flatten(code)];

/** LEB128 in as few groups of seven bits as hold the value. */
function shortest(value: number, wrap: (bits: number, value: bigint) => bigint): number[] {
  const big = BigInt(value);
  const count = [1, 2, 3, 4, 5].find((groups) => wrap(7 * groups, big) === big);
  return Array.from({ length: count }, (_, i) => Number((big >> BigInt(7 * i)) & 127n) + (i < count - 1 ? 128 : 0));
}

const EDGES = Array.from({ length: 33 }, (_, bits) => [
  2 ** bits - 1,
  2 ** bits,
  2 ** bits + 1,
  0x55555555 % 2 ** bits,
]).flat();

test('unsigned integers take their shortest form on both sides of every power of two', () => {
  expect(bytesOf(unsigned(624485))).toEqual([0xe5, 0x8e, 0x26]);
  for (const value of EDGES.filter((edge) => edge < 2 ** 32))
    expect(bytesOf(unsigned(value)), `${value}`).toEqual(shortest(value, BigInt.asUintN));
});

test('so do signed integers', () => {
  expect(bytesOf(signed(-123456))).toEqual([0xc0, 0xbb, 0x78]);
  for (const value of EDGES.flatMap((edge) => [edge, -edge]).filter((edge) => (edge | 0) === edge))
    expect(bytesOf(signed(value)), `${value}`).toEqual(shortest(value, BigInt.asIntN));
});

test.each([-1, 0.5, 2 ** 32, NaN, undefined])('%s is refused as an offset or an index', (value) => {
  expect(() => unsigned(value)).toThrow(`${value} is not an unsigned 32-bit integer`);
});

test('a padded integer always takes three bytes', () => {
  expect([0, 128, 2 ** 14, 2 ** 21 - 1].map((value) => [...padded(value)])).toEqual([
    [0x80, 0x80, 0],
    [0x80, 0x81, 0],
    [0x80, 0x80, 1],
    [0xff, 0xff, 0x7f],
  ]);
});

test('a vector opcode is a prefix and an unsigned integer', () => {
  for (let opcode = 0; opcode < 256; opcode++)
    expect(bytesOf(simd(opcode))).toEqual([0xfd, ...shortest(opcode, BigInt.asUintN)]);
});

test('pieces are joined in order, whatever their kind and length', () => {
  const long = Uint8Array.from({ length: 5000 }, (_, i) => i);
  expect(bytesOf([1, [], [[2, [[]]], 3], long, unsigned(300), 4])).toEqual([1, 2, 3, ...long, 0xac, 2, 4]);
});

test('sizes and names count bytes', () => {
  expect(bytesOf(sized([unsigned(300), [7]]))).toEqual([3, 0xac, 2, 7]);
  expect(bytesOf(name('aé'))).toEqual([3, 0x61, 0xc3, 0xa9]);
});
