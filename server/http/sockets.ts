import { type IncomingMessage, type Server, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocketServer } from 'ws';
import { SUBPROTOCOL } from '../../protocol/messages.ts';
import type { Service } from '../sessions/service.ts';
import { ExplainingSocket, socketLink } from './socket-link.ts';

const SOCKET_PATH = /^\/v1\/sessions\/([^/?]+)\/socket(?:\?|$)/;

function refuse(socket: Duplex, status: number, code: string, message: string): void {
  const body = JSON.stringify({ error: { code, message } });
  const headers = ['Connection: close', 'Content-Type: application/json', `Content-Length: ${Buffer.byteLength(body)}`];
  socket.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${headers.join('\r\n')}\r\n\r\n${body}`, () =>
    socket.destroy(),
  );
}

/** Serves `/v1/sessions/NAME/socket`. */
export function acceptSockets(server: Server, service: Service): void {
  const sockets = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    perMessageDeflate: false,
    autoPong: false,
    maxPayload: service.environment.settings.maxMessage,
    maxFragments: 4096,
    maxBufferedChunks: 65536,
    handleProtocols: () => SUBPROTOCOL,
    WebSocket: ExplainingSocket,
  });
  server.on('upgrade', (request: IncomingMessage, socket: Duplex, head: Buffer) => {
    socket.on('error', () => socket.destroy());
    const [, session] = SOCKET_PATH.exec(request.url ?? '') ?? [];
    if (!session) return refuse(socket, 404, 'NOT_FOUND', 'the WebSocket is at /v1/sessions/NAME/socket');
    if (!request.headers['sec-websocket-protocol']?.split(/\s*,\s*/).includes(SUBPROTOCOL)) {
      return refuse(socket, 400, 'BAD_REQUEST', `ask for the subprotocol ${SUBPROTOCOL}`);
    }
    sockets.handleUpgrade(request, socket, head, (webSocket) =>
      service.accept(socketLink(webSocket, socket), { session }),
    );
  });
}
