import { MessageChannel } from 'node:worker_threads';
import { expect, test, vi } from 'vitest';
import { portTransport } from '../../../dist/client/connection/port-transport.js';

test('a client that dials a closed port again is refused, and does not wait for a server', async () => {
  const { port1 } = new MessageChannel();
  const [first, second] = [1, 2].map(() => ({ open: vi.fn(), message: vi.fn(), close: vi.fn() }));
  portTransport(port1, first).close();
  portTransport(port1, second);
  await expect.poll(() => second.close.mock.calls).toEqual([[expect.any(String), 'UNAVAILABLE']]);
  expect([first.open.mock.calls.length, second.open.mock.calls.length]).toEqual([1, 0]);
});
