import { emit } from './body.ts';
import { type Code, constantBytes, constantLanes, memoryArgument, signed } from './encoding.ts';
import { Value } from './value.ts';

/** A signed integer, an address or a condition. */
// biome-ignore format: one instruction to a line
export class I32 extends Value {
  static readonly type = 0x7f;
  static of(value: number): I32 { return new I32([0x41, signed(value | 0)]); }
  static load(address: I32, offset = 0): I32 { return new I32([address.code, 0x28, memoryArgument(offset)]); }
  static loadByte(address: I32, offset = 0): I32 { return new I32([address.code, 0x2d, memoryArgument(offset)]); }
  static loadSignedByte(address: I32, offset = 0): I32 { return new I32([address.code, 0x2c, memoryArgument(offset)]); }
  static loadSignedShort(address: I32, offset = 0): I32 { return new I32([address.code, 0x2e, memoryArgument(offset)]); }
  static loadUnsignedShort(address: I32, offset = 0): I32 { return new I32([address.code, 0x2f, memoryArgument(offset)]); }
  protected get storeOpcode(): Code { return 0x36; }
  storeByte(address: I32, offset = 0): void { emit(address.code, this.code, 0x3a, memoryArgument(offset)); }
  storeShort(address: I32, offset = 0): void { emit(address.code, this.code, 0x3b, memoryArgument(offset)); }
  add(other: this | number): this { return this.binary(other, 0x6a); }
  sub(other: this | number): this { return this.binary(other, 0x6b); }
  mul(other: this | number): this { return this.binary(other, 0x6c); }
  /** Divisions and remainders trap on a divisor of zero, and `div` also on -2^31 divided by -1. */
  div(other: this | number): this { return this.binary(other, 0x6d); }
  divUnsigned(other: this | number): this { return this.binary(other, 0x6e); }
  and(other: this | number): this { return this.binary(other, 0x71); }
  or(other: this | number): this { return this.binary(other, 0x72); }
  xor(other: this | number): this { return this.binary(other, 0x73); }
  shl(other: this | number): this { return this.binary(other, 0x74); }
  shr(other: this | number): this { return this.binary(other, 0x75); }
  shrUnsigned(other: this | number): this { return this.binary(other, 0x76); }
  eq(other: this | number): this { return this.binary(other, 0x46); }
  ne(other: this | number): this { return this.binary(other, 0x47); }
  lt(other: this | number): this { return this.binary(other, 0x48); }
  gt(other: this | number): this { return this.binary(other, 0x4a); }
  le(other: this | number): this { return this.binary(other, 0x4c); }
  ge(other: this | number): this { return this.binary(other, 0x4e); }
  ltUnsigned(other: this | number): this { return this.binary(other, 0x49); }
  gtUnsigned(other: this | number): this { return this.binary(other, 0x4b); }
  leUnsigned(other: this | number): this { return this.binary(other, 0x4d); }
  geUnsigned(other: this | number): this { return this.binary(other, 0x4f); }
  /** This is the remainder of unsigned values. */
  remainder(other: this | number): this { return this.binary(other, 0x70); }
  remainderSigned(other: this | number): this { return this.binary(other, 0x6f); }
  rotateLeft(other: this | number): this { return this.binary(other, 0x77); }
  rotateRight(other: this | number): this { return this.binary(other, 0x78); }
  isZero(): this { return this.unary(0x45); }
  leadingZeros(): this { return this.unary(0x67); }
  trailingZeros(): this { return this.unary(0x68); }
  countOnes(): this { return this.unary(0x69); }
  signExtendByte(): this { return this.unary(0xc0); }
  signExtendShort(): this { return this.unary(0xc1); }
  neg(): this { return this.mul(-1); }
  /** `min`, `max` and `abs` evaluate their operands more than once. */
  min(other: this | number): this { return this.when(this.lt(other), other); }
  max(other: this | number): this { return this.when(this.gt(other), other); }
  abs(): this { return this.max(this.neg()); }
  get asF32(): F32 { return new F32([this.code, 0xbe]); }
  toF32(): F32 { return new F32([this.code, 0xb2]); }
  unsignedToF32(): F32 { return new F32([this.code, 0xb3]); }
  toF64(): F64 { return new F64([this.code, 0xb7]); }
  unsignedToF64(): F64 { return new F64([this.code, 0xb8]); }
}

// biome-ignore format: one instruction to a line
export class F32 extends Value {
  static readonly type = 0x7d;
  static of(value: number): F32 { constantLanes.f32[0] = value; return new F32(constantBytes(0x43, 4)); }
  static load(address: I32, offset = 0): F32 { return new F32([address.code, 0x2a, memoryArgument(offset)]); }
  protected get storeOpcode(): Code { return 0x38; }
  add(other: this | number): this { return this.binary(other, 0x92); }
  sub(other: this | number): this { return this.binary(other, 0x93); }
  mul(other: this | number): this { return this.binary(other, 0x94); }
  div(other: this | number): this { return this.binary(other, 0x95); }
  /** As with `F32x4`, `min` and `max` give this value if either operand is NaN. They evaluate both operands twice. */
  min(other: this | number): this { return this.like(this.operand(other)).when(this.gt(other), this); }
  max(other: this | number): this { return this.like(this.operand(other)).when(this.lt(other), this); }
  abs(): this { return this.unary(0x8b); }
  neg(): this { return this.unary(0x8c); }
  ceil(): this { return this.unary(0x8d); }
  floor(): this { return this.unary(0x8e); }
  trunc(): this { return this.unary(0x8f); }
  nearest(): this { return this.unary(0x90); }
  sqrt(): this { return this.unary(0x91); }
  eq(other: this | number): I32 { return new I32(this.combined(other, 0x5b)); }
  ne(other: this | number): I32 { return new I32(this.combined(other, 0x5c)); }
  lt(other: this | number): I32 { return new I32(this.combined(other, 0x5d)); }
  gt(other: this | number): I32 { return new I32(this.combined(other, 0x5e)); }
  le(other: this | number): I32 { return new I32(this.combined(other, 0x5f)); }
  ge(other: this | number): I32 { return new I32(this.combined(other, 0x60)); }
  /** Rounds towards zero and saturates. NaN gives 0. */
  truncate(): I32 { return new I32([this.code, 0xfc, 0]); }
  truncateUnsigned(): I32 { return new I32([this.code, 0xfc, 1]); }
  get asI32(): I32 { return new I32([this.code, 0xbc]); }
  toF64(): F64 { return new F64([this.code, 0xbb]); }
}

// biome-ignore format: one instruction to a line
export class F64 extends Value {
  static readonly type = 0x7c;
  static of(value: number): F64 { constantLanes.f64[0] = value; return new F64(constantBytes(0x44, 8)); }
  static load(address: I32, offset = 0): F64 { return new F64([address.code, 0x2b, memoryArgument(offset)]); }
  protected get storeOpcode(): Code { return 0x39; }
  add(other: this | number): this { return this.binary(other, 0xa0); }
  sub(other: this | number): this { return this.binary(other, 0xa1); }
  mul(other: this | number): this { return this.binary(other, 0xa2); }
  div(other: this | number): this { return this.binary(other, 0xa3); }
  abs(): this { return this.unary(0x99); }
  neg(): this { return this.unary(0x9a); }
  ceil(): this { return this.unary(0x9b); }
  floor(): this { return this.unary(0x9c); }
  trunc(): this { return this.unary(0x9d); }
  nearest(): this { return this.unary(0x9e); }
  eq(other: this | number): I32 { return new I32(this.combined(other, 0x61)); }
  ne(other: this | number): I32 { return new I32(this.combined(other, 0x62)); }
  lt(other: this | number): I32 { return new I32(this.combined(other, 0x63)); }
  gt(other: this | number): I32 { return new I32(this.combined(other, 0x64)); }
  le(other: this | number): I32 { return new I32(this.combined(other, 0x65)); }
  ge(other: this | number): I32 { return new I32(this.combined(other, 0x66)); }
  sqrt(): this { return this.unary(0x9f); }
  /** Rounds towards zero and saturates. NaN gives 0. */
  truncate(): I32 { return new I32([this.code, 0xfc, 2]); }
  truncateUnsigned(): I32 { return new I32([this.code, 0xfc, 3]); }
  toF32(): F32 { return new F32([this.code, 0xb6]); }
}
