// A client made from docs/protocol.md alone: another msgpack library, and none of the project's code.
import { once } from 'node:events';
import { decode, encode } from '@msgpack/msgpack';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';

export async function rawSocket(url: string, session = 'raw', options = {}) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/v1/sessions/${session}/socket`, 'telegl.v1', options);
  onTestFinished(() => socket.terminate());
  const inbox = [];
  let wake = () => {};
  const closed = new Promise<number>((resolve) => socket.on('close', resolve));
  socket.on('message', (data: Buffer) => {
    const message = decode(data);
    if (message[0] !== 'ping') inbox.push(message);
    wake();
  });
  await once(socket, 'open');
  socket.on('error', () => {});
  return {
    socket,
    closed,
    send: (...message: unknown[]) => socket.send(encode(message)),
    async next() {
      while (inbox.length === 0) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
      return inbox.shift();
    },
  };
}

export async function rawClient(url: string, session = 'raw', hello = {}) {
  const raw = await rawSocket(url, session);
  raw.send('hello', { create: true, framebuffer: { width: 4, height: 4 }, ...hello });
  const [type, welcome] = await raw.next();
  if (type !== 'welcome') throw new Error(`refused: ${welcome}`);
  return { ...raw, welcome };
}

/** A viewer that acknowledges a picture only when the test has it shown. */
export async function rawViewer(url: string, session: string, hello = {}) {
  const raw = await rawClient(url, session, { watch: true, ...hello });
  let shown = 0;
  async function receive() {
    let message = await raw.next();
    if (message[0] === 'part') {
      let whole = Buffer.from(message[2]);
      while (whole.length < message[1]) whole = Buffer.concat([whole, (await raw.next())[2]]);
      message = decode(whole);
    }
    if (message[0] !== 'picture') return receive();
    const [, width, height, patches, notes] = message;
    return { width, height, patches, bytes: encode(message).length, ...notes };
  }
  const acknowledge = () => raw.send('shown', ++shown, 0);
  return { ...raw, receive, acknowledge, show: () => receive().finally(acknowledge) };
}
