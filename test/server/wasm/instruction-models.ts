// What each instruction does, in plain JavaScript. A model takes and gives arrays of lanes, and a scalar has one lane.
import { F32, F64, I32 } from '../../../dist/server/wasm/scalars.js';
import { F32x4, F64x2, I16x8, I32x4 } from '../../../dist/server/wasm/vectors.js';

/** A class of values, and the way that a model sees its bits. */
const kind = (Class, Lanes, count: number) => ({ Class, Lanes, count });
const [i32, u32] = [kind(I32, Int32Array, 1), kind(I32, Uint32Array, 1)];
const [f32, f64] = [kind(F32, Float32Array, 1), kind(F64, Float64Array, 1)];
const [i8x16, u8x16] = [kind(I16x8, Int8Array, 16), kind(I16x8, Uint8Array, 16)];
const [i16x8, u16x8] = [kind(I16x8, Int16Array, 8), kind(I16x8, Uint16Array, 8)];
const [i32x4, u32x4] = [kind(I32x4, Int32Array, 4), kind(I32x4, Uint32Array, 4)];
const [f32x4, f64x2] = [kind(F32x4, Float32Array, 4), kind(F64x2, Float64Array, 2)];
const as = (Class, { Lanes, count }) => kind(Class, Lanes, count);
const maskOf64 = kind(I32x4, BigInt64Array, 2);

/** `generate` calls the method, where that takes more than passing the operands on. A model gives undefined for a trap. */
export const INSTRUCTIONS = [];
function add(name: string, operands, result, model, generate = (first, ...rest) => first[name](...rest)) {
  INSTRUCTIONS.push({ Class: operands[0].Class, name, operands, result, model, generate });
}
const addStatic = (name: string, operand, result, model) =>
  INSTRUCTIONS.push({ Class: result.Class, name, operands: [operand], result, model, generate: result.Class[name] });

/** Models that work lane by lane, with as many operands as they have parameters. */
function lanewise(operand, result, models, suffix = '') {
  for (const [name, model] of Object.entries(models))
    add(name + suffix, Array(model.length).fill(operand), result, (...values) =>
      values[0].map((_, lane) => model(...values.map((value) => value[lane]))),
    );
}

const mapModels = (models, wrap) => Object.fromEntries(Object.entries(models).map(([name, f]) => [name, wrap(f)]));
const masks = (models) => mapModels(models, (holds) => (a, b) => (holds(a, b) ? -1 : 0));
const clamp = (x, low, high) => Math.min(Math.max(x, low), high);
const toInt = (x) => clamp(Math.trunc(x), -(2 ** 31), 2 ** 31 - 1);
const toUnsigned = (x) => clamp(Math.trunc(x), 0, 2 ** 32 - 1);
const toShort = (x) => clamp(x, -32768, 32767);
const same = (x) => x;
const bitmask = (lanes) => [lanes.reduce((bits, lane, i) => bits | (Number(lane < 0) << i), 0)];
const pairSums = (lanes) => lanes.flatMap((lane, i) => (i & 1 ? [] : lane + lanes[i + 1]));
const products = (a, b) => a.map((lane, i) => lane * b[i]);

function nearest(x) {
  const rounded = Math.round(x);
  const even = rounded - x === 0.5 && rounded % 2 ? rounded - 1 : rounded;
  return even === 0 ? x * 0 : even;
}

const ORDER = { lt: (a, b) => a < b, gt: (a, b) => a > b, le: (a, b) => a <= b, ge: (a, b) => a >= b };
const COMPARISONS = { eq: (a, b) => a === b, ne: (a, b) => a !== b, ...ORDER };
// biome-ignore lint/complexity/useMathMinMax: Math.min and Math.max differ for NaN and for zeros of both signs.
const EXTREMES = { min: (a, b) => (b < a ? b : a), max: (a, b) => (b > a ? b : a) };
const SUMS = { add: (a, b) => a + b, sub: (a, b) => a - b, neg: (a) => -a, abs: Math.abs };
const INTEGER = { ...SUMS, ...EXTREMES, mul: Math.imul };
const BITWISE = { and: (a, b) => a & b, or: (a, b) => a | b, xor: (a, b) => a ^ b };
const { sqrt, ceil, floor, trunc } = Math;
const FLOAT = { ...SUMS, mul: (a, b) => a * b, div: (a, b) => a / b, sqrt, ceil, floor, trunc, nearest };
const quotient = (a, b) => (b === 0 || (a === -(2 ** 31) && b === -1) ? undefined : Math.trunc(a / b));
const remainder = (a, b) => (b === 0 ? undefined : a % b);

lanewise(i32, i32, { ...INTEGER, ...BITWISE, ...COMPARISONS, div: quotient, remainderSigned: remainder });
lanewise(i32, i32, {
  shl: (a, b) => a << b,
  shr: (a, b) => a >> b,
  rotateLeft: (a, b) => (a << b) | (a >>> -b),
  rotateRight: (a, b) => (a >>> b) | (a << -b),
  isZero: (a) => a === 0,
  leadingZeros: Math.clz32,
  trailingZeros: (a) => (a === 0 ? 32 : 31 - Math.clz32(a & -a)),
  countOnes: (a) => (a >>> 0).toString(2).replaceAll('0', '').length,
  signExtendByte: (a) => (a << 24) >> 24,
  signExtendShort: (a) => (a << 16) >> 16,
});
lanewise(u32, u32, { ...ORDER, div: quotient, shr: (a, b) => a >>> b }, 'Unsigned');
lanewise(u32, u32, { remainder });
lanewise(i32, f32, { toF32: same });
lanewise(i32, f64, { toF64: same });
lanewise(u32, f32, { unsignedToF32: same });
lanewise(u32, f64, { unsignedToF64: same });

for (const float of [f32, f64]) {
  lanewise(float, float, FLOAT);
  lanewise(float, i32, { ...COMPARISONS, truncate: toInt, truncateUnsigned: toUnsigned });
}
lanewise(f32, f32, EXTREMES);
lanewise(f32, f64, { toF64: same });
lanewise(f64, f32, { toF32: same });

for (const [signed, unsigned] of [
  [i32x4, u32x4],
  [i16x8, u16x8],
]) {
  const width = 128 / signed.count;
  lanewise(signed, signed, { ...INTEGER, ...masks(COMPARISONS) });
  lanewise(unsigned, unsigned, { ...EXTREMES, ...masks(ORDER) }, 'Unsigned');
  add('shl', [signed, u32], signed, (a, [bits]) => a.map((lane) => lane << (bits % width)));
  add('shr', [signed, u32], signed, (a, [bits]) => a.map((lane) => lane >> (bits % width)));
  add('shrUnsigned', [unsigned, u32], unsigned, (a, [bits]) => a.map((lane) => lane >>> (bits % width)));
  add('all', [signed], i32, (a) => [a.every(Boolean)]);
  add('bitmask', [signed], i32, bitmask);
}

for (const [vector, scalar, name = 'lane'] of [
  [i32x4, i32],
  [i16x8, i32],
  [u16x8, i32, 'laneUnsigned'],
  [f32x4, f32],
  [f64x2, f64],
]) {
  addStatic('splat', scalar, vector, ([x]) => Array(vector.count).fill(x));
  for (const lane of [0, vector.count - 1]) {
    add(
      name,
      [vector],
      scalar,
      (a) => [a[lane]],
      (a) => a[name](lane),
    );
    add(
      'withLane',
      [vector, scalar],
      vector,
      (a, [x]) => a.with(lane, x),
      (a, x) => a.withLane(lane, x),
    );
  }
}

lanewise(i32x4, f32x4, { toF32x4: same });
lanewise(u32x4, f32x4, { unsignedToF32x4: same });
add('toF64x2', [i32x4], f64x2, (a) => a.slice(0, 2));
add('unsignedToF64x2', [u32x4], f64x2, (a) => a.slice(0, 2));
add('narrow', [i32x4, i32x4], i16x8, (a, b) => [...a, ...b].map(toShort));
add('narrowUnsigned', [i32x4, i32x4], u16x8, (a, b) => [...a, ...b].map((x) => clamp(x, 0, 65535)));

const average = (a, b) => (a + b + 1) >> 1;
lanewise(i16x8, i16x8, {
  addSaturated: (a, b) => toShort(a + b),
  subSaturated: (a, b) => toShort(a - b),
  mulFraction: (a, b) => toShort((a * b + 0x4000) >> 15),
});
lanewise(u16x8, u16x8, {
  addSaturatedUnsigned: (a, b) => Math.min(a + b, 65535),
  subSaturatedUnsigned: (a, b) => Math.max(a - b, 0),
  average,
});
add('dot', [i16x8, i16x8], i32x4, (a, b) => pairSums(products(a, b)));
add('narrow', [i16x8, i16x8], as(I32x4, u8x16), (a, b) => [...a, ...b].map((x) => clamp(x, 0, 255)));
add('narrowSigned', [i16x8, i16x8], as(I32x4, i8x16), (a, b) => [...a, ...b].map((x) => clamp(x, -128, 127)));
for (const [size, sign, narrow, wide] of [
  ['Bytes', '', u8x16, u16x8],
  ['Bytes', 'Signed', i8x16, i16x8],
  ['', '', u16x8, u32x4],
  ['', 'Signed', i16x8, i32x4],
]) {
  add(`add${size && 'Byte'}Pairs${sign}`, [narrow], wide, pairSums);
  for (const [index, half] of ['', 'High'].entries()) {
    const halfOf = (lanes) => lanes.slice(index * wide.count, (index + 1) * wide.count);
    add(`widen${size}${half}${sign}`, [narrow], wide, halfOf);
    add(`mulWiden${size}${half}${sign}`, [narrow, narrow], wide, (a, b) => halfOf(products(a, b)));
  }
}

lanewise(f32x4, f32x4, { ...FLOAT, ...EXTREMES, clamp: (x, low, high) => EXTREMES.min(high, EXTREMES.max(low, x)) });
lanewise(f32x4, i32x4, { ...masks(COMPARISONS), truncate: toInt, truncateUnsigned: toUnsigned });
add('toF64x2', [f32x4], f64x2, (a) => a.slice(0, 2));
const ROUNDABLE = 2 ** 22 - 0.5;
add(
  'round',
  [f32x4],
  i32x4,
  (a) => a.map((x) => nearest(clamp(Number.isNaN(x) ? -ROUNDABLE : x, -ROUNDABLE, ROUNDABLE))),
  (a) => a.clamp(-ROUNDABLE, ROUNDABLE).round(),
);

lanewise(f64x2, f64x2, { ...FLOAT, ...EXTREMES });
lanewise(
  f64x2,
  maskOf64,
  mapModels(COMPARISONS, (holds) => (a, b) => (holds(a, b) ? -1n : 0n)),
);
add('toF32x4', [f64x2], f32x4, (a) => [...a, 0, 0]);
add('truncate', [f64x2], i32x4, (a) => [...a.map(toInt), 0, 0]);
add('truncateUnsigned', [f64x2], u32x4, (a) => [...a.map(toUnsigned), 0, 0]);

add('asF32', [i32], as(F32, i32), same, (a) => a.asF32);
add('asI32', [as(F32, i32)], i32, same, (a) => a.asI32);
for (const value of [i32, f32, f64, i32x4, i16x8, f32x4, f64x2])
  add('when', [value, i32, value], value, (a, [condition], b) => (condition ? a : b));

// What every vector can do with its bits.
for (const Class of [I32x4, I16x8, F32x4, F64x2]) {
  const [words, bytes] = [as(Class, i32x4), as(Class, u8x16)];
  const picks = [31, 0, 16, 15, 7, 7, 20, 1, 2, 30, 18, 9, 4, 25, 12, 17];
  lanewise(words, words, { ...BITWISE, andNot: (a, b) => a & ~b, not: (a) => ~a });
  lanewise(words, words, { where: (a, mask, b) => (a & mask) | (b & ~mask) });
  lanewise(bytes, bytes, { averageBytes: average });
  add('any', [words], i32, (a) => [a.some(Boolean)]);
  add('byteBitmask', [as(Class, i8x16)], i32, bitmask);
  add('swizzleBytes', [bytes, bytes], bytes, (a, indices) => indices.map((index) => a[index] ?? 0));
  add(
    'shuffleBytes',
    [bytes, bytes],
    bytes,
    (a, b) => picks.map((i) => [...a, ...b][i]),
    (a, b) => a.shuffleBytes(b, picks),
  );
  add(
    'shuffle',
    [words, words],
    words,
    (a, b) => [b[3], a[0], b[0], a[2]],
    (a, b) => a.shuffle(b, 7, 0, 4, 2),
  );
  add(
    'spread',
    [words],
    words,
    (a) => Array(4).fill(a[2]),
    (a) => a.spread(2),
  );
  for (const Other of [I32x4, I16x8, F32x4, F64x2])
    add(`as${Other.name}`, [words], as(Other, i32x4), same, (a) => a[`as${Other.name}`]);
}

/** Loads: the type of the elements in memory, and which of them each lane gets. Lanes beyond those get 0. */
const inOrder = (count: number) => Array.from({ length: count }, (_, i) => i);
export const LOADS = [
  [i32, 'load', Int32Array, [0]],
  [i32, 'loadByte', Uint8Array, [0]],
  [i32, 'loadSignedByte', Int8Array, [0]],
  [i32, 'loadSignedShort', Int16Array, [0]],
  [i32, 'loadUnsignedShort', Uint16Array, [0]],
  [f32, 'load', Float32Array, [0]],
  [f64, 'load', Float64Array, [0]],
  [i32x4, 'load', Int32Array, inOrder(4)],
  [i32x4, 'loadShorts', Int16Array, inOrder(4)],
  [i32x4, 'loadUnsignedShorts', Uint16Array, inOrder(4)],
  [i32x4, 'loadSplat', Int32Array, [0, 0, 0, 0]],
  [i32x4, 'loadSplatPair', Int32Array, [0, 1, 0, 1]],
  [i32x4, 'loadOne', Int32Array, [0]],
  [i32x4, 'loadPair', Int32Array, [0, 1]],
  [i16x8, 'load', Int16Array, inOrder(8)],
  [i16x8, 'loadBytes', Uint8Array, inOrder(8)],
  [i16x8, 'loadSignedBytes', Int8Array, inOrder(8)],
  [i16x8, 'loadSplat', Int16Array, Array(8).fill(0)],
  [u8x16, 'loadSplatByte', Uint8Array, Array(16).fill(0)],
  [f32x4, 'load', Float32Array, inOrder(4)],
  [f32x4, 'loadSplat', Float32Array, [0, 0, 0, 0]],
  [f64x2, 'load', Float64Array, [0, 1]],
  [f64x2, 'loadSplat', Float64Array, [0, 0]],
].map(([result, name, Elements, picks]) => ({ Class: result.Class, name, result, Elements, picks }));

export const KINDS = [i32, f32, f64, i32x4, i16x8, f32x4, f64x2];
