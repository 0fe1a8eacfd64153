import type { Server } from 'node:http';
import type { Duplex } from 'node:stream';
import type { Environment } from '../../sessions/environment.ts';

/**
 * The connections that have not authenticated. When there are too many, the oldest goes: refusing the newest would let
 * idle sockets lock everybody out.
 */
export class PendingConnections {
  readonly #evictors = new Map<Duplex, () => void>();

  constructor(server: Server, { settings, metrics, log }: Environment) {
    // `connection` is emitted again for a socket whose offer to upgrade was ignored.
    const known = new WeakSet<Duplex>();
    server.on('connection', (socket) => {
      this.#evictors.set(socket, () => {
        const reason = 'too many connections have not authenticated (--max-pending)';
        log.info({ code: 'UNAVAILABLE', reason, address: socket.remoteAddress }, 'connection refused');
        socket.destroy();
      });
      if (!known.has(socket)) socket.once('close', () => this.remove(socket));
      known.add(socket);
      if (this.#evictors.size <= settings.maxPending) return;
      const [[oldest, evict]] = this.#evictors;
      this.#evictors.delete(oldest);
      metrics.refused('UNAVAILABLE');
      evict();
    });
  }

  /** Replaces the function that closes this connection if it is evicted. */
  onEviction(socket: Duplex, evict: () => void): void {
    this.#evictors.set(socket, evict);
  }

  remove(socket: Duplex): void {
    this.#evictors.delete(socket);
  }
}
