// These tests follow docs/protocol.md with another msgpack library. Of the project, they use only the server.
import { encode } from '@msgpack/msgpack';
import { expect, test } from 'vitest';
import { rawClient, rawSocket } from '../support/raw-socket.ts';
import { sharedServer, startServer } from '../support/server.ts';

const server = sharedServer();
const [RUN, BEGIN, END, CLEAR, CLEAR_COLOR, ACCUM, GET, GET_ERROR, READ_PIXELS, FRAME] = [
  0, 1, 2, 10, 11, 22, 33, 34, 39, 41,
];
const words = (...values: number[]) => new Uint8Array(Uint32Array.from(values).buffer);
const READ_RED = [READ_PIXELS, 0, 0, 1, 1, 0x1903, 0x1401];

test('a client clears, asks, hears of errors, takes a frame and leaves', async () => {
  const client = await rawClient(server.url, 'plain');
  expect(client.welcome).toMatchObject({ received: 0, framebuffer: { width: 4, height: 4, color: 'rgba8' } });
  client.send('batch', 1, 0, [
    CLEAR_COLOR,
    1,
    0.2,
    0,
    1,
    CLEAR,
    0x4000,
    CLEAR,
    1,
    GET_ERROR,
    GET,
    0x0d57,
    0x1404,
    FRAME,
    'raw',
    90,
    'front',
    false,
  ]);
  const [type, number, sequence, [error, bits, frame], errors] = await client.next();
  expect([type, number, sequence, error, bits]).toEqual(['done', 1, 1, 0x501, [8]]);
  expect([...frame.subarray(0, 4)]).toEqual([255, 51, 0, 255]);
  expect(errors).toEqual([[2, 0x501, 'clear', expect.any(String)]]);
  client.send('batch', 2, 1, [RUN, words(BEGIN | (1 << 8), 4, END, END)]);
  expect(await client.next()).toEqual(['done', 2, 2, [], [[0, 0x502, 'end', expect.any(String)]]]);
  client.send('bye');
  expect(await client.next()).toEqual(['bye']);
  expect(await client.closed).toBe(1000);
});

test('a batch may follow the hello at once, and may come in parts', async () => {
  const client = await rawSocket(server.url, 'eager');
  client.send('hello', { create: true });
  const batch = encode(['batch', 1, 0, [GET_ERROR]]);
  client.send('part', batch.length, batch.subarray(0, 5));
  client.send('part', batch.length, batch.subarray(5));
  expect((await client.next())[0]).toBe('welcome');
  expect(await client.next()).toEqual(['done', 1, 1, [0], []]);
});

test('a client that resumes gets the replies that it missed, and a repeated batch does not run again', async () => {
  const key = 'a-key-of-sixteen-or-more';
  const first = await rawClient(server.url, 'resumed', { key });
  const addOneFifth = [ACCUM, 0x104, 0.2, ACCUM, 0x102, 1, ...READ_RED];
  first.send('batch', 1, 0, addOneFifth);
  await first.next();
  first.socket.terminate();
  const second = await rawClient(server.url, 'resumed', { key, resume: 0 });
  expect(second.welcome.received).toBe(1);
  expect([...(await second.next())[3][0]]).toEqual([51]);
  second.send('batch', 1, 1, addOneFifth);
  second.send('batch', 2, 1, addOneFifth);
  expect([...(await second.next())[3][0]]).toEqual([102]);
});

test.each([
  ['text', 'hello'],
  ['nothing', new Uint8Array(0)],
  ['a number', encode(7)],
  ['an unknown type', encode(['dance'])],
  ['a second hello', encode(['hello', {}])],
  ['a gap in the sequence', encode(['batch', 5, 0, []])],
  ['a confirmation of what was not sent', encode(['confirm', 9])],
  ['calls that are no array', encode(['batch', 1, 0, 3])],
  ['an unknown opcode', encode(['batch', 1, 0, [9999]])],
  ['a missing argument', encode(['batch', 1, 0, [CLEAR_COLOR, 1]])],
  ['an argument of the wrong type', encode(['batch', 1, 0, [CLEAR, 'all']])],
  ['an extension', encode(['batch', 1, 0, [CLEAR, new Date()]])],
  ['a run of broken words', encode(['batch', 1, 0, [RUN, new Uint8Array(3)]])],
  ['a run with a query', encode(['batch', 1, 0, [RUN, words(GET_ERROR)]])],
  ['a run that stops short', encode(['batch', 1, 0, [RUN, words(BEGIN | (1 << 8))]])],
  ['a cut message', encode(['batch', 1, 0, [CLEAR, 0x4000]]).subarray(0, 11)],
  ['bytes after the end', Uint8Array.of(...encode(['batch', 1, 0, []]), 1)],
  ['a part longer than its whole', encode(['part', 2, new Uint8Array(3)])],
])('%s gets BAD_REQUEST and ends that connection only', async (_, message) => {
  const [culprit, neighbour] = [await rawClient(server.url, 'shared'), await rawClient(server.url, 'shared')];
  culprit.socket.send(message);
  expect(await culprit.next()).toEqual(['error', 'BAD_REQUEST', expect.any(String)]);
  expect(await culprit.closed).toBe(1008);
  neighbour.send('batch', 1, 0, [GET_ERROR]);
  expect(await neighbour.next()).toEqual(['done', 1, 1, [0], []]);
});

test('a message past the limit is refused by name', async () => {
  const { url } = await startServer({ maxMessage: '16KiB' });
  const client = await rawClient(url);
  client.send('batch', 1, 0, [RUN, new Uint8Array(20_000)]);
  expect(await client.next()).toEqual(['error', 'LIMIT_EXCEEDED', expect.stringContaining('--max-message')]);
});
