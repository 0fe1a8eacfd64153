// A message as a list of byte arrays, in which a long `bin` stands as it is. Copying an image into its message would
// take as long as sending it.
import { encode } from './codec.ts';

export type Segments = readonly Uint8Array[];

const LONG_BIN_BYTES = 1 << 16;
const [UINT_32, BIN_32, ARRAY_32] = [0xce, 0xc6, 0xdd];
/** The start of a part's message: an array of three, and the string `part`. */
const PART_START = [0x93, 0xa4, 0x70, 0x61, 0x72, 0x74];

/** A msgpack type byte and the 32-bit number that follows it. */
const header = (type: number, number: number): number[] => [type, number >>> 24, number >>> 16, number >>> 8, number];

export const hasLongBin = (value: unknown): boolean =>
  value instanceof Uint8Array ? value.length > LONG_BIN_BYTES : Array.isArray(value) && value.some(hasLongBin);

export const lengthOf = (segments: Segments): number => segments.reduce((sum, { length }) => sum + length, 0);

/** The values one after another, which is their array without its header. */
const encodeEach = (values: unknown[]): Uint8Array =>
  encode(values).subarray(values.length < 16 ? 1 : values.length < 65536 ? 3 : 5);

export function segmentsOf(value: unknown): Uint8Array[] {
  if (!hasLongBin(value)) return [encode(value)];
  if (!Array.isArray(value)) return [new Uint8Array(header(BIN_32, (value as Uint8Array).length)), value as Uint8Array];
  const segments: Uint8Array[] = [new Uint8Array(header(ARRAY_32, value.length))];
  for (let start = 0, end = 0; end <= value.length; end++) {
    if (end < value.length && !hasLongBin(value[end])) continue;
    if (end > start) segments.push(encodeEach(value.slice(start, end)));
    if (end < value.length) segments.push(...segmentsOf(value[end]));
    start = end + 1;
  }
  return segments;
}

/** Copies segments into memory of their own. */
export function join(segments: Segments): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(lengthOf(segments));
  let at = 0;
  for (const segment of segments) {
    bytes.set(segment, at);
    at += segment.length;
  }
  return bytes;
}

/** What a part adds to the bytes that it carries. */
export const PART_HEADER_BYTES = PART_START.length + 10;

/** Splits a message into `part` messages, each of which carries at most `size` of its bytes. */
export function* partsOf(message: Segments, size: number): Generator<Segments> {
  const total = lengthOf(message);
  let [index, at] = [0, 0];
  for (let done = 0; done < total; done += size) {
    const length = Math.min(size, total - done);
    const part: Uint8Array[] = [new Uint8Array([...PART_START, ...header(UINT_32, total), ...header(BIN_32, length)])];
    for (let missing = length; missing > 0; ) {
      const piece = message[index].subarray(at, at + missing);
      part.push(piece);
      missing -= piece.length;
      at += piece.length;
      if (at === message[index].length) [index, at] = [index + 1, 0];
    }
    yield part;
  }
}
