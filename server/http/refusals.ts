// Answering and logging requests that fail. Logs name the route and never the URL or the headers, where a token could
// be.
import type { Socket } from 'node:net';
import type { ConnectionError, FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { SESSION_NAME } from '../../protocol/wire/options.ts';
import type { Environment } from '../sessions/environment.ts';
import { explainMissingToken } from './access/credentials.ts';
import { EXCHANGE_ROUTE } from './exchange/route.ts';
import { endWithFailure, type Failure, failureOf, failureSentBy, sendFailure } from './failures.ts';

const QUIET_ROUTES = ['/healthz', '/readyz', '/metrics', EXCHANGE_ROUTE];

/** The request's session name, for the log. Text that is not a valid name is left out, since it could be a token. */
function sessionOf({ params }: FastifyRequest): string | undefined {
  const name = (params as { name?: string } | null)?.name;
  return name !== undefined && SESSION_NAME.test(name) ? name : undefined;
}

export function addFailuresAndLogs(app: FastifyInstance, { log, metrics }: Environment): void {
  app.setErrorHandler((error, request, reply) => {
    const failure = failureOf(explainMissingToken(error, request));
    if (failure.code === 'INTERNAL')
      log.error({ err: error, route: request.routeOptions.url, session: sessionOf(request) }, 'a request failed');
    metrics.refused(failure.code);
    return sendFailure(reply, failure);
  });
  app.setNotFoundHandler((_, reply) =>
    sendFailure(reply, { code: 'NOT_FOUND', message: 'there is no such route; /openapi.json lists them' }),
  );
  app.addHook('onResponse', async (request, reply) => {
    const { method, routeOptions, ip } = request;
    const route = routeOptions.url ?? '';
    const { statusCode: status, elapsedTime } = reply;
    const failure = failureSentBy(reply);
    const outcome = { status, code: failure?.code, reason: failure?.message, ms: Math.round(elapsedTime) };
    const isQuiet = status < 400 && (QUIET_ROUTES.includes(route) || !route.startsWith('/v1/'));
    log[isQuiet ? 'debug' : 'info']({ method, route, session: sessionOf(request), ...outcome, ip }, 'request');
  });
}

/** Answers and logs a request whose URL the router cannot read. No hook runs for such a request. */
export function refuseUrl(
  { log, metrics }: Environment,
  error: FastifyError,
  { method, ip }: FastifyRequest,
  reply: FastifyReply,
): void {
  const message =
    error.code === 'FST_ERR_MAX_PARAM_LENGTH'
      ? 'a session name is 1 to 64 letters, digits, _ or -'
      : 'the URL is malformed';
  const { statusCode: status } = sendFailure(reply, { code: 'BAD_REQUEST', message });
  log.info({ method, status, code: 'BAD_REQUEST', reason: message, ip }, 'request');
  metrics.refused('BAD_REQUEST');
}

function faultOf({ code }: ConnectionError, helloTimeout: number): [status: number, message: string] {
  // A browser opens sockets before it needs them. After a 408 it tries again on a new socket, whereas it would show any
  // other answer to the user.
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT')
    return [408, `the request came too slowly; its head has ${helloTimeout} s (--hello-timeout)`];
  if (code === 'HPE_HEADER_OVERFLOW') return [431, "the request's URL and headers, with its cookies, are too long"];
  if (code === 'HPE_INVALID_EOF_STATE') return [400, 'the connection ended in the middle of the request'];
  return [400, 'the request is not valid HTTP; this server speaks plain HTTP/1.1, without TLS'];
}

/** Answers and logs a connection on which Node could not read a whole request. */
export function refuseUnparsed({ log, metrics, settings }: Environment, error: ConnectionError, socket: Socket): void {
  if (!socket.writable) return void socket.destroy();
  const [status, message] = faultOf(error, settings.helloTimeout);
  const failure: Failure = { code: 'BAD_REQUEST', message };
  // A socket that a browser opened early and never used does not count as a refusal.
  const wasUsed = socket.bytesRead > 0;
  log[wasUsed ? 'info' : 'debug']({ status, code: failure.code, reason: message, ip: socket.remoteAddress }, 'request');
  if (wasUsed) metrics.refused(failure.code);
  endWithFailure(socket, failure, status);
}
