import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { runScript } from '../../../support/node-canvas.ts';

const CLEAR = `
  import { createCanvas } from 'telegl/webgl';
  const canvas = createCanvas(2000, 2000);
  const gl = canvas.getContext('webgl2', { antialias: false });
  gl.clear(gl.COLOR_BUFFER_BIT);`;

test("the manual's first program writes its picture, prints nothing and exits", async () => {
  const [, code] = readFileSync('docs/webgl.md', 'utf8').match(/^```js\n(.*?)^```/ms);
  const { cwd, ...result } = await runScript(code);
  expect(result).toEqual({ status: 0, stdout: '', stderr: '' });
  const pixel = (left: number, top: number) =>
    sharp(join(cwd, 'scene.png')).extract({ left, top, width: 1, height: 1 }).raw().toBuffer();
  const [red, green, blue] = await pixel(640, 360);
  expect([[...(await pixel(0, 0))], red > green && green > blue]).toEqual([[0x20, 0x30, 0x40], true]);
});

test.each([
  ['with work on its way', '', 0],
  [
    'by process.exit while a picture is encoded',
    'await canvas.frame(); canvas.frame(); setTimeout(() => process.exit(3), 30);',
    3,
  ],
])('a script ends cleanly %s', async (_, ending, status) => {
  expect(await runScript(CLEAR + ending)).toMatchObject({ status, stdout: '', stderr: '' });
});

test('rendering in the process opens no port', async () => {
  const { stdout } = await runScript(`${CLEAR}
    await canvas.frame();
    const report = process.report.getReport();
    const handles = [report, ...report.workers].flatMap(({ libuv }) => libuv);
    console.log(report.workers.length, handles.filter(({ type }) => type === 'tcp').length);`);
  expect(stdout).toBe('1 0\n');
});

test('a canvas that the program drops without close is collected', async () => {
  const { stdout } = await runScript(
    `import { setTimeout } from 'node:timers/promises';
    import { createCanvas } from 'telegl/webgl';
    async function render() {
      const canvas = createCanvas(8, 8);
      canvas.getContext('webgl2').clear(0x4000);
      await canvas.frame();
      return new WeakRef(canvas);
    }
    const canvas = await render();
    for (let i = 0; i < 100 && canvas.deref(); i++) await setTimeout(20).then(() => gc());
    console.log(canvas.deref());`,
    ['--expose-gc'],
  );
  expect(stdout).toBe('undefined\n');
});
