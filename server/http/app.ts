import { readFile } from 'node:fs/promises';
import Fastify, { type FastifyBaseLogger, type FastifyInstance } from 'fastify';
import type { Service } from '../sessions/service.ts';
import { acceptSockets } from './sockets.ts';

export async function createApp(service: Service): Promise<FastifyInstance> {
  const app = Fastify({ loggerInstance: service.environment.log as FastifyBaseLogger, forceCloseConnections: true });
  const client = await readFile(new URL('../../public/client.js', import.meta.url));
  app.get('/client.js', (_, reply) =>
    reply.type('text/javascript').header('access-control-allow-origin', '*').send(client),
  );
  app.get('/healthz', () => ({ status: 'ok' }));
  acceptSockets(app.server, service);
  return app;
}
