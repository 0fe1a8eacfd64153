import type { Writable } from 'node:stream';
import { WebSocket } from 'ws';
import { SUBPROTOCOL } from '../../protocol/wire/messages.ts';
import { lengthOf, type Segments } from '../../protocol/wire/segments.ts';
import type { OpenSocket } from './transport.ts';

const [FINAL_BINARY, MASKED, MASK_BYTES] = [0x82, 0x80, 4];
const SPARE_BUFFERS = 16;
const spareBuffers: Buffer[] = [];

/**
 * Buffers are used again, because a new one for each batch makes V8 collect the program's whole heap many times a
 * second.
 */
function sendCopy(socket: WebSocket, bytes: Uint8Array): void {
  // Node has a pool of its own for short buffers.
  if (bytes.length < Buffer.poolSize / 2) return socket.send(Buffer.from(bytes));
  const spare = spareBuffers.pop();
  // Rounding up lets the buffer serve the next message too, which is seldom of just the same length.
  const buffer =
    spare && spare.length >= bytes.length ? spare : Buffer.allocUnsafeSlow(2 ** Math.ceil(Math.log2(bytes.length)));
  buffer.set(bytes);
  socket.send(buffer.subarray(0, bytes.length), () => {
    if (spareBuffers.length < SPARE_BUFFERS) spareBuffers.push(buffer);
  });
}

/**
 * The header of a whole binary message with a zero mask. Its length takes the shortest form (RFC 6455, section 5.2).
 */
function frameHeader(length: number): Buffer {
  const extra = length < 126 ? 0 : length < 65536 ? 2 : 8;
  const header = Buffer.alloc(2 + extra + MASK_BYTES);
  header[0] = FINAL_BINARY;
  header[1] = MASKED | (extra === 0 ? length : extra === 2 ? 126 : 127);
  if (extra === 2) header.writeUInt16BE(length, 2);
  if (extra === 8) header.writeUInt32BE(length, 6);
  return header;
}

/**
 * ws takes a frame only as one buffer, and a message of several frames would cost the server another copy. Without
 * compression ws writes each of its own frames at once, so this one cannot land inside another.
 */
function writeFrame(stream: Writable, segments: Segments): void {
  stream.cork();
  for (const bytes of [frameHeader(lengthOf(segments)), ...segments]) stream.write(bytes);
  stream.uncork();
}

export const openSocket: OpenSocket = (url, events) => {
  const socket = new WebSocket(url, SUBPROTOCOL, {
    perMessageDeflate: false,
    // Masking protects proxies from scripts that a web page runs. A Node program has raw sockets anyway, and a zero
    // mask spares both ends a pass over every byte.
    generateMask: (mask) => mask.fill(0),
  });
  let reason = 'the connection closed';
  let stream: Writable;
  socket.on('upgrade', (response) => {
    stream = response.socket;
  });
  socket.on('open', events.open);
  socket.on('message', (data: Buffer) => events.message(data));
  socket.on('error', (error: NodeJS.ErrnoException) => {
    reason = error.message || (error.code ?? reason);
  });
  socket.on('close', () => {
    if (reason.endsWith('response: 401'))
      events.close(
        `a proxy wants a user name and password in the URL, or refuses those given: ${reason}`,
        'UNAUTHORIZED',
      );
    else if (reason.endsWith('response: 403'))
      events.close(`the server does not accept this host (--allow-origin): ${reason}`, 'FORBIDDEN');
    else events.close(reason);
  });
  return {
    send: (bytes) => sendCopy(socket, bytes),
    sendSegments: (segments) => socket.readyState === WebSocket.OPEN && writeFrame(stream, segments),
    close: () => socket.terminate(),
  };
};
