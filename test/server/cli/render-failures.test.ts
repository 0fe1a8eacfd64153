import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BIN, run, scratchFolder } from '../../support/cli.ts';

/** Runs a shell script in which `render` renders a mebibyte. Its exit status comes last on standard error. */
async function shell(script: string) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'scene.json'), '{"width": 512, "height": 512, "calls": []}');
  const render = 'render() { "$NODE" "$BIN" render scene.json --format raw "$@"; echo $? >&2; }';
  const env = { ...process.env, NODE: process.execPath, BIN };
  const { stderr } = await run('sh', ['-c', `${render}; ${script}`], { cwd, env });
  return { lines: stderr.trim().split('\n'), hasFile: existsSync(join(cwd, 'out')) };
}

test.runIf(process.platform === 'linux').each([
  ['ulimit -f 8; render -o - > out', 'cannot write to standard output: file too large', true],
  ['ulimit -f 8; render -o out', 'cannot write out: file too large', false],
])('%s fails with one line', async (script, message, hasFile) => {
  expect(await shell(script)).toEqual({ lines: [`telegl: ${message}`, '1'], hasFile });
});
