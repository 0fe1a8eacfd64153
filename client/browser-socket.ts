import { SUBPROTOCOL } from '../protocol/messages.ts';
import type { OpenSocket } from './transport.ts';

export const openSocket: OpenSocket = (url, events) => {
  const socket = new WebSocket(url, SUBPROTOCOL);
  socket.binaryType = 'arraybuffer';
  socket.onopen = events.open;
  socket.onmessage = ({ data }: MessageEvent<ArrayBuffer>) => events.message(new Uint8Array(data));
  socket.onclose = () => events.close('the connection closed');
  return { send: (bytes) => socket.send(bytes), close: () => socket.close() };
};
