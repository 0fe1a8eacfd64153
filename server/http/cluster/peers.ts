// Passing sockets and requests on to the server that has their session.
import { once } from 'node:events';
import type { IncomingHttpHeaders } from 'node:http';
import { networkInterfaces } from 'node:os';
import { Readable } from 'node:stream';
import type { ReadableStream } from 'node:stream/web';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import { WebSocket } from 'ws';
import { encode } from '../../../protocol/wire/codec.ts';
import { TeleglError } from '../../../protocol/wire/errors.ts';
import { type Hello, SUBPROTOCOL } from '../../../protocol/wire/messages.ts';
import { peek } from '../../../protocol/wire/structure.ts';
import type { Connection } from '../../sessions/connection/connection.ts';
import type { SessionSummary } from '../../sessions/service.ts';
import { tokenOf } from '../access/credentials.ts';

/** Marks a request or socket that another server has forwarded. It is never forwarded a second time. */
const FORWARDED_HEADER = 'telegl-passed-on';
export const PEER_TIMEOUT_MS = 2000;
/** How long a peer may take to welcome a client. It may have a large session to restore first. */
const OFFER_TIMEOUT_MS = 60_000;
/** A relay stops reading from one side while this many bytes wait to be written to the other. */
const RELAY_BYTES = 1 << 20;
const BODY_HEADERS = ['content-type', 'content-length'];
const RESPONSE_HEADERS = ['content-type', 'retry-after', 'telegl-warning', 'www-authenticate'];

type Log = Pick<Logger, 'warn'>;

export const wasForwarded = (headers: IncomingHttpHeaders): boolean => FORWARDED_HEADER in headers;

function warnOf(peer: string, log: Log, error: unknown): void {
  log.warn({ peer, err: error }, 'another server did not answer; check its --advertise and its secret');
}

function throwUnreachable(peer: string, log: Log, error: unknown): never {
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

/** Opens a socket to the peer, which checks the token again. */
async function dial(peer: string, session: string, hello: Hello): Promise<WebSocket> {
  const upstream = new WebSocket(`${peer}/v1/sessions/${session}/socket`, SUBPROTOCOL, {
    headers: { [FORWARDED_HEADER]: '1' },
    handshakeTimeout: PEER_TIMEOUT_MS,
    perMessageDeflate: false,
  });
  upstream.on('error', () => {});
  await once(upstream, 'open');
  upstream.send(encode(['hello', hello]));
  return upstream;
}

/** Passes a connection on to the server that has its session. */
export async function relaySocket(
  connection: Connection,
  peer: string,
  session: string,
  hello: Hello,
  log: Log,
): Promise<void> {
  pipe(connection, await dial(peer, session, hello).catch((error) => throwUnreachable(peer, log, error)));
}

/** As `relaySocket`, but if the peer is unavailable this resolves to false, and the client has heard nothing. */
export async function offerSocket(
  connection: Connection,
  peer: string,
  session: string,
  hello: Hello,
  log: Log,
): Promise<boolean> {
  if (connection.isClosed) return true;
  const upstream = await dial(peer, session, hello).catch((error) => warnOf(peer, log, error));
  if (!upstream) return false;
  return new Promise((resolve) => {
    const timer = setTimeout(() => upstream.terminate(), OFFER_TIMEOUT_MS);
    upstream.once('close', () => {
      clearTimeout(timer);
      resolve(false);
    });
    // More messages may follow the answer in the same tick, so the relay must start within this listener.
    upstream.on('message', function awaitAnswer(bytes: Buffer): void {
      const [type, code] = headOf(bytes);
      if (type === 'ping') return;
      upstream.off('message', awaitAnswer);
      if (type === undefined || (type === 'error' && code === 'UNAVAILABLE')) return upstream.terminate();
      clearTimeout(timer);
      connection.sendRelayed(bytes, () => {});
      pipe(connection, upstream);
      resolve(true);
    });
  });
}

/** A message's first two values, or none if it is not one of the protocol's. */
function headOf(bytes: Uint8Array): unknown[] {
  try {
    return peek(bytes, 2);
  } catch {
    return [];
  }
}

/** Relays every message between a client and a peer without decoding it, heartbeats included. */
function pipe(connection: Connection, upstream: WebSocket): void {
  if (connection.isClosed) return upstream.terminate();
  let unwritten = 0;
  upstream.on('message', (bytes: Buffer) => {
    unwritten += bytes.length;
    if (unwritten > RELAY_BYTES) upstream.pause();
    connection.sendRelayed(bytes, () => {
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
    keepAlive: () => upstream.ping(),
    detach: () => upstream.terminate(),
  });
}

function askPeer(
  peer: string,
  request: FastifyRequest,
  signal: AbortSignal,
  body?: AsyncIterable<Uint8Array>,
): Promise<Response> {
  const { method, url, headers, raw } = request;
  const { pathname, search } = new URL(url, peer);
  const hasBody = method === 'POST';
  const given = Object.entries(headers).filter(([name]) => hasBody && BODY_HEADERS.includes(name));
  // The token may have come as Telegl-Token, which a server of version 0.1 does not read.
  const token = tokenOf(request);
  if (token) given.push(['authorization', `Bearer ${token}`]);
  // With `window: null`, fetch keeps no copy of the body to send again. The DOM's types lack Node's iterable bodies.
  const upload: object = hasBody
    ? { body: body ?? raw.iterator({ destroyOnReturn: false }), duplex: 'half', window: null }
    : {};
  return fetch(peer + pathname + search, {
    method,
    signal,
    redirect: 'error',
    headers: { [FORWARDED_HEADER]: '1', ...Object.fromEntries(given) },
    ...upload,
  });
}

/**
 * Forwards a request to a peer and streams its response back. If part of a POST's body has already been read, `upload`
 * must supply the whole body.
 */
export async function relayRequest(
  peer: string,
  request: FastifyRequest,
  reply: FastifyReply,
  log: Log,
  upload?: AsyncIterable<Uint8Array>,
): Promise<FastifyReply> {
  if (wasForwarded(request.headers)) throw new TeleglError('UNAVAILABLE', 'the session is moving between servers');
  const abandoned = new AbortController();
  reply.raw.once('close', () => abandoned.abort());
  const { status, headers, body } = await askPeer(peer, request, abandoned.signal, upload).catch((error) =>
    throwUnreachable(peer, log, error),
  );
  for (const name of RESPONSE_HEADERS) if (headers.has(name)) reply.header(name, headers.get(name));
  // If the peer answered early, nobody reads the rest of the body.
  if (!request.raw.complete) reply.header('connection', 'close');
  return reply.code(status).send(body && Readable.fromWeb(body as ReadableStream));
}

/** Lists a peer's sessions. If it does not answer, the list is empty, since nobody could use them. */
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
