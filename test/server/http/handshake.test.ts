import { request } from 'node:http';
import { encode } from '@msgpack/msgpack';
import { expect, test } from 'vitest';
import { serve } from '../../support/cli.ts';
import { eventually, logged, sessionsAt } from '../../support/cluster.ts';
import { rawClient, rawSocket } from '../../support/raw-socket.ts';
import { startServer } from '../../support/server.ts';

test('the log has the session, the address and the cause of every refused handshake', async () => {
  const server = await serve(['--workers', '1']);
  const pathOf = (session: string) => `${server.url}/v1/sessions/${session}/socket?token=hidden`;
  const statusOf = (session: string, headers: object) =>
    new Promise((done) =>
      request(pathOf(session), { headers: { connection: 'upgrade', upgrade: 'websocket', ...headers } }, (response) =>
        done(response.resume().statusCode),
      ).end(),
    );
  expect([
    await statusOf('foreign', { origin: 'http://127.0.0.1:1' }),
    await statusOf('plain', {}),
    await statusOf('hidden.in.a.name', {}),
    await statusOf('keyless', { 'sec-websocket-protocol': 'telegl.v1' }),
  ]).toEqual([403, 400, 400, 400]);
  const line = (session, code, reason) => ({
    session,
    code,
    reason: expect.stringContaining(reason),
    address: '127.0.0.1',
  });
  await eventually(() => logged(server, 'handshake refused')).toMatchObject([
    line('foreign', 'FORBIDDEN', '--allow-origin'),
    line('plain', 'BAD_REQUEST', 'subprotocol'),
    { code: 'BAD_REQUEST' },
    line('keyless', 'BAD_REQUEST', 'malformed'),
  ]);
  expect(server.output.stderr).not.toContain('hidden');
});

test('nothing that a refused page sends is read', async () => {
  const server = await serve(['--workers', '1']);
  const headers = { origin: 'http://127.0.0.1:1', 'user-agent': 'Mozilla/5.0' };
  const hello = encode(['hello', { create: true, framebuffer: { width: 4, height: 4 } }]);
  // This sends as soon as the socket is open, before it can have seen the server's close.
  const finishRequest = (handshake, socket) => {
    socket.on('open', () => socket.send(hello));
    handshake.end();
  };
  const page = await rawSocket(server.url, 'sneaked', { headers, finishRequest });
  expect(await page.next()).toEqual(['error', 'FORBIDDEN', expect.stringContaining('--allow-origin')]);
  expect([await page.closed, await sessionsAt(server)]).toEqual([1008, []]);
});

test("the welcome has the server's revision of the protocol", async () => {
  const { url } = await startServer();
  expect((await rawClient(url)).welcome.revision).toBe(3);
});
