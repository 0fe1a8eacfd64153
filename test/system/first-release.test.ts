// The first release's client against today's server, and today's client against that release's server.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import * as today from 'telegl/client';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { serve, serveWith } from '../support/cli.ts';
import { colorAt } from '../support/pixels.ts';
import { faultyProxy } from '../support/proxy.ts';
import { collect, nextEvent } from '../support/server.ts';

const RELEASE = '350feca';
const [RED, GREEN, BLUE, BLACK] = [
  [255, 0, 0, 255],
  [0, 255, 0, 255],
  [0, 0, 255, 255],
  [0, 0, 0, 0],
];

let folder: string;
let released: typeof today;

beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), 'telegl-release-'));
  execFileSync('git', ['archive', '--output', join(folder, 'release.tar'), RELEASE]);
  execFileSync('tar', ['-xf', 'release.tar'], { cwd: folder });
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  const outfile = join(folder, 'client.mjs');
  const entryPoints = [join(folder, 'client/node.ts')];
  await build({ entryPoints, outfile, bundle: true, packages: 'external', platform: 'node', format: 'esm' });
  released = await import(outfile);
  execFileSync(process.execPath, ['scripts/build.mjs'], { cwd: folder });
});

afterAll(() => rmSync(folder, { recursive: true, force: true }));

const serveRelease = (flags: string[]) =>
  serveWith(process.execPath, [join(folder, 'dist/server/cli/main.js'), 'serve', '--port', '0', ...flags]);

describe.each([
  ["the released client and today's server", () => released, serve],
  ["today's client and the released server", () => today, serveRelease],
])('%s', (_, client, start) => {
  async function connected() {
    const proxy = await faultyProxy((await start(['--workers', '1'])).url);
    const gl = await client().connect(proxy.url, { width: 8, height: 8 });
    onTestFinished(() => gl.close().catch(() => {}));
    return { gl, proxy, errors: collect(gl, 'glError') };
  }

  test('draw with vertex calls, lists, arrays and textures', async () => {
    const { gl, errors } = await connected();
    const corners = [-1, -1, 0, -1, 0, 0, -1, 0];
    const list = await gl.genLists(1);
    gl.newList(list, gl.COMPILE);
    gl.begin(gl.QUADS);
    for (let i = 0; i < 8; i += 2) gl.vertex2fv(corners.slice(i));
    gl.end();
    gl.endList();
    gl.color3ub(255, 0, 0);
    gl.callList(list);

    gl.translatef(1, 0, 0);
    gl.color3f(0, 1, 0);
    gl.enableClientState(gl.VERTEX_ARRAY);
    gl.vertexPointer(2, gl.FLOAT, 0, new Float32Array(corners));
    gl.drawArrays(gl.QUADS, 0, 4);

    gl.translated(0, 1, 0);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 1, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, BLUE);
    gl.texEnvi(gl.TEXTURE_ENV, gl.TEXTURE_ENV_MODE, gl.REPLACE);
    gl.enable(gl.TEXTURE_2D);
    gl.drawElements(gl.TRIANGLES, 6, gl.UNSIGNED_BYTE, [0, 1, 2, 0, 2, 3]);

    const colors = [colorAt(gl, 2, 2), colorAt(gl, 6, 2), colorAt(gl, 6, 6), colorAt(gl, 2, 6)];
    expect(await Promise.all(colors)).toEqual([RED, GREEN, BLUE, BLACK]);
    expect(Buffer.from(await gl.frame()).toString('latin1', 1, 4)).toBe('PNG');
    expect(errors).toEqual([]);
  });

  test('answer queries and name errors', async () => {
    const { gl, errors } = await connected();
    gl.materialfv(gl.FRONT, gl.DIFFUSE, [0.25, 0.5, 0.75, 1]);
    gl.lighti(gl.LIGHT0, gl.FOG, 1);
    gl.end();
    gl.popMatrix();
    expect(await gl.getMaterialfv(gl.FRONT, gl.DIFFUSE)).toEqual([0.25, 0.5, 0.75, 1]);
    expect(await gl.getIntegerv(gl.VIEWPORT)).toEqual([0, 0, 8, 8]);
    expect(await gl.getError()).toBe(gl.INVALID_ENUM);
    expect(errors.map(({ call, code }) => [call, code])).toEqual([
      ['lighti', gl.INVALID_ENUM],
      ['end', gl.INVALID_OPERATION],
      ['popMatrix', gl.STACK_UNDERFLOW],
    ]);
  });

  test('resume after a cut, and run each call once', async () => {
    const { gl, proxy } = await connected();
    for (let cut = 0; cut < 3; cut++) {
      const isBack = nextEvent(gl, 'reconnect');
      gl.translatef(1, 0, 0);
      gl.flush();
      proxy.cutAll();
      gl.translatef(10, 0, 0);
      await isBack;
    }
    expect((await gl.getFloatv(gl.MODELVIEW_MATRIX))[12]).toBe(33);
  });

  test('show a viewer the picture, and pass on its input', async () => {
    const { gl, proxy } = await connected();
    gl.clearColor(0, 1, 0, 1);
    gl.clear(gl.COLOR_BUFFER_BIT);
    await gl.finish();
    const viewer = await client().watch(proxy.url, { session: gl.session });
    onTestFinished(() => viewer.close());
    expect(await nextEvent(viewer, 'picture')).toMatchObject({ patches: [[0, 0, 8, 8, 'solid', 0x00ff00]] });
    viewer.send({ type: 'pointerdown', x: 1, y: 0 });
    expect(await nextEvent(gl, 'input')).toMatchObject({ type: 'pointerdown', x: 1, y: 7, viewer: viewer.id });
  });
});
