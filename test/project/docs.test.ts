// The README's and the manual's code is run as it is written, but for the server's port.
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { BIN, run, scratchFolder, telegl } from '../support/cli.ts';
import { sharedServer } from '../support/server.ts';

const server = sharedServer();
const PAGES = ['README.md', ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : []))];
const ORANGE = [255, 153, 0];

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
  writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
  return {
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

test('every flag of telegl serve is in the manual', async () => {
  const flags = (await telegl(['serve', '--help'])).stdout.match(/(?<=^ {2})--[\w-]+/gm);
  expect(flags.filter((flag) => !read('docs/deployment.md').includes(`\`${flag}\``))).toEqual([]);
});

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  const anchorsOf = (file: string) =>
    Array.from(read(file).matchAll(/^#+ (.*)/gm), ([, heading]) => heading.toLowerCase().replaceAll(' ', '-'));
  const broken = Array.from(read(page).matchAll(/\]\(([^)#]*)#?([^)]*)\)/g)).filter(([, path, anchor]) => {
    const file = path ? join(dirname(page), path) : page;
    return !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
