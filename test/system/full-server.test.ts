import { connect } from 'telegl/client';
import { expect, test } from 'vitest';
import { telegl } from '../support/cli.ts';
import { eventually, serveOn, startCluster, startRedis } from '../support/cluster.ts';
import { colorAt } from '../support/pixels.ts';
import { seeds } from '../support/random.ts';
import { clearBox } from '../support/screen.ts';
import { nextEvent, open } from '../support/server.ts';

const GREEN = [0, 255, 0, 255];
const SCENE = JSON.stringify({
  width: 1,
  height: 1,
  calls: [
    ['clearColor', 0, 1, 0, 1],
    ['clear', 'COLOR_BUFFER_BIT'],
  ],
});

async function render(url: string, body: string) {
  const response = await fetch(`${url}/v1/render?format=raw`, { method: 'POST', body });
  return response.ok ? [...new Uint8Array(await response.arrayBuffer())] : (await response.json()).error.code;
}

async function paint(url: string, session: string, side = 8) {
  const gl = await open(url, { session, width: side, height: side });
  clearBox(gl, [0, 0, 4, 4], [0, 1, 0]);
  expect(await colorAt(gl)).toEqual(GREEN);
  return gl;
}

test('with one full server and one empty behind HAProxy, connections and renders all succeed', async () => {
  const cluster = await startCluster([['--max-sessions', '2', '--max-message', '2MiB'], []]);
  const [full] = cluster.servers;
  const residents = ['first', 'second'];
  for (const name of residents) await paint(full.url, name);

  const names = seeds(10).map((i) => `new-${i}`);
  await Promise.all([...names, ...names].map((name) => paint(cluster.url, name)));
  expect([await cluster.sessionsOn(0), await cluster.sessionsOn(1)]).toEqual([residents, names.toSorted()]);
  // The long scene does not fit in HAProxy's buffer, so HAProxy could not send it twice.
  for (const _ of seeds(4)) expect(await render(cluster.url, SCENE.padEnd(1 << 20))).toEqual(GREEN);
  expect(await Promise.all(seeds(10).map(() => render(cluster.url, SCENE)))).toEqual(Array(10).fill(GREEN));
  expect([await render(full.url, '{'), await render(full.url, SCENE.padEnd(3 << 20))]).toEqual([
    'BAD_REQUEST',
    'LIMIT_EXCEEDED',
  ]);
  await expect(connect(full.url, { width: 9000 })).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });

  for (const session of residents) {
    expect(await colorAt(await open(cluster.url, { session }))).toEqual(GREEN);
    expect((await fetch(`${cluster.url}/v1/sessions/${session}/frame`)).status).toBe(200);
  }
});

test('saved sessions go to the server that has room, and clients are refused only when none has', async () => {
  const cluster = await startCluster([['--max-sessions', '1'], ['--max-sessions', '2'], []]);
  const [full, roomy, stopping] = cluster.servers;
  await paint(full.url, 'resident');
  for (const name of ['joined', 'framed']) await (await paint(stopping.url, name)).close();
  stopping.child.kill('SIGTERM');
  expect(await stopping.exited).toBe(0);

  const joined = await open(full.url, { session: 'joined' });
  expect(await colorAt(joined)).toEqual(GREEN);
  expect((await fetch(`${full.url}/v1/sessions/framed/frame`)).status).toBe(200);
  expect(await cluster.sessionsOn(1)).toEqual(['framed', 'joined']);

  await expect(connect(full.url)).rejects.toMatchObject({
    code: 'UNAVAILABLE',
    message: expect.stringContaining('--max-sessions'),
  });
  expect(await render(roomy.url, SCENE)).toBe('UNAVAILABLE');
  const closed = nextEvent(joined, 'close');
  await fetch(`${cluster.url}/v1/sessions/joined`, { method: 'DELETE' });
  await closed;
  await eventually(() => render(full.url, SCENE)).toEqual(GREEN);
});

test('a server whose memory is nearly full leaves new sessions to one that has more', async () => {
  const cluster = await startCluster([['--max-memory', '32MiB'], []]);
  const [crowded] = cluster.servers;
  const gl = await open(crowded.url, { session: 'hoarder', width: 8, height: 8 });
  const texels = new Uint8Array(256 * 256 * 4);
  const room = async () => (await fetch(`${crowded.url}/readyz`)).headers.get('telegl-room');
  for (let texture = 1; (await room()) === 'plenty'; texture++) {
    gl.bindTexture(gl.TEXTURE_2D, texture);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 256, 256, 0, gl.RGBA, gl.UNSIGNED_BYTE, texels);
    expect(await gl.getError()).toBe(0);
  }
  await paint(crowded.url, 'large', 2048);
  expect(await cluster.sessionsOn(1)).toEqual(['large']);
});

test('a render that is passed on keeps a token that came beside Basic credentials, and its warnings', async () => {
  const redis = await startRedis();
  const secret = ['--secret', 'a secret of thirty-two characters or more'];
  const [full, , { stdout }] = await Promise.all([
    serveOn(redis.url, [...secret, '--max-sessions', '1']),
    serveOn(redis.url, secret),
    telegl(['token', ...secret, '--role', 'draw']),
  ]);
  const token = stdout.trim();
  await open(full.url, { token, width: 8, height: 8 });
  const response = await fetch(`${full.url}/v1/render`, {
    method: 'POST',
    headers: { authorization: `Basic ${btoa('ada:word')}`, 'telegl-token': token },
    body: JSON.stringify({ width: 1, height: 1, calls: [['begin', 'POINTS']] }),
  });
  expect([response.status, response.headers.get('telegl-warning')]).toEqual([200, expect.stringContaining('begin')]);
});
