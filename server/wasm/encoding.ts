// The WebAssembly binary format (chapter 5 of its specification).

/** Bytes, nested so that joining two pieces copies nothing. */
export type Code = number | readonly Code[];

export function unsigned(value: number): Code {
  return value < 0x80 ? value : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];
}

export function signed(value: number): Code {
  return value >= -64 && value < 64 ? value & 0x7f : [(value & 0x7f) | 0x80, signed(value >> 7)];
}

export const simd = (opcode: number): Code => [0xfd, unsigned(opcode)];

/** An alignment hint of one byte, then the offset. */
export const memoryArgument = (offset: number): Code => [0, unsigned(offset)];

export const littleEndian = (array: ArrayBufferView): Code => [...new Uint8Array(array.buffer)];

export function flatten(code: Code, bytes: number[] = []): number[] {
  if (typeof code === 'number') bytes.push(code);
  else for (let i = 0; i < code.length; i++) flatten(code[i], bytes);
  return bytes;
}

export const vector = (items: readonly Code[]): Code => [unsigned(items.length), items];

export const sized = (code: Code): Code => vector(flatten(code));

export const name = (text: string): Code => vector([...text].map((letter) => letter.charCodeAt(0)));
