// Each example of the guide is run as a program, and must print what the comments after its `console.log` calls say.
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { run } from '../../support/cli.ts';

const [preamble, ...examples] = Array.from(
  readFileSync('docs/webassembly.md', 'utf8').matchAll(/^```js\n(.*?)^```/gms),
  ([, code]) => code.replaceAll("from '../../wasm/", `from '${pathToFileURL('.')}/`),
);

test.each(examples)('example %# of the guide prints what it says', async (example) => {
  const said = Array.from(example.matchAll(/console\.log\(.*\); \/\/ (.*)/g), ([, line]) => `${line}\n`);
  expect(said).not.toEqual([]);
  const result = await run(process.execPath, ['--input-type=module', '--eval', preamble + example]);
  expect(result).toEqual({ status: 0, stdout: said.join(''), stderr: '' });
});
