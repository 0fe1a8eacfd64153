import type { AddressInfo } from 'node:net';
import type { Logger } from 'pino';
import { Environment } from '../sessions/environment.ts';
import { Service } from '../sessions/service.ts';
import type { Settings } from '../settings.ts';
import { openStore } from '../store/open-store.ts';
import { AccessControl } from './access/access-control.ts';
import { createApp } from './app.ts';
import { reachableHost, urlOf } from './cluster/peers.ts';

export interface Launch {
  /** Resolves once the server is listening. If it rejects, everything that was started has been shut down. */
  readonly started: Promise<{ url: string; port: number; link: string | undefined }>;
  /** May be called during the start, since a server can have sessions while it still waits for its store. */
  close(): Promise<void>;
}

/** Puts a server together and starts it. */
export function launch(settings: Settings, log: Logger): Launch {
  const { host, maxMemory } = settings;
  let service: Service | undefined;
  let stop = async (): Promise<void> => service?.close();
  let closing: Promise<void> | undefined;

  async function start(): Launch['started'] {
    const store = await openStore(settings, log);
    const opened = new Service(new Environment(settings, log), store);
    service = opened;
    const access = await AccessControl.open(settings, log, store);
    const { app, drainRequests } = await createApp(opened, access);
    if (closing) throw new Error('the server was stopped before it had started');
    stop = () => opened.close(drainRequests()).finally(() => app.close());
    opened.pool.startAll();
    await app.listen({ port: settings.port, host });
    const { port } = app.server.address() as AddressInfo;
    await store?.join(settings.advertise ?? urlOf(reachableHost(host), port), opened.registry);
    log.info({ host, port, workers: opened.pool.running, maxMemory }, 'listening');
    const token = await access.initialAdminToken();
    const link = token && `${urlOf(host === '0.0.0.0' || host === '::' ? 'localhost' : host, port)}/#token=${token}`;
    return { url: urlOf(host, port), port, link };
  }

  async function close(): Promise<void> {
    log.info({ sessions: service?.registry.sessions.size ?? 0, saving: settings.store !== undefined }, 'stopping');
    try {
      await stop();
      log.info('stopped');
    } catch (error) {
      log.error({ err: error }, 'stopped with a failure');
      throw error;
    }
  }

  return {
    started: start().catch(async (error) => {
      closing ??= stop();
      await closing;
      throw error;
    }),
    close: () => (closing ??= close()),
  };
}
