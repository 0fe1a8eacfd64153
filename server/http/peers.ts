// Passing sockets and requests on to the server that has their session.
import { once } from 'node:events';
import type { IncomingHttpHeaders } from 'node:http';
import { networkInterfaces } from 'node:os';
import { Readable } from 'node:stream';
import type { ReadableStream } from 'node:stream/web';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import { WebSocket } from 'ws';
import { encode } from '../../protocol/codec.ts';
import { TeleglError } from '../../protocol/errors.ts';
import { type Hello, SUBPROTOCOL } from '../../protocol/messages.ts';
import type { Connection } from '../sessions/connection.ts';
import type { SessionSummary } from '../sessions/service.ts';

/** What carries this has been passed on once, and is not passed on again. */
const PASSED_ON = 'telegl-passed-on';
const PEER_TIMEOUT_MS = 2000;
/** With more than this unsent in one direction, its source is not read. */
const RELAY_BYTES = 1 << 20;

type Log = Pick<Logger, 'warn'>;

export const wasPassedOn = (headers: IncomingHttpHeaders): boolean => PASSED_ON in headers;

function warnOf(peer: string, log: Log, error: unknown): void {
  log.warn({ peer, err: error }, 'another server did not answer; check its --advertise and its secret');
}

function outOfReach(peer: string, log: Log, error: unknown): never {
  warnOf(peer, log, error);
  throw new TeleglError('UNAVAILABLE', 'the server that has the session is out of reach');
}

export const urlOf = (host: string, port: number): string =>
  `http://${host.includes(':') ? `[${host}]` : host}:${port}`;

/** The address at which other machines are likely to reach a server that listens on this one. */
export function reachableHost(host: string): string {
  if (host !== '0.0.0.0' && host !== '::') return host;
  const own = Object.values(networkInterfaces()).flatMap((addresses = []) =>
    addresses.filter(({ internal, scopeid }) => !internal && !scopeid),
  );
  return (own.find(({ family }) => family === 'IPv4') ?? own[0])?.address ?? '127.0.0.1';
}

/** Messages go through unread in both directions, heartbeats too. The peer checks the token again. */
export async function relaySocket(
  connection: Connection,
  peer: string,
  session: string,
  hello: Hello,
  log: Log,
): Promise<void> {
  const upstream = new WebSocket(`${peer}/v1/sessions/${session}/socket`, SUBPROTOCOL, {
    headers: { [PASSED_ON]: '1' },
    handshakeTimeout: PEER_TIMEOUT_MS,
    perMessageDeflate: false,
  });
  upstream.on('error', () => {});
  await once(upstream, 'open').catch((error) => outOfReach(peer, log, error));
  if (connection.isClosed) return upstream.terminate();
  upstream.send(encode(['hello', hello]));

  let unwritten = 0;
  upstream.on('message', (bytes: Buffer) => {
    unwritten += bytes.length;
    if (unwritten > RELAY_BYTES) upstream.pause();
    connection.passBack(bytes, () => {
      unwritten -= bytes.length;
      if (unwritten <= RELAY_BYTES) upstream.resume();
    });
  });
  upstream.on('close', () => connection.close());
  connection.relay({
    pass(bytes) {
      upstream.send(bytes, () => connection.setPaused(upstream.bufferedAmount > RELAY_BYTES));
      connection.setPaused(upstream.bufferedAmount > RELAY_BYTES);
    },
    detach: () => upstream.terminate(),
  });
}

function askPeer(peer: string, { method, url, headers }: FastifyRequest, signal: AbortSignal): Promise<Response> {
  const { pathname, search } = new URL(url, peer);
  return fetch(peer + pathname + search, {
    method,
    signal,
    redirect: 'error',
    headers: { [PASSED_ON]: '1', authorization: headers.authorization ?? '' },
  });
}

/** For requests with no body. */
export async function relayRequest(
  peer: string,
  request: FastifyRequest,
  reply: FastifyReply,
  log: Log,
): Promise<FastifyReply> {
  if (wasPassedOn(request.headers)) throw new TeleglError('UNAVAILABLE', 'the session is moving between servers');
  const abandoned = new AbortController();
  reply.raw.once('close', () => abandoned.abort());
  const { status, headers, body } = await askPeer(peer, request, abandoned.signal).catch((error) =>
    outOfReach(peer, log, error),
  );
  for (const name of ['content-type', 'retry-after']) if (headers.has(name)) reply.header(name, headers.get(name));
  return reply.code(status).send(body && Readable.fromWeb(body as ReadableStream));
}

/** A server that does not answer has no sessions that anyone can use. */
export async function sessionsOf(peer: string, request: FastifyRequest, log: Log): Promise<SessionSummary[]> {
  try {
    const response = await askPeer(peer, request, AbortSignal.timeout(PEER_TIMEOUT_MS));
    if (!response.ok) throw new Error(`it gave status ${response.status}`);
    return (await response.json()).sessions;
  } catch (error) {
    warnOf(peer, log, error);
    return [];
  }
}
