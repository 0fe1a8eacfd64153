// A document as sections of bytes: its msgpack, and then each large `bin` by itself, so that those are never copied.
import { decode, encode } from '../../protocol/wire/codec.ts';

const LARGE_BYTES = 1 << 16;

function mapLeaves(value: unknown, change: (leaf: object) => unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Uint8Array || '$section' in value) return change(value);
  if (Array.isArray(value)) return value.map((each) => mapLeaves(each, change));
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, mapLeaves(each, change)]));
}

export function toSections(document: unknown): Uint8Array[] {
  const large: Uint8Array[] = [];
  const skeleton = mapLeaves(document, (bytes) =>
    (bytes as Uint8Array).length < LARGE_BYTES ? bytes : { $section: large.push(bytes as Uint8Array) },
  );
  return [encode(skeleton), ...large];
}

/** Small bins are copied, so that they do not keep the whole document in memory. */
export function fromSections<T>(sections: readonly Uint8Array[]): T {
  return mapLeaves(decode(sections[0]), (leaf) =>
    leaf instanceof Uint8Array ? new Uint8Array(leaf) : sections[(leaf as { $section: number }).$section],
  ) as T;
}
