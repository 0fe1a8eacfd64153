import type { AddressInfo } from 'node:net';
import { createApp } from './http/app.ts';
import { Gate } from './http/gate.ts';
import { reachableHost, urlOf } from './http/peers.ts';
import { createLog } from './log.ts';
import { Environment } from './sessions/environment.ts';
import { Service } from './sessions/service.ts';
import { resolveSettings, type ServerOptions } from './settings.ts';
import { openStore } from './store/open-store.ts';

export type { ServerOptions };

export interface Server {
  /** `http://HOST:PORT`, which `connect` accepts too. */
  readonly url: string;
  readonly port: number;
  /** The playground with an admin token, if the server was given no secret and needed one. */
  readonly link: string | undefined;
  /** Saves the sessions if there is a store, and ends all connections. Rejects if some session could not be saved. */
  close(): Promise<void>;
}

/** Starts a server, and resolves once it listens. The options are the flags of `telegl serve` in camel case. */
export async function createServer(options: ServerOptions = {}): Promise<Server> {
  const settings = resolveSettings(options);
  const { host } = settings;
  const log = createLog(settings);
  const store = await openStore(settings, log);
  const service = new Service(new Environment(settings, log), store);
  let stop = (): Promise<void> => service.close();
  try {
    const gate = await Gate.open(settings, log, store);
    const { app, lastRequests } = await createApp(service, gate);
    stop = () => service.close(lastRequests()).finally(() => app.close());
    service.pool.startAll();
    await app.listen({ port: settings.port, host });
    const { port } = app.server.address() as AddressInfo;
    await store?.join(settings.advertise ?? urlOf(reachableHost(host), port), service.registry);
    log.info({ host, port, workers: service.pool.running, maxMemory: settings.maxMemory }, 'listening');
    const token = await gate.firstToken();
    const link = token && `${urlOf(host === '0.0.0.0' || host === '::' ? 'localhost' : host, port)}/#token=${token}`;
    const close = async (): Promise<void> => {
      log.info({ sessions: service.registry.sessions.size, saving: store !== undefined }, 'stopping');
      try {
        await stop();
        log.info('stopped');
      } catch (error) {
        log.error({ err: error }, 'stopped with a failure');
        throw error;
      }
    };
    let closing: Promise<void> | undefined;
    return { url: urlOf(host, port), port, link, close: () => (closing ??= close()) };
  } catch (error) {
    await stop();
    throw error;
  }
}
