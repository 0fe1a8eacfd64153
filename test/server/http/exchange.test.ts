// The blocking request, from docs/protocol.md alone. It carries any API's batches, and these are OpenGL 1.1's.
import { once } from 'node:events';
import { SignJWT } from 'jose';
import { expect, test } from 'vitest';
import { exchange, post } from '../../support/exchange.ts';
import { rawClient, rawSocket } from '../../support/raw-socket.ts';
import { startServer } from '../../support/server.ts';

const KEY = 'k'.repeat(32);
const FIRST = { key: KEY, create: true, temporary: true, framebuffer: { width: 1, height: 1 } };
const clearTo = (red: number) => [11, red, 0, 0, 1, 10, 16384];
const FRAME = [41, 'raw', 90, 'front', false];
const SECRET = 's'.repeat(32);

const tokenFor = (claims, seconds = 60) =>
  new SignJWT({ ...claims, exp: Date.now() / 1000 + seconds })
    .setProtectedHeader({ alg: 'HS256' })
    .sign(Buffer.from(SECRET));
const sessionsOf = async ({ url }) => (await (await fetch(`${url}/v1/sessions`)).json()).sessions;

test('a hello with no key asks for the limits, and opens nothing', async () => {
  const server = await startServer({ maxSide: 512, maxSessionMemory: '8MiB', linger: 7 });
  expect(await exchange(server.url, {})).toEqual([['limits', { maxSide: 512, maxBatch: 8 << 20, linger: 7 }]]);
  expect(await sessionsOf(server)).toEqual([]);
});

test('the first request opens the context, each batch runs once, and a socket can go on from there', async () => {
  const server = await startServer({ linger: 0 });
  const red = Uint8Array.of(255, 0, 0, 255);
  const batches = [
    ['batch', 1, 0, clearTo(1)],
    ['batch', 2, 0, FRAME],
  ];
  const replies = [
    ['done', 1, 1, [], []],
    ['done', 2, 2, [red], []],
    ['received', 2],
  ];
  expect(await exchange(server.url, FIRST, batches)).toEqual(replies);
  expect(await exchange(server.url, FIRST, [['batch', 1, 0, clearTo(0)], batches[1]])).toEqual(replies);

  const socket = await rawSocket(server.url);
  socket.send('hello', { key: KEY, resume: 2 });
  expect((await socket.next())[1].received).toBe(2);
  socket.send('batch', 3, 2, FRAME);
  expect([...(await socket.next())[3][0]]).toEqual([...red]);
});

test('a request gets what the socket has not confirmed, and its own replies do not go to the socket', async () => {
  const { url } = await startServer();
  const socket = await rawClient(url, 'raw', FIRST);
  socket.send('batch', 1, 0, clearTo(1));
  await socket.next();
  const replies = await exchange(url, { key: KEY, resume: 0 }, [['batch', 2, 0, []]]);
  expect(replies.map((message) => message.slice(0, 2))).toEqual([
    ['done', 1],
    ['done', 2],
    ['received', 2],
  ]);
  socket.send('batch', 3, 2, []);
  expect(await socket.next()).toEqual(['done', 3, 3, [], []]);
});

test('replies beyond the limit on waiting ones come over several requests', async () => {
  const { url } = await startServer();
  const batches = Array.from({ length: 8 }, (_, i) => ['batch', i + 1, 0, FRAME]);
  let messages = await exchange(url, { ...FIRST, framebuffer: { width: 1024, height: 1024 } }, batches);
  const answered = [];
  for (;;) {
    expect(messages.pop()).toEqual(['received', 8]);
    answered.push(...messages.map(([, , sequence, [picture]]) => [sequence, picture.length]));
    if (answered.length >= 8) break;
    messages = await exchange(url, { key: KEY, resume: answered.length });
  }
  expect(answered).toEqual(batches.map(([, sequence]) => [sequence, 4 << 20]));
});

test('bye ends the context, and a later request hears that it is gone', async () => {
  const server = await startServer();
  expect((await exchange(server.url, FIRST, [['batch', 1, 0, []], ['bye']])).at(-1)).toEqual(['bye']);
  expect(await sessionsOf(server)).toEqual([]);
  expect((await exchange(server.url, { key: KEY, resume: 1 }))[0].slice(0, 2)).toEqual(['error', 'SESSION_LOST']);
});

test('a context whose page says no more is ended', async () => {
  const server = await startServer({ heartbeat: 0.02, linger: 0 });
  expect((await exchange(server.url, FIRST, [['batch', 1, 0, []]])).at(-1)).toEqual(['received', 1]);
  await expect.poll(() => sessionsOf(server)).toEqual([]);
});

test('it needs the token, role, session and origin that the socket needs, and any page can read why', async () => {
  const { url } = await startServer({ secret: SECRET });
  const outcome = async (token) => (await exchange(url, token ? { token } : {}))[0];
  expect(await outcome(undefined)).toEqual(['error', 'UNAUTHORIZED', 'this server needs an access token']);
  expect((await outcome(await tokenFor({ role: 'view' })))[1]).toBe('FORBIDDEN');
  expect((await outcome(await tokenFor({ role: 'draw', session: 'other' })))[1]).toBe('FORBIDDEN');
  expect((await outcome(await tokenFor({ role: 'draw', session: 'raw' })))[0]).toBe('limits');

  const open = await startServer({ allowOrigin: ['http://friend.test'] });
  const from = (origin) => post(open.url, [['hello', {}]], { origin });
  expect((await from('http://friend.test')).messages[0][0]).toBe('limits');
  const { response, messages } = await from('http://stranger.test');
  expect([response.headers.get('access-control-allow-origin'), messages[0][1]]).toEqual(['*', 'FORBIDDEN']);
});

test("a WebGL socket's token stays good for requests until the socket closes", async () => {
  const { url } = await startServer({ secret: SECRET });
  const token = await tokenFor({ role: 'draw' }, 1.5);
  // The context is OpenGL's, and only the hello of its second connection names WebGL.
  await rawClient(url, 'raw', { ...FIRST, token });
  const { socket } = await rawClient(url, 'raw', { key: KEY, resume: 0, api: 'webgl', token });
  await expect.poll(async () => (await exchange(url, { token }))[0][1], { timeout: 5000 }).toBe('UNAUTHORIZED');
  const request = () => exchange(url, { key: KEY, resume: 0, token }, [['batch', 1, 0, []]]);
  expect((await request()).at(-1)).toEqual(['received', 1]);
  socket.close();
  await expect.poll(async () => (await request())[0][1]).toBe('UNAUTHORIZED');
});

test("a WebGL socket that only answers the WebSocket's own pings is kept", async () => {
  const { url } = await startServer({ heartbeat: 0.1 });
  await rawClient(url, 'raw', FIRST);
  const { socket, closed } = await rawClient(url, 'raw', { key: KEY, resume: 0, api: 'webgl' });
  const pings = (async () => {
    for (let i = 0; i < 6; i++) await once(socket, 'ping');
    return 'kept';
  })();
  expect(await Promise.race([pings, closed])).toBe('kept');
});

test('bad bodies are refused with their cause', async () => {
  const { url } = await startServer({ maxSessionMemory: '1MiB' });
  const causeOf = async (...messages) => (await post(url, messages)).messages.at(-1).slice(1).join(': ');
  const hello = ['hello', FIRST];
  expect(await causeOf()).toMatch(/^BAD_REQUEST: the body must start with a hello/);
  expect(await causeOf(['batch', 1, 0, []])).toMatch(/must start with a hello/);
  expect(await causeOf(['hello', { watch: true }])).toMatch(/a viewer needs a socket/);
  expect(await causeOf(hello, ['shown', 1])).toMatch(/only batches and bye/);
  expect(await causeOf(hello, Uint8Array.of(0, 0, 0, 9, 1))).toMatch(/ends in the middle/);
  expect(await causeOf(hello, Uint8Array.of(0, 32, 0, 0))).toMatch(/^LIMIT_EXCEEDED: a batch is at most 1048576 bytes/);
  expect(await causeOf(['hello', { key: KEY, resume: 5 }])).toMatch(/^SESSION_LOST/);
});
