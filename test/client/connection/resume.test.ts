import { expect, onTestFinished, test, vi } from 'vitest';
import { firstDifference } from '../../support/pixels.ts';
import { faultyProxy } from '../../support/proxy.ts';
import { randomSource, seeds } from '../../support/random.ts';
import { clearBox, screenOf } from '../../support/screen.ts';
import { collect, nextEvent, open, startServer } from '../../support/server.ts';
import { drawTurn } from '../../support/turns.ts';

test('cut at 200 random bytes, every call still runs exactly once', async () => {
  const { url } = await startServer();
  const proxy = await faultyProxy(url);
  const [cut, whole] = [await open(proxy.url, { width: 64, height: 64 }), await open(url, { width: 64, height: 64 })];
  const { int } = randomSource(200);
  proxy.allowance = () => (proxy.cuts < 200 ? int(0, 6000) : Number.POSITIVE_INFINITY);
  proxy.cutAll();
  const answers = [[], []];
  for (let turn = 0; proxy.cuts < 200; turn++) {
    for (const [i, gl] of [cut, whole].entries()) answers[i].push(drawTurn(gl, turn));
    await Promise.all([cut.ready(), whole.ready()]);
  }
  expect(await Promise.all(answers[0])).toEqual(await Promise.all(answers[1]));
  for (const buffer of ['front', 'accum']) {
    const [actual, expected] = await Promise.all([cut, whole].map((gl) => gl.frame({ format: 'raw', buffer })));
    expect([new Set(expected).size > 10, firstDifference(actual, expected)]).toEqual([true, -1]);
  }
}, 120_000);

/** A context behind a proxy. Neither it nor its server has a heartbeat until the test calls `beat`. */
async function withManualHeartbeat(options = {}) {
  const heartbeat = 3600;
  const proxy = await faultyProxy((await startServer({ heartbeat })).url);
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  return { proxy, gl: await open(proxy.url, options), beat: () => vi.advanceTimersByTime(heartbeat * 1000) };
}

test('a half-open connection is noticed, and the token is asked for again', async () => {
  let tokens = 0;
  const { proxy, gl, beat } = await withManualHeartbeat({ token: async () => `token-${++tokens}` });
  const [disconnects, reconnects] = [collect(gl, 'disconnect'), collect(gl, 'reconnect')];
  gl.clearStencil(9);
  await gl.finish();
  proxy.freezeAll();
  const answer = gl.getIntegerv(gl.STENCIL_CLEAR_VALUE);
  const afterEachBeat = seeds(3).map(() => {
    beat();
    return disconnects.length;
  });
  expect([afterEachBeat, await answer, reconnects.length, tokens]).toEqual([[0, 0, 1], [9], 1, 2]);
});

test('heartbeats keep an idle connection', async () => {
  const { proxy, gl, beat } = await withManualHeartbeat();
  const disconnects = collect(gl, 'disconnect');
  for (const _ of seeds(8)) {
    const { bytesToClients, bytesToServer } = proxy;
    beat();
    await expect.poll(() => proxy.bytesToClients > bytesToClients && proxy.bytesToServer > bytesToServer).toBe(true);
  }
  await gl.finish();
  expect(disconnects).toEqual([]);
});

test('a context that was not kept gives SESSION_LOST, even if its session lives on', async () => {
  const { url } = await startServer({ linger: 0 });
  const proxy = await faultyProxy(url);
  const neighbour = await open(url, { session: 'kept', width: 8, height: 8 });
  const gl = await open(proxy.url, { session: 'kept', window: { x: 0, y: 0, width: 4, height: 4 } });
  proxy.allowance = () => 0;
  proxy.cutAll();
  const pending = gl.finish().catch((error) => error);
  await nextEvent(neighbour, 'expose');
  proxy.allowance = () => Number.POSITIVE_INFINITY;
  expect(await pending).toMatchObject({ code: 'SESSION_LOST' });
  await expect(gl.getError()).rejects.toMatchObject({ code: 'SESSION_LOST' });
});

test('a viewer comes back with the whole picture, and hears when the session ends', async () => {
  const { url } = await startServer();
  const proxy = await faultyProxy(url);
  const gl = await open(url);
  const screen = await screenOf(proxy.url, gl.session);
  await screen.shows(gl);
  proxy.cutAll();
  clearBox(gl, [5, 5, 100, 100], [1, 0, 0]);
  await screen.shows(gl);
  const closed = nextEvent(screen.viewer, 'close');
  await gl.close();
  expect(await closed).toMatchObject({ code: 'SESSION_LOST' });
});

test('events that piled up while a client was away come once and in order', async () => {
  const { url } = await startServer();
  const proxy = await faultyProxy(url);
  const gl = await open(proxy.url);
  const [inputs, { viewer }] = [collect(gl, 'input'), await screenOf(url, gl.session)];
  const scroll = (from, to) =>
    seeds(to)
      .slice(from)
      .map((deltaY) => viewer.send({ type: 'wheel', x: 0, y: 0, deltaY }));
  scroll(0, 10);
  await expect.poll(() => inputs.length).toBe(10);
  // A second client shows when the server has had all the input.
  const witnessed = collect(await open(url, { session: gl.session }), 'input');
  proxy.freezeAll();
  scroll(10, 60);
  await expect.poll(() => witnessed.length).toBe(50);
  proxy.cutAll();
  await expect.poll(() => inputs.at(-1).deltaY).toBe(59);
  expect(inputs.map(({ deltaY }) => deltaY)).toEqual(seeds(60));
});

test('close() says so if calls were lost with the session', async () => {
  const server = await startServer();
  const gl = await open(server.url);
  await Promise.all([nextEvent(gl, 'close'), server.close()]);
  gl.clear(gl.COLOR_BUFFER_BIT);
  await expect(gl.close()).rejects.toMatchObject({ code: 'SESSION_LOST' });
});

test('a step of the wall clock during an outage loses nothing', async () => {
  const proxy = await faultyProxy((await startServer()).url);
  const gl = await open(proxy.url);
  gl.clearStencil(9);
  proxy.allowance = () => 0;
  proxy.cutAll();
  await nextEvent(gl, 'disconnect');
  const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 3_600_000);
  onTestFinished(() => clock.mockRestore());
  const cuts = proxy.cuts;
  await expect.poll(() => proxy.cuts).toBeGreaterThan(cuts);
  proxy.allowance = () => Number.POSITIVE_INFINITY;
  expect(await gl.getIntegerv(gl.STENCIL_CLEAR_VALUE)).toEqual([9]);
});

test('what a viewer holds is released when its connection drops', async () => {
  const { url } = await startServer();
  const proxy = await faultyProxy(url);
  const gl = await open(url);
  const [inputs, { viewer }] = [collect(gl, 'input'), await screenOf(proxy.url, gl.session)];
  viewer.send({ type: 'keydown', x: 0, y: 0, key: 'w' });
  viewer.send({ type: 'pointerdown', x: 0, y: 0 });
  await expect.poll(() => inputs.length).toBe(2);
  proxy.cutAll();
  await expect.poll(() => inputs.slice(2).map(({ type }) => type)).toEqual(['keyup', 'pointercancel']);
});
