import { connect } from 'telegl/client';
import { describe, expect, test } from 'vitest';
import { encode } from '../../../dist/protocol/wire/codec.js';
import { completeConfig } from '../../../dist/protocol/wire/options.js';
import { ServerMemory } from '../../../dist/server/base/budget.js';
import { HostedSession } from '../../../dist/server/worker/hosted-session.js';
import { allBuffers, CLEARED, colorAt, everythingAt, INITIAL, setClearValues, shownAt } from '../../support/pixels.ts';
import { collect, open, sharedServer, startServer } from '../../support/server.ts';

const server = sharedServer();
const WINDOW = { x: 60, y: 50, width: 20, height: 30 };
let sessions = 0;

/** Returns the function that adds a client to a new session. */
function newSession(config = {}) {
  const session = `session-${++sessions}`;
  return (window?) => server.context({ session, width: 130, height: 100, ...config, window });
}

test("one client's state, errors and unfinished begin never reach another", async () => {
  const join = newSession();
  const [first, second] = [await join(), await join()];
  const errors = collect(second, 'glError');
  first.clear(1);
  first.color3f(1, 0, 0);
  first.begin(first.TRIANGLES);
  first.vertex2f(-1, -1);
  first.vertex2f(3, -1);
  await first.frame();
  second.color3f(0, 1, 0);
  second.rectf(-1, -1, 1, 1);
  expect([await colorAt(second), await second.getError(), errors]).toEqual([[0, 255, 0, 255], 0, []]);
  first.vertex2f(-1, 3);
  first.end();
  expect(await colorAt(first)).toEqual([255, 0, 0, 255]);
});

test('a size creates or joins, no size only joins, and options must not contradict', async () => {
  const clients = await Promise.all(
    [1, 2, 3].map(() => server.context({ session: 'meeting', width: 5, height: 6, color: 'rgb8' })),
  );
  const joined = await open(server.url, { session: 'meeting' });
  expect([...clients, joined].map(({ width, height }) => [width, height])).toEqual(Array(4).fill([5, 6]));
  for (const options of [{ width: 6 }, { color: 'rgba8' }, { window: { x: 1, y: 0, width: 5, height: 1 } }]) {
    await expect(connect(server.url, { session: 'meeting', ...options })).rejects.toMatchObject({
      code: 'BAD_REQUEST',
    });
  }
});

test('a named session lingers after its last client, and one without a name does not', async () => {
  const [named, unnamed] = [await newSession()(), await server.context()];
  setClearValues(named);
  named.clear(named.COLOR_BUFFER_BIT);
  await Promise.all([named.close(), unnamed.close()]);
  expect(await colorAt(await open(server.url, { session: named.session }))).toEqual(CLEARED.color);
  await expect(connect(server.url, { session: unnamed.session })).rejects.toMatchObject({ code: 'SESSION_NOT_FOUND' });

  const { url } = await startServer({ linger: 0.05 });
  await (await connect(url, { session: 'brief', width: 1 })).close();
  const attempt = () =>
    connect(url, { session: 'brief' }).then(
      (gl) => gl.close(),
      ({ code }) => code,
    );
  await expect.poll(attempt, { interval: 200 }).toBe('SESSION_NOT_FOUND');
});

describe('the pixel-ownership test', () => {
  async function covered(config = {}) {
    const join = newSession(config);
    const [lower, upper] = [await join(), await join(WINDOW)];
    setClearValues(upper);
    upper.drawBuffer(upper.FRONT_AND_BACK);
    upper.clear(allBuffers(upper));
    await upper.finish();
    return { lower, upper, join };
  }

  test('a window is a framebuffer of its own', async () => {
    const { lower, upper } = await covered();
    expect(await upper.getIntegerv(upper.VIEWPORT)).toEqual([0, 0, 20, 30]);
    for (const [x, y] of [
      [60, 50],
      [79, 79],
    ])
      expect(await everythingAt(lower, x, y)).toEqual(CLEARED);
    for (const [x, y] of [
      [59, 50],
      [60, 49],
      [80, 79],
      [79, 80],
    ])
      expect(await everythingAt(lower, x, y)).toEqual(INITIAL);
    upper.viewport(-100, -100, 300, 300);
    upper.rectf(-1, -1, 1, 1);
    expect([await shownAt(upper, 'front', 60, 50), await shownAt(upper, 'front', 59, 50)]).toEqual([
      [255, 255, 255, 255],
      INITIAL.color,
    ]);
  });

  test.each([
    ['a clear', (gl) => gl.clear(allBuffers(gl))],
    ['a polygon', (gl) => gl.rectf(-1, -1, 1, 1)],
    [
      'wide lines and points',
      (gl) => {
        gl.lineWidth(250);
        gl.pointSize(250);
        for (const mode of [gl.LINES, gl.POINTS]) {
          gl.begin(mode);
          for (const x of [-1, 1]) gl.vertex2f(x, 0);
          gl.end();
        }
      },
    ],
    [
      'accumulation',
      (gl) => {
        gl.accum(gl.ADD, 1);
        gl.accum(gl.RETURN, 1);
      },
    ],
  ])("%s under a window leaves that window's colour, depth, stencil and accumulation alone", async (_, draw) => {
    const { lower } = await covered();
    lower.clearColor(1, 1, 1, 1);
    lower.clearDepth(0);
    lower.clearStencil(1);
    lower.clearAccum(1, 1, 1, 1);
    for (const cap of [lower.DEPTH_TEST, lower.STENCIL_TEST]) lower.enable(cap);
    lower.depthFunc(lower.ALWAYS);
    lower.stencilOp(lower.INCR, lower.INCR, lower.INCR);
    draw(lower);
    for (const [x, y] of [
      [60, 50],
      [79, 79],
    ])
      expect(await everythingAt(lower, x, y)).toEqual(CLEARED);
    for (const [x, y] of [
      [59, 50],
      [80, 79],
    ])
      expect(await shownAt(lower, 'front', x, y)).toEqual([255, 255, 255, 255]);
  });

  test('covered pixels read as zero, and a swap shows only the own ones', async () => {
    const { lower, upper } = await covered({ doubleBuffer: true });
    expect([
      await colorAt(lower, 60, 50),
      [...(await lower.readPixels(59, 50, 2, 1, lower.DEPTH_COMPONENT, lower.FLOAT))],
    ]).toEqual([INITIAL.color, [1, 0]]);
    upper.drawBuffer(upper.BACK);
    upper.rectf(-1, -1, 1, 1);
    await upper.finish();
    lower.swapBuffers();
    expect(await shownAt(lower, 'front', 60, 50)).toEqual(CLEARED.color);
  });

  test('pixels that change owner are reset, and their new owner is told', async () => {
    const { lower, upper, join } = await covered();
    const top = await join({ x: 70, y: 40, width: 30, height: 20 });
    expect([await everythingAt(top, 70, 55), await everythingAt(top, 69, 55)]).toEqual([INITIAL, CLEARED]);
    const [toLower, toUpper] = [collect(lower, 'expose'), collect(upper, 'expose')];
    top.rectf(-1, -1, 1, 1);
    await top.finish();
    upper.setWindow(WINDOW);
    expect([await everythingAt(upper, 70, 55), await everythingAt(upper, 69, 55)]).toEqual([INITIAL, CLEARED]);
    expect(toUpper.at(-1)).toEqual({ x: 10, y: 0, width: 10, height: 10 });
    await top.close();
    await upper.close();
    await expect.poll(() => toLower.at(-1)).toEqual(WINDOW);
    expect(await everythingAt(lower, 69, 55)).toEqual(INITIAL);
  });
});

test("a client's long queue does not run ahead of another's one call", () => {
  // A worker's session is driven by hand, since over sockets a fast machine empties the queue before the call comes.
  const answered = [];
  const setup = { maxSide: 64, maxSessionMemory: 2 ** 24, maxCallTime: 60 };
  const session = new HostedSession(1, setup, new ServerMemory(2 ** 24), (news) => {
    if (news.type === 'reply') answered.push(news.client);
  });
  const request = (name, ...args) => session.receive({ type: 'request', request: { name, args } });
  const send = (client, sequence) =>
    session.receive({ type: 'batch', client, sequence, bytes: encode(['batch', sequence, 0, []]), released: 0 });
  request('create', completeConfig({ width: 1, height: 1 }));
  for (const client of [1, 2]) request('join', client);
  session.run(Number.POSITIVE_INFINITY);
  for (let sequence = 1; sequence <= 40; sequence++) send(1, sequence);
  send(2, 1);
  session.run(Number.POSITIVE_INFINITY);
  expect(answered).toEqual([1, 2, ...Array(39).fill(1)]);
});

test('a refused creation leaves no session behind', async () => {
  const options = { session: 'corrected', window: { x: 0, y: 0, width: 16, height: 16 } };
  await expect(connect(server.url, { ...options, width: 8, height: 8 })).rejects.toMatchObject({ code: 'BAD_REQUEST' });
  expect((await server.context({ ...options, width: 16, height: 16 })).width).toBe(16);
});
