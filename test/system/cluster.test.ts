import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { encode } from '@msgpack/msgpack';
import sharp from 'sharp';
import { connect } from 'telegl/client';
import { expect, onTestFinished, test } from 'vitest';
import { NO_WEBGL, sharedBrowser } from '../support/browser.ts';
import { serve } from '../support/cli.ts';
import { eventually, serveOn, startCluster, startRedis } from '../support/cluster.ts';
import { openCanvas } from '../support/node-canvas.ts';
import { colorAt, firstDifference } from '../support/pixels.ts';
import { faultyProxy } from '../support/proxy.ts';
import { randomSource, seeds } from '../support/random.ts';
import { rawClient } from '../support/raw-socket.ts';
import { clearBox, screenOf } from '../support/screen.ts';
import { collect, nextEvent, open, startServer } from '../support/server.ts';
import { drawTurn } from '../support/turns.ts';
import { bundle, startSite } from '../support/webgl-site.ts';
import { webglTurns } from '../support/webgl-turns.ts';

const SIZE = { width: 64, height: 64 };
const MAX_TURNS = 5000;

/** Keeps clients drawing while `disturb` runs, and then holds each to an undisturbed run of as many turns. */
async function drawThrough(clients, disturb: () => Promise<void>) {
  let isDone = false;
  const errors = clients.map((gl) => collect(gl, 'glError'));
  const drawing = clients.map(async (gl) => {
    const answers = [];
    while (!isDone && answers.length < MAX_TURNS) {
      answers.push(drawTurn(gl, answers.length));
      await Promise.all([gl.ready(), setTimeout(40)]);
    }
    return Promise.all(answers);
  });
  const [results] = await Promise.all([
    Promise.all(drawing),
    disturb().finally(() => {
      isDone = true;
    }),
  ]);
  const { url } = await startServer();
  for (const [i, gl] of clients.entries()) {
    const undisturbed = await open(url, SIZE);
    expect(results[i]).toEqual(await Promise.all(results[i].map((_, turn) => drawTurn(undisturbed, turn))));
    for (const buffer of ['front', 'accum']) {
      expect(
        firstDifference(await gl.frame({ format: 'raw', buffer }), await undisturbed.frame({ format: 'raw', buffer })),
      ).toBe(-1);
    }
  }
  expect(errors.flat()).toEqual([]);
}

const openMany = (url: string, count: number) => Promise.all(seeds(count).map(() => open(url, SIZE)));

const newPage = sharedBrowser(NO_WEBGL);
const CANVAS_ATTRIBUTES = { preserveDrawingBuffer: true };

/** A cluster that lets in the pages of a site, and a way to open a page there that has the script tag of one address. */
async function clusterWithSite() {
  const site = await startSite();
  const cluster = await startCluster(Array(3).fill(['--allow-origin', site.origin]));
  async function openPage(url: string) {
    const page = await newPage({ viewport: { width: 64, height: 64 }, expected: /WebSocket|Failed to load|CORS/ });
    site.files['/'] = `<!doctype html><script src="${url}/webgl.js"></script><body style="margin: 0"><canvas></canvas>`;
    await page.goto(site.origin);
    return page;
  }
  return { cluster, site, openPage };
}

/** Runs in a page or a thread. It takes turns, each with a blocking read, until `isStopped`, and gives their results. */
async function takeTurns(canvas, setUp, attributes) {
  Object.assign(canvas, { width: 32, height: 32 });
  const [turn, results] = [setUp(canvas.getContext('webgl2', attributes)), []];
  while (!globalThis.isStopped) {
    results.push(turn(results.length));
    await new Promise((next) => globalThis.setTimeout(next, 60));
  }
  return results;
}

const turnsOn = (canvas: string) => `(${takeTurns})(${canvas}, ${webglTurns}, ${JSON.stringify(CANVAS_ATTRIBUTES)})`;

/** A Node program blocks while it reads, so it gets a thread of its own. Returns the function that stops it. */
function turnsInNode(url: string) {
  const code = `const { parentPort } = require('node:worker_threads');
    parentPort.on('message', () => { globalThis.isStopped = true; });
    import('telegl/webgl')
      .then(({ createCanvas }) => ${turnsOn(`createCanvas(32, 32, { url: '${url}' })`)})
      .then((results) => parentPort.postMessage(results));`;
  const worker = new Worker(code, { eval: true, execArgv: [] });
  onTestFinished(() => worker.terminate());
  const results = once(worker, 'message').then(([message]) => message);
  return () => {
    worker.postMessage('stop');
    return results;
  };
}

function turnsInPage(page) {
  const results = page.evaluate(turnsOn(`document.querySelector('canvas')`));
  return () => page.evaluate('window.isStopped = true').then(() => results);
}

function expectUndisturbed(results) {
  const turn = webglTurns(openCanvas(32, 32).getContext('webgl2', CANVAS_ATTRIBUTES));
  expect(results).toEqual(results.map((_, number) => turn(number)));
  expect(new Set(results).size).toBeGreaterThan(5);
}

test('three servers restart one after another while clients of both APIs draw, in Node and in pages, and viewers watch', async () => {
  const { cluster, openPage } = await clusterWithSite();
  const stops = [turnsInNode(cluster.url), turnsInPage(await openPage(cluster.url))];
  const sessionCount = async () => (await Promise.all([0, 1, 2].map(cluster.sessionsOn))).flat().length;
  await eventually(sessionCount).toBe(2);
  const clients = await openMany(cluster.url, 20);
  const reconnects = clients.map((gl) => collect(gl, 'reconnect'));
  const screens = await Promise.all(clients.slice(0, 4).map(({ session }) => screenOf(cluster.url, session)));
  await drawThrough(clients, async () => {
    for (const index of [0, 1, 2]) {
      await setTimeout(1500);
      cluster.servers[index].child.kill('SIGTERM');
      expect(await cluster.servers[index].exited).toBe(0);
      await cluster.startServer(index);
    }
    await setTimeout(1000);
  });
  expect(reconnects.every(({ length }) => length > 0)).toBe(true);
  for (const results of await Promise.all(stops.map((stop) => stop()))) expectUndisturbed(results);
  for (const [i, screen] of screens.entries()) await screen.shows(clients[i]);
});

test("a page's blocking read reaches its session through another server, and outlasts cut connections", async () => {
  const { cluster, site } = await clusterWithSite();
  await open(cluster.servers[0].url, { session: 'far', ...SIZE });
  const proxy = await faultyProxy(cluster.servers[1].url);
  site.files['/'] = `<script src="${proxy.url}/webgl.js" data-session="far"></script><canvas></canvas>`;
  const page = await newPage({ expected: /WebSocket|Failed to load/ });
  await page.goto(site.origin);
  const { int } = randomSource(1);
  proxy.allowance = () => int(3000, 20_000);
  proxy.cutAll();
  const stop = turnsInPage(page);
  await eventually(() => proxy.cuts).toBeGreaterThan(10);
  expectUndisturbed(await stop());
  expect([await cluster.sessionsOn(0), await cluster.sessionsOn(1)]).toEqual([['far'], []]);
});

test('after a SIGKILL a three.js page loses its context, gets another, and draws again with no code for that', async () => {
  const { cluster, site, openPage } = await clusterWithSite();
  site.files['/scene.js'] = await bundle(`import * as THREE from 'three';
    const renderer = new THREE.WebGLRenderer({ canvas: document.querySelector('canvas') });
    const map = new THREE.DataTexture(Uint8Array.of(255, 255, 0, 255), 1, 1);
    map.needsUpdate = true;
    window.material = new THREE.MeshBasicMaterial({ map, color: 'red' });
    const wall = new THREE.Mesh(new THREE.PlaneGeometry(9, 9), material).translateZ(-1);
    renderer.setAnimationLoop(() => renderer.render(wall, new THREE.PerspectiveCamera()));`);
  const page = await openPage(cluster.url);
  const shown = () =>
    eventually(async () => [
      ...(
        await sharp(await page.screenshot())
          .raw()
          .toBuffer()
      ).subarray(0, 3),
    ]);
  await page.evaluate(`import('/scene.js').then(() => {
    document.querySelector('canvas').addEventListener('webglcontextlost', () => material.color.set('lime'));
  })`);
  await shown().toEqual([255, 0, 0]);
  const counts = await Promise.all([0, 1, 2].map(async (index) => (await cluster.sessionsOn(index)).length));
  cluster.servers[counts.indexOf(1)].child.kill('SIGKILL');
  await shown().toEqual([0, 255, 0]);
});

test('a server that is added under load takes new sessions and passes on old ones', async () => {
  const cluster = await startCluster();
  const clients = await openMany(cluster.url, 8);
  const disconnects = clients.map((gl) => collect(gl, 'disconnect'));
  await drawThrough(clients, async () => {
    await cluster.startServer(3);
    await eventually(() =>
      open(cluster.url, SIZE).then(async () => (await cluster.sessionsOn(3)).length),
    ).toBeGreaterThan(0);
    for (const { session } of clients) expect((await open(cluster.url, { session })).width).toBe(SIZE.width);
  });
  expect(disconnects.flat()).toEqual([]);
});

test('any server serves any session: sockets, frames, the list and deletion', async () => {
  const { servers } = await startCluster();
  const gl = await open(servers[0].url, { session: 'far', width: 1200, height: 1200 });
  await open(servers[1].url, { session: 'near', width: 8 });
  const [relayed, screen] = [await open(servers[1].url, { session: 'far' }), await screenOf(servers[2].url, 'far')];
  relayed.drawPixels(1200, 1200, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(1200 * 1200 * 4).fill(200));
  await screen.shows(relayed);
  expect(new Uint8Array(await (await fetch(`${servers[2].url}/v1/sessions/far/frame`)).arrayBuffer())).toEqual(
    await gl.frame(),
  );
  const { sessions } = await (await fetch(`${servers[2].url}/v1/sessions`)).json();
  expect(sessions).toMatchObject([{ name: 'far', clients: 2, viewers: 1 }, { name: 'near' }]);
  const closed = nextEvent(relayed, 'close');
  expect((await fetch(`${servers[2].url}/v1/sessions/far`, { method: 'DELETE' })).status).toBe(204);
  expect(await closed).toMatchObject({ code: 'SESSION_LOST' });
  await expect(connect(servers[1].url, { session: 'far' })).rejects.toMatchObject({ code: 'SESSION_NOT_FOUND' });
});

test('a message that takes many heartbeats to arrive gets through another server', async () => {
  const { url } = await startRedis();
  const [owner, relay] = await Promise.all([1, 2].map(() => serveOn(url, ['--heartbeat', '0.5'])));
  await open(owner.url, { session: 'slow', width: 4, height: 4 });
  const { socket, next } = await rawClient(relay.url, 'slow');
  const batch = encode([
    'batch',
    1,
    0,
    Array(20)
      .fill([0, new Uint8Array(0)])
      .flat(),
  ]);
  for (const [i, byte] of batch.entries()) {
    socket.send(Uint8Array.of(byte), { fin: i === batch.length - 1 });
    await setTimeout(50);
  }
  expect((await next())[0]).toBe('done');
});

test('clients that create one name at the same moment on different servers share one session', async () => {
  const cluster = await startCluster();
  for (const round of seeds(25)) {
    const clients = await Promise.all(
      cluster.servers.map(({ url }) => open(url, { session: `race-${round}`, ...SIZE })),
    );
    clearBox(clients[round % 3], [0, 0, 1, 1], [0, 1, 0]);
    await clients[round % 3].finish();
    expect(await Promise.all(clients.map((gl) => colorAt(gl)))).toEqual(Array(3).fill([0, 255, 0, 255]));
  }
  expect((await Promise.all([0, 1, 2].map(cluster.sessionsOn))).flat()).toHaveLength(25);
});

test("after a SIGKILL that server's clients get SESSION_LOST, and nobody else notices", async () => {
  const cluster = await startCluster();
  const clients = await openMany(cluster.url, 24);
  const onVictim = await cluster.sessionsOn(0);
  const [doomed, spared] = [true, false].map((isDoomed) =>
    clients.filter(({ session }) => onVictim.includes(session) === isDoomed),
  );
  const disconnects = spared.map((gl) => collect(gl, 'disconnect'));
  await drawThrough(spared.slice(0, 6), async () => {
    const closes = Promise.all(doomed.map((gl) => nextEvent(gl, 'close')));
    cluster.servers[0].child.kill('SIGKILL');
    expect(new Set((await closes).map(({ code }) => code))).toEqual(new Set(['SESSION_LOST']));
  });
  expect(disconnects.flat()).toEqual([]);
});

test('while Redis is down, servers stop serving their sessions, and go on when it is back, even empty', async () => {
  const cluster = await startCluster();
  const clients = await openMany(cluster.url, 6);
  await drawThrough(clients, async () => {
    const disconnected = Promise.all(clients.map((gl) => nextEvent(gl, 'disconnect')));
    await cluster.redis.crash();
    await disconnected;
    const { url } = cluster.servers[0];
    expect([(await fetch(`${url}/readyz`)).status, (await fetch(`${url}/healthz`)).status]).toEqual([503, 200]);
    await expect(connect(url)).rejects.toMatchObject({ code: 'UNAVAILABLE' });
    const reconnected = Promise.all(clients.map((gl) => nextEvent(gl, 'reconnect')));
    await cluster.redis.start();
    await reconnected;
  });
});

test('a server that was stalled past its lease gives way to the copy that replaced its own', async () => {
  const cluster = await startCluster();
  const [stalled, other] = cluster.servers;
  const closed = nextEvent(await open(stalled.url, { session: 'twice', width: 1 }), 'close');
  stalled.child.kill('SIGSTOP');
  await eventually(() =>
    open(other.url, { session: 'twice', width: 2 }).then(
      ({ width }) => width,
      ({ code }) => code,
    ),
  ).toBe(2);
  stalled.child.kill('SIGCONT');
  expect([(await closed).code, await cluster.sessionsOn(0)]).toEqual(['SESSION_LOST', []]);
});

test('a session is saved even if the connection to Redis drops at that moment', async () => {
  const { servers, redis } = await startCluster();
  await (await open(servers[0].url, { session: 'kept', width: 24 })).close();
  await redis.cli('client', 'kill', 'type', 'normal');
  servers[0].child.kill('SIGTERM');
  expect(await servers[0].exited).toBe(0);
  await eventually(async () => (await fetch(`${servers[1].url}/v1/sessions/kept/frame`)).status).toBe(200);
});

test('a server that replaces a killed one lists each session once, and mistakes in the set-up are named', async () => {
  const cluster = await startCluster();
  const { servers } = cluster;
  const listedAt = async ({ url }) =>
    (await (await fetch(`${url}/v1/sessions`)).json()).sessions.map(({ name }) => name);
  servers[0].child.kill('SIGKILL');
  await servers[0].exited;
  await cluster.startServer(0);
  await open(servers[0].url, { session: 'one', width: 8 });
  expect([await listedAt(servers[0]), await listedAt(servers[1])]).toEqual([['one'], ['one']]);

  const store = cluster.redis.url;
  const { url } = await serve(['--store', store, '--secret', 'a secret that the other servers do not have']);
  await listedAt(servers[1]);
  await eventually(() => servers[1].output.stderr).toContain(`"peer":"${url}"`);
  await expect(serve(['--store', `${store}/99`])).rejects.toThrow(/cannot use --store: .*DB index/);
});
