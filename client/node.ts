import { type Context, createContext } from './context.ts';
import { openSocket } from './node-socket.ts';
import { dialer } from './transport.ts';
import type { ConnectOptions } from './types.ts';

export * from './public.ts';

/** Opens a GL context on the server at `url`, which is `ws(s)://` or `http(s)://` and may have a path prefix. */
export async function connect(url: string | URL, options: ConnectOptions = {}): Promise<Context> {
  return createContext(dialer(url, openSocket), options);
}
