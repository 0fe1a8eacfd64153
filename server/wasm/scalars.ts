import { emit } from './body.ts';
import { type Code, littleEndian, memoryArgument, signed } from './encoding.ts';
import { Value } from './value.ts';

/** A signed integer, an address or a condition. */
// biome-ignore format: one instruction to a line
export class I32 extends Value {
  static readonly type = 0x7f;
  static of(value: number): I32 { return new I32([0x41, signed(value | 0)]); }
  static load(address: I32, offset = 0): I32 { return new I32([address.code, 0x28, memoryArgument(offset)]); }
  static loadByte(address: I32, offset = 0): I32 { return new I32([address.code, 0x2d, memoryArgument(offset)]); }
  protected get storeOpcode(): Code { return 0x36; }
  storeByte(address: I32, offset = 0): void { emit(address.code, this.code, 0x3a, memoryArgument(offset)); }
  add(other: this | number): this { return this.binary(other, 0x6a); }
  sub(other: this | number): this { return this.binary(other, 0x6b); }
  mul(other: this | number): this { return this.binary(other, 0x6c); }
  and(other: this | number): this { return this.binary(other, 0x71); }
  or(other: this | number): this { return this.binary(other, 0x72); }
  xor(other: this | number): this { return this.binary(other, 0x73); }
  shl(other: this | number): this { return this.binary(other, 0x74); }
  shr(other: this | number): this { return this.binary(other, 0x75); }
  eq(other: this | number): this { return this.binary(other, 0x46); }
  ne(other: this | number): this { return this.binary(other, 0x47); }
  lt(other: this | number): this { return this.binary(other, 0x48); }
  gt(other: this | number): this { return this.binary(other, 0x4a); }
  le(other: this | number): this { return this.binary(other, 0x4c); }
  ge(other: this | number): this { return this.binary(other, 0x4e); }
  remainder(other: this | number): this { return this.binary(other, 0x70); }
  rotateRight(other: this | number): this { return this.binary(other, 0x78); }
  isZero(): this { return this.unary(0x45); }
  min(other: this | number): this { return this.when(this.lt(other), other); }
  max(other: this | number): this { return this.when(this.gt(other), other); }
  abs(): this { return this.max(this.mul(-1)); }
  toF64(): F64 { return new F64([this.code, 0xb7]); }
}

// biome-ignore format: one instruction to a line
export class F32 extends Value {
  static readonly type = 0x7d;
  static of(value: number): F32 { return new F32([0x43, littleEndian(Float32Array.of(value))]); }
  protected get storeOpcode(): Code { return 0x38; }
  div(other: this | number): this { return this.binary(other, 0x95); }
}

// biome-ignore format: one instruction to a line
export class F64 extends Value {
  static readonly type = 0x7c;
  static of(value: number): F64 { return new F64([0x44, littleEndian(Float64Array.of(value))]); }
  protected get storeOpcode(): Code { return 0x39; }
  add(other: this | number): this { return this.binary(other, 0xa0); }
  sub(other: this | number): this { return this.binary(other, 0xa1); }
  mul(other: this | number): this { return this.binary(other, 0xa2); }
  abs(): this { return this.unary(0x99); }
  eq(other: this | number): I32 { return new I32(this.binary(other, 0x61).code); }
  lt(other: this | number): I32 { return new I32(this.binary(other, 0x63).code); }
  gt(other: this | number): I32 { return new I32(this.binary(other, 0x64).code); }
  sqrt(): this { return this.unary(0x9f); }
  /** Towards zero, saturated, and 0 for NaN. */
  truncate(): I32 { return new I32([this.code, 0xfc, 2]); }
  toF32(): F32 { return new F32([this.code, 0xb6]); }
}
