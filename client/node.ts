import { openSocket } from './connection/node-socket.ts';
import { dialer } from './connection/transport.ts';
import { type Context, createContext } from './gl1/context.ts';
import type { ConnectOptions } from './gl1/types.ts';
import { createViewer, type Viewer, type WatchOptions } from './viewer/viewer.ts';

export * from './public.ts';

/** Opens a GL context on the server at `url`, which is `ws(s)://` or `http(s)://` and may have a path prefix. */
export async function connect(url: string | URL, options: ConnectOptions = {}): Promise<Context> {
  return createContext(dialer(url, openSocket), options);
}

/** Opens a live view of a session. */
export async function watch(url: string | URL, options: WatchOptions): Promise<Viewer> {
  return createViewer(dialer(url, openSocket), options);
}
