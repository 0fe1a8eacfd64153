import { openSocket } from './browser-socket.ts';
import { type Context, createContext } from './context.ts';
import type { WatchOptions } from './public.ts';
import { dialer } from './transport.ts';
import type { ConnectOptions } from './types.ts';
import { createViewer, type Viewer, type WatchOptions as ViewerOptions } from './viewer.ts';

export * from './public.ts';

/** Opens a GL context on the server at `url`, which is `ws(s)://` or `http(s)://` and may have a path prefix. */
export async function connect(url: string | URL, options: ConnectOptions = {}): Promise<Context> {
  return createContext(dialer(url, openSocket), options);
}

/** Opens a live view of a session. */
export async function watch(url: string | URL, options: WatchOptions): Promise<Viewer> {
  return createViewer(dialer(url, openSocket), options as ViewerOptions);
}
