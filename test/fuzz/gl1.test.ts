import { expect, test } from 'vitest';
import { Gl1Fuzzer, WIRE_COMMANDS } from './gl1-fuzzer.ts';
import { feed, inputsOr, SEED } from './target.ts';

const inputs = inputsOr(60_000);

test(`${inputs} mutated and extreme inputs of OpenGL 1.1 cause no crash, hang or internal error`, async () => {
  const fuzzer = new Gl1Fuzzer(SEED);
  await feed(fuzzer, inputs);
  // It must get past the checks of nearly every command, or it tests little.
  const unreached = WIRE_COMMANDS.filter(({ name }) => !fuzzer.succeeded.has(name)).map(({ name }) => name);
  expect(unreached.length, unreached.join()).toBeLessThanOrEqual(inputs >= 1e6 ? 1 : WIRE_COMMANDS.length / 8);
});
