import type { AddressInfo } from 'node:net';
import { createApp } from './http/app.ts';
import { Gate } from './http/gate.ts';
import { createLog } from './log.ts';
import { Environment } from './sessions/environment.ts';
import { Service } from './sessions/service.ts';
import { resolveSettings, type ServerOptions } from './settings.ts';

export type { ServerOptions };

export interface Server {
  /** `http://HOST:PORT`, which `connect` accepts too. */
  readonly url: string;
  readonly port: number;
  /** The playground with an admin token, if the server had to make a secret of its own. */
  readonly link: string | undefined;
  /** Ends all sessions and connections. */
  close(): Promise<void>;
}

/** Starts a server, and resolves once it listens. The options are the flags of `telegl serve` in camel case. */
export async function createServer(options: ServerOptions = {}): Promise<Server> {
  const settings = resolveSettings(options);
  const environment = new Environment(settings, createLog(settings));
  const gate = await Gate.open(settings, environment.log);
  const service = new Service(environment);
  const app = await createApp(service, gate);
  service.pool.startAll();
  let closing: Promise<void> | undefined;
  const stop = async (): Promise<void> => {
    await service.close();
    await app.close();
  };
  try {
    await app.listen({
      port: settings.port,
      host: settings.host,
    });
  } catch (error) {
    await stop();
    throw error;
  }
  const { port } = app.server.address() as AddressInfo;
  const host = settings.host.includes(':') ? `[${settings.host}]` : settings.host;
  environment.log.info({ host: settings.host, port }, 'listening');
  const token = await gate.firstToken();
  const link = token && `http://${['0.0.0.0', '[::]'].includes(host) ? 'localhost' : host}:${port}/#token=${token}`;
  return { url: `http://${host}:${port}`, port, link, close: () => (closing ??= stop()) };
}
