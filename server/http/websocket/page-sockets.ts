import { WebSocket } from 'ws';
import type { Hello } from '../../../protocol/wire/messages.ts';

const identityOf = (session: string, { key, token }: Hello): string => JSON.stringify([session, key, token]);

/** The open sockets of WebGL contexts, whose programs may keep their thread for longer than three heartbeats. */
export class PageSockets {
  readonly #sockets = new Map<string, WebSocket>();

  constructor(private readonly heartbeatSeconds: number) {}

  /** Call it once the hello's token has been checked. */
  add(session: string, hello: Hello, socket: WebSocket): void {
    if (hello.api !== 'webgl' || hello.key === undefined || socket.readyState !== WebSocket.OPEN) return;
    const identity = identityOf(session, hello);
    this.#sockets.set(identity, socket);
    // A browser answers the WebSocket's own ping outside the page's thread, and any bytes count as a sign of life.
    const pings = setInterval(() => socket.bufferedAmount === 0 && socket.ping(), this.heartbeatSeconds * 1000);
    socket.once('close', () => {
      clearInterval(pings);
      if (this.#sockets.get(identity) === socket) this.#sockets.delete(identity);
    });
  }

  /**
   * Whether an open socket was admitted with this key and token. A socket keeps working after its token expires, and so
   * must its requests.
   */
  has(session: string, hello: Hello): boolean {
    return this.#sockets.has(identityOf(session, hello));
  }
}
