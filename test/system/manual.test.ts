// The README's and the manual's code is run as it is written, but for the server's port.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import sharp from 'sharp';
import { expect, onTestFinished, test } from 'vitest';
import { BIN, run, scratchFolder } from '../support/cli.ts';
import { sharedServer } from '../support/server.ts';

const server = sharedServer();
const ORANGE = [255, 153, 0];

const CORNERS = Buffer.from(Float32Array.of(-1, -1, 0, 1, -1, 0, 0, 1, 0).buffer);
const ONE_SIDED_TRIANGLE = {
  asset: { version: '2.0' },
  scenes: [{ nodes: [0] }],
  nodes: [{ mesh: 0 }],
  meshes: [{ primitives: [{ attributes: { POSITION: 0 } }] }],
  accessors: [{ bufferView: 0, componentType: 5126, count: 3, type: 'VEC3', min: [-1, -1, 0], max: [1, 1, 0] }],
  bufferViews: [{ buffer: 0, byteLength: CORNERS.length }],
  buffers: [{ byteLength: CORNERS.length, uri: `data:application/octet-stream;base64,${CORNERS.toString('base64')}` }],
};

const read = (page: string) => readFileSync(page, 'utf8');

function codeIn(page: string, containing: string) {
  const blocks = Array.from(read(page).matchAll(/^```\w*\n(.*?)^```/gms), ([, code]) => code);
  return blocks.find((code) => code.includes(containing)).replace('127.0.0.1:8080', new URL(server.url).host);
}

/** A folder in which the package is installed, and a way to run shell commands there. */
function project() {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(resolve('.'), join(cwd, 'node_modules/telegl'));
  for (const name of ['three', 'vitest', 'jsdom'])
    symlinkSync(resolve('node_modules', name), join(cwd, 'node_modules', name));
  writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
  return {
    cwd,
    save: (name: string, text: string) => writeFileSync(join(cwd, name), text),
    async shell(script: string) {
      const env = { ...process.env, NODE: process.execPath, BIN };
      const commands = script.replace(/^node /gm, '"$NODE" ').replace(/^npx telegl /gm, '"$NODE" "$BIN" ');
      const { status, stdout, stderr } = await run('sh', ['-ec', commands], { cwd, env });
      expect(status, stderr).toBe(0);
      return stdout;
    },
    pixel: async (name: string, left = 0, top = 0) => [
      ...(await sharp(join(cwd, name)).extract({ left, top, width: 1, height: 1 }).raw().toBuffer()),
    ],
  };
}

test("the README's three.js program draws its knot", async () => {
  const { save, shell, pixel } = project();
  save('knot.mjs', codeIn('README.md', 'telegl/webgl'));
  await shell('node knot.mjs');
  const row = await Promise.all([0, 220, 260, 300, 340, 380, 420].map((x) => pixel('knot.png', x, 240)));
  expect(row[0]).toEqual([0, 0, 0]);
  // A normal that faces the camera is drawn blue.
  expect(row.some(([, , blue]) => blue > 200)).toBe(true);
});

test('the service in the three.js guide answers overlapping requests, each with its own view', async () => {
  const { cwd, save } = project();
  mkdirSync(join(cwd, 'models'));
  save('models/robot.glb', JSON.stringify(ONE_SIDED_TRIANGLE));
  const onFreePort = ".listen(0, '127.0.0.1', function () { console.log(String(this.address().port)); });";
  save('service.js', codeIn('docs/guide-three.md', 'GLTFLoader').replace(/\.listen\(.*/, onFreePort));
  const service = spawn(process.execPath, ['service.js'], { cwd, stdio: ['ignore', 'pipe', 'inherit'] });
  onTestFinished(() => void service.kill());
  const port = Number(await once(service.stdout, 'data'));
  const alphaAtCentre = async (degrees: number) => {
    const picture = sharp(await (await fetch(`http://127.0.0.1:${port}/${degrees}`)).arrayBuffer());
    return (await picture.ensureAlpha().extract({ left: 256, top: 256, width: 1, height: 1 }).raw().toBuffer())[3];
  };
  expect(await Promise.all([0, 180, 20, 200].map(alphaAtCentre))).toEqual([255, 0, 255, 0]);
});

test('the test in the CI guide passes, and the program in the headless-gl guide reads its pixel', async () => {
  const { save, shell } = project();
  save('red.test.js', codeIn('docs/guide-testing.md', 'vitest'));
  // An installed package is loaded by Node, but vitest would transform this linked one.
  save('vitest.config.js', 'export default { test: { server: { deps: { external: [/dist/] } } } };');
  expect(await shell('node node_modules/vitest/vitest.mjs run --no-color')).toContain('1 passed');
  save('old.js', codeIn('docs/guide-headless-gl.md', 'createContext'));
  expect(await shell('node old.js')).toBe('255,0,0,255\n');
});

test("the README's program draws its triangle", async () => {
  const { save, shell, pixel } = project();
  save('triangle.js', codeIn('README.md', 'telegl/client'));
  await shell('node triangle.js');
  expect([await pixel('triangle.png'), await pixel('triangle.png', 320, 240)]).toEqual([[26, 51, 77], ORANGE]);
});

test("the README's scene renders, and so does the manual's", async () => {
  const { save, shell, pixel } = project();
  await shell(codeIn('README.md', 'telegl render'));
  expect(await pixel('scene.png')).toEqual(ORANGE);
  save('scene.json', codeIn('docs/scenes.md', '"calls"'));
  await shell(codeIn('docs/scenes.md', 'telegl render'));
  expect(await pixel('scene.png')).toEqual([255, 0, 0]);
});

test("the manual's embedded server starts and stops, and its token has the claims asked for", async () => {
  const { save, shell } = project();
  save('embed.js', codeIn('docs/deployment.md', 'telegl/server'));
  expect(await shell('node embed.js')).toMatch(/^http:\/\/127\.0\.0\.1:\d+\n$/);
  save('secret.txt', 'a secret of thirty-two characters or more\n');
  const [, claims] = (await shell(codeIn('docs/security.md', 'telegl token'))).split('.');
  expect(JSON.parse(Buffer.from(claims, 'base64url').toString())).toMatchObject({ role: 'view', session: 'gears' });
});
