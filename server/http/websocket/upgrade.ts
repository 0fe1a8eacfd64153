import type { IncomingMessage, Server } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocketServer } from 'ws';
import { encode } from '../../../protocol/wire/codec.ts';
import { badRequest, TeleglError } from '../../../protocol/wire/errors.ts';
import { SUBPROTOCOL } from '../../../protocol/wire/messages.ts';
import type { Connection } from '../../sessions/connection/connection.ts';
import { type AcceptOptions, loggableName, type Service } from '../../sessions/service.ts';
import type { AccessControl } from '../access/access-control.ts';
import type { PendingConnections } from '../access/pending-connections.ts';
import { overflowSocket } from '../cluster/overflow.ts';
import { relaySocket, wasForwarded } from '../cluster/peers.ts';
import { endWithFailure, type Failure, failureOf } from '../failures.ts';
import type { PageSockets } from './page-sockets.ts';
import { ExplainingSocket, socketTransport } from './socket-transport.ts';

const SOCKET_PATH = /^\/v1\/sessions\/([^/?]+)\/socket(?:\?|$)/;
/** How long a refused page has to read why. */
const REFUSAL_MS = 1000;
const POLICY_VIOLATION = 1008;

/**
 * Whether a browser sent the request. A page cannot alter these headers, and a false answer only changes how a client
 * is refused.
 */
const isFromPage = ({ headers }: IncomingMessage): boolean =>
  headers.origin !== undefined && /^Mozilla\//.test(headers['user-agent'] ?? '');

/**
 * Browsers hide a refused handshake from the page. This accepts it only to say why, and reads nothing from the socket.
 */
function refuseAfterUpgrade(request: IncomingMessage, socket: Duplex, { code, message }: Failure): void {
  const refuser = new WebSocketServer({ noServer: true, clientTracking: false, maxPayload: 1 });
  refuser.handleUpgrade(request, socket, Buffer.alloc(0), (webSocket) => {
    webSocket.on('error', () => {}).pause();
    webSocket.send(encode(['error', code, message]));
    webSocket.close(POLICY_VIOLATION);
    const timer = setTimeout(() => webSocket.terminate(), REFUSAL_MS);
    webSocket.once('close', () => clearTimeout(timer));
  });
}

/**
 * Node hands over any request that offers an upgrade, such as to h2c. This gives the request back to the HTTP server
 * without that offer.
 */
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
export function acceptSockets(
  server: Server,
  service: Service,
  access: AccessControl,
  pendingConnections: PendingConnections,
  pageSockets: PageSockets,
): void {
  const { log, metrics } = service.environment;
  const sessionOf = ({ url = '' }: IncomingMessage): string | undefined => SOCKET_PATH.exec(url)?.[1];

  function noteRefusal(request: IncomingMessage, { code, message: reason }: Failure): void {
    const { origin, host } = request.headers;
    const session = loggableName(sessionOf(request));
    const site = code === 'FORBIDDEN' && { origin, host };
    log.info({ session, address: request.socket.remoteAddress, code, reason, ...site }, 'handshake refused');
    metrics.refused(code);
  }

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
    const session = sessionOf(request);
    try {
      access.checkHostAndOrigin(request.headers);
      // A load balancer can try another server after a refused handshake, but not after an accepted one.
      service.registry.checkServing();
      if (!session) throw badRequest('the only WebSocket is /v1/sessions/NAME/socket');
      if (!request.headers['sec-websocket-protocol']?.split(/\s*,\s*/).includes(SUBPROTOCOL))
        throw badRequest(`ask for the subprotocol ${SUBPROTOCOL}`);
    } catch (error) {
      const failure = failureOf(error);
      noteRefusal(request, failure);
      const isHidden = failure.code === 'FORBIDDEN' && isFromPage(request);
      return isHidden ? refuseAfterUpgrade(request, socket, failure) : endWithFailure(socket, failure);
    }
    sockets.handleUpgrade(request, socket, head, (webSocket) => {
      // A forwarded socket is never forwarded again, which rules out loops between servers.
      const onward: Pick<AcceptOptions, 'forward' | 'overflow'> = {
        forward: (peer, hello) => relaySocket(connection, peer, session, hello, log),
        overflow: (hello, headroom) => overflowSocket(service, connection, session, hello, headroom),
      };
      const connection: Connection = service.accept(socketTransport(webSocket, socket), {
        session,
        address: request.socket.remoteAddress,
        ...(wasForwarded(request.headers) ? {} : onward),
        async authorize(hello) {
          await access.authorize(hello.token, hello.watch ? 'view' : 'draw', session);
          if (!hello.watch) pageSockets.add(session, hello, webSocket);
          pendingConnections.remove(socket);
        },
      });
      pendingConnections.onEviction(socket, () =>
        connection.fail(new TeleglError('UNAVAILABLE', 'too many connections have not authenticated (--max-pending)')),
      );
    });
    // ws answers by itself, and at once, when it refuses a handshake.
    if (socket.writableEnded)
      noteRefusal(request, { code: 'BAD_REQUEST', message: 'the WebSocket handshake is malformed' });
  });
}
