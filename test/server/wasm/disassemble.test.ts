import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { run, scratchFolder } from '../../support/cli.ts';

const SCRIPT = resolve('dist/scripts/disassembly/main.js');
const RECTANGLE = ['rectf', -1, -1, 0.5, 0.5];

/** The scene's name is relative to the folder in which npm was started. */
function disassemble(calls, ...args: string[]) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'scene.json'), JSON.stringify({ width: 64, height: 64, calls }));
  return run(process.execPath, [SCRIPT, ...args], { env: { ...process.env, INIT_CWD: folder } });
}

const namesIn = ({ stdout }) => stdout.match(/(?<=^;; ).*/gm) ?? [];

test("a scene's routines are printed with the names of their functions, and no others", async () => {
  const [empty, drawn] = await Promise.all([disassemble([], 'scene.json'), disassemble([RECTANGLE], 'scene.json')]);
  expect([empty.status, drawn.status, drawn.stderr]).toEqual([0, 0, '']);
  expect(namesIn(empty).filter((name) => /vertex/i.test(name))).toEqual([]);
  expect(namesIn(drawn).filter((name) => /vertex/i.test(name))).toHaveLength(1);
  expect(drawn.stdout.match(/^\(module/gm)).toHaveLength(namesIn(drawn).length);
  for (const text of ['(func $run', '(call $materialize', '(f32x4.mul']) expect(drawn.stdout).toContain(text);
});

test('a second argument picks routines by a part of their name', async () => {
  const names = namesIn(await disassemble([RECTANGLE], 'scene.json', 'VERTEX'));
  expect(names).toEqual([expect.stringMatching(/^\w*vertex\w*{".*}$/i)]);
});

test.each([
  [[], /^usage: /],
  [['missing.json'], /missing\.json: no such file/],
  [['scene.json', 'nothing'], /no routine's name contains nothing/],
])('the arguments %j are refused', async (args, message) => {
  expect(await disassemble([RECTANGLE], ...args)).toEqual({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});
