import { once } from 'node:events';
import { request } from 'node:http';
import { connect as connectTcp } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { encode } from '@msgpack/msgpack';
import { connect, watch } from 'telegl/client';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WINDOW_BYTES } from '../../../dist/protocol/wire/messages.js';
import { logged, serve } from '../../support/cli.ts';
import { colorAt, readAll } from '../../support/pixels.ts';
import { rawClient, rawSocket } from '../../support/raw-socket.ts';
import { nextEvent, open, startServer } from '../../support/server.ts';

const metric = async (url: string, name: string) =>
  Number(new RegExp(`^${name} (\\S+)`, 'm').exec(await (await fetch(`${url}/metrics`)).text())[1]);
const nestedLists = () =>
  Array.from({ length: 60 }, (_, i) => [
    ['newList', i + 1, 0x1300],
    ['callList', i + 2],
    ['callList', i + 2],
    ['endList'],
  ])
    .flat()
    .concat([['callList', 1]]);

describe('under a cap on memory and time, beside a neighbour on the same worker', () => {
  /** Runs the abuse, and checks that the neighbour was answered all along and that memory stayed small. */
  async function withNeighbour(abuse: (url: string, output: { stderr: string }) => Promise<void>) {
    const env = { ...process.env, NODE_OPTIONS: '--max-old-space-size=128' };
    const { url, output } = await serve(
      ['--workers', '1', '--max-call-time', '0.5', '--max-memory', '256MiB', '--heartbeat', '1'],
      { env },
    );
    const neighbour = await open(url);
    let [isDone, peak] = [false, 0];
    const asking = (async () => {
      while (!isDone)
        [peak] = await Promise.all([
          metric(url, 'process_resident_memory_bytes').then((bytes) => Math.max(peak, bytes)),
          neighbour.finish(),
        ]);
    })();
    await abuse(url, output).finally(() => {
      isDone = true;
    });
    await asking;
    expect([await neighbour.getError(), peak < 600e6]).toEqual([0, true]);
  }

  test('a framebuffer, texture or read of 100,000 by 100,000 is refused', () =>
    withNeighbour(async (url) => {
      await expect(connect(url, { width: 1e5, height: 1e5 })).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
      const gl = await open(url);
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 1e5, 1e5, 0, gl.RGBA, gl.UNSIGNED_BYTE, null);
      expect(await gl.getError()).toBe(gl.INVALID_VALUE);
      await gl.readPixels(0, 0, 1e5, 1e5, gl.RGBA, gl.UNSIGNED_BYTE);
      expect(await gl.getError()).toBe(gl.OUT_OF_MEMORY);
    }));

  test('msgpack that nests 100,000 deep or declares a huge length is refused', () =>
    withNeighbour(async (url) => {
      const head = encode(['batch', 1, 0, 0]).subarray(0, -1);
      for (const tail of [
        Buffer.alloc(100_000, 0x91),
        ...[0xdd, 0xdf, 0xc6, 0xdb].map((tag) => Buffer.of(tag, 255, 255, 255, 255)),
      ]) {
        for (const [client, bytes] of [
          [await rawClient(url), Buffer.concat([head, tail])],
          [await rawSocket(url), tail],
        ]) {
          client.socket.send(bytes);
          expect((await client.next()).slice(0, 2)).toEqual(['error', 'BAD_REQUEST']);
        }
      }
    }));

  test('exponentially nested lists end their client alone, or their render', async () => {
    await withNeighbour(async (url) => {
      const [gl, partner] = [await open(url, { session: 'pair', width: 8 }), await open(url, { session: 'pair' })];
      for (const [name, ...args] of nestedLists()) gl[name](...args);
      await expect(gl.finish()).rejects.toMatchObject({
        code: 'LIMIT_EXCEEDED',
        message: expect.stringContaining('--max-call-time'),
      });
      expect(await partner.getError()).toBe(0);
      expect(
        (await fetch(`${url}/v1/render`, { method: 'POST', body: JSON.stringify({ calls: nestedLists() }) })).status,
      ).toBe(413);
    });
  });

  test('a client that sends for ever and never reads is slowed, and then dropped', () =>
    withNeighbour(async (url, output) => {
      const { socket } = await rawClient(url, 'flood', { framebuffer: { width: 256, height: 256 } });
      socket.pause();
      const calls = [
        39,
        0,
        0,
        256,
        256,
        0x1908,
        0x1401,
        0,
        new Uint8Array(Uint32Array.from({ length: 16384 }, () => 4).buffer),
      ];
      // How much is sent depends on the socket's buffers, so what counts is how much the server holds.
      let [isDropped, held] = [false, 0];
      const watching = (async () => {
        while (!isDropped) held = Math.max(held, await metric(url, 'telegl_transit_memory_bytes'));
      })();
      for (let sent = 1; !isDropped; sent++) {
        isDropped = Boolean(await new Promise((done) => socket.send(encode(['batch', sent, 0, calls]), done)));
        await setImmediate();
      }
      await watching;
      expect(held).toBeGreaterThan(WINDOW_BYTES);
      expect(held).toBeLessThan(3 * WINDOW_BYTES);
      await logged(output, {
        msg: 'connection dropped',
        session: 'flood',
        reason: expect.stringMatching(/read nothing/),
      });
    }));
});

test('a neighbour on the same worker is answered while a call runs without end', async () => {
  const { url } = await startServer({ maxCallTime: '1h' });
  const [endless, neighbour] = [await connect(url), await open(url)];
  for (const [name, ...args] of nestedLists().slice(0, -1)) endless[name](...args);
  const started = endless.finish();
  endless.flush();
  endless.callList(1);
  const ended = endless.finish().catch(() => {});
  endless.flush();
  await started;
  for (let turn = 0; turn < 20; turn++) expect(await Promise.race([ended, neighbour.getError()])).toBe(0);
});

test('the time limit holds for a whole render, but for each call of a client', async () => {
  const maxCallTime = 0.5;
  const { url } = await startServer({ maxCallTime });
  const gl = await open(url);
  // The work doubles until it is more than the limit on this machine.
  const seconds = () => metric(url, 'telegl_batch_seconds_sum');
  let count = 50;
  for (let spent = 0; spent <= maxCallTime; count *= 2) {
    const before = await seconds();
    for (let i = 0; i < count; i++) gl.accum(gl.ADD, 0.001);
    expect(await gl.getError()).toBe(gl.NO_ERROR);
    spent = (await seconds()) - before;
  }
  let response: Response;
  do {
    const calls = Array(count).fill(['accum', 'ADD', 0.001]);
    response = await fetch(`${url}/v1/render`, { method: 'POST', body: JSON.stringify({ calls }) });
    count *= 2;
  } while (response.ok);
  expect([response.status, (await response.json()).error.message]).toEqual([
    413,
    expect.stringMatching(/^a call took .*--max-call-time/),
  ]);
});

test.each([
  ['maxSessionMemory', '--max-session-memory'],
  ['maxMemory', '--max-memory'],
])('past %s a session gets OUT_OF_MEMORY and stays usable', async (limit, flag) => {
  const gl = await open((await startServer({ [limit]: '16MiB' })).url, { width: 64, height: 64 });
  const refused = nextEvent(gl, 'glError');
  for (let name = 1; name <= 20; name++) {
    gl.bindTexture(gl.TEXTURE_2D, name);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 512, 512, 0, gl.RGBA, gl.UNSIGNED_BYTE, null);
  }
  expect(await refused).toMatchObject({
    code: gl.OUT_OF_MEMORY,
    call: 'texImage2D',
    message: expect.stringContaining(flag),
  });
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 4096, 2048, 0, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(2 ** 25));
  gl.deleteTextures(10, [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
  await gl.getError();
  gl.rectf(-1, -1, 1, 1);
  expect([await colorAt(gl), await gl.getError()]).toEqual([[255, 255, 255, 255], gl.NO_ERROR]);
});

test('an upload longer than a message travels in parts', async () => {
  const gl = await open((await startServer({ maxMessage: '64KiB' })).url, { width: 1, height: 1 });
  gl.texImage2D(
    gl.TEXTURE_2D,
    0,
    gl.RGBA,
    1200,
    1200,
    0,
    gl.RGBA,
    gl.UNSIGNED_BYTE,
    new Uint8Array(1200 * 1200 * 4).fill(7, -4),
  );
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
  gl.enable(gl.TEXTURE_2D);
  gl.texCoord2f(1199.5 / 1200, 1199.5 / 1200);
  gl.rectf(-1, -1, 1, 1);
  expect(await colorAt(gl)).toEqual([7, 7, 7, 7]);
});

test('a full server and a full session answer at once', async () => {
  const { url } = await startServer({ maxSessions: 1, maxClients: 2 });
  const { session } = await open(url);
  await watch(url, { session });
  await expect(connect(url, { session })).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringContaining('--max-clients'),
  });
  await expect(connect(url)).rejects.toMatchObject({
    code: 'UNAVAILABLE',
    message: expect.stringContaining('--max-sessions'),
  });
  const response = await fetch(`${url}/v1/render`, { method: 'POST', body: '{"calls": []}' });
  expect([response.status, response.headers.get('retry-after')]).toEqual([503, '1']);
});

test('connections that say nothing are ended in time, and the oldest make room for newcomers', async () => {
  const hasty = await startServer({ helloTimeout: 0.1 });
  expect(await (await rawSocket(hasty.url)).next()).toEqual([
    'error',
    'LIMIT_EXCEEDED',
    expect.stringContaining('--hello-timeout'),
  ]);
  await once(connectTcp(hasty.port, '127.0.0.1').resume(), 'close');

  const { url } = await startServer({ maxPending: 2, helloTimeout: 60 });
  const [member, oldest] = [await open(url), await rawSocket(url), await rawSocket(url), await open(url)];
  expect(await oldest.next()).toEqual(['error', 'UNAVAILABLE', expect.stringContaining('--max-pending')]);
  expect(await member.getError()).toBe(0);
});

test('a worker that dies is replaced, and only its sessions are lost', async () => {
  const workers = [];
  const note = (worker) => workers.push(worker);
  process.on('worker', note);
  onTestFinished(() => void process.off('worker', note));
  const { url } = await startServer({ workers: 2, logLevel: 'silent' });
  const [doomed, spared] = [await open(url), await open(url)];
  await workers[0].terminate();
  await expect(doomed.finish()).rejects.toMatchObject({ code: 'SESSION_LOST' });
  expect([await spared.getError(), await (await open(url)).getError()]).toEqual([0, 0]);
});

test('no session sees memory that another used, and all of it is given back', async () => {
  const { url } = await startServer();
  const options = { width: 128, height: 128 };
  const drawTexture = (gl, texels) => {
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 128, 128, 0, gl.RGBA, gl.UNSIGNED_BYTE, texels);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
    for (const cap of [gl.TEXTURE_2D, gl.TEXTURE_GEN_S, gl.TEXTURE_GEN_T]) gl.enable(cap);
    gl.rectf(-1, -1, 1, 0);
  };
  for (let round = 0; round < 5; round++) {
    const gl = await connect(url, options);
    drawTexture(gl, null);
    expect(new Set(await readAll(gl))).toEqual(new Set([0]));
    drawTexture(gl, new Uint8Array(65536).fill(0xab));
    gl.rectf(-1, -1, 1, 1);
    await gl.close();
  }
  await expect.poll(() => metric(url, 'telegl_session_memory_bytes')).toBe(0);
  expect(await metric(url, 'telegl_transit_memory_bytes')).toBe(0);
});

test('bodies count as they arrive, and an upload that finds no room waits and keeps its context', async () => {
  const { url } = await startServer({ maxMemory: '40MiB', maxSessionMemory: '16MiB' });
  const gl = await open(url, { width: 1, height: 1 });
  const hog = request(`${url}/v1/render`, { method: 'POST' }).on('error', () => {});
  onTestFinished(() => void hog.destroy());
  hog.write(' ');
  await expect.poll(() => metric(url, 'telegl_transit_memory_bytes')).toBe(1);
  hog.write(Buffer.alloc(15 << 20, ' '));
  await expect.poll(() => metric(url, 'telegl_transit_memory_bytes')).toBe(1 + (15 << 20));
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 1024, 1024, 0, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4 << 20));
  await nextEvent(gl, 'disconnect');
  hog.destroy();
  expect(await gl.getTexLevelParameteriv(gl.TEXTURE_2D, 0, gl.TEXTURE_WIDTH)).toEqual([1024]);
});

test('an endless mesh stops at the time limit', async () => {
  const gl = await open((await startServer({ maxCallTime: 0.1 })).url);
  gl.evalMesh2(gl.FILL, 0, 2 ** 31 - 1, 0, 2 ** 31 - 1);
  await expect(gl.finish()).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
});
