import { connect, watch } from 'telegl/client';
import { describe, expect, test } from 'vitest';
import { createLog } from '../../../dist/server/log.js';
import { resolveSettings } from '../../../dist/server/settings.js';
import { logged, logOf, serve, telegl } from '../../support/cli.ts';
import { rawClient } from '../../support/raw-socket.ts';
import { open } from '../../support/server.ts';

const KEY = 'a key of sixteen letters or more';
const naming = (text: string) => expect.stringContaining(text);

test('the log says why a client was refused, ended or dropped, and in which session', async () => {
  const limits = ['--max-clients', '2', '--max-call-time', '0.2', '--max-message', '16KiB', '--linger', '0'];
  const { url, output } = await serve(['--workers', '1', ...limits]);

  const gl = await open(url, { session: 'full', width: 1 });
  await watch(url, { session: 'full' });
  await expect(connect(url, { session: 'full' })).rejects.toThrow();
  await logged(output, {
    msg: 'connection refused',
    session: 'full',
    code: 'LIMIT_EXCEEDED',
    reason: naming('--max-clients'),
  });

  gl.evalMesh2(gl.FILL, 0, 2 ** 31 - 1, 0, 2 ** 31 - 1);
  await expect(gl.finish()).rejects.toThrow();
  await logged(output, { msg: 'connection ended', session: 'full', client: 1, reason: naming('--max-call-time') });
  await logged(output, { msg: 'connection ended', session: 'full', viewer: 2, reason: naming('last client left') });

  (await rawClient(url, 'rude')).send('nonsense');
  await logged(output, { msg: 'connection ended', session: 'rude', code: 'BAD_REQUEST' });

  (await rawClient(url, 'wordy')).socket.send(Buffer.alloc(20_000));
  await logged(output, { msg: 'connection dropped', session: 'wordy', reason: naming('--max-message') });

  (await rawClient(url, 'cut', { key: KEY })).socket.terminate();
  await logged(output, { msg: 'connection dropped', session: 'cut', reason: 'the connection was cut' });
  await logged(output, { msg: 'client ended', session: 'cut', client: 1, reason: naming('--linger') });
  expect(output.stderr).not.toContain(KEY);
});

test('the log names a client that falls silent', async () => {
  const { url, output } = await serve(['--workers', '1', '--heartbeat', '0.05']);
  await rawClient(url, 'silent');
  await logged(output, { msg: 'connection dropped', session: 'silent', reason: naming('--heartbeat') });
});

test('running out of memory is logged once for many calls, and leaving in good order not at all', async () => {
  const { url, output, child } = await serve(['--workers', '1', '--max-session-memory', '1MiB']);
  const gl = await connect(url, { session: 'greedy', width: 1, height: 1 });
  gl.on('glError', () => {});
  for (let i = 0; i < 50; i++) gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 1024, 1024, 0, gl.RGBA, gl.UNSIGNED_BYTE, null);
  await gl.close();
  child.kill('SIGTERM');
  await logged(output, { msg: 'stopped' });
  expect(logOf(output).filter(({ client }) => client)).toMatchObject([
    { msg: 'out of memory', session: 'greedy', call: 'texImage2D', reason: naming('--max-session-memory') },
  ]);
});

describe('no payload or secret reaches the log', () => {
  function lineOf(...args: unknown[]) {
    let text = '';
    const settings = resolveSettings({ secret: 'PRIVATE-signing', store: 'redis://:PRIVATE%20word@localhost' });
    createLog(settings, { write: (line) => (text += line) }).error(...args);
    return text;
  }
  const thrownBy = (work) => {
    try {
      work();
    } catch (error) {
      return error;
    }
  };
  const redisError = (message = 'OOM command not allowed') =>
    Object.assign(new Error(message), { command: { name: 'rpush', args: ['PRIVATE', Buffer.alloc(1 << 20)] } });
  const loop = new Error('loop');
  loop.cause = loop;

  test.each([
    ["a command's arguments", redisError()],
    ['a cause', new Error('outer', { cause: redisError() })],
    ['a cause that is no error', new Error('outer', { cause: 'PRIVATE' })],
    ['a cause that is itself', loop],
    ['an aggregate', new AggregateError([redisError(), 'PRIVATE'])],
    ['earlier errors of a transaction', Object.assign(new Error('EXECABORT'), { previousErrors: [redisError()] })],
    ['what Redis quotes', redisError("ERR unknown command 'auth', with args beginning with: 'a\n    at PRIVATE'")],
    ['what Node quotes', thrownBy(() => Buffer.alloc('PRIVATE'))],
    ['what JSON.parse quotes', thrownBy(() => JSON.parse('PRIVATE'))],
    ["a bad URL's input", thrownBy(() => new URL('redis://:PRIVATE@['))],
    ["a URL's password", new Error('cannot reach https://user:a@b/PRIVATE@example.org/')],
    ["a URL's query", new Error('cannot reach redis://example.org?password=PRIVATE')],
    ['a token', new Error('bad eyJhbGciOiJIUzI1NiJ9.e30.PRIVATE')],
    ['the configured secrets', new Error('PRIVATE-signing, PRIVATE word, PRIVATE%20word')],
    ['a long message', new Error('x'.repeat(1e6))],
  ])('through %s', (_, error) => {
    const lines = [[{ err: error }, 'failed'], [{ err: error }], [error], [{ nested: [error] }, error.message]];
    for (const args of lines) {
      const line = lineOf(...args);
      expect(line).not.toContain('PRIVATE');
      expect(line.length).toBeLessThan(20_000);
    }
  });

  test('through bytes, or something thrown that is no error', () => {
    expect(JSON.parse(lineOf({ err: { body: 'PRIVATE' }, data: Buffer.from('PRIVATE') }, 'failed'))).toMatchObject({
      err: '[not an Error]',
      data: '[7 bytes]',
    });
  });

  test('but an error keeps what explains it', () => {
    const cause = Object.assign(new Error('connect failed'), { code: 'ECONNREFUSED', port: 6379 });
    expect(JSON.parse(lineOf({ err: new TypeError('fetch failed', { cause }) }, 'failed')).err).toMatchObject({
      type: 'TypeError',
      message: 'fetch failed',
      stack: expect.arrayContaining([naming('logs.test.ts')]),
      cause: { message: 'connect failed', code: 'ECONNREFUSED', port: 6379 },
    });
  });

  test('through the message about a bad flag', async () => {
    const { stderr } = await telegl(['serve', '--advertise', 'ftp://user:PRIVATE@localhost']);
    expect([stderr.includes('--advertise'), stderr.includes('PRIVATE')]).toEqual([true, false]);
  });
});
