import { emit } from './body.ts';
import { type Code, constantBytes, constantLanes, memoryArgument, simd } from './encoding.ts';
import { F32, F64, I32 } from './scalars.ts';
import { Value } from './value.ts';

/** The values are repeated until they fill the lanes. */
function constant(lanes: Int16Array | Int32Array | Float32Array | Float64Array, values: readonly number[]): Code {
  for (let i = 0; i < lanes.length; i++) lanes[i] = values[i % values.length];
  return constantBytes(simd(12), 16);
}

/** All lanes shift by the same count, which is taken modulo their width. */
const shiftCount = (bits: I32 | number): I32 => (typeof bits === 'number' ? I32.of(bits) : bits);

/** 128 bits. A comparison gives a mask: lanes of all ones or all zeros. */
// biome-ignore format: one instruction to a line
abstract class Vector extends Value {
  static readonly type = 0x7b;
  protected get storeOpcode(): Code { return simd(11); }
  get asI32x4(): I32x4 { return new I32x4(this.code); }
  get asI16x8(): I16x8 { return new I16x8(this.code); }
  get asF32x4(): F32x4 { return new F32x4(this.code); }
  get asF64x2(): F64x2 { return new F64x2(this.code); }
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
  /** Picks bytes of this value by indices that are known only at run time. An index above 15 gives 0. */
  swizzleBytes(indices: Vector): this { return this.binary(indices, simd(14)); }
  /** The mean of each pair of unsigned bytes, rounded up. */
  averageBytes(other: Vector): this { return this.binary(other, simd(123)); }
  /** The top bit of each byte, with that of the first as bit 0. */
  byteBitmask(): I32 { return new I32([this.code, simd(100)]); }
  /** Picks 32-bit lanes: 0 to 3 from this value, 4 to 7 from the other. */
  shuffle(other: Vector, ...lanes: number[]): this { return this.shuffleBytes(other, lanes.flatMap((lane) => [4 * lane, 4 * lane + 1, 4 * lane + 2, 4 * lane + 3])); }
  /** One 32-bit lane in all four. */
  spread(lane: number): this { return this.shuffle(this, lane, lane, lane, lane); }
  /** Replaces one 32-bit lane, or one 64-bit half, from memory. */
  loadLane(lane: number, address: I32, offset = 0): this { return this.like([address.code, this.code, simd(86), memoryArgument(offset), lane]); }
  loadHalf(half: number, address: I32, offset = 0): this { return this.like([address.code, this.code, simd(87), memoryArgument(offset), half]); }
  storeLane(lane: number, address: I32, offset = 0): void { emit(address.code, this.code, simd(90), memoryArgument(offset), lane); }
  storeHalf(half: number, address: I32, offset = 0): void { emit(address.code, this.code, simd(91), memoryArgument(offset), half); }
  /** These do the same for one of sixteen bytes, and for one of eight 16-bit lanes. */
  loadByteLane(lane: number, address: I32, offset = 0): this { return this.like([address.code, this.code, simd(84), memoryArgument(offset), lane]); }
  loadShortLane(lane: number, address: I32, offset = 0): this { return this.like([address.code, this.code, simd(85), memoryArgument(offset), lane]); }
  storeByteLane(lane: number, address: I32, offset = 0): void { emit(address.code, this.code, simd(88), memoryArgument(offset), lane); }
  storeShortLane(lane: number, address: I32, offset = 0): void { emit(address.code, this.code, simd(89), memoryArgument(offset), lane); }
}

// biome-ignore format: one instruction to a line
export class I32x4 extends Vector {
  static of(...lanes: number[]): I32x4 { return new I32x4(constant(constantLanes.i32, lanes)); }
  static splat(value: I32): I32x4 { return new I32x4([value.code, simd(17)]); }
  static load(address: I32, offset = 0): I32x4 { return new I32x4([address.code, simd(0), memoryArgument(offset)]); }
  /** Loads four signed 16-bit values. */
  static loadShorts(address: I32, offset = 0): I32x4 { return new I32x4([address.code, simd(3), memoryArgument(offset)]); }
  static loadUnsignedShorts(address: I32, offset = 0): I32x4 { return new I32x4([address.code, simd(4), memoryArgument(offset)]); }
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
  maxUnsigned(other: this | number): this { return this.binary(other, simd(185)); }
  abs(): this { return this.unary(simd(160)); }
  neg(): this { return this.unary(simd(161)); }
  eq(other: this | number): this { return this.binary(other, simd(55)); }
  ne(other: this | number): this { return this.binary(other, simd(56)); }
  lt(other: this | number): this { return this.binary(other, simd(57)); }
  gt(other: this | number): this { return this.binary(other, simd(59)); }
  le(other: this | number): this { return this.binary(other, simd(61)); }
  ge(other: this | number): this { return this.binary(other, simd(63)); }
  ltUnsigned(other: this | number): this { return this.binary(other, simd(58)); }
  gtUnsigned(other: this | number): this { return this.binary(other, simd(60)); }
  leUnsigned(other: this | number): this { return this.binary(other, simd(62)); }
  geUnsigned(other: this | number): this { return this.binary(other, simd(64)); }
  shl(bits: I32 | number): this { return this.binary(shiftCount(bits), simd(171)); }
  shr(bits: I32 | number): this { return this.binary(shiftCount(bits), simd(172)); }
  shrUnsigned(bits: I32 | number): this { return this.binary(shiftCount(bits), simd(173)); }
  lane(lane: number): I32 { return new I32([this.code, simd(27), lane]); }
  withLane(lane: number, value: I32): this { return this.binary(value, [simd(28), lane]); }
  all(): I32 { return new I32([this.code, simd(163)]); }
  /** The top bit of each lane, with lane 0's as bit 0. */
  bitmask(): I32 { return new I32([this.code, simd(164)]); }
  toF32x4(): F32x4 { return new F32x4([this.code, simd(250)]); }
  unsignedToF32x4(): F32x4 { return new F32x4([this.code, simd(251)]); }
  /** Converts lanes 0 and 1. */
  toF64x2(): F64x2 { return new F64x2([this.code, simd(254)]); }
  unsignedToF64x2(): F64x2 { return new F64x2([this.code, simd(255)]); }
  /** These lanes and then the other's, saturated to 16 signed bits. */
  narrow(other: I32x4): I16x8 { return new I16x8([this.code, other.code, simd(133)]); }
  /** These signed lanes and then the other's, saturated to 16 unsigned bits. */
  narrowUnsigned(other: I32x4): I16x8 { return new I16x8([this.code, other.code, simd(134)]); }
}

// biome-ignore format: one instruction to a line
export class I16x8 extends Vector {
  static of(...lanes: number[]): I16x8 { return new I16x8(constant(constantLanes.i16, lanes)); }
  static splat(value: I32): I16x8 { return new I16x8([value.code, simd(16)]); }
  static load(address: I32, offset = 0): I16x8 { return new I16x8([address.code, simd(0), memoryArgument(offset)]); }
  /** Loads eight unsigned bytes. */
  static loadBytes(address: I32, offset = 0): I16x8 { return new I16x8([address.code, simd(2), memoryArgument(offset)]); }
  static loadSignedBytes(address: I32, offset = 0): I16x8 { return new I16x8([address.code, simd(1), memoryArgument(offset)]); }
  static loadSplat(address: I32, offset = 0): I16x8 { return new I16x8([address.code, simd(8), memoryArgument(offset)]); }
  /** Loads one byte into all sixteen. */
  static loadSplatByte(address: I32, offset = 0): I16x8 { return new I16x8([address.code, simd(7), memoryArgument(offset)]); }
  add(other: this | number): this { return this.binary(other, simd(142)); }
  addSaturated(other: this | number): this { return this.binary(other, simd(143)); }
  addSaturatedUnsigned(other: this | number): this { return this.binary(other, simd(144)); }
  sub(other: this | number): this { return this.binary(other, simd(145)); }
  subSaturated(other: this | number): this { return this.binary(other, simd(146)); }
  subSaturatedUnsigned(other: this | number): this { return this.binary(other, simd(147)); }
  mul(other: this | number): this { return this.binary(other, simd(149)); }
  min(other: this | number): this { return this.binary(other, simd(150)); }
  minUnsigned(other: this | number): this { return this.binary(other, simd(151)); }
  max(other: this | number): this { return this.binary(other, simd(152)); }
  maxUnsigned(other: this | number): this { return this.binary(other, simd(153)); }
  /** The mean of unsigned lanes, rounded up. */
  average(other: this | number): this { return this.binary(other, simd(155)); }
  abs(): this { return this.unary(simd(128)); }
  neg(): this { return this.unary(simd(129)); }
  eq(other: this | number): this { return this.binary(other, simd(45)); }
  ne(other: this | number): this { return this.binary(other, simd(46)); }
  lt(other: this | number): this { return this.binary(other, simd(47)); }
  gt(other: this | number): this { return this.binary(other, simd(49)); }
  le(other: this | number): this { return this.binary(other, simd(51)); }
  ge(other: this | number): this { return this.binary(other, simd(53)); }
  ltUnsigned(other: this | number): this { return this.binary(other, simd(48)); }
  gtUnsigned(other: this | number): this { return this.binary(other, simd(50)); }
  leUnsigned(other: this | number): this { return this.binary(other, simd(52)); }
  geUnsigned(other: this | number): this { return this.binary(other, simd(54)); }
  /** The rounded product, with the other taken as a fraction of 32768. */
  mulFraction(other: this | number): this { return this.binary(other, simd(130)); }
  shl(bits: I32 | number): this { return this.binary(shiftCount(bits), simd(139)); }
  shr(bits: I32 | number): this { return this.binary(shiftCount(bits), simd(140)); }
  shrUnsigned(bits: I32 | number): this { return this.binary(shiftCount(bits), simd(141)); }
  lane(lane: number): I32 { return new I32([this.code, simd(24), lane]); }
  laneUnsigned(lane: number): I32 { return new I32([this.code, simd(25), lane]); }
  withLane(lane: number, value: I32): this { return this.binary(value, [simd(26), lane]); }
  all(): I32 { return new I32([this.code, simd(131)]); }
  /** The top bit of each lane, with lane 0's as bit 0. */
  bitmask(): I32 { return new I32([this.code, simd(132)]); }
  /** The sums of neighbouring products. */
  dot(other: I16x8): I32x4 { return new I32x4([this.code, other.code, simd(186)]); }
  /** These lanes and then the other's, saturated to unsigned bytes. */
  narrow(other: I16x8): I32x4 { return new I32x4([this.code, other.code, simd(102)]); }
  narrowSigned(other: I16x8): I32x4 { return new I32x4([this.code, other.code, simd(101)]); }
  /**
   * Widens the first eight bytes, one to each lane. Every widening method takes the low half as unsigned, unless its
   * name says otherwise.
   */
  widenBytes(): this { return this.unary(simd(137)); }
  widenBytesHigh(): this { return this.unary(simd(138)); }
  widenBytesSigned(): this { return this.unary(simd(135)); }
  widenBytesHighSigned(): this { return this.unary(simd(136)); }
  widen(): I32x4 { return new I32x4([this.code, simd(169)]); }
  widenHigh(): I32x4 { return new I32x4([this.code, simd(170)]); }
  widenSigned(): I32x4 { return new I32x4([this.code, simd(167)]); }
  widenHighSigned(): I32x4 { return new I32x4([this.code, simd(168)]); }
  /** The whole products of bytes, and then of 16-bit lanes. */
  mulWidenBytes(other: Vector): this { return this.binary(other, simd(158)); }
  mulWidenBytesHigh(other: Vector): this { return this.binary(other, simd(159)); }
  mulWidenBytesSigned(other: Vector): this { return this.binary(other, simd(156)); }
  mulWidenBytesHighSigned(other: Vector): this { return this.binary(other, simd(157)); }
  mulWiden(other: this | number): I32x4 { return new I32x4(this.combined(other, simd(190))); }
  mulWidenHigh(other: this | number): I32x4 { return new I32x4(this.combined(other, simd(191))); }
  mulWidenSigned(other: this | number): I32x4 { return new I32x4(this.combined(other, simd(188))); }
  mulWidenHighSigned(other: this | number): I32x4 { return new I32x4(this.combined(other, simd(189))); }
  /** The sums of neighbouring bytes, and then of neighbouring 16-bit lanes. */
  addBytePairs(): this { return this.unary(simd(125)); }
  addBytePairsSigned(): this { return this.unary(simd(124)); }
  addPairs(): I32x4 { return new I32x4([this.code, simd(127)]); }
  addPairsSigned(): I32x4 { return new I32x4([this.code, simd(126)]); }
}

// biome-ignore format: one instruction to a line
export class F32x4 extends Vector {
  static of(...lanes: number[]): F32x4 { return new F32x4(constant(constantLanes.f32, lanes)); }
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
  trunc(): this { return this.unary(simd(105)); }
  nearest(): this { return this.unary(simd(106)); }
  eq(other: this | number): I32x4 { return new I32x4(this.combined(other, simd(65))); }
  ne(other: this | number): I32x4 { return new I32x4(this.combined(other, simd(66))); }
  lt(other: this | number): I32x4 { return new I32x4(this.combined(other, simd(67))); }
  gt(other: this | number): I32x4 { return new I32x4(this.combined(other, simd(68))); }
  le(other: this | number): I32x4 { return new I32x4(this.combined(other, simd(69))); }
  ge(other: this | number): I32x4 { return new I32x4(this.combined(other, simd(70))); }
  lane(lane: number): F32 { return new F32([this.code, simd(31), lane]); }
  withLane(lane: number, value: F32): this { return this.binary(value, [simd(32), lane]); }
  /** Converts lanes 0 and 1. */
  toF64x2(): F64x2 { return new F64x2([this.code, simd(95)]); }
  /** Rounds towards zero and saturates. NaN gives 0. */
  truncate(): I32x4 { return new I32x4([this.code, simd(248)]); }
  truncateUnsigned(): I32x4 { return new I32x4([this.code, simd(249)]); }
  /**
   * The nearest integer, for magnitudes below 2^22. Adding 1.5 * 2^23 is far quicker than the conversion instruction.
   */
  round(): I32x4 { return this.add(0xc00000).asI32x4.sub(0x4b400000); }
}

// biome-ignore format: one instruction to a line
export class F64x2 extends Vector {
  static of(...lanes: number[]): F64x2 { return new F64x2(constant(constantLanes.f64, lanes)); }
  static splat(value: F64): F64x2 { return new F64x2([value.code, simd(20)]); }
  static load(address: I32, offset = 0): F64x2 { return new F64x2([address.code, simd(0), memoryArgument(offset)]); }
  static loadSplat(address: I32, offset = 0): F64x2 { return new F64x2([address.code, simd(10), memoryArgument(offset)]); }
  add(other: this | number): this { return this.binary(other, simd(240)); }
  sub(other: this | number): this { return this.binary(other, simd(241)); }
  mul(other: this | number): this { return this.binary(other, simd(242)); }
  div(other: this | number): this { return this.binary(other, simd(243)); }
  /** If either value is NaN, `min` and `max` give this one. */
  min(other: this | number): this { return this.binary(other, simd(246)); }
  max(other: this | number): this { return this.binary(other, simd(247)); }
  abs(): this { return this.unary(simd(236)); }
  neg(): this { return this.unary(simd(237)); }
  sqrt(): this { return this.unary(simd(239)); }
  ceil(): this { return this.unary(simd(116)); }
  floor(): this { return this.unary(simd(117)); }
  trunc(): this { return this.unary(simd(122)); }
  nearest(): this { return this.unary(simd(148)); }
  /** Each lane's mask fills two lanes of the result. */
  eq(other: this | number): I32x4 { return new I32x4(this.combined(other, simd(71))); }
  ne(other: this | number): I32x4 { return new I32x4(this.combined(other, simd(72))); }
  lt(other: this | number): I32x4 { return new I32x4(this.combined(other, simd(73))); }
  gt(other: this | number): I32x4 { return new I32x4(this.combined(other, simd(74))); }
  le(other: this | number): I32x4 { return new I32x4(this.combined(other, simd(75))); }
  ge(other: this | number): I32x4 { return new I32x4(this.combined(other, simd(76))); }
  lane(lane: number): F64 { return new F64([this.code, simd(33), lane]); }
  withLane(lane: number, value: F64): this { return this.binary(value, [simd(34), lane]); }
  /** Rounds towards zero and saturates, into lanes 0 and 1. NaN gives 0. */
  truncate(): I32x4 { return new I32x4([this.code, simd(252)]); }
  truncateUnsigned(): I32x4 { return new I32x4([this.code, simd(253)]); }
  /** The results go into lanes 0 and 1. */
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
