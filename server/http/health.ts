import type { FastifyInstance } from 'fastify';
import type { Service } from '../sessions/service.ts';
import { SCHEMAS } from './route-schemas.ts';

/** The routes that load balancers and orchestrators ask. */
export function addHealth(app: FastifyInstance, service: Service): void {
  const described = { security: [], response: { 200: SCHEMAS.status, ...SCHEMAS.failure } };
  app.get('/healthz', { schema: { summary: 'Whether the server is alive', ...described } }, () => ({ status: 'ok' }));
  app.get('/readyz', { schema: { summary: 'Whether it should get new connections', ...described } }, () => {
    service.registry.checkServing();
    return { status: 'ok' };
  });
}
