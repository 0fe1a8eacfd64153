// `npm run fuzz` runs a million inputs. FUZZ_SEED picks other ones.
import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Fuzzer, WIRE_COMMANDS } from './support/fuzzer.ts';

const inputs = Number(process.env.FUZZ_INPUTS ?? 60_000);

test(
  `${inputs} mutated and extreme inputs cause no crash, hang or internal error`,
  async () => {
    const fuzzer = new Fuzzer(Number(process.env.FUZZ_SEED ?? 1));
    for (let input = 0; input < inputs; input++) {
      fuzzer.feedOne();
      if (input % 1000 === 0) await setImmediate();
    }
    // It must get past the checks of nearly every command, or it tests little.
    const unreached = WIRE_COMMANDS.filter(({ name }) => !fuzzer.succeeded.has(name)).map(({ name }) => name);
    expect(unreached.length, unreached.join()).toBeLessThanOrEqual(inputs >= 1e6 ? 1 : WIRE_COMMANDS.length / 8);
  },
  60_000 + 5 * inputs,
);
