import { once } from 'node:events';
import { request } from 'node:http';
import { createConnection } from 'node:net';
import { buffer, text } from 'node:stream/consumers';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { nextEvent, sharedServer, startServer } from '../../support/server.ts';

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
  const sessionPaths = ['', '/exchange', '/frame', '/socket', '/view-token'].map(
    (rest) => `/v1/sessions/{name}${rest}`,
  );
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
    '/webgl.js',
  ]);
  expect(paths['/v1/render'].post.requestBody.content['application/json'].schema.required).toEqual(['calls']);
});

test('an offer to upgrade to something else is passed over', async () => {
  const headers = { connection: 'Upgrade', upgrade: 'h2c' };
  const posted = request(`${server.url}/v1/render?format=raw`, { method: 'POST', headers }).end(JSON.stringify(RED));
  const [response] = await once(posted, 'response');
  expect([response.statusCode, (await buffer(response)).length]).toEqual([200, 24]);
});

test.each([
  ['format=gif', 'format: expected one of png, jpeg, jpg, webp, raw, not "gif"'],
  ['quality=0', 'quality: expected a whole number from 1 to 100, not 0'],
  ['quality=high', 'quality: expected a whole number from 1 to 100, not "high"'],
  ['alpha=maybe', 'alpha: expected true or false, not "maybe"'],
  ['buffer=z', /^buffer: expected one of front, back, .*accum, not "z"$/],
  ['format=png&format=raw', 'format: it is given 2 times'],
  ['fromat=png', /unknown option "fromat"; did you mean "format"\? The options are format, quality, buffer, alpha$/],
  ['width=9', 'unknown option "width"; the options are format, quality, buffer, alpha'],
])('the refusal of ?%s names the key and what it allows', async (query, message) => {
  for (const response of [await render(RED, `?${query}`), await fetch(`${server.url}/v1/sessions/a/frame?${query}`)])
    expect([response.status, (await response.json()).error.message]).toEqual([400, expect.stringMatching(message)]);
});

test.each([
  [{ depthBits: 32 }, 'depthBits: expected one of 0, 16, 24, not 32'],
  [{ color: 'rgba' }, 'color: expected one of rgba8, rgb8, rgb565, index8, not "rgba"'],
  [{ width: '8' }, 'width: expected a whole number of 1 or more, not "8"'],
  [{ stencilBits: 9 }, 'stencilBits: expected a whole number from 0 to 8, not 9'],
  [{ doubleBuffer: 1 }, 'doubleBuffer: expected true or false, not 1'],
])('%j is refused in the same words by connect and in a scene', async (options, message) => {
  await expect(server.context(options)).rejects.toThrow(message);
  expect((await (await render({ ...RED, ...options })).json()).error.message).toBe(message);
});

test('the refusal of an option never quotes text that may be a secret', async () => {
  await expect(startServer({ logLevel: 'loud' })).rejects.toThrow('logLevel: expected one of debug, info,');
  const { message } = await startServer({ secret: 271828 }).catch((error) => error);
  expect(message).toMatch(/^secret: \D+$/);
});

test('jpg is jpeg, in a query and in frame()', async () => {
  const gl = await server.context({ session: 'jpg' });
  gl.clearColor(1, 0, 0, 0.2);
  gl.clear(gl.COLOR_BUFFER_BIT);
  const jpeg = await gl.frame({ format: 'jpeg' });
  expect([await gl.frame({ format: 'jpg' }), await gl.frame({ format: 'jpg', alpha: true })]).toEqual([jpeg, jpeg]);
  const response = await fetch(`${server.url}/v1/sessions/jpg/frame?format=JPG&alpha`);
  expect([response.headers.get('content-type'), await bytesOf(response)]).toEqual(['image/jpeg', Buffer.from(jpeg)]);
  expect((await render(RED, '?format=jpg')).headers.get('content-type')).toBe('image/jpeg');
});

test('a page is not sent again for its tag, whether that is weak or in a list', async () => {
  const etag = (await fetch(`${server.url}/client.js`)).headers.get('etag');
  const statuses = [];
  for (const tags of [etag, `W/${etag}`, `"old", W/${etag} ,"older"`, '*', '"old", W/"older"'])
    statuses.push((await fetch(`${server.url}/client.js`, { headers: { 'if-none-match': tags } })).status);
  expect(statuses).toEqual([304, 304, 304, 304, 200]);
});

test('a script is compressed for those who accept that', async () => {
  const get = (encoding) => fetch(`${server.url}/webgl.js`, { headers: { 'accept-encoding': encoding } });
  const responses = await Promise.all(['br, gzip;q=0.5', 'gzip;q=0.0', 'identity'].map(get));
  expect(responses.map(({ headers }) => headers.get('content-encoding'))).toEqual(['gzip', null, null]);
  expect(new Set(await Promise.all(responses.map((response) => response.text()))).size).toBe(1);
});

test.each([
  ['nothing', '', 408],
  ['half a head', 'GET / HTTP/1.1\r\n', 408],
  ['too many cookies', `GET / HTTP/1.1\r\ncookie: ${'a'.repeat(17_000)}\r\n\r\n`, 431],
  ['the start of TLS', '\x16\x03\x01', 400],
])('a socket that sends %s gets its own status', async (_, sent, status) => {
  const { port } = await startServer({ helloTimeout: status === 408 ? 0.05 : 5 });
  const socket = createConnection(port, '127.0.0.1');
  socket.write(sent);
  expect(await text(socket)).toMatch(new RegExp(`^HTTP/1.1 ${status} .*connection: close.*"BAD_REQUEST"`, 's'));
});
