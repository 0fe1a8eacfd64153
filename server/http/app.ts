import Fastify, { type FastifyBaseLogger, type FastifyInstance } from 'fastify';
import type { Service } from '../sessions/service.ts';
import { addPages } from './pages.ts';
import { acceptSockets } from './sockets.ts';

export async function createApp(service: Service): Promise<FastifyInstance> {
  const app = Fastify({ loggerInstance: service.environment.log as FastifyBaseLogger, forceCloseConnections: true });
  await addPages(app);
  app.get('/healthz', () => ({ status: 'ok' }));
  acceptSockets(app.server, service);
  return app;
}
