// Every failure over HTTP has one shape: { "error": { "code", "message" } }.
import { STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import type { FastifyError, FastifyReply } from 'fastify';
import type { SceneError } from '../../client/gl1/scenes/player.ts';
import { TeleglError } from '../../protocol/wire/errors.ts';

const STATUSES = {
  BAD_REQUEST: 400,
  UNAUTHORIZED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  SESSION_NOT_FOUND: 404,
  SESSION_LOST: 410,
  CLOSED: 410,
  LIMIT_EXCEEDED: 413,
  GL_ERROR: 422,
  INTERNAL: 500,
  UNAVAILABLE: 503,
};

export const FAILURE_CODES = Object.keys(STATUSES);

export interface Failure {
  readonly code: keyof typeof STATUSES;
  readonly message: string;
  /** These are present only with GL_ERROR. */
  readonly errors?: readonly SceneError[];
}

export function failureOf(error: unknown): Failure {
  if (error instanceof TeleglError) return { code: error.code, message: error.message };
  const { statusCode = 500, message } = error as FastifyError;
  if (statusCode === 413) return { code: 'LIMIT_EXCEEDED', message: 'the body is too long (--max-message)' };
  if (statusCode === 415) return { code: 'BAD_REQUEST', message: 'the Content-Type header is malformed' };
  return statusCode < 500
    ? { code: 'BAD_REQUEST', message }
    : { code: 'INTERNAL', message: 'the server failed; its log has the cause' };
}

function headersFor({ code }: Failure): Record<string, string> {
  return {
    'content-type': 'application/json; charset=utf-8',
    ...(code === 'UNAVAILABLE' ? { 'retry-after': '1' } : {}),
    ...(code === 'UNAUTHORIZED' ? { 'www-authenticate': 'Bearer' } : {}),
  };
}

const sentFailures = new WeakMap<FastifyReply, Failure>();

/** The failure that a reply carried, for the log. */
export const failureSentBy = (reply: FastifyReply): Failure | undefined => sentFailures.get(reply);

export function sendFailure(reply: FastifyReply, failure: Failure): FastifyReply {
  sentFailures.set(reply, failure);
  return reply.code(STATUSES[failure.code]).headers(headersFor(failure)).send({ error: failure });
}

/** Writes a failure straight to a socket that Fastify does not manage, and closes it. */
export function endWithFailure(socket: Duplex, failure: Failure, status = STATUSES[failure.code]): void {
  const body = JSON.stringify({ error: failure });
  const headers = Object.entries({
    ...headersFor(failure),
    connection: 'close',
    'content-length': Buffer.byteLength(body),
  });
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    ...headers.map(([name, value]) => `${name}: ${value}`),
  ].join('\r\n');
  socket.end(`${head}\r\n\r\n${body}`, () => socket.destroy());
}
