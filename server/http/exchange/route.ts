// The blocking request. A page that waits for pixels cannot use its socket, so it sends batches and gets replies here.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { decode } from '../../../protocol/wire/codec.ts';
import { badRequest, TeleglError } from '../../../protocol/wire/errors.ts';
import type { Hello, ServerMessage } from '../../../protocol/wire/messages.ts';
import { helloSchema, sessionNameSchema, validate } from '../../../protocol/wire/schemas.ts';
import { decodeUntrusted } from '../../../protocol/wire/structure.ts';
import type { DrawingClient } from '../../sessions/clients/drawing-client.ts';
import { loggableName, type Service } from '../../sessions/service.ts';
import { Session } from '../../sessions/session.ts';
import type { AccessControl } from '../access/access-control.ts';
import type { PendingConnections } from '../access/pending-connections.ts';
import { peersWithMore } from '../cluster/overflow.ts';
import { relayRequest, wasForwarded } from '../cluster/peers.ts';
import type { PageSockets } from '../websocket/page-sockets.ts';
import { Exchange, framed } from './exchange.ts';
import { MessageReader } from './message-reader.ts';

export const EXCHANGE_ROUTE = '/v1/sessions/:name/exchange';
const MAX_HELLO_BYTES = 1 << 14;
/**
 * A page of any origin may read the response. That is safe, since it holds nothing but a refusal unless the page was
 * admitted.
 */
const OPEN_HEADERS = { 'access-control-allow-origin': '*', 'cross-origin-resource-policy': 'cross-origin' };

type Request = FastifyRequest<{ Params: { name: string } }>;

async function readHello(reader: MessageReader): Promise<{ hello: Hello; bytes: Uint8Array }> {
  const missing = (): TeleglError => badRequest(`the body must start with a hello of at most ${MAX_HELLO_BYTES} bytes`);
  const bytes = await reader.next(MAX_HELLO_BYTES, missing);
  const message = bytes && decodeUntrusted(bytes);
  if (!bytes || !Array.isArray(message) || message[0] !== 'hello') throw missing();
  const hello = validate(helloSchema, message[1], 'hello');
  if (hello.watch) throw badRequest('a viewer needs a socket');
  return { hello, bytes };
}

function clientWith(key: string, session: Session | undefined): DrawingClient | undefined {
  return [...(session?.clients.values() ?? [])].find((client) => client.key === key && client.canResume);
}

/** Admits a client as a socket would, by a connection that lasts only until the welcome. */
async function admit(service: Service, request: Request, hello: Uint8Array, key: string): Promise<DrawingClient> {
  const { name: session } = request.params;
  let onAnswer = (_?: ServerMessage): void => {};
  const answered = new Promise<ServerMessage | undefined>((resolve) => {
    onAnswer = resolve;
  });
  const connection = service.accept(
    {
      listen: ({ message }) => queueMicrotask(() => message(hello)),
      send(bytes, written) {
        const message = decode(bytes) as ServerMessage;
        if (message[0] === 'welcome' || message[0] === 'error') onAnswer(message);
        if (written) queueMicrotask(written);
      },
      isBackedUp: false,
      setPaused: () => {},
      close: () => onAnswer(),
    },
    { session, address: request.ip },
  );
  const answer = await answered;
  if (answer?.[0] === 'error') throw new LoggedRefusal(answer[1], answer[2]);
  const client = clientWith(key, service.registry.sessions.get(session));
  const wasReplaced = connection.isClosed;
  connection.close();
  if (!client) throw new TeleglError('UNAVAILABLE', 'the context could not be opened');
  if (!wasReplaced) client.detach(false);
  return client;
}

/** A refusal that a connection has already logged and counted. */
class LoggedRefusal extends TeleglError {}

export function addExchange(
  app: FastifyInstance,
  service: Service,
  access: AccessControl,
  pendingConnections: PendingConnections,
  pageSockets: PageSockets,
): void {
  const { registry, environment } = service;
  const { log, metrics, inFlight, settings, maxBatch } = environment;

  /** Finds another server to take a session that this one has no room for. */
  async function roomierPeer(request: Request): Promise<string | undefined> {
    if (registry.headroom === 'plenty' || wasForwarded(request.headers)) return undefined;
    return (await peersWithMore(registry.headroom, service))[0];
  }

  /** Resolves to the pieces of the response, or to undefined if the response has been relayed from another server. */
  async function answer(request: Request, reply: FastifyReply): Promise<Uint8Array[] | undefined> {
    access.checkHostAndOrigin(request.headers);
    registry.checkServing();
    const { name } = request.params;
    const reader = new MessageReader(request.raw, inFlight);
    const { hello, bytes } = await readHello(reader);
    if (!pageSockets.has(name, hello)) await access.authorize(hello.token, 'draw', name);
    pendingConnections.remove(request.socket);
    validate(sessionNameSchema, name, 'session');

    const found = await registry.find(name);
    const isNew = !found && hello.resume === undefined;
    const local = found instanceof Session ? found : undefined;
    const peer = isNew ? await roomierPeer(request) : found instanceof Session ? undefined : found?.peer;
    if (peer) return void (await relayRequest(peer, request, reply, log, reader.replay(bytes)));
    if (hello.key === undefined) {
      if (isNew) registry.checkCapacity();
      return framed(['limits', { maxSide: settings.maxSide, maxBatch, linger: settings.linger }]);
    }
    const client = clientWith(hello.key, local) ?? (await admit(service, request, bytes, hello.key));
    return new Exchange(client, environment).run(reader, hello.resume ?? 0);
  }

  /** A browser logs every response that has a failing status, so a refusal is a message, as it is on the socket. */
  function refusal(error: unknown, { params, ip: address, headers: { origin, host } }: Request): Uint8Array[] {
    if (!(error instanceof TeleglError)) throw error;
    const { code, message: reason } = error;
    if (!(error instanceof LoggedRefusal)) {
      const site = code === 'FORBIDDEN' && { origin, host };
      log.info({ session: loggableName(params.name), address, code, reason, ...site }, 'request refused');
      metrics.refused(code);
    }
    return framed(['error', code, reason]);
  }

  app.addContentTypeParser('*', (_request, _body, done) => done(null));
  app.post(
    EXCHANGE_ROUTE,
    {
      schema: {
        summary: "A blocked page's batches and their replies (draw)",
        description: 'The body and the response are messages of the wire protocol, and the token is in the hello.',
        security: [],
      },
    },
    async (request: Request, reply) => {
      reply.headers(OPEN_HEADERS);
      const pieces = await answer(request, reply).catch((error) => refusal(error, request));
      if (!pieces) return reply;
      const body = Buffer.concat(pieces);
      metrics.sent(body.length);
      if (!reply.raw.closed) {
        inFlight.bytes += body.length;
        reply.raw.once('close', () => {
          inFlight.bytes -= body.length;
        });
      }
      // After a refusal, nobody reads the rest of the body.
      if (!request.raw.complete) reply.header('connection', 'close');
      return reply.type('application/octet-stream').send(body);
    },
  );
}
