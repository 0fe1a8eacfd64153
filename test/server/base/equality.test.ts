import { expect, test, vi } from 'vitest';
import { RecentResults } from '../../../dist/server/base/equality.js';

test('a result is made again only when its key is not among those that were used last', () => {
  const make = vi.fn(({ sizes }) => ({ sizes }));
  const recent = new RecentResults(2, make);
  const results = [1, 2, 1, 3, 1, 2].map((size) => recent.get({ sizes: [size] }));
  expect(make.mock.calls.map(([{ sizes }]) => sizes[0])).toEqual([1, 2, 3, 2]);
  expect(results.map((result) => results.indexOf(result))).toEqual([0, 1, 0, 3, 0, 5]);
});
