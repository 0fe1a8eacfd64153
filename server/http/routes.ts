import { Readable } from 'node:stream';
import type { FastifyInstance, FastifyReply, FastifyRequest, FastifySchemaCompiler } from 'fastify';
import { enumName } from '../../protocol/gl/names.ts';
import { badRequest, TeleglError } from '../../protocol/wire/errors.ts';
import { SUBPROTOCOL } from '../../protocol/wire/messages.ts';
import { DEFAULT_FRAME, type FrameOptions } from '../../protocol/wire/options.ts';
import { sessionNameSchema, validate } from '../../protocol/wire/schemas.ts';
import type { Service } from '../sessions/service.ts';
import { Session } from '../sessions/session.ts';
import type { AccessControl } from './access/access-control.ts';
import { tokenOf } from './access/credentials.ts';
import type { PendingConnections } from './access/pending-connections.ts';
import type { Claims, Role } from './access/tokens.ts';
import { relayRequest, sessionsOf, wasForwarded } from './cluster/peers.ts';
import { sendFailure } from './failures.ts';
import { parseFrameQuery } from './frame-query.ts';
import { MEDIA_TYPES, SCHEMAS } from './route-schemas.ts';
import { SceneThreads } from './scenes/scene-threads.ts';
import { readUpload } from './scenes/upload.ts';

type Named = { Params: { name: string } };
type Framed = { Querystring: FrameOptions };

/** Checks a query or a path as the socket's messages are checked, so that refusals read the same on both. */
const validatorCompiler: FastifySchemaCompiler<unknown> =
  ({ httpPart }) =>
  (data) => {
    try {
      return {
        value:
          httpPart === 'params' ? { name: validate(sessionNameSchema, data.name, 'session') } : parseFrameQuery(data),
      };
    } catch (error) {
      return { error: error as Error };
    }
  };

const notFound = (name: string): TeleglError => new TeleglError('SESSION_NOT_FOUND', `there is no session ${name}`);

const sendPicture = (reply: FastifyReply, { format = 'png' }: FrameOptions, picture: Uint8Array): FastifyReply =>
  reply.type(MEDIA_TYPES[format]).send(Buffer.from(picture.buffer, picture.byteOffset, picture.length));

/** The routes under /v1, and the metrics. */
export function addRoutes(
  app: FastifyInstance,
  service: Service,
  access: AccessControl,
  pendingConnections: PendingConnections,
): void {
  const { inFlight, metrics } = service.environment;
  const scenes = new SceneThreads(service);
  app.addHook('onClose', () => scenes.close());
  app.setValidatorCompiler(validatorCompiler);
  const { failure, name: params, frameQuery: querystring, picture } = SCHEMAS;

  /**
   * Makes a hook that requires a role. It runs before the body is read, and before the answer could reveal whether the
   * session exists.
   */
  const needs =
    (role: Role) =>
    async (request: FastifyRequest): Promise<Claims> => {
      const claims = await access.authorize(tokenOf(request), role, (request.params as Partial<Named['Params']>).name);
      pendingConnections.remove(request.socket);
      return claims;
    };

  /** Counts memory against the server until the response has gone. */
  function hold(reply: FastifyReply, bytes: number): void {
    if (reply.raw.closed) return;
    inFlight.bytes += bytes;
    reply.raw.once('close', () => {
      inFlight.bytes -= bytes;
    });
  }

  /** Counts a body's memory as it arrives, so that a false Content-Length cannot use up the server's allowance. */
  async function countBody(_: FastifyRequest, reply: FastifyReply, body: Readable): Promise<Readable> {
    service.registry.checkCapacity();
    inFlight.checkCapacity();
    let held = 0;
    reply.raw.once('close', () => {
      inFlight.bytes -= held;
    });
    async function* counted(): AsyncGenerator<Buffer> {
      for await (const chunk of body.iterator({ destroyOnReturn: false })) {
        if (reply.raw.closed) return;
        inFlight.checkCapacity();
        held += chunk.length;
        inFlight.bytes += chunk.length;
        yield chunk;
      }
    }
    return Readable.from(counted(), { objectMode: false });
  }

  app.post<Framed & { Body: Buffer | undefined }>(
    '/v1/render',
    {
      onRequest: needs('draw'),
      preParsing: countBody,
      schema: {
        summary: 'Render a scene (draw)',
        description:
          'The body is a scene, whose full schema is /scene.schema.json, or a multipart form with a scene and its images.',
        querystring,
        response: { 200: picture, ...failure },
      },
      // A scene need not be strict JSON, and is parsed and checked off the main thread. So its schema appears only in
      // the OpenAPI description.
      config: { swaggerTransform: ({ schema, url }) => ({ schema: { ...schema, body: SCHEMAS.scene }, url }) },
    },
    async ({ body = Buffer.alloc(0), headers, query }, reply) => {
      const abandoned = new AbortController();
      reply.raw.once('close', () => abandoned.abort());
      const upload = await readUpload(body, headers['content-type'] ?? '', query);
      const { picture: bytes, errors, errorCount, warnings } = await scenes.render(upload, abandoned.signal);
      if (warnings.length > 0) reply.header('telegl-warning', warnings);
      if (errorCount === 0) {
        hold(reply, bytes.length);
        return sendPicture(reply, upload.frame, bytes);
      }
      const [{ index, call, code, message }] = errors;
      const more = errorCount > 1 ? ` (and ${errorCount - 1} more)` : '';
      return sendFailure(reply, {
        code: 'GL_ERROR',
        message: `call ${index} (${call}): ${enumName(code)}: ${message}${more}`,
        errors,
      });
    },
  );

  app.get(
    '/v1/sessions',
    { schema: { summary: 'List sessions (admin)', response: { 200: SCHEMAS.sessions, ...failure } } },
    async (request) => {
      const { session: only } = await access.requireRole(tokenOf(request), 'admin');
      const asking = wasForwarded(request.headers) ? undefined : service.store?.peers();
      const peers = await asking?.catch(() =>
        Promise.reject(new TeleglError('UNAVAILABLE', 'the server cannot use its store')),
      );
      const others = await Promise.all((peers ?? []).map((peer) => sessionsOf(peer, request, service.environment.log)));
      const sessions = [...service.summaries(), ...others.flat()].filter(
        ({ name }) => only === undefined || name === only,
      );
      return { sessions: sessions.sort((a, b) => (a.name < b.name ? -1 : 1)) };
    },
  );

  app.delete<Named>(
    '/v1/sessions/:name',
    {
      onRequest: needs('admin'),
      schema: {
        summary: 'End a session (admin)',
        params,
        response: { 204: { type: 'null', description: 'Ended' }, ...failure },
      },
    },
    async (request, reply) => {
      const { name } = request.params;
      const outcome = await service.registry.remove(
        name,
        new TeleglError('SESSION_LOST', 'the session was ended by an administrator'),
      );
      if (!outcome) throw notFound(name);
      return outcome === true
        ? reply.code(204).send()
        : relayRequest(outcome.peer, request, reply, service.environment.log);
    },
  );

  app.get<Named & Framed>(
    '/v1/sessions/:name/frame',
    {
      onRequest: needs('view'),
      schema: {
        summary: "A session's current picture (view)",
        params,
        querystring,
        response: { 200: picture, ...failure },
      },
    },
    async (request, reply) => {
      const session = await service.registry.find(request.params.name);
      if (!session) throw notFound(request.params.name);
      if (!(session instanceof Session)) return relayRequest(session.peer, request, reply, service.environment.log);
      const bytes = await session.frame({ ...DEFAULT_FRAME, ...request.query }, () => reply.raw.closed);
      hold(reply, bytes.length);
      return sendPicture(reply, request.query, bytes);
    },
  );

  app.post<Named>(
    '/v1/sessions/:name/view-token',
    {
      onRequest: needs('draw'),
      bodyLimit: 1024,
      schema: {
        summary: 'A token that may only watch this session, and expires with yours (draw)',
        params,
        response: { 200: SCHEMAS.token, ...failure },
      },
    },
    async (request) => {
      const { exp } = await needs('draw')(request);
      return { token: await access.sign({ role: 'view', session: request.params.name, exp }) };
    },
  );

  app.get(
    '/v1/sessions/:name/socket',
    {
      schema: {
        summary: `The WebSocket, with the subprotocol ${SUBPROTOCOL}`,
        params,
        security: [],
        response: failure,
      },
    },
    () => {
      throw badRequest('this is a WebSocket; a proxy in front of it must pass the Upgrade header on');
    },
  );

  app.get(
    '/metrics',
    { onRequest: needs('admin'), schema: { summary: 'Prometheus metrics (admin)', response: failure } },
    async (_, reply) => reply.type(metrics.registry.contentType).send(await metrics.registry.metrics()),
  );
}
