import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { openSocket } from '../../../dist/client/connection/node-socket.js';

test('messages in segments arrive whole and in order among others, at each size of frame header', async () => {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  onTestFinished(() => server.close());
  await once(server, 'listening');
  const received = [];
  server.on('connection', (socket) => socket.on('message', (bytes) => received.push(bytes.toString('base64'))));

  const sent = [3, 125, 126, 65535, 65536, 3_000_000].flatMap((length) => [randomBytes(length), randomBytes(5)]);
  const transport = openSocket(`ws://127.0.0.1:${server.address().port}`, {
    open() {
      for (const [i, bytes] of sent.entries()) {
        if (i % 2) transport.send(bytes);
        else transport.sendSegments([bytes.subarray(0, 2), bytes.subarray(2)]);
      }
    },
    message() {},
    close() {},
  });
  onTestFinished(() => transport.close());
  await expect.poll(() => received.length).toBe(sent.length);
  expect(received).toEqual(sent.map((bytes) => bytes.toString('base64')));
});
