// Builds and runs docker/Dockerfile with buildah, which needs no daemon and no registry. It must run as root.
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { COVER, FLAT, fill, useProgram } from '../server/api/webgl/support.ts';
import { run, scratchFolder, serveWith } from '../support/cli.ts';
import { decoded, openCanvas } from '../support/node-canvas.ts';
import { nextEvent, open } from '../support/server.ts';

const BASE_FOLDER = join(tmpdir(), 'telegl-base-image');

test('the image builds, renders as a user on a read-only file system, is healthy, and stops on SIGTERM', async () => {
  const storage = scratchFolder();
  const env = { PATH: process.env.PATH, BUILDAH_ISOLATION: 'chroot', BUILDAH_FORMAT: 'docker' };
  const succeed = async (command: string, args: string[], options = {}) => {
    const { status, stdout, stderr } = await run(command, args, options);
    expect(status, `${command} ${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
    return stdout.trim();
  };
  const buildah = (...args: string[]) =>
    succeed(
      'buildah',
      ['--storage-driver', 'vfs', '--root', join(storage, 'root'), '--runroot', join(storage, 'run'), ...args],
      { env },
    );

  await succeed('bash', ['test/system/base-image.sh', BASE_FOLDER]);
  const empty = await buildah('from', 'scratch');
  await buildah('add', '--quiet', empty, BASE_FOLDER, '/');
  await buildah('config', '--env', 'PATH=/usr/local/bin:/usr/bin:/bin', empty);
  await buildah('commit', '--quiet', '--rm', empty, 'localhost/base');
  await buildah(
    'build',
    '--pull-never',
    '--build-arg',
    'BASE=localhost/base',
    '-f',
    'docker/Dockerfile',
    '-t',
    'localhost/telegl',
    '.',
  );

  const { config } = JSON.parse(await buildah('inspect', '--type', 'image', 'localhost/telegl')).Docker;
  const container = await buildah('from', '--pull-never', 'localhost/telegl');
  expect(await buildah('run', container, '--', 'sh', '-c', 'id -u; node -v; ls node_modules')).toMatch(
    /^1000\nv24\.(?![\s\S]*\n(typescript|vitest|esbuild)\n)/,
  );
  const token = await buildah(
    'run',
    container,
    '--',
    'telegl',
    'token',
    '--role',
    'draw',
    '--secret',
    'in-the-container',
  );

  // buildah cannot make a root read-only, so the image's own command, user and variables are run in a mount namespace.
  const root = await buildah('mount', container);
  const enter =
    'mount --bind "$0" "$0" && mount -o remount,bind,ro "$0" && mount -t proc proc "$0/proc" && exec chroot "$@"';
  const inside = (variables: string[], command: string[]) => [
    '--mount',
    'sh',
    '-c',
    enter,
    root,
    `--userspec=${config.User}`,
    root,
    'env',
    '-i',
    ...config.Env,
    ...variables,
    ...command,
  ];
  const server = await serveWith(
    'unshare',
    inside(['TELEGL_PORT=0', 'TELEGL_SECRET=in-the-container'], [...config.Entrypoint, ...config.Cmd]),
  );
  const { port } = new URL(server.url);
  const url = `http://127.0.0.1:${port}`;

  const body = JSON.stringify({
    width: 8,
    height: 8,
    calls: [
      ['color3f', 0, 1, 0],
      ['rectf', -1, -1, 1, 1],
    ],
  });
  const response = await fetch(`${url}/v1/render`, {
    method: 'POST',
    headers: { authorization: `Bearer ${token}` },
    body,
  });
  expect([
    ...(
      await sharp(await response.arrayBuffer())
        .raw()
        .toBuffer()
    ).subarray(0, 3),
  ]).toEqual([0, 255, 0]);
  const canvas = openCanvas(1, 1, { url, token });
  const gl = canvas.getContext('webgl2');
  useProgram(gl, COVER, FLAT);
  fill(gl, [0, 0, 1, 1]);
  expect(await decoded(await canvas.frame())).toEqual([0, 0, 255, 255]);
  for (const path of ['/', '/webgl.js', '/assets/three.js', '/examples/webgl/sunset.frag'])
    expect((await fetch(url + path)).status, path).toBe(200);
  const health = async () =>
    (await run('unshare', inside([`TELEGL_PORT=${port}`], config.Healthcheck.Test.slice(1)))).status;
  expect(await health()).toBe(0);

  const closed = nextEvent(await open(url, { token }), 'close');
  server.child.kill('SIGTERM');
  expect([await server.exited, (await closed).code, await health()]).toEqual([0, 'SESSION_LOST', 1]);
}, 600_000);
