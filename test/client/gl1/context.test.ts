import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { gzipSync } from 'node:zlib';
import { connect, watch } from 'telegl/client';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { derivedFiles } from '../../../scripts/derived-files.ts';
import { basicProxy } from '../../support/basic-proxy.ts';
import { colorAt } from '../../support/pixels.ts';
import { collect, nextEvent, open, sharedServer, startServer } from '../../support/server.ts';

const server = sharedServer();

test('calls go out with no flush, and each error is an event while getError keeps the first', async () => {
  const gl = await server.context();
  const errors = collect(gl, 'glError');
  gl.enable(gl.RGBA);
  gl.pixelStorei(gl.PACK_ALIGNMENT, 3);
  gl.end();
  await nextEvent(gl, 'glError');
  expect(errors).toEqual([
    { code: gl.INVALID_ENUM, call: 'enable', message: 'RGBA is not a valid capability' },
    { code: gl.INVALID_VALUE, call: 'pixelStorei', message: 'PACK_ALIGNMENT must be 1, 2, 4 or 8, not 3' },
    { code: gl.INVALID_OPERATION, call: 'end', message: 'there is no begin to end' },
  ]);
  expect([await gl.getError(), await gl.getError()]).toEqual([gl.INVALID_ENUM, gl.NO_ERROR]);
});

test('an error that the client finds keeps its place among the others', async () => {
  const gl = await server.context();
  const errors = collect(gl, 'glError');
  gl.clear(1);
  gl.begin(gl.POINTS);
  gl.pixelStorei(gl.PACK_ALIGNMENT, 1);
  gl.end();
  gl.clear(1);
  expect(await gl.getIntegerv(gl.PACK_ALIGNMENT)).toEqual([4]);
  expect(errors.map(({ call }) => call)).toEqual(['clear', 'pixelStorei', 'clear']);
});

test('a wrong JavaScript type throws at the call and sends nothing', async () => {
  const gl = await server.context();
  expect(() => gl.clear(gl.COLOUR_BUFFER_BIT)).toThrow(/^clear: mask must be a number, not undefined/);
  for (const call of [
    () => gl.clearColor('1', 0, 0, 0),
    () => gl.begin(),
    () => gl.depthMask(null),
    () => gl.frame({ fromat: 'png' }),
    () => gl.on('error', () => {}),
  ]) {
    expect(call).toThrow(TypeError);
  }
  expect(await gl.getError()).toBe(gl.NO_ERROR);
});

test('any number of queries may be outstanding, and resolve in order', async () => {
  const gl = await server.context();
  const answers = Array.from({ length: 30_000 }, (_, i) => {
    gl.clearStencil(i);
    return gl.getIntegerv(gl.STENCIL_CLEAR_VALUE);
  });
  expect((await Promise.all(answers)).every(([value], i) => value === (i & 255))).toBe(true);
});

test("answers that together pass the session's memory arrive one after another, in parts", async () => {
  const { url } = await startServer({ maxSessionMemory: '32MiB' });
  const gl = await open(url, { width: 1024, height: 1024 });
  const reads = Array.from({ length: 30 }, (_, i) => {
    gl.clearColor(i / 255, 0, 0, 0);
    gl.clear(gl.COLOR_BUFFER_BIT);
    return gl.readPixels(0, 0, 1024, 1024, gl.RGBA, gl.UNSIGNED_BYTE).then((pixels) => pixels.at(-4));
  });
  expect(await Promise.all(reads)).toEqual(reads.map((_, i) => i));
});

test('ready() keeps a loop within a few batches of the server', async () => {
  const gl = await server.context();
  let answered = 0;
  for (let turn = 1; turn <= 50; turn++) {
    gl.finish().then(() => answered++);
    await gl.ready();
    expect(turn - answered).toBeLessThanOrEqual(3);
  }
});

test('close() waits for earlier calls, and later ones are refused', async () => {
  const [gl, other] = [await server.context({ session: 'closing' }), await server.context({ session: 'closing' })];
  const closes = collect(gl, 'close');
  gl.clearColor(1, 0, 0, 1);
  gl.clear(gl.COLOR_BUFFER_BIT);
  await Promise.all([gl.close(), gl.close()]);
  expect(await colorAt(other)).toEqual([255, 0, 0, 255]);
  expect(closes).toEqual([undefined]);
  for (const later of [gl.finish(), gl.ready()]) await expect(later).rejects.toMatchObject({ code: 'CLOSED' });
});

test.each([
  [{ width: 0 }, 'BAD_REQUEST', /width/],
  [{ color: 'cmyk' }, 'BAD_REQUEST', /color/],
  [{ depthBits: 32 }, 'BAD_REQUEST', /depthBits/],
  [{ widht: 5 }, 'BAD_REQUEST', /widht/],
  [{ session: 'a/b' }, 'BAD_REQUEST', /session name/],
  [{ width: 100_000, height: 100_000 }, 'LIMIT_EXCEEDED', /--max-side/],
  [{ session: 'absent' }, 'SESSION_NOT_FOUND', /absent/],
])('connect(%j) rejects with %s', async (options, code, message) => {
  await expect(connect(server.url, options)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
});

test('connect rejects a URL that is wrong or leads nowhere', async () => {
  const stopped = await startServer();
  await stopped.close();
  await expect(connect(stopped.url)).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  await expect(connect('127.0.0.1')).rejects.toMatchObject({ code: 'BAD_REQUEST' });
});

test('the generated files are those of the command table', () => {
  for (const [path, text] of Object.entries(derivedFiles()))
    expect(readFileSync(path, 'utf8'), `npm run generate for ${path}`).toBe(text);
});

test('/client.js is at most 30 KB gzipped', async () => {
  const script = await (await fetch(`${server.url}/client.js`)).text();
  expect(script).toContain('as connect');
  expect(gzipSync(script).length).toBeLessThanOrEqual(30_000);
});

test('frames that are small on the wire but large on the server do not wait for a heartbeat', async () => {
  const gl = await open((await startServer({ heartbeat: '1h' })).url, { width: 1920, height: 1080 });
  expect(await Promise.all(Array.from({ length: 8 }, () => gl.frame({ format: 'jpeg' })))).toHaveLength(8);
});

describe('a loop lets timers and sockets run while it awaits', () => {
  const closed = async () => {
    const gl = await server.context();
    await gl.close();
    return gl;
  };
  const noToken = () => {
    throw new Error('not signed in');
  };
  const viewerOf = async (gl) => watch(server.url, { session: gl.session });
  test.each([
    ['ready()', () => server.context(), (gl) => gl.ready()],
    ['ready() of a closed context', closed, (gl) => gl.ready()],
    ['a query of a closed context', closed, (gl) => gl.getError()],
    ['close() again', closed, (gl) => gl.close()],
    ["a viewer's close()", () => server.context().then(viewerOf), (viewer) => viewer.close()],
    ['connect() with a token that fails', () => {}, () => connect(server.url, { token: noToken })],
  ])('%s', async (_, make, wait) => {
    const [subject, other] = [await make(), await server.context()];
    let isHeard = false;
    setTimeout(async () => {
      await other.finish();
      isHeard = true;
    });
    for (const end = performance.now() + 20_000; !isHeard && performance.now() < end; )
      await wait(subject).catch(() => {});
    expect(isHeard).toBe(true);
  });

  test('but ready() costs no task until a slice of time has passed', async () => {
    const gl = await server.context();
    const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
    onTestFinished(() => clock.mockRestore());
    let hasYielded = false;
    setImmediate(() => {
      hasYielded = true;
    });
    for (let turn = 0; turn < 1000; turn++) await gl.ready();
    expect(hasYielded).toBe(false);
    clock.mockReturnValue(1e9);
    await gl.ready();
    expect(hasYielded).toBe(true);
  });
});

describe('credentials in the URL', () => {
  test('reach a proxy as Basic authentication, from contexts and viewers', async () => {
    const proxy = await basicProxy(server.url, 'ann@example', 'p:/?#@ %é');
    const gl = await open(`${proxy.url}/?a=b#c`);
    await (await watch(new URL(proxy.url), { session: gl.session })).close();
    expect(await gl.getError()).toBe(gl.NO_ERROR);
  });

  test.each([
    ['ws://ann:hunter2@HOST', 'UNAUTHORIZED', /user name and password/],
    ['ws://HOST', 'UNAUTHORIZED', /user name and password/],
    ['ws://ann:hunter2#@HOST', 'BAD_REQUEST', /URL/],
    ['ws://ann:hunter2@HOST:x', 'BAD_REQUEST', /URL/],
    ['ann:hunter2@HOST', 'BAD_REQUEST', /ws:\/\//],
  ])('of %s are not repeated in its %s', async (url, code, message) => {
    const { host } = await basicProxy(server.url, 'ann', 'another');
    const error = await connect(url.replace('HOST', host)).catch((error) => error);
    expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
    expect(inspect(error)).not.toContain('hunter2');
  });
});
