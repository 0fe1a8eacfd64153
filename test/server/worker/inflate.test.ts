import { deflateRawSync } from 'node:zlib';
import { encode } from '@msgpack/msgpack';
import { expect, test } from 'vitest';
import { compressCalls } from '../../../client/webgl/page/compression.ts';
import { DEFLATED_PIECE_BYTES } from '../../../protocol/wire/messages.ts';
import { randomSource } from '../../support/random.ts';
import { rawClient } from '../../support/raw-socket.ts';
import { sharedServer } from '../../support/server.ts';

const server = sharedServer({ maxSessionMemory: '8MiB', workers: 1 });
const [CLEAR_COLOR, CLEAR, FRAME] = [11, 10, 41];
const CALLS = [CLEAR_COLOR, 1, 0, 0, 1, CLEAR, 0x4000, FRAME, 'raw', 90, 'front', false];
const PLAIN = encode(CALLS);
const ZEROS = deflateRawSync(Buffer.alloc(DEFLATED_PIECE_BYTES));

async function answerTo(calls) {
  const client = await rawClient(server.url, 'inflate');
  client.send('batch', 1, 0, calls);
  return client.next();
}

test("a page's compressed batch runs as the plain one does", async () => {
  const calls = [...Array(52_000).fill([CLEAR_COLOR, 0.5, 0, 0, 1]).flat(), ...CALLS];
  const compressed = compressCalls(calls, calls.length);
  expect(encode(compressed).length).toBeLessThan(calls.length / 20);
  expect(await answerTo(compressed)).toEqual(await answerTo(CALLS));
});

test('small batches and noise are left as they are', () => {
  const { int } = randomSource(1);
  const noise = Uint8Array.from({ length: 300_000 }, () => int(0, 255));
  expect([compressCalls(CALLS, 50), compressCalls([noise], noise.length)]).toEqual([undefined, undefined]);
});

test.each([
  ['no length', ['deflated', 'long', ZEROS], 'BAD_REQUEST'],
  ['a length that its pieces cannot have', ['deflated', 2 ** 40, ZEROS], 'BAD_REQUEST'],
  ['too few bytes', ['deflated', PLAIN.length + 1, deflateRawSync(PLAIN)], 'BAD_REQUEST'],
  ['too many bytes', ['deflated', PLAIN.length - 1, deflateRawSync(PLAIN)], 'BAD_REQUEST'],
  ['a piece that is too long', ['deflated', 300_000, deflateRawSync(Buffer.alloc(300_000)), ZEROS], 'BAD_REQUEST'],
  ['a piece that is not deflated', ['deflated', 4, Uint8Array.of(255, 255)], 'BAD_REQUEST'],
  ['no array of calls', ['deflated', 1, deflateRawSync(encode(7))], 'BAD_REQUEST'],
  [
    "more than the session's memory",
    ['deflated', 64 * DEFLATED_PIECE_BYTES, ...Array(64).fill(ZEROS)],
    'LIMIT_EXCEEDED',
  ],
])('a compressed batch with %s is refused', async (_, calls, code) => {
  expect((await answerTo(calls)).slice(0, 2)).toEqual(['error', code]);
});
