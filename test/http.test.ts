import { once } from 'node:events';
import { request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { nextEvent, sharedServer } from './support/server.ts';

const server = sharedServer({ maxMessage: '1MiB' });
const RED = {
  width: 3,
  height: 2,
  calls: [
    ['clearColor', 1, 0, 0, 0.2],
    ['clear', 'COLOR_BUFFER_BIT'],
  ],
};
const render = (scene, query = '', headers = {}) =>
  fetch(`${server.url}/v1/render${query}`, {
    method: 'POST',
    headers,
    body: typeof scene === 'string' ? scene : JSON.stringify(scene),
  });
const bytesOf = async (response: Response) => Buffer.from(await response.arrayBuffer());
const sessions = async () => (await (await fetch(`${server.url}/v1/sessions`)).json()).sessions;

test('/v1/render takes a scene of any content type and the options of frame(), and leaves no session', async () => {
  for (const type of ['application/json', 'application/x-www-form-urlencoded']) {
    const response = await render(`// red\n${JSON.stringify(RED)}`, '', { 'content-type': type });
    expect(response.headers.get('content-type')).toBe('image/png');
    expect([
      ...(
        await sharp(await bytesOf(response))
          .raw()
          .toBuffer()
      ).subarray(0, 3),
    ]).toEqual([255, 0, 0]);
  }
  expect([...(await bytesOf(await render(RED, '?format=raw&alpha=true'))).subarray(0, 4)]).toEqual([255, 0, 0, 51]);
  expect(await bytesOf(await render(JSON.stringify(RED) + ' '.repeat(500_000), '?format=raw'))).toHaveLength(24);
  await expect.poll(async () => (await fetch(`${server.url}/metrics`)).text()).toContain('\ntelegl_sessions 0\n');
});

test('a GL error gives 422 with the call and its index', async () => {
  const response = await render({ calls: [['flush'], ['glLightf', 'LIGHT0', 'SPOT_CUTOFF', 91], ['popMatrix']] });
  const { error } = await response.json();
  expect([response.status, error.code, error.message]).toEqual([
    422,
    'GL_ERROR',
    expect.stringMatching(/^call 1 \(lightf\): INVALID_VALUE: .*1 more/),
  ]);
  expect(error.errors).toMatchObject([
    { index: 1, call: 'lightf', code: 0x501 },
    { index: 2, call: 'popMatrix', code: 0x504 },
  ]);
});

test.each([
  ['a broken scene', () => render('{"calls": ['), 400, 'BAD_REQUEST'],
  ['no body', () => fetch(`${server.url}/v1/render`, { method: 'POST' }), 400, 'BAD_REQUEST'],
  ['an unknown format', () => render(RED, '?format=gif'), 400, 'BAD_REQUEST'],
  ['an unknown option', () => render(RED, '?fromat=png'), 400, 'BAD_REQUEST'],
  ['a huge framebuffer', () => render({ width: 1e5, height: 1e5, calls: [] }), 413, 'LIMIT_EXCEEDED'],
  ['a long body', () => render(' '.repeat(2 ** 20 + 1)), 413, 'LIMIT_EXCEEDED'],
  ['an unknown route', () => fetch(`${server.url}/v2`), 404, 'NOT_FOUND'],
  ['a malformed URL', () => fetch(`${server.url}/view/%zz`), 400, 'BAD_REQUEST'],
  ['a bad name', () => fetch(`${server.url}/v1/sessions/a%20b/frame`), 400, 'BAD_REQUEST'],
  [
    'a missing session',
    () => fetch(`${server.url}/v1/sessions/absent`, { method: 'DELETE' }),
    404,
    'SESSION_NOT_FOUND',
  ],
  ['a socket without an upgrade', () => fetch(`${server.url}/v1/sessions/a/socket`), 400, 'BAD_REQUEST'],
])('%s has the one error shape', async (_, send, status, code) => {
  const response = await send();
  expect([response.status, await response.json()]).toEqual([status, { error: { code, message: expect.any(String) } }]);
});

test('a session is listed, pictured and ended', async () => {
  const gl = await server.context({ session: 'listed' });
  gl.rectf(-1, -1, 1, 0);
  const frame = await gl.frame();
  expect(await sessions()).toMatchObject([
    { name: 'listed', clients: 1, viewers: 0, framebuffer: { width: 8, color: 'rgba8' } },
  ]);
  expect(await bytesOf(await fetch(`${server.url}/v1/sessions/listed/frame`))).toEqual(Buffer.from(frame));
  const closed = nextEvent(gl, 'close');
  expect((await fetch(`${server.url}/v1/sessions/listed`, { method: 'DELETE' })).status).toBe(204);
  expect([(await closed).code, await sessions()]).toEqual(['SESSION_LOST', []]);
});

test('metrics follow what happens', async () => {
  const read = async (name: string) =>
    Number(new RegExp(`^telegl_${name} (\\S+)`, 'm').exec(await (await fetch(`${server.url}/metrics`)).text())?.[1]);
  const before = await read('commands_total');
  const gl = await server.context();
  for (let i = 0; i < 100; i++) gl.color3f(1, 1, 1);
  await gl.frame();
  await fetch(`${server.url}/v1/sessions/absent/frame`);
  expect((await read('commands_total')) - before).toBeGreaterThan(100);
  const growing = [
    'sessions',
    'clients',
    'session_memory_bytes',
    'batch_seconds_sum',
    'encode_seconds_sum{kind="frame"}',
    'received_bytes_total',
    'sent_bytes_total',
    'refusals_total{code="SESSION_NOT_FOUND"}',
  ];
  for (const name of growing) expect(await read(name), name).toBeGreaterThan(0);
});

test('/openapi.json describes every route', async () => {
  const { paths } = await (await fetch(`${server.url}/openapi.json`)).json();
  const sessionPaths = ['', '/frame', '/socket', '/view-token'].map((rest) => `/v1/sessions/{name}${rest}`);
  expect(Object.keys(paths).sort()).toEqual([
    '/',
    '/client.js',
    '/healthz',
    '/metrics',
    '/openapi.json',
    '/readyz',
    '/v1/render',
    '/v1/sessions',
    ...sessionPaths,
    '/view/{name}',
  ]);
  expect(paths['/v1/render'].post.requestBody.content['application/json'].schema.required).toEqual(['calls']);
});

test('an offer to upgrade to something else is passed over', async () => {
  const headers = { connection: 'Upgrade', upgrade: 'h2c' };
  const posted = request(`${server.url}/v1/render?format=raw`, { method: 'POST', headers }).end(JSON.stringify(RED));
  const [response] = await once(posted, 'response');
  expect([response.statusCode, (await buffer(response)).length]).toEqual([200, 24]);
});
