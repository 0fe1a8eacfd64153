// The WebAssembly binary format (chapter 5 of its specification).

/**
 * Bytes of code, nested so that joining two pieces copies nothing. A number below 256 is one byte. A larger number
 * comes from `pack` and holds two or three bytes, which saves most instructions an array. A negative number reads a
 * variable.
 */
export type Code = number | Uint8Array | readonly Code[];

export const LOCAL_GET = 0x20;
export const IF = 0x04;
export const END = 0x0b;
/** The type of a block that leaves nothing on the stack. */
export const NO_RESULT = 0x40;

const COUNT_SHIFT = 24;

/** Up to three bytes, with the first in the lowest bits. */
const pack = (bytes: number, count: number): number => bytes | ((count - 1) << COUNT_SHIFT);

/** An unsigned 32-bit integer in LEB128. */
export function unsigned(value: number): Code {
  if (value >>> 0 !== value) throw new RangeError(`${value} is not an unsigned 32-bit integer`);
  if (value < 1 << 7) return value;
  const low = (value & 0x7f) | 0x80;
  if (value < 1 << 14) return pack(low | ((value >> 7) << 8), 2);
  if (value < 1 << 21) return pack(low | ((value << 1) & 0x7f00) | 0x8000 | ((value >> 14) << 16), 3);
  return [low, unsigned(value >>> 7)];
}

/** A signed 32-bit integer in LEB128. */
export function signed(value: number): Code {
  return value >= -64 && value < 64 ? value & 0x7f : [(value & 0x7f) | 0x80, signed(value >> 7)];
}

/** Encodes an integer below 2^21 in LEB128 with exactly three bytes, so that another can later be written over it. */
export const padded = (value: number): Uint8Array => Uint8Array.of(value | 0x80, (value >> 7) | 0x80, value >> 14);

/** The opcode of a vector instruction. Those of WebAssembly 2.0 are all below 256. */
export const simd = (opcode: number): Code => pack(0xfd | (opcode << 8) | ((opcode >> 7) << 16), 2 + (opcode >> 7));

/** An alignment hint of one byte, then the offset. */
export const memoryArgument = (offset: number): Code => [0, unsigned(offset)];

/** A constant is written through one of these views, and then encoded by `constantBytes`. */
const CONSTANT = new ArrayBuffer(16);
export const constantLanes = {
  i16: new Int16Array(CONSTANT),
  i32: new Int32Array(CONSTANT),
  f32: new Float32Array(CONSTANT),
  f64: new Float64Array(CONSTANT),
};

/** An opcode, followed by the first bytes of `constantLanes`. */
export function constantBytes(opcode: Code, byteCount: 4 | 8 | 16): Code {
  const code = new Array<Code>(1 + byteCount / 2);
  code[0] = opcode;
  for (let i = 1; i < code.length; i++) code[i] = pack(constantLanes.i16[i - 1] & 0xffff, 2);
  return code;
}

function noVariables(): never {
  throw new Error('a variable was read outside a function');
}

/** A buffer that grows as code is written to it. */
export class ByteWriter {
  length = 0;
  #buffer = new Uint8Array(1024);
  /** The pieces that are still to be written, last first. An expression may be deeper than the call stack. */
  readonly #pending: Code[] = [];

  /** `slotOf` gives the index of the variable that a negative number stands for. */
  constructor(private readonly slotOf: (variable: number) => number = noVariables) {}

  /** A view of what has been written, which is valid until the next write. */
  get bytes(): Uint8Array<ArrayBuffer> {
    return this.#buffer.subarray(0, this.length);
  }

  write(code: Code): void {
    const pending = this.#pending;
    for (let piece: Code | undefined = code; piece !== undefined; piece = pending.pop()) {
      while (Array.isArray(piece) && piece.length > 0) {
        for (let i: number = piece.length - 1; i > 0; i--) pending.push(piece[i]);
        piece = piece[0] as Code;
      }
      if (typeof piece !== 'number') this.#copy(piece as ArrayLike<number>);
      else if (piece >= 0) this.#put(piece);
      else {
        this.#put(LOCAL_GET);
        pending.push(unsigned(this.slotOf(piece)));
      }
    }
  }

  #put(packed: number): void {
    const at = this.length;
    const buffer = this.#reserve(3);
    buffer[at] = packed;
    buffer[at + 1] = packed >> 8;
    buffer[at + 2] = packed >> 16;
    this.length = at + 1 + (packed >> COUNT_SHIFT);
  }

  #copy(bytes: ArrayLike<number>): void {
    this.#reserve(bytes.length).set(bytes, this.length);
    this.length += bytes.length;
  }

  #reserve(count: number): Uint8Array {
    if (this.length + count > this.#buffer.length) {
      const larger = new Uint8Array(2 * (this.length + count));
      larger.set(this.bytes);
      this.#buffer = larger;
    }
    return this.#buffer;
  }
}

export function flatten(code: Code): Uint8Array<ArrayBuffer> {
  const writer = new ByteWriter();
  writer.write(code);
  return writer.bytes;
}

export const vector = (items: readonly Code[] | Uint8Array): Code => [unsigned(items.length), items];

function sizeOf(code: Code): number {
  if (typeof code === 'number') return 1 + (code >> COUNT_SHIFT);
  return code instanceof Uint8Array ? code.length : code.reduce<number>((sum, piece) => sum + sizeOf(piece), 0);
}

/** A part of a module after its size in bytes. Any statements in it must have been written out already. */
export const sized = (code: Code): Code => [unsigned(sizeOf(code)), code];

export const name = (text: string): Code => vector(Buffer.from(text));
