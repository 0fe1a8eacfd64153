import { createHash } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { FastifyInstance, FastifySchema, RouteHandlerMethod } from 'fastify';
import { sceneJsonSchema } from '../../protocol/scene/schema.ts';

const PUBLIC = new URL('../../public/', import.meta.url);
const TYPES: Record<string, string> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.json': 'application/json',
  '.frag': 'text/plain',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
};

/** Pages elsewhere may load these. Whether they may connect is decided at the socket. */
export const SHARED_FILES = ['/client.js', '/webgl.js', '/scene.schema.json'];

const PAGE_POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; worker-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
/** The playground runs what its user types in a worker, which alone may load code that is not the server's. */
const RUNNER_POLICY = "default-src 'none'; script-src blob:; connect-src 'self'";

/** If-None-Match is a list, and is compared weakly (RFC 9110, 13.1.2): a proxy that compresses puts W/ before a tag. */
const isCached = (etag: string, ifNoneMatch = ''): boolean =>
  ifNoneMatch.split(',').some((each) => ['*', etag, `W/${etag}`].includes(each.trim()));

const acceptsGzip = (acceptEncoding: string): boolean =>
  acceptEncoding.split(',').some((each) => /^\s*gzip\s*(;\s*q=(?!0(\.0*)?\s*$).*)?$/i.test(each));

interface ServedFile {
  readonly body: Buffer;
  readonly hash: string;
  compressed?: Promise<Buffer>;
}

async function load(path: string, generate: (() => string) | undefined): Promise<ServedFile> {
  const body = generate ? Buffer.from(generate()) : await readFile(new URL(path, PUBLIC));
  return { body, hash: createHash('sha256').update(body).digest('base64url') };
}

/** A file is read when it is first asked for, since a server that only renders needs none. */
function serving(path: string, generate?: () => string): RouteHandlerMethod {
  const headers = {
    vary: 'accept-encoding',
    'content-type': `${TYPES[extname(path)]}; charset=utf-8`,
    'content-security-policy': path === 'assets/runner.js' ? RUNNER_POLICY : PAGE_POLICY,
    'cache-control': 'no-cache',
    'referrer-policy': 'no-referrer',
    ...(SHARED_FILES.includes(`/${path}`)
      ? { 'access-control-allow-origin': '*', 'cross-origin-resource-policy': 'cross-origin' }
      : {}),
  };
  let file: ServedFile | undefined;
  return async (request, reply) => {
    file ??= await load(path, generate);
    const { body, hash } = file;
    const isCompressed = acceptsGzip(String(request.headers['accept-encoding'] ?? ''));
    const etag = `"${hash}${isCompressed ? '-gzip' : ''}"`;
    reply.headers({ ...headers, etag });
    if (isCached(etag, request.headers['if-none-match'])) return reply.code(304).send();
    if (!isCompressed) return reply.send(body);
    file.compressed ??= promisify(gzip)(body);
    return reply.header('content-encoding', 'gzip').send(await file.compressed);
  };
}

/**
 * Serves the playground, the viewer and the client. They hold nothing secret, and refer to each other by relative URLs.
 */
export async function addPages(app: FastifyInstance): Promise<void> {
  const page = (summary: string): { schema: FastifySchema } => ({ schema: { summary, security: [] } });
  app.get('/', page('The playground'), serving('playground.html'));
  app.get('/view/:name', page('A live view of a session'), serving('view.html'));
  app.get('/client.js', page('The client as one ES module'), serving('client.js'));
  app.get('/webgl.js', page('The script that gives a page remote WebGL'), serving('webgl.js'));
  app.get(
    '/scene.schema.json',
    { schema: { hide: true } },
    serving('scene.schema.json', () => JSON.stringify(sceneJsonSchema())),
  );
  for (const folder of ['assets', 'examples', 'examples/webgl']) {
    for (const file of (await readdir(new URL(folder, PUBLIC))).filter(extname)) {
      app.get(`/${folder}/${file}`, { schema: { hide: true } }, serving(`${folder}/${file}`));
    }
  }
}
