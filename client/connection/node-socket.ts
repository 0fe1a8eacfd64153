import { WebSocket } from 'ws';
import { sendable } from '../../protocol/wire/codec.ts';
import { SUBPROTOCOL } from '../../protocol/wire/messages.ts';
import type { OpenSocket } from './transport.ts';

export const openSocket: OpenSocket = (url, events) => {
  const socket = new WebSocket(url, SUBPROTOCOL, {
    perMessageDeflate: false,
    // Masking protects proxies from scripts that a web page runs. A Node program has raw sockets anyway, and a zero
    // mask spares both ends a pass over every byte.
    generateMask: (mask) => mask.fill(0),
  });
  let reason = 'the connection closed';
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
  return { send: (bytes) => socket.send(sendable(bytes)), close: () => socket.terminate() };
};
