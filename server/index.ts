import { launch } from './http/launch.ts';
import { createLog } from './log.ts';
import { resolveSettings, type ServerOptions } from './settings.ts';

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
  const { started, close } = launch(settings, createLog(settings));
  return { ...(await started), close };
}
