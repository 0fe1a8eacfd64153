import { setTimeout } from 'node:timers/promises';
import cors from '@fastify/cors';
import swagger from '@fastify/swagger';
import Fastify, { type FastifyInstance } from 'fastify';
import { collectDefaultMetrics } from 'prom-client';
import type { Environment } from '../sessions/environment.ts';
import type { Service } from '../sessions/service.ts';
import { VERSION } from '../version.ts';
import type { AccessControl } from './access/access-control.ts';
import { PendingConnections } from './access/pending-connections.ts';
import { addOverflow } from './cluster/overflow.ts';
import { addExchange, EXCHANGE_ROUTE } from './exchange/route.ts';
import { addHealth } from './health.ts';
import { addPages, SHARED_FILES } from './pages.ts';
import { addFailuresAndLogs, refuseUnparsed, refuseUrl } from './refusals.ts';
import { addRoutes } from './routes.ts';
import { PageSockets } from './websocket/page-sockets.ts';
import { acceptSockets } from './websocket/upgrade.ts';

const REQUEST_SECONDS = 120;
const DRAIN_TIMEOUT_MS = 5000;

const SAFE_HEADERS = {
  'x-content-type-options': 'nosniff',
  'content-security-policy': "default-src 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'cache-control': 'no-store',
};

function createFastify(environment: Environment): FastifyInstance {
  const { settings } = environment;
  const requestTimeout = Math.max(REQUEST_SECONDS, settings.helloTimeout) * 1000;
  const app = Fastify({
    bodyLimit: settings.maxMessage,
    forceCloseConnections: true,
    requestTimeout,
    // Without traffic for this long, a socket is one whose peer has stopped reading. ws turns the timer off for its
    // own.
    connectionTimeout: requestTimeout + settings.maxCallTime * 1000,
    http: {
      requestTimeout,
      headersTimeout: Math.ceil(settings.helloTimeout * 1000),
      connectionsCheckingInterval: 1000,
    },
    frameworkErrors: (error, request, reply) => refuseUrl(environment, error, request, reply),
    clientErrorHandler: (error, socket) => refuseUnparsed(environment, error, socket),
  });
  app.removeAllContentTypeParsers();
  return app;
}

/** Returns a function that waits until no request is open, or until DRAIN_TIMEOUT_MS has passed. */
function trackRequests(app: FastifyInstance): () => Promise<void> {
  let open = 0;
  app.server.on('request', (_, response) => {
    open++;
    response.once('close', () => open--);
  });
  return async () => {
    for (const end = performance.now() + DRAIN_TIMEOUT_MS; open > 0 && performance.now() < end; ) await setTimeout(10);
  };
}

export async function createApp(
  service: Service,
  access: AccessControl,
): Promise<{ app: FastifyInstance; drainRequests(): Promise<void> }> {
  const { environment } = service;
  const app = createFastify(environment);
  const pendingConnections = new PendingConnections(app.server, environment);
  collectDefaultMetrics({ register: environment.metrics.registry, eventLoopMonitoringPrecision: 100 });
  addFailuresAndLogs(app, environment);
  app.addHook('onRequest', async ({ headers, routeOptions }, reply) => {
    reply.headers(SAFE_HEADERS);
    // That route makes this check itself, and tells the page why it is refused.
    if (routeOptions.url === EXCHANGE_ROUTE) return;
    access.checkHostAndOrigin(SHARED_FILES.includes(routeOptions.url ?? '') ? { host: headers.host } : headers);
  });
  await app.register(cors, {
    origin: environment.settings.allowOrigin ?? false,
    methods: ['GET', 'POST', 'DELETE'],
    exposedHeaders: ['telegl-warning'],
  });
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: {
        title: 'telegl',
        description: 'A remote OpenGL 1.1 and WebGL server. Each summary names the role that it needs.',
        version: VERSION,
      },
      components: { securitySchemes: { token: { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' } } },
      security: [{ token: [] }],
    },
  });
  app.get('/openapi.json', { schema: { summary: 'This description', security: [] } }, () => app.swagger());
  addHealth(app, service);
  addOverflow(app, service);
  await addPages(app);
  // Bodies are read only here, so a request for a route that does not exist cannot make the server hold one.
  await app.register(async (scope) => {
    scope.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
    addRoutes(scope, service, access, pendingConnections);
  });
  const pageSockets = new PageSockets(environment.settings.heartbeat);
  await app.register(async (scope) => addExchange(scope, service, access, pendingConnections, pageSockets));
  acceptSockets(app.server, service, access, pendingConnections, pageSockets);
  return { app, drainRequests: trackRequests(app) };
}
