// The operations that shaders are made of. A value is 32 bits, and a boolean is all ones or all zeros.
import { fromHalf, toHalf } from '../../../wasm/halves.ts';
import type { I32 } from '../../../wasm/scalars.ts';
import { type F32x4, type F64x2, I32x4 } from '../../../wasm/vectors.ts';

export interface Primitive {
  /** Roughly how many instructions it takes. */
  readonly cost: number;
  /** Computes the result for constant operands. An operation without this function is never folded. */
  readonly fold?: (...bits: number[]) => number;
  /** Emits the operation. Its operands are already in variables. */
  readonly emit: (...operands: I32x4[]) => I32x4;
}

const floats = new Float32Array(1);
const words = new Int32Array(floats.buffer);

export function bitsOf(value: number): number {
  floats[0] = value;
  return words[0];
}

export function floatOf(bits: number): number {
  words[0] = bits;
  return floats[0];
}

const float = (fold: (...values: number[]) => number, emit: (...values: F32x4[]) => F32x4, cost = 1): Primitive => ({
  cost,
  fold: (...bits) => bitsOf(fold(...bits.map(floatOf))),
  emit: (...operands) => emit(...operands.map(({ asF32x4 }) => asF32x4)).asI32x4,
});

const floatTest = (fold: (a: number, b: number) => boolean, method: 'eq' | 'ne' | 'lt' | 'le'): Primitive => ({
  cost: 1,
  fold: (a, b) => -fold(floatOf(a), floatOf(b)),
  emit: (a, b) => a.asF32x4[method](b.asF32x4),
});

const integer = (fold: Primitive['fold'], emit: Primitive['emit'], cost = 1): Primitive => ({ cost, fold, emit });

/** WebAssembly can shift the lanes of a vector only by one common count. */
const shift = (fold: Primitive['fold'], method: 'shl' | 'shr' | 'shrUnsigned'): Primitive =>
  integer(
    fold,
    (value, counts) => {
      const lane = (i: number): I32 => value.lane(i)[method](counts.lane(i));
      return [1, 2, 3].reduce((all, i) => all.withLane(i, lane(i)), I32x4.splat(lane(0)));
    },
    16,
  );

/** Doubles divide 32-bit integers exactly, and do not trap. */
function divide(a: I32x4, b: I32x4, widen: (value: I32x4) => F64x2, narrow: (value: F64x2) => I32x4): I32x4 {
  const half = (lane: number): I32x4 => {
    const [dividend, divisor] = [a, b].map((value) => widen(value.shuffle(value, lane, lane + 1, lane, lane + 1)));
    return narrow(dividend.div(divisor));
  };
  return half(0).shuffle(half(2), 0, 1, 4, 5);
}

const saturated = (value: number, low: number, high: number): number => Math.min(Math.max(value, low), high) | 0;
const toInt = (value: number): number => saturated(value, -(2 ** 31), 2 ** 31 - 1);
const toUint = (value: number): number => saturated(value, 0, 2 ** 32 - 1);

function nearest(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

/** The difference between two lanes of a quad, for each of its pixels. */
const derivative = (to: number[], from: number[]): Primitive => ({
  cost: 3,
  emit: ({ asF32x4: value }) => value.shuffle(value, ...to).sub(value.shuffle(value, ...from)).asI32x4,
});

// biome-ignore format: one operation to a line
export const PRIMITIVES = {
  add: float((a, b) => a + b, (a, b) => a.add(b)),
  sub: float((a, b) => a - b, (a, b) => a.sub(b)),
  mul: float((a, b) => a * b, (a, b) => a.mul(b)),
  div: float((a, b) => a / b, (a, b) => a.div(b), 4),
  min: float((a, b) => (Number.isNaN(b) ? a : Math.min(a, b)), (a, b) => a.min(b)),
  max: float((a, b) => (Number.isNaN(b) ? a : Math.max(a, b)), (a, b) => a.max(b)),
  sqrt: float(Math.sqrt, (a) => a.sqrt(), 5),
  floor: float(Math.floor, (a) => a.floor()),
  ceil: float(Math.ceil, (a) => a.ceil()),
  trunc: float(Math.trunc, (a) => a.trunc()),
  nearest: float(nearest, (a) => a.nearest()),
  eq: floatTest((a, b) => a === b, 'eq'),
  ne: floatTest((a, b) => a !== b, 'ne'),
  lt: floatTest((a, b) => a < b, 'lt'),
  le: floatTest((a, b) => a <= b, 'le'),
  dFdx: derivative([1, 1, 3, 3], [0, 0, 2, 2]),
  dFdy: derivative([2, 3, 2, 3], [0, 1, 0, 1]),

  intAdd: integer((a, b) => a + b, (a, b) => a.add(b)),
  intSub: integer((a, b) => a - b, (a, b) => a.sub(b)),
  intMul: integer(Math.imul, (a, b) => a.mul(b), 2),
  intDiv: integer((a, b) => toInt(a / b), (a, b) => divide(a, b, (x) => x.toF64x2(), (x) => x.truncate()), 24),
  uintDiv: integer((a, b) => toUint((a >>> 0) / (b >>> 0)), (a, b) => divide(a, b, (x) => x.unsignedToF64x2(), (x) => x.truncateUnsigned()), 32),
  intMin: integer(Math.min, (a, b) => a.min(b)),
  intMax: integer(Math.max, (a, b) => a.max(b)),
  uintMin: integer((a, b) => Math.min(a >>> 0, b >>> 0), (a, b) => a.minUnsigned(b)),
  uintMax: integer((a, b) => Math.max(a >>> 0, b >>> 0), (a, b) => a.maxUnsigned(b)),
  intAbs: integer(Math.abs, (a) => a.abs()),
  intEq: integer((a, b) => -(a === b), (a, b) => a.eq(b)),
  intLt: integer((a, b) => -(a < b), (a, b) => a.lt(b)),
  uintLt: integer((a, b) => -(a >>> 0 < b >>> 0), (a, b) => a.ltUnsigned(b), 3),
  shl: shift((a, b) => a << b, 'shl'),
  shr: shift((a, b) => a >> b, 'shr'),
  shrUnsigned: shift((a, b) => a >>> b, 'shrUnsigned'),
  and: integer((a, b) => a & b, (a, b) => a.and(b)),
  andNot: integer((a, b) => a & ~b, (a, b) => a.andNot(b)),
  or: integer((a, b) => a | b, (a, b) => a.or(b)),
  xor: integer((a, b) => a ^ b, (a, b) => a.xor(b)),
  select: integer((mask, a, b) => (a & mask) | (b & ~mask), (mask, a, b) => a.where(mask, b), 3),

  fromInt: integer(bitsOf, (a) => a.toF32x4().asI32x4),
  fromUint: integer((a) => bitsOf(a >>> 0), (a) => a.unsignedToF32x4().asI32x4, 8),
  toInt: integer((a) => toInt(floatOf(a)), (a) => a.asF32x4.truncate(), 7),
  toUint: integer((a) => toUint(floatOf(a)), (a) => a.asF32x4.truncateUnsigned(), 14),
  fromHalf: integer(undefined, (a) => fromHalf(a).asI32x4, 10),
  toHalf: integer(undefined, (a) => toHalf(a.asF32x4), 16),
} satisfies Record<string, Primitive>;

export type PrimitiveName = keyof typeof PRIMITIVES;

export const isShift = (name: string): name is 'shl' | 'shr' | 'shrUnsigned' =>
  name === 'shl' || name === 'shr' || name === 'shrUnsigned';
