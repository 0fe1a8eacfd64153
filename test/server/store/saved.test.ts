import { randomBytes } from 'node:crypto';
import { copyFileSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from 'telegl/client';
import { expect, test } from 'vitest';
import { readSavedFile, writeSavedFile } from '../../../dist/server/store/saved-file.js';
import { fromSections } from '../../../dist/server/store/sections.js';
import { scratchFolder, serve } from '../../support/cli.ts';
import { colorAt } from '../../support/pixels.ts';
import { rawClient } from '../../support/raw-socket.ts';
import { clearBox, screenOf } from '../../support/screen.ts';
import { collect, nextEvent, open, startServer } from '../../support/server.ts';
import { drawTurn } from '../../support/turns.ts';

/** A store with one saved session, which is red. */
async function storeWith(session: string) {
  const store = scratchFolder();
  const server = await startServer({ store });
  const gl = await connect(server.url, { session, width: 8, height: 8 });
  clearBox(gl, [0, 0, 4, 4], [1, 0, 0]);
  await gl.close();
  await server.close();
  return { store, file: join(store, readdirSync(store)[0]) };
}

test('across a restart, clients see only disconnect and reconnect, and their tokens hold', async () => {
  const options = { store: scratchFolder(), host: '0.0.0.0' };
  let server = await startServer(options);
  const [url, token] = [`http://127.0.0.1:${server.port}`, server.link.split('=')[1]];
  const [gl, undisturbed] = [
    await open(url, { token, width: 64, height: 64 }),
    await open((await startServer()).url, { width: 64, height: 64 }),
  ];
  const screen = await screenOf(url, gl.session, { token });
  const heard = ['disconnect', 'reconnect', 'glError', 'expose', 'close'].map((name) => collect(gl, name));
  const answers = [[], []];
  let restarting: Promise<void>;
  for (let turn = 0; turn < 60; turn++) {
    for (const [i, each] of [gl, undisturbed].entries()) answers[i].push(drawTurn(each, turn));
    if (turn === 30) {
      restarting = server.close().then(async () => {
        server = await startServer({ ...options, port: server.port });
      });
    }
    await gl.ready();
  }
  await restarting;
  expect(await Promise.all(answers[0])).toEqual(await Promise.all(answers[1]));
  await screen.shows(gl);
  expect([heard.map(({ length }) => length), readdirSync(options.store)]).toEqual([[1, 1, 0, 0, 0], ['secret']]);
});

test('a batch that is part way through a long list goes on where it stopped', async () => {
  const store = scratchFolder();
  let server = await startServer({ store });
  const gl = await open(server.url, { session: 'long', width: 8 });
  gl.newList(1, gl.COMPILE);
  gl.translatef(1, 0, 0);
  gl.endList();
  // Each list runs the one before it twice. A float counts exactly up to the 2 ** 24 steps of the last.
  const LAST = 25;
  for (let list = 2; list <= LAST; list++) {
    gl.newList(list, gl.COMPILE);
    gl.callLists(2, gl.BYTE, [list - 1, list - 1]);
    gl.endList();
  }
  // The work doubles until the saved file shows that the stop came in the middle of it.
  for (let list = 18, wasRunning = false; !wasRunning; list = Math.min(list + 1, LAST)) {
    gl.loadIdentity();
    const started = gl.finish();
    gl.flush();
    const before = gl.getError();
    gl.callList(list);
    const matrix = gl.getFloatv(gl.MODELVIEW_MATRIX);
    await started;
    await server.close();
    const [sections] = await readSavedFile(readFileSync(join(store, 'session-long.telegl')), () => {});
    wasRunning = fromSections(sections).members[0].isRunning;
    server = await startServer({ store, port: server.port });
    expect([await before, (await matrix)[12]]).toEqual([0, 2 ** (list - 1)]);
  }
});

test('a key and a button that are held over a restart are released', async () => {
  const store = scratchFolder();
  const server = await startServer({ store });
  const gl = await open(server.url);
  const [inputs, { viewer }] = [collect(gl, 'input'), await screenOf(server.url, gl.session)];
  viewer.send({ type: 'keydown', x: 0, y: 0, key: 'w' });
  viewer.send({ type: 'pointerdown', x: 0, y: 0 });
  await expect.poll(() => inputs.length).toBe(2);
  await server.close();
  await startServer({ store, port: server.port });
  await gl.finish();
  expect(inputs.map(({ type }) => type)).toEqual(['keydown', 'pointerdown', 'keyup', 'pointercancel']);
});

test('a client that is ahead of a restored older copy gets SESSION_LOST', async () => {
  const store = scratchFolder();
  const file = join(store, 'session-ahead.telegl');
  const first = await startServer({ store });
  const gl = await open(first.url, { session: 'ahead', width: 8 });
  await first.close();
  const older = readFileSync(file);
  const second = await startServer({ store, port: first.port });
  await gl.finish();
  await second.close();
  writeFileSync(file, older);
  await startServer({ store, port: first.port });
  await expect(gl.finish()).rejects.toMatchObject({ code: 'SESSION_LOST', message: expect.stringMatching(/older/) });
});

test.each([
  ['damaged', (bytes) => bytes.fill(7, 60, 64), /checksum/],
  ['cut short', (bytes) => bytes.subarray(0, -1), /checksum/],
  ['newer', (bytes) => bytes.fill(3, 8, 9), /format 3 is newer/],
  ['something else', () => Buffer.from('hello'), /not a saved session/],
])('a file that is %s is reported and left in place until it is deleted', async (_, spoil, message) => {
  const { store, file } = await storeWith('Spoilt');
  const spoilt = spoil(readFileSync(file));
  writeFileSync(file, spoilt);
  const server = await startServer({ store, logLevel: 'silent' });
  await expect(connect(server.url, { session: 'Spoilt', width: 8 })).rejects.toMatchObject({
    code: 'SESSION_LOST',
    message: expect.stringMatching(message),
  });
  expect(readFileSync(file)).toEqual(spoilt);
  expect([(await fetch(`${server.url}/v1/sessions/Spoilt`, { method: 'DELETE' })).status, readdirSync(store)]).toEqual([
    204,
    [],
  ]);
});

test('a saved session waits to be claimed, and then expires; other files stay', async () => {
  const { store, file } = await storeWith('waiting');
  const [old, foreign] = [join(store, 'session-old.telegl'), join(store, 'notes.txt')];
  for (const copy of [old, foreign]) {
    copyFileSync(file, copy);
    utimesSync(copy, 0, Date.now() / 1000 - 120);
  }
  const { url } = await startServer({ store, keepSaved: '1m' });
  expect(await colorAt(await open(url, { session: 'waiting' }))).toEqual([255, 0, 0, 255]);
  expect(readdirSync(store)).toEqual(['notes.txt']);
});

test('if the store fails, the log names each session and the exit status is not 0', async () => {
  const store = scratchFolder();
  const { url, child, exited, output } = await serve(['--store', store]);
  const closed = await Promise.all(
    ['first', 'second'].map(async (session) => [nextEvent(await open(url, { session, width: 8 }), 'close')]),
  );
  rmSync(store, { recursive: true });
  child.kill('SIGTERM');
  expect([await exited, ...(await Promise.all(closed.flat())).map(({ code }) => code)]).toEqual([
    1,
    'SESSION_LOST',
    'SESSION_LOST',
  ]);
  const unsaved = output.stderr
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .filter(({ msg }) => msg === 'the session was not saved');
  expect(unsaved.map(({ session }) => session).sort()).toEqual(['first', 'second']);
});

// test/fixtures/README.md says what the file holds. It must never be made anew.
test('a session saved in format 1 opens whole', async () => {
  const store = scratchFolder();
  copyFileSync('test/fixtures/format-1.telegl', join(store, 'session-fixture.telegl'));
  const { url } = await startServer({ store });
  const [END, READ_PIXELS, GET, POP_ATTRIB, CALL_LIST, END_LIST, FRAME] = [2, 39, 33, 191, 142, 141, 41];
  const readAt = (x, y, format = 0x1908) => [READ_PIXELS, x, y, 1, 1, format, 0x1401];
  const bytesOf = (answers) => answers.map((answer) => [...answer]);

  const upper = await rawClient(url, 'fixture', { key: 'the-key-of-the-upper', resume: 0, framebuffer: {} });
  expect(upper.welcome).toMatchObject({ received: 1, framebuffer: { width: 100, height: 80, doubleBuffer: true } });
  expect([(await upper.next()).slice(2), (await upper.next()).slice(2)]).toEqual([
    ['expose', { x: 0, y: 0, width: 20, height: 20 }],
    [1, [[7]], []],
  ]);
  upper.send('batch', 2, 2, [3, -1, 3, 0, 1, END, ...readAt(19, 19), ...readAt(0, 0, 0x1901)]);
  expect(bytesOf((await upper.next())[3])).toEqual([[0, 0, 255, 255], [7]]);

  const lower = await rawClient(url, 'fixture', { key: 'the-key-of-the-lower', resume: 1, framebuffer: {} });
  const before = [...readAt(0, 0), ...readAt(70, 50), ...readAt(0, 0, 0x1902)];
  lower.send('batch', 2, 1, [
    END_LIST,
    ...before,
    34,
    POP_ATTRIB,
    GET,
    0x0b21,
    0x1404,
    CALL_LIST,
    2,
    ...readAt(99, 79),
    22,
    0x102,
    1,
    ...readAt(0, 0),
    FRAME,
    'raw',
    90,
    'front',
    false,
  ]);
  const [color, covered, depth, error, lineWidth, textured, accumulated, front] = (await lower.next())[3];
  expect([error, lineWidth, ...bytesOf([color, covered, depth, textured, accumulated, front.subarray(0, 4)])]).toEqual([
    0x501,
    [3],
    [255, 128, 0, 255],
    [0, 0, 0, 0],
    [64],
    [10, 20, 30, 255],
    [51, 51, 51, 51],
    [255, 128, 0, 255],
  ]);
});

test('a file compresses what repeats, and gives back noise, empty sections and part blocks as they were', async () => {
  const [plain, noise] = [Buffer.alloc(5e6, 'abc'), randomBytes(3e6)];
  const documents = [
    [plain, Buffer.alloc(0)],
    [noise, Buffer.of(7)],
  ];
  const file = Buffer.concat(await writeSavedFile(documents, 1));
  expect(file.length).toBeLessThan(noise.length + plain.length / 20);
  const read = (await readSavedFile(file, () => {})).flat();
  expect(documents.flat().map((section, i) => section.equals(read[i]))).toEqual([true, true, true, true]);
});

test.each([
  '127.0.0.1:6379',
  'redis:/user:word@127.0.0.1:1',
  'redis+sentinel://127.0.0.1',
  'redis://127.0.0.1:1/x',
  'redis://:50%@127.0.0.1:1',
  'redis://:a#b@127.0.0.1:1',
])('the mistyped store %s is refused, and not taken for a folder', (store) =>
  expect(startServer({ store })).rejects.toThrow(/^--store is a folder, or a URL/),
);

test("a second server on one folder does not overwrite the first one's session", async () => {
  const store = scratchFolder();
  const servers = await Promise.all([0, 1].map(() => serve(['--store', store])));
  for (const [i, { url }] of servers.entries()) await (await open(url, { session: 'same', width: 8 + i })).close();
  for (const [i, { child, exited }] of servers.entries()) {
    child.kill('SIGTERM');
    expect(await exited).toBe(i);
  }
  expect(servers[1].output.stderr).toContain('servers cannot share a folder');
  expect((await open((await startServer({ store })).url, { session: 'same' })).width).toBe(8);
});

test('a session saved in format 2 opens whole', async () => {
  const store = scratchFolder();
  copyFileSync('test/fixtures/format-2.telegl', join(store, 'session-fixture.telegl'));
  const { url } = await startServer({ store });
  const [PRESENT, READ_CANVAS, BIND_FRAMEBUFFER, READ_PIXELS, DRAW_ARRAYS] = [5, 6, 74, 86, 88];
  const [GET_BUFFER_SUB_DATA, QUERY_RESULT, FRAMEBUFFER] = [41, 93, 0x8d40];
  const readAt = (x) => [READ_PIXELS, x, 0, 1, 1, 0x1908, 0x1401, 0x1401, 4];

  const client = await rawClient(url, 'fixture', { key: 'the-key-of-the-canvas', resume: 2, framebuffer: {} });
  const front = await (await fetch(`${url}/v1/sessions/fixture/frame?format=raw`)).arrayBuffer();
  expect([...new Uint8Array(front, 4 * (7 * 12 + 3), 8)]).toEqual([0, 0, 0, 255, 0, 0, 255, 255]);
  client.send('batch', 2, 2, [
    ...[...readAt(1), QUERY_RESULT, 9, GET_BUFFER_SUB_DATA, 0x8a11, 0, 4],
    ...[BIND_FRAMEBUFFER, FRAMEBUFFER, 0, ...readAt(0), DRAW_ARRAYS, 4, 0, 3, 1, ...readAt(0), ...readAt(3)],
    ...[PRESENT, READ_CANVAS],
  ]);
  const [, , , answers, errors] = await client.next();
  const [texel, hasPassed, bytes, before, hidden, drawn, canvas] = answers.map((each) =>
    each.length ? [...each] : each,
  );
  expect({ errors, texel, hasPassed, bytes, before, hidden, drawn, length: canvas.length }).toEqual({
    errors: [],
    texel: [0, 51, 0, 0],
    hasPassed: true,
    bytes: [...new Uint8Array(Float32Array.of(0.4).buffer)],
    before: [0, 0, 255, 255],
    hidden: [0, 0, 255, 255],
    drawn: [102, 51, 153, 255],
    length: 4 * 4 * 4,
  });
});

test('a session is saved in the oldest format that holds it', async () => {
  const store = scratchFolder();
  const server = await startServer({ store });
  for (const api of ['gl1', 'webgl']) await rawClient(server.url, api, { api, key: 'a key of sixteen letters' });
  await server.close();
  const versionOf = (name) => readFileSync(join(store, `session-${name}.telegl`)).readUInt32LE(8);
  expect(['gl1', 'webgl'].map(versionOf)).toEqual([1, 2]);
});
