import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { run, scratchFolder, serveWith } from '../support/cli.ts';

// npm hands its own settings down through the environment, and a user's shell has none of those.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
);

async function succeed(cwd: string, command: string, ...args: string[]) {
  const { status, stdout, stderr } = await run(command, args, { cwd, env });
  expect(status, `${command} ${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

/** A repository that holds the working tree and nothing that is built or installed. */
async function freshClone() {
  const clone = scratchFolder();
  const files = await succeed('.', 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const file of files.split('\0').filter(existsSync)) cpSync(file, join(clone, file));
  await succeed(clone, 'git', 'init', '-q');
  await succeed(clone, 'git', 'add', '.');
  await succeed(
    clone,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    'commit',
    '-qm',
    'Working tree',
  );
  return clone;
}

const EXAMPLE = `
import { writeFileSync } from 'node:fs';
import { connect } from 'telegl/client';

const gl = await connect(process.argv[2], { width: 640, height: 480 });
gl.clearColor(0.1, 0.2, 0.3, 1);
gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
if ((await gl.getError()) !== gl.NO_ERROR) throw new Error('a GL error');
writeFileSync('example.png', await gl.frame({ format: 'png' }));
await gl.close();
`;

const TYPED = `
import { connect } from 'telegl/client';
import { perspective } from 'telegl/glu';
import { createServer } from 'telegl/server';

const gl = await connect((await createServer({ port: 0, maxMemory: '1GiB' })).url);
perspective(gl, 60, 1, 1, 10);
export const flags: boolean[] = await gl.getBooleanv(gl.DITHER);
// @ts-expect-error: a constant's name is no number
gl.clear('COLOR_BUFFER_BIT');
`;

/** It is TypeScript as well as JavaScript. */
const THREE_EXAMPLE = `
import { writeFile } from 'node:fs/promises';
import { createCanvas } from 'telegl/webgl';
import * as THREE from 'three';

const square = new THREE.Mesh(new THREE.PlaneGeometry(), new THREE.MeshBasicMaterial({ color: 0xff8000 }));
const scene = new THREE.Scene().add(square.translateX(-0.5).translateY(0.5));
scene.background = new THREE.Color(0x203040);
const camera = new THREE.OrthographicCamera(-1, 1, 1, -1, -1, 1);

const canvas = createCanvas(1280, 720);
const renderer = new THREE.WebGLRenderer({ canvas });
renderer.render(scene, camera);
await writeFile('three.png', await canvas.frame());
`;

const TYPED_WEBGL = `
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import { loadImage, WebGL2RenderingContext as Context } from 'telegl/webgl';

new OrbitControls(camera, canvas);
const gl: WebGL2RenderingContext | null = canvas.getContext('webgl2');
if (gl instanceof Context) gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, await loadImage('a.png'));
export const text: string = canvas.toBuffer('image/jpeg').toString('base64');
// @ts-expect-error: there is no such format
canvas.frame({ format: 'gif' });
`;

const { devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const LIBRARIES = ['three', '@types/three', '@types/node'].map((name) => `${name}@${devDependencies[name]}`);

const typeCheck = (cwd: string, ...args: string[]) =>
  succeed(cwd, resolve('node_modules/.bin/tsc'), '--noEmit', '--strict', '--module', 'nodenext', ...args);

async function checkWebGl(cwd: string) {
  writeFileSync(join(cwd, 'three.mjs'), THREE_EXAMPLE);
  expect(await run(process.execPath, ['three.mjs'], { cwd, env })).toEqual({ status: 0, stdout: '', stderr: '' });
  const expected = await sharp({ create: { width: 640, height: 360, channels: 3, background: '#ff8000' } })
    .extend({ right: 640, bottom: 360, background: '#203040' })
    .raw()
    .toBuffer();
  expect(expected.equals(await sharp(join(cwd, 'three.png')).raw().toBuffer())).toBe(true);
  writeFileSync(join(cwd, 'three.mts'), THREE_EXAMPLE + TYPED_WEBGL);
  await typeCheck(cwd, '--types', 'node', 'three.mts');
}

async function checkInstalled(source: string) {
  const cwd = scratchFolder();
  const firstPixel = async (name: string) => [...(await sharp(join(cwd, name)).raw().toBuffer()).subarray(0, 3)];
  writeFileSync(join(cwd, 'package.json'), '{}');
  const flags = ['--no-audit', '--no-fund', '--prefer-offline', '--engine-strict'];
  await succeed(cwd, 'npm', 'install', ...flags, source, ...LIBRARIES);
  writeFileSync(
    join(cwd, 'scene.json'),
    '{"width": 64, "height": 64, "calls": [["clearColor", 1, 0, 0, 1], ["clear", "COLOR_BUFFER_BIT"]]}',
  );
  await succeed(cwd, 'npx', 'telegl', 'render', 'scene.json', '-o', 'scene.png');
  expect(await firstPixel('scene.png')).toEqual([255, 0, 0]);

  const { url } = await serveWith('npx', ['telegl', 'serve', '--port', '0'], { cwd, env });
  writeFileSync(join(cwd, 'example.mjs'), EXAMPLE);
  await succeed(cwd, process.execPath, 'example.mjs', url.replace('http', 'ws'));
  expect(await firstPixel('example.png')).toEqual([26, 51, 77]);

  writeFileSync(join(cwd, 'typed.mts'), TYPED);
  await typeCheck(cwd, 'typed.mts');
  await checkWebGl(cwd);
}

test('a fresh clone serves with npm start, and its npm pack installs and works', async () => {
  const clone = await freshClone();
  const { url } = await serveWith('npm', ['start', '--', '--port', '0'], { cwd: clone, env });
  expect((await fetch(`${url}/healthz`)).status).toBe(200);
  await succeed(clone, 'npm', 'pack');
  await checkInstalled(
    join(
      clone,
      readdirSync(clone).find((name) => name.endsWith('.tgz')),
    ),
  );
});

test('a git URL installs and works', async () => {
  await checkInstalled(`git+file://${await freshClone()}`);
});
