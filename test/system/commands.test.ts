import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { scratchFolder, serve, telegl } from '../support/cli.ts';
import { nextEvent, open, startServer } from '../support/server.ts';

const RED = [
  ['clearColor', 1, 0, 0, 1],
  ['clear', 'COLOR_BUFFER_BIT'],
];

async function render(scene, flags: string[] = [], name = 'out.png') {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'scene.json'), JSON.stringify({ width: 2, height: 2, ...scene }));
  const result = await telegl(['render', 'scene.json', '-o', name, ...flags], { cwd });
  const image = existsSync(join(cwd, name)) ? sharp(join(cwd, name)) : undefined;
  return {
    ...result,
    format: (await image?.metadata())?.format,
    pixel: image && [...(await image.raw().toBuffer()).subarray(0, 3)],
  };
}

test('render needs no server, and gives the same picture with one', async () => {
  const { url } = await startServer();
  for (const flags of [[], ['--server', url]])
    expect(await render({ calls: RED }, flags)).toMatchObject({ status: 0, stderr: '', pixel: [255, 0, 0] });
});

test('render shows the back buffer unless the scene swaps, and takes the options of frame()', async () => {
  expect((await render({ doubleBuffer: true, calls: RED })).pixel).toEqual([255, 0, 0]);
  expect((await render({ doubleBuffer: true, calls: [['swapBuffers'], ...RED] })).pixel).toEqual([0, 0, 0]);
  expect(await render({ calls: RED }, ['--buffer', 'depth'], 'out.JPG')).toMatchObject({
    format: 'jpeg',
    pixel: [255, 255, 255],
  });
});

test("render prints GL errors with their calls' indices, writes the picture and fails", async () => {
  const { status, stderr, pixel } = await render({
    calls: [...RED, ['begin', 'POINTS'], ['end'], ['end'], ['clear', 1]],
  });
  expect(stderr.trim().split('\n')).toEqual([
    'scene.json: call 4 (end): INVALID_OPERATION: there is no begin to end',
    'scene.json: call 5 (clear): INVALID_VALUE: the mask has bits that name no buffer: 0x1',
  ]);
  expect([status, pixel]).toEqual([1, [255, 0, 0]]);
});

test.each([
  [{ calls: [['claer', 0]] }, [], /call 0: unknown command "claer"; did you mean "clear"/],
  [{ calls: [['clear', null]] }, [], /call 0: clear: mask must be a number/],
  [{ width: 9000, calls: [] }, [], /--max-side/],
  [{ calls: [] }, ['--buffer', 'back'], /no back buffer/],
  [{ calls: [] }, ['-o', 'missing/out.png'], /cannot write missing\/out.png: no such file/],
])('render of %j %j fails with one line', async (scene, flags, message) => {
  const { status, stderr, pixel } = await render(scene, flags);
  expect([status, pixel, stderr.trim().split('\n').length]).toEqual([1, undefined, 1]);
  expect(stderr).toMatch(message);
});

test('serve fails with one line at a port in use, a bad flag or a bad variable', async () => {
  const { port } = await startServer();
  for (const [flags, env, message] of [
    [['--port', String(port)], {}, /port \d+ on 127.0.0.1 is in use/],
    [['--prot', '1'], {}, /unknown option '--prot'.*--port/],
    [['--max-memory', 'lots'], {}, /--max-memory.*a size such as/],
    [[], { TELEGL_PORT: '70000' }, /TELEGL_PORT/],
  ]) {
    const { status, stdout, stderr } = await telegl(['serve', ...flags], { env: { ...process.env, ...env } });
    expect([status, stdout, stderr.trim().split('\n').length]).toEqual([1, '', 1]);
    expect(stderr).toMatch(message);
  }
});

test('each command has help', async () => {
  for (const [command, flag] of [
    ['serve', 'TELEGL_MAX_SIDE'],
    ['render', '--server'],
  ]) {
    expect(await telegl([command, '--help'])).toMatchObject({ status: 0, stdout: expect.stringContaining(flag) });
  }
});

test('serve prints only its address, and tells its clients when SIGTERM stops it', async () => {
  const { url, child, exited, output } = await serve();
  const closed = nextEvent(await open(url), 'close');
  child.kill('SIGTERM');
  expect(await closed).toMatchObject({ code: 'SESSION_LOST' });
  expect([await exited, output.stdout]).toEqual([0, `${url}\n`]);
});
