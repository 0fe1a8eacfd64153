import type { IncomingMessage, Server } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocketServer } from 'ws';
import { badRequest, TeleglError } from '../../protocol/errors.ts';
import { SUBPROTOCOL } from '../../protocol/messages.ts';
import type { Connection } from '../sessions/connection.ts';
import type { Service } from '../sessions/service.ts';
import { endWithFailure, failureOf } from './failures.ts';
import type { Gate } from './gate.ts';
import { relaySocket, wasPassedOn } from './peers.ts';
import { ExplainingSocket, socketLink } from './socket-link.ts';
import type { Strangers } from './strangers.ts';

const SOCKET_PATH = /^\/v1\/sessions\/([^/?]+)\/socket(?:\?|$)/;

/** Node takes any offer to upgrade, such as h2c, out of HTTP's hands. This gives the request back without the offer. */
function ignoreUpgrade(server: Server, request: IncomingMessage, socket: Duplex, head: Buffer): void {
  const headers = Object.entries(request.headersDistinct).filter(([name]) => name !== 'upgrade');
  const lines = headers.flatMap(([name, values = []]) => values.map((value) => `${name}: ${value}\r\n`));
  socket.unshift(
    Buffer.concat([
      Buffer.from(`${request.method} ${request.url} HTTP/${request.httpVersion}\r\n${lines.join('')}\r\n`, 'latin1'),
      head,
    ]),
  );
  server.emit('connection', socket);
}

/** Serves `/v1/sessions/NAME/socket`. */
export function acceptSockets(server: Server, service: Service, gate: Gate, strangers: Strangers): void {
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
    if (request.headers.upgrade?.toLowerCase() !== 'websocket') return ignoreUpgrade(server, request, socket, head);
    socket.on('error', () => socket.destroy());
    const [, session] = SOCKET_PATH.exec(request.url ?? '') ?? [];
    try {
      gate.checkSite(request.headers);
      // A load balancer can try another server after a refused handshake, but not after an accepted one.
      service.registry.checkServing();
      if (!session) throw badRequest('the only WebSocket is /v1/sessions/NAME/socket');
      if (!request.headers['sec-websocket-protocol']?.split(/\s*,\s*/).includes(SUBPROTOCOL))
        throw badRequest(`ask for the subprotocol ${SUBPROTOCOL}`);
    } catch (error) {
      service.environment.metrics.refused(failureOf(error).code);
      return endWithFailure(socket, failureOf(error));
    }
    sockets.handleUpgrade(request, socket, head, (webSocket) => {
      const connection: Connection = service.accept(socketLink(webSocket, socket), {
        session,
        passOn: wasPassedOn(request.headers)
          ? undefined
          : (peer, hello) => relaySocket(connection, peer, session, hello, service.environment.log),
        async authorize({ token, watch }) {
          await gate.authorize(token, watch ? 'view' : 'draw', session);
          strangers.welcome(socket);
        },
      });
      strangers.onEviction(socket, () =>
        connection.fail(new TeleglError('UNAVAILABLE', 'too many connections have not authenticated (--max-pending)')),
      );
    });
  });
}
