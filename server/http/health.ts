import type { FastifyInstance } from 'fastify';
import type { Service } from '../sessions/service.ts';
import { HEADROOM_HEADER } from './cluster/overflow.ts';
import { SCHEMAS } from './route-schemas.ts';

const HEALTH = {
  description: 'The server is alive. It is degraded while it cannot use its store, which a restart would not mend.',
  type: 'object',
  properties: { status: { type: 'string', enum: ['ok', 'degraded'] }, cause: { type: 'string' } },
  required: ['status'],
};

/** Adds the liveness and readiness routes that load balancers and orchestrators poll. */
export function addHealth(app: FastifyInstance, service: Service): void {
  const described = (summary: string, ok: object): object => ({
    schema: { summary, security: [], response: { 200: ok, ...SCHEMAS.failure } },
  });
  // This route never fails, because an orchestrator would restart the server while it cannot save its sessions.
  app.get('/healthz', described('Whether the server is alive', HEALTH), () => {
    const cause = service.store?.outageReason;
    return cause ? { status: 'degraded', cause } : { status: 'ok' };
  });
  // A full server stays ready, since the clients of its sessions must still reach it.
  app.get('/readyz', described('Whether it should get new connections', SCHEMAS.status), (_, reply) => {
    service.registry.checkServing();
    reply.header(HEADROOM_HEADER, service.registry.headroom);
    return { status: 'ok' };
  });
}
