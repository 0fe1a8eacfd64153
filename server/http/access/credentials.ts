import type { FastifyRequest } from 'fastify';
import { TeleglError } from '../../../protocol/wire/errors.ts';

const BEARER = /(?:^|,) *Bearer +([^\s,]+) *(?:,|$)/i;

/**
 * The token of a request. A proxy with Basic authentication takes the Authorization header for itself and often passes
 * it on, so the token may also come beside those credentials, or in a header of its own.
 */
export function tokenOf({ raw: { headersDistinct: headers } }: FastifyRequest): string | undefined {
  return headers['telegl-token']?.[0] || BEARER.exec(headers.authorization?.join(',') ?? '')?.[1];
}

/** Adds how to send a token to the refusal of a request that had none. It quotes nothing of the header. */
export function explainMissingToken(error: unknown, request: FastifyRequest): unknown {
  if (!(error instanceof TeleglError) || error.code !== 'UNAUTHORIZED' || tokenOf(request)) return error;
  const advice = /^Basic /i.test(request.headers.authorization ?? '')
    ? 'Basic credentials are not one, so send it beside them as "Telegl-Token: TOKEN"'
    : 'send it as "Authorization: Bearer TOKEN"';
  return new TeleglError('UNAUTHORIZED', `${error.message}; ${advice}`);
}
