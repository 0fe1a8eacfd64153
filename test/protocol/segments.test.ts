import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decode, PartJoiner } from '../../dist/protocol/wire/codec.js';
import { join, lengthOf, PART_HEADER_BYTES, partsOf, segmentsOf } from '../../dist/protocol/wire/segments.js';

const bin = (length: number) => Buffer.alloc(length, `${length}.`);
const decodeJoined = (segments) => decode(Buffer.from(join(segments)));
/** Turns each bin into a string, which is much quicker to compare. */
const outline = (value) =>
  Array.isArray(value)
    ? value.map(outline)
    : value instanceof Uint8Array
      ? Buffer.from(value).toString('latin1')
      : value;

const value = fc.oneof(fc.integer(), fc.string(), fc.constant(null), fc.constantFrom(0, 9, 65536, 65537).map(bin));
const message = fc.array(fc.oneof(value, fc.array(value, { maxLength: 20 })), { maxLength: 6 });

test('the segments of any message decode to that message, whole or in parts of any size', () => {
  fc.assert(
    fc.property(message, fc.integer({ min: 5000, max: 200_000 }), (values, size) => {
      const segments = segmentsOf(values);
      expect(outline(decodeJoined(segments))).toEqual(outline(values));

      const joiner = new PartJoiner();
      const results = Array.from(partsOf(segments, size), (part) => {
        expect(lengthOf(part)).toBeLessThanOrEqual(size + PART_HEADER_BYTES);
        const [type, total, bytes] = decodeJoined(part);
        expect(type).toBe('part');
        return joiner.add(total, bytes);
      });
      expect(results.length).toBe(Math.ceil(lengthOf(segments) / size));
      expect(Buffer.from(results.at(-1)).equals(join(segments))).toBe(true);
    }),
    { seed: 1, numRuns: 60 },
  );
});

test.each([15, 16, 65535, 65536])('%d short values beside a long bin keep their places', (count) => {
  const numbers = Array.from({ length: count }, (_, i) => i);
  const values = [...numbers, bin(70_000), ...numbers];
  expect(JSON.stringify(outline(decodeJoined(segmentsOf(values))))).toBe(JSON.stringify(outline(values)));
});

test('a long bin is not copied', () => {
  const image = bin(1 << 20);
  const segments = segmentsOf(['batch', 1, 0, [7, image, 8]]);
  expect(segments.includes(image)).toBe(true);
  expect(segments.length).toBeLessThan(8);
});
