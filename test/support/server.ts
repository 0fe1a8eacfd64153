import { type ConnectOptions, type Context, connect } from 'telegl/client';
import { createServer, type Server, type ServerOptions } from 'telegl/server';
import { afterAll, beforeAll, onTestFinished } from 'vitest';

/** A server that ends with the current test. It has one worker unless it is told otherwise, since each is slow to start. */
export async function startServer(options: ServerOptions = {}): Promise<Server> {
  const server = await createServer({ port: 0, logLevel: 'error', workers: 1, ...options });
  onTestFinished(() => server.close());
  return server;
}

/** A context that ends with the current test. */
export async function open(url: string, options: ConnectOptions = {}): Promise<Context> {
  const gl = await connect(url, options);
  onTestFinished(() => gl.close().catch(() => {}));
  return gl;
}

/** One server for all the tests of a file. `context` gives 8 by 8 pixels unless it is told otherwise. */
export function sharedServer(options: ServerOptions = {}) {
  let server: Server;
  beforeAll(async () => {
    server = await createServer({ port: 0, logLevel: 'error', ...options });
  });
  afterAll(() => server.close());
  return {
    get url() {
      return server.url;
    },
    context: (config: ConnectOptions = {}) => open(server.url, { width: 8, height: 8, ...config }),
  };
}

export const nextEvent = (source, name) => new Promise((resolve) => source.on(name, resolve));

export function collect(source, name) {
  const events = [];
  source.on(name, (event) => events.push(event));
  return events;
}
