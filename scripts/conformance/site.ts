import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer as createHttpServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join, posix } from 'node:path';
import { createServer } from '../../server/index.ts';

const MEDIA_TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.jpg': 'image/jpeg',
  '.webm': 'video/webm',
  '.mp4': 'video/mp4',
};

export interface Site {
  readonly origin: string;
  close(): Promise<void>;
}

/** Serves a folder on loopback beside a telegl server. Each page gains the script tag before its own first script. */
export async function startSite(folder: string): Promise<Site> {
  const site = createHttpServer();
  await once(site.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${(site.address() as AddressInfo).port}`;
  const server = await createServer({ port: 0, allowOrigin: [origin], logLevel: 'warn', linger: 2 });
  const tag = `<script src="${new URL('webgl.js', server.url.replace(/^ws/, 'http'))}"></script>`;
  site.on('request', async (request, response) => {
    try {
      const path = posix.normalize(decodeURIComponent(new URL(request.url ?? '/', origin).pathname));
      const file = await readFile(join(folder, path));
      // Latin-1 leaves every byte as it is, whatever the page's own encoding.
      const tagged = (): Buffer => Buffer.from(file.toString('latin1').replace(/<script\b/i, `${tag}$&`), 'latin1');
      response.writeHead(200, {
        'content-type': MEDIA_TYPES[extname(path)] ?? 'text/plain',
        'cache-control': 'max-age=3600',
      });
      response.end(extname(path) === '.html' ? tagged() : file);
    } catch {
      response.writeHead(404).end();
    }
  });
  return {
    origin,
    async close() {
      site.close();
      site.closeAllConnections();
      await server.close();
    },
  };
}
