import { expect, test } from 'vitest';
import { feed, inputsOr, SEED } from './target.ts';
import { WebGLFuzzer, WIRE_COMMANDS } from './webgl-fuzzer.ts';

const inputs = inputsOr(15_000);

test(`${inputs} valid, mutated and made-up commands of WebGL cause no crash, hang, trap or internal error`, async () => {
  const fuzzer = new WebGLFuzzer(SEED);
  await feed(fuzzer, inputs);
  expect(WIRE_COMMANDS.map(({ name }) => name).filter((name) => !fuzzer.succeeded.has(name))).toEqual([]);
  expect(fuzzer.refused.size).toBeGreaterThan(0.7 * WIRE_COMMANDS.length);
});
