// msgpackr decodes extensions, recurses without limit and trusts declared lengths, so strangers' bytes are walked
// first.
import { decode } from './codec.ts';
import { badRequest } from './errors.ts';
import { MAX_VALUES } from './messages.ts';

const MAX_DEPTH = 4;
const MAX_STRING_BYTES = 8192;

/** Steps over msgpack values without building them. */
class Walker {
  at = 0;
  readonly #bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  /** Steps over one value, or only the header of an array or map. Returns how many values that header announces. */
  step(): number {
    const tag = this.#unsigned(1);
    if (tag < 0x80 || tag >= 0xe0 || tag === 0xc0 || tag === 0xc2 || tag === 0xc3) return 0;
    if (tag < 0x90) return 2 * (tag & 15);
    if (tag < 0xa0) return tag & 15;
    if (tag < 0xc0) return this.#skip(tag & 31);
    if (tag >= 0xc4 && tag <= 0xc6) return this.#skip(this.#unsigned(1 << (tag - 0xc4)));
    if (tag >= 0xca && tag <= 0xd3) return this.#skip(1 << (tag & 3));
    if (tag >= 0xd9 && tag <= 0xdb) {
      const length = this.#unsigned(1 << (tag - 0xd9));
      if (length > MAX_STRING_BYTES) throw badRequest(`a string is longer than ${MAX_STRING_BYTES} bytes`);
      return this.#skip(length);
    }
    if (tag >= 0xdc) return this.#unsigned(tag & 1 ? 4 : 2) * (tag >= 0xde ? 2 : 1);
    throw badRequest(`the message is not plain msgpack: it has the type byte 0x${tag.toString(16)}`);
  }

  /**
   * Decodes the value that was just stepped over. Counts are read directly, which is much quicker than calling
   * msgpackr.
   */
  scalarFrom(start: number): unknown {
    const tag = this.#bytes[start];
    if (tag < 0x80) return tag;
    if (tag < 0xcc || tag > 0xce) return decode(this.#bytes.subarray(start, this.at));
    this.at = start + 1;
    return this.#unsigned(1 << (tag & 3));
  }

  #skip(length: number): 0 {
    this.at += length;
    if (this.at > this.#bytes.length) throw badRequest('the message ends in the middle of a value');
    return 0;
  }

  #unsigned(length: number): number {
    this.#skip(length);
    let value = 0;
    for (let at = this.at - length; at < this.at; at++) value = value * 256 + this.#bytes[at];
    return value;
  }
}

/** Decodes bytes from anyone, in bounded time and memory. Throws BAD_REQUEST. */
export function decodeUntrusted(bytes: Uint8Array): unknown {
  const walker = new Walker(bytes);
  let values = 0;
  const walk = (count: number, depth: number): void => {
    values += count;
    if (depth > MAX_DEPTH) throw badRequest(`the message is nested more than ${MAX_DEPTH} deep`);
    if (values > MAX_VALUES) throw badRequest(`the message has more than ${MAX_VALUES} values`);
    for (let i = 0; i < count; i++) {
      const inner = walker.step();
      if (inner > 0) walk(inner, depth + 1);
    }
  };
  walk(1, 0);
  if (walker.at < bytes.length) throw badRequest('the message has bytes after its end');
  try {
    return decode(bytes);
  } catch {
    throw badRequest('the message has a map whose key is not a string');
  }
}

/** The first `count` values of a message, if they are scalars. The rest of the message is not read. */
export function peek(bytes: Uint8Array, count: number): unknown[] {
  const walker = new Walker(bytes);
  const isArray = bytes[0] >> 4 === 9 || bytes[0] === 0xdc || bytes[0] === 0xdd;
  if (!isArray) throw badRequest('a message must be a msgpack array');
  const length = Math.min(count, walker.step());
  const values: unknown[] = [];
  while (values.length < length) {
    const start = walker.at;
    if (walker.step() > 0) break;
    values.push(walker.scalarFrom(start));
  }
  return values;
}
