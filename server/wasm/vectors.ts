import { emit } from './body.ts';
import { type Code, littleEndian, memoryArgument, simd } from './encoding.ts';
import { type F32, I32 } from './scalars.ts';
import { Value } from './value.ts';

const constant = (lanes: ArrayBufferView): Code => [simd(12), littleEndian(lanes)];

/** 128 bits. A comparison gives a mask: lanes of all ones or all zeros. */
// biome-ignore format: one instruction to a line
abstract class Vector extends Value {
  static readonly type = 0x7b;
  protected get storeOpcode(): Code { return simd(11); }
  get asI32x4(): I32x4 { return new I32x4(this.code); }
  get asI16x8(): I16x8 { return new I16x8(this.code); }
  get asF32x4(): F32x4 { return new F32x4(this.code); }
  and(other: Vector | number): this { return this.binary(other, simd(78)); }
  andNot(other: Vector | number): this { return this.binary(other, simd(79)); }
  or(other: Vector | number): this { return this.binary(other, simd(80)); }
  xor(other: Vector | number): this { return this.binary(other, simd(81)); }
  not(): this { return this.unary(simd(77)); }
  /** This value's bits where the mask's are set, and the other's elsewhere. */
  where(mask: Vector, otherwise: this | number): this { return this.like([this.code, this.operand(otherwise), mask.code, simd(82)]); }
  any(): I32 { return new I32([this.code, simd(83)]); }
  /** Picks bytes: 0 to 15 from this value, 16 to 31 from the other. */
  shuffleBytes(other: Vector, bytes: readonly number[]): this { return this.binary(other, [simd(13), bytes]); }
  /** Picks 32-bit lanes: 0 to 3 from this value, 4 to 7 from the other. */
  shuffle(other: Vector, ...lanes: number[]): this { return this.shuffleBytes(other, lanes.flatMap((lane) => [4 * lane, 4 * lane + 1, 4 * lane + 2, 4 * lane + 3])); }
  /** One 32-bit lane in all four. */
  spread(lane: number): this { return this.shuffle(this, lane, lane, lane, lane); }
  /** Replaces one 32-bit lane, or one 64-bit half, from memory. */
  loadLane(lane: number, address: I32, offset = 0): this { return this.like([address.code, this.code, simd(86), memoryArgument(offset), lane]); }
  loadHalf(half: number, address: I32, offset = 0): this { return this.like([address.code, this.code, simd(87), memoryArgument(offset), half]); }
  storeLane(lane: number, address: I32, offset = 0): void { emit(address.code, this.code, simd(90), memoryArgument(offset), lane); }
  storeHalf(half: number, address: I32, offset = 0): void { emit(address.code, this.code, simd(91), memoryArgument(offset), half); }
}

// biome-ignore format: one instruction to a line
export class I32x4 extends Vector {
  static of(...lanes: number[]): I32x4 { return new I32x4(constant(Int32Array.from({ length: 4 }, (_, i) => lanes[i % lanes.length]))); }
  static splat(value: I32): I32x4 { return new I32x4([value.code, simd(17)]); }
  static load(address: I32, offset = 0): I32x4 { return new I32x4([address.code, simd(0), memoryArgument(offset)]); }
  static loadShorts(address: I32, offset = 0): I32x4 { return new I32x4([address.code, simd(3), memoryArgument(offset)]); }
  static loadSplat(address: I32, offset = 0): I32x4 { return new I32x4([address.code, simd(9), memoryArgument(offset)]); }
  static loadSplatPair(address: I32, offset = 0): I32x4 { return new I32x4([address.code, simd(10), memoryArgument(offset)]); }
  static loadOne(address: I32, offset = 0): I32x4 { return new I32x4([address.code, simd(92), memoryArgument(offset)]); }
  static loadPair(address: I32, offset = 0): I32x4 { return new I32x4([address.code, simd(93), memoryArgument(offset)]); }
  add(other: this | number): this { return this.binary(other, simd(174)); }
  sub(other: this | number): this { return this.binary(other, simd(177)); }
  mul(other: this | number): this { return this.binary(other, simd(181)); }
  min(other: this | number): this { return this.binary(other, simd(182)); }
  minUnsigned(other: this | number): this { return this.binary(other, simd(183)); }
  max(other: this | number): this { return this.binary(other, simd(184)); }
  eq(other: this | number): this { return this.binary(other, simd(55)); }
  ne(other: this | number): this { return this.binary(other, simd(56)); }
  lt(other: this | number): this { return this.binary(other, simd(57)); }
  gt(other: this | number): this { return this.binary(other, simd(59)); }
  le(other: this | number): this { return this.binary(other, simd(61)); }
  ge(other: this | number): this { return this.binary(other, simd(63)); }
  shl(bits: number): this { return this.binary(I32.of(bits), simd(171)); }
  shr(bits: number): this { return this.binary(I32.of(bits), simd(172)); }
  shrUnsigned(bits: number): this { return this.binary(I32.of(bits), simd(173)); }
  lane(lane: number): I32 { return new I32([this.code, simd(27), lane]); }
  withLane(lane: number, value: I32): this { return this.binary(value, [simd(28), lane]); }
  all(): I32 { return new I32([this.code, simd(163)]); }
  toF32x4(): F32x4 { return new F32x4([this.code, simd(250)]); }
  unsignedToF32x4(): F32x4 { return new F32x4([this.code, simd(251)]); }
  /** Lanes 0 and 1. */
  toF64x2(): F64x2 { return new F64x2([this.code, simd(254)]); }
  /** These lanes and then the other's, saturated to 16 signed bits. */
  narrow(other: I32x4): I16x8 { return new I16x8([this.code, other.code, simd(133)]); }
}

// biome-ignore format: one instruction to a line
export class I16x8 extends Vector {
  static of(value: number): I16x8 { return new I16x8(constant(new Int16Array(8).fill(value))); }
  add(other: this | number): this { return this.binary(other, simd(142)); }
  addSaturated(other: this | number): this { return this.binary(other, simd(143)); }
  sub(other: this | number): this { return this.binary(other, simd(145)); }
  mul(other: this | number): this { return this.binary(other, simd(149)); }
  min(other: this | number): this { return this.binary(other, simd(150)); }
  /** The rounded product, with the other taken as a fraction of 32768. */
  mulFraction(other: this | number): this { return this.binary(other, simd(130)); }
  shl(bits: number): this { return this.binary(I32.of(bits), simd(139)); }
  shrUnsigned(bits: number): this { return this.binary(I32.of(bits), simd(141)); }
  /** The sums of neighbouring products. */
  dot(other: I16x8): I32x4 { return new I32x4([this.code, other.code, simd(186)]); }
  /** These lanes and then the other's, saturated to unsigned bytes. */
  narrow(other: I16x8): I32x4 { return new I32x4([this.code, other.code, simd(102)]); }
  /** The first eight bytes, one to a lane. */
  widenBytes(): this { return this.unary(simd(137)); }
  /** Lanes 0 to 3. */
  widen(): I32x4 { return new I32x4([this.code, simd(169)]); }
}

// biome-ignore format: one instruction to a line
export class F32x4 extends Vector {
  static of(...lanes: number[]): F32x4 { return new F32x4(constant(Float32Array.from({ length: 4 }, (_, i) => lanes[i % lanes.length]))); }
  static splat(value: F32): F32x4 { return new F32x4([value.code, simd(19)]); }
  static load(address: I32, offset = 0): F32x4 { return new F32x4([address.code, simd(0), memoryArgument(offset)]); }
  static loadSplat(address: I32, offset = 0): F32x4 { return new F32x4([address.code, simd(9), memoryArgument(offset)]); }
  add(other: this | number): this { return this.binary(other, simd(228)); }
  sub(other: this | number): this { return this.binary(other, simd(229)); }
  mul(other: this | number): this { return this.binary(other, simd(230)); }
  div(other: this | number): this { return this.binary(other, simd(231)); }
  /** If either value is NaN, `min` and `max` give this one. */
  min(other: this | number): this { return this.binary(other, simd(234)); }
  max(other: this | number): this { return this.binary(other, simd(235)); }
  /** NaN becomes `low`. */
  clamp(low: this | number, high: this | number): this { return this.like(this.operand(high)).min(this.like(this.operand(low)).max(this)); }
  abs(): this { return this.unary(simd(224)); }
  neg(): this { return this.unary(simd(225)); }
  sqrt(): this { return this.unary(simd(227)); }
  ceil(): this { return this.unary(simd(103)); }
  floor(): this { return this.unary(simd(104)); }
  nearest(): this { return this.unary(simd(106)); }
  eq(other: this | number): I32x4 { return new I32x4(this.binary(other, simd(65)).code); }
  ne(other: this | number): I32x4 { return new I32x4(this.binary(other, simd(66)).code); }
  lt(other: this | number): I32x4 { return new I32x4(this.binary(other, simd(67)).code); }
  gt(other: this | number): I32x4 { return new I32x4(this.binary(other, simd(68)).code); }
  le(other: this | number): I32x4 { return new I32x4(this.binary(other, simd(69)).code); }
  ge(other: this | number): I32x4 { return new I32x4(this.binary(other, simd(70)).code); }
  /** Towards zero, saturated, and 0 for NaN. */
  truncate(): I32x4 { return new I32x4([this.code, simd(248)]); }
  /** The nearest integer, for magnitudes below 2^22. Adding 1.5 * 2^23 is far quicker than the conversion instruction. */
  round(): I32x4 { return this.add(0xc00000).asI32x4.sub(0x4b400000); }
}

// biome-ignore format: one instruction to a line
export class F64x2 extends Vector {
  static of(first: number, second = first): F64x2 { return new F64x2(constant(Float64Array.of(first, second))); }
  static load(address: I32, offset = 0): F64x2 { return new F64x2([address.code, simd(0), memoryArgument(offset)]); }
  add(other: this | number): this { return this.binary(other, simd(240)); }
  max(other: this | number): this { return this.binary(other, simd(247)); }
  sub(other: this | number): this { return this.binary(other, simd(241)); }
  mul(other: this | number): this { return this.binary(other, simd(242)); }
  div(other: this | number): this { return this.binary(other, simd(243)); }
  min(other: this | number): this { return this.binary(other, simd(246)); }
  abs(): this { return this.unary(simd(236)); }
  /** Into lanes 0 and 1. */
  toF32x4(): F32x4 { return new F32x4([this.code, simd(94)]); }
}

export function transpose<T extends I32x4 | F32x4>([a, b, c, d]: readonly T[]): T[] {
  const [lowAB, highAB, lowCD, highCD] = [
    a.shuffle(b, 0, 4, 1, 5),
    a.shuffle(b, 2, 6, 3, 7),
    c.shuffle(d, 0, 4, 1, 5),
    c.shuffle(d, 2, 6, 3, 7),
  ].map((half) => half.keep());
  return [
    lowAB.shuffle(lowCD, 0, 1, 4, 5),
    lowAB.shuffle(lowCD, 2, 3, 6, 7),
    highAB.shuffle(highCD, 0, 1, 4, 5),
    highAB.shuffle(highCD, 2, 3, 6, 7),
  ] as T[];
}
