import type { AddressInfo } from 'node:net';
import { createApp } from './http/app.ts';
import { createLog } from './log.ts';
import { Environment } from './sessions/environment.ts';
import { Service } from './sessions/service.ts';
import { resolveSettings, type ServerOptions } from './settings.ts';

export type { ServerOptions };

export interface Server {
  /** `http://HOST:PORT`, which `connect` accepts too. */
  readonly url: string;
  readonly port: number;
  /** Ends all sessions and connections. */
  close(): Promise<void>;
}

/** Starts a server, and resolves once it listens. The options are the flags of `telegl serve` in camel case. */
export async function createServer(options: ServerOptions = {}): Promise<Server> {
  const settings = resolveSettings(options);
  const service = new Service(new Environment(settings, createLog(settings)));
  service.pool.startAll();
  const app = await createApp(service);
  let closing: Promise<void> | undefined;
  const stop = async (): Promise<void> => {
    await service.close();
    await app.close();
  };
  try {
    await app.listen({
      port: settings.port,
      host: settings.host,
      listenTextResolver: (address) => `listening at ${address}`,
    });
  } catch (error) {
    await stop();
    throw error;
  }
  const { port } = app.server.address() as AddressInfo;
  const host = settings.host.includes(':') ? `[${settings.host}]` : settings.host;
  return { url: `http://${host}:${port}`, port, close: () => (closing ??= stop()) };
}
