import { expect, test } from 'vitest';
import { GlslFuzzer } from './glsl-fuzzer.ts';
import { feed, inputsOr, SEED } from './target.ts';

const inputs = inputsOr(4000);

test(`${inputs} generated and mutated shaders cause no crash, hang, trap or internal error`, async () => {
  const fuzzer = new GlslFuzzer(SEED);
  await feed(fuzzer, inputs);
  // The mutants must neither all fail at once nor all pass, or they test little.
  const { refused, linked, drawn } = fuzzer.counts;
  expect([refused > inputs / 2, linked > inputs / 50, drawn > inputs / 1000]).toEqual([true, true, true]);
  expect(fuzzer.messages.size).toBeGreaterThan(80);
});
