// `npm run conformance`, on a made-up suite of the same form as the Khronos one.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { run, scratchFolder } from '../support/cli.ts';

const page = (check: string) => `<!doctype html><script>
  const version = new URL(location).searchParams.get('webglVersion');
  const gl = document.createElement('canvas').getContext(version === '2' ? 'webgl2' : 'webgl');
  const pixel = new Uint8Array(4);
  gl.clearColor(0, 1, 0, 1);
  gl.clear(gl.COLOR_BUFFER_BIT);
  gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
  webglTestHarness.reportResults('', ${check}, 'the pixel is ' + pixel);
  webglTestHarness.notifyFinished();
</script>`;

const FILES = {
  '00_test_list.txt': '// left/out.html\nconformance/00_test_list.txt\n--min-version 2.0.0 conformance2/new.html',
  'conformance/00_test_list.txt': 'green.html\n--slow red.html',
  'conformance/green.html': page('pixel[1] === 255 && !gl.texImage3D'),
  'conformance/red.html': page('pixel[0] === 255'),
  'conformance2/new.html': page('Boolean(gl.texImage3D)'),
};

const conformance = (...args: string[]) => run(process.execPath, ['dist/scripts/conformance/main.js', ...args]);

test('it runs the listed pages, each on its version of WebGL, and names those that fail', async () => {
  const suite = scratchFolder();
  for (const [name, text] of Object.entries(FILES)) {
    const path = join(suite, 'sdk/tests', name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
  const { status, stdout } = await conformance(suite, '--jobs', '1');
  expect([status, stdout]).toEqual([
    1,
    'FAIL conformance/red.html: 1 of 1 checks: the pixel is 0,255,0,255\n2 passed, 1 failed\n',
  ]);
});

test('it says so when a folder is no suite', async () => {
  const { status, stderr } = await conformance(scratchFolder());
  expect([status, stderr]).toEqual([2, expect.stringContaining('neither a checkout nor a git directory')]);
});
