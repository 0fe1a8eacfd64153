// Lets `fetch` read the files of one folder, as a page's reads those of its site.
import { readFile } from 'node:fs/promises';
import { isAbsolute, join, relative, sep } from 'node:path';
import { fileURLToPath, pathToFileURL, URL } from 'node:url';
import type { Patches } from './patches.ts';

async function respond(url: string, folder: string): Promise<Response> {
  const path = fileURLToPath(url);
  const inside = relative(folder, path);
  // A model from a stranger may name any file as its buffer.
  if (inside.split(sep)[0] === '..' || isAbsolute(inside))
    throw new TypeError(`fetch: ${path} is outside the folder given as \`files\`, ${folder}`);
  try {
    const bytes = await readFile(path);
    return new Response(bytes, { headers: { 'content-length': String(bytes.length) } });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new TypeError(`fetch: ${code === 'ENOENT' ? `there is no file ${path}` : message}`, { cause: error });
  }
}

export function fetchFilesFrom(folder: string, patches: Patches): void {
  const { fetch, Request } = globalThis;
  const base = pathToFileURL(join(folder, sep));
  const absolute = (input: RequestInfo | URL): RequestInfo =>
    input instanceof Request ? input : new URL(String(input), base).href;
  patches.set(globalThis, {
    Request: new Proxy(Request, {
      construct: (target, [input, init], newTarget) => Reflect.construct(target, [absolute(input), init], newTarget),
    }),
    async fetch(input: RequestInfo | URL, init?: RequestInit): Promise<Response> {
      const request = absolute(input);
      const url = typeof request === 'string' ? request : request.url;
      return url.startsWith('file:') ? respond(url, folder) : fetch(request, init);
    },
  });
}
