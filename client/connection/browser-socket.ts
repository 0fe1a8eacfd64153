import { SUBPROTOCOL } from '../../protocol/wire/messages.ts';
import { join } from '../../protocol/wire/segments.ts';
import type { OpenSocket } from './transport.ts';

export const openSocket: OpenSocket = (url, events) => {
  const socket = new WebSocket(url, SUBPROTOCOL);
  socket.binaryType = 'arraybuffer';
  // Browsers do not say why a handshake failed, and older servers refuse other origins there.
  let reason = `it is down, or needs --allow-origin ${origin}`;
  socket.onopen = () => {
    reason = 'the connection closed';
    events.open();
  };
  socket.onmessage = ({ data }: MessageEvent<ArrayBuffer>) => events.message(new Uint8Array(data));
  socket.onclose = () => events.close(reason);
  return {
    send: (bytes) => socket.send(bytes),
    sendSegments: (segments) => socket.send(join(segments)),
    close: () => socket.close(),
  };
};
