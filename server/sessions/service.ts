import { TeleglError } from '../../protocol/wire/errors.ts';
import type { Hello } from '../../protocol/wire/messages.ts';
import { completeConfig, type FramebufferConfig, SESSION_NAME } from '../../protocol/wire/options.ts';
import { sessionNameSchema, validate } from '../../protocol/wire/schemas.ts';
import type { Store } from '../store/store.ts';
import { Connection } from './connection/connection.ts';
import type { Link } from './connection/transport.ts';
import type { Environment } from './environment.ts';
import { WorkerPool } from './pool/worker-pool.ts';
import { type Elsewhere, NoRoom, Registry, type Room } from './registry.ts';
import type { SessionShape } from './saved-session.ts';
import { Session } from './session.ts';

/** Whatever else a client sends in a name's place stays out of the log, since it could be a token. */
export const loggableName = (name = ''): string | undefined => (SESSION_NAME.test(name) ? name : undefined);

export interface SessionSummary {
  readonly name: string;
  readonly framebuffer: FramebufferConfig;
  readonly clients: number;
  readonly viewers: number;
  readonly createdAt: string;
}

export interface Arrival {
  /** The session's name, as the client gave it. */
  readonly session: string;
  /** The client's address, for the log. */
  readonly address?: string;
  /** It is one render: its session is its own, and the limit on a call's time holds for all its calls together. */
  readonly isOneCall?: boolean;
  /** Rejects unless the first message may do what it asks. */
  authorize?(hello: Hello): Promise<void>;
  /** Passes the connection on to the server that has the session. */
  passOn?(peer: string, hello: Hello): Promise<void>;
  /** Offers the connection to the servers that have more than this room. Resolves to whether one took it. */
  overflow?(hello: Hello, room: Room): Promise<boolean>;
}

/** All the sessions of a server, and the way into them. It knows nothing of HTTP. */
export class Service {
  readonly pool: WorkerPool;
  readonly registry: Registry;
  readonly #connections = new Set<Connection>();

  constructor(
    readonly environment: Environment,
    readonly store?: Store,
  ) {
    this.pool = new WorkerPool(environment.settings, environment.log);
    this.registry = new Registry(environment, this.pool, store);
    const sum = (field: 'clients' | 'viewers'): number =>
      this.summaries().reduce((total, each) => total + each[field], 0);
    const { metrics, transit } = environment;
    metrics.gauge('sessions', 'Sessions on this server, with those of renders', () => this.registry.count);
    metrics.gauge('clients', 'Drawing clients, with those that may still come back', () => sum('clients'));
    metrics.gauge('viewers', 'Viewers', () => sum('viewers'));
    metrics.gauge('session_memory_bytes', 'Memory that counts against --max-memory', () => this.pool.memory.used);
    metrics.gauge('transit_memory_bytes', 'Memory of batches, scenes and pictures on their way', () => transit.bytes);
  }

  accept(link: Link, arrival: Arrival): Connection {
    const connection = new Connection(
      link,
      this.environment,
      (hello) => this.#admit(hello, connection, arrival),
      () => this.#connections.delete(connection),
    );
    connection.describe({ session: loggableName(arrival.session), address: arrival.address });
    this.#connections.add(connection);
    return connection;
  }

  summaries(): SessionSummary[] {
    return Array.from(this.registry.sessions.values(), ({ name, config, members, broadcast, createdAt }) => ({
      name,
      framebuffer: config,
      clients: members.size,
      viewers: broadcast.viewers.size,
      createdAt,
    }));
  }

  /** `lastRequests` settles when renders have had their time. Rejects if the store did not take every session. */
  async close(lastRequests?: Promise<unknown>): Promise<void> {
    const [unsaved] = await Promise.all([this.registry.close(), lastRequests]);
    const stopping = new TeleglError('UNAVAILABLE', 'the server is stopping');
    this.registry.endPrivate(stopping);
    for (const connection of this.#connections) connection.close(['error', stopping.code, stopping.message]);
    await Promise.all([this.pool.close(), this.store?.close()]);
    if (unsaved.length > 0) throw new Error(`these sessions were not saved: ${unsaved.join(', ')}`);
  }

  async #admit(
    hello: Hello,
    connection: Connection,
    { session: name, isOneCall = false, authorize, passOn, overflow }: Arrival,
  ): Promise<void> {
    await authorize?.(hello);
    if (connection.isClosed) return;
    validate(sessionNameSchema, name, 'session');
    const found = isOneCall
      ? this.registry.createPrivate(name, this.#shapeFor(hello))
      : await this.#find(name, hello, overflow);
    if (found === 'overflowed') return;
    if (found instanceof Session) return found.admit(hello, connection, isOneCall);
    if (found && passOn) return passOn(found.peer, hello);
    if (found) throw new TeleglError('UNAVAILABLE', `the session ${name} is moving between servers`);
    if (hello.resume !== undefined)
      throw new TeleglError('SESSION_LOST', `the server no longer has the session ${name}`);
    throw new TeleglError('SESSION_NOT_FOUND', `there is no session ${name}`);
  }

  /** As the registry's `find`, but another server gets the connection if it has more room for the session. */
  async #find(
    name: string,
    hello: Hello,
    overflow: Arrival['overflow'],
  ): Promise<Session | Elsewhere | 'overflowed' | undefined> {
    const { create = false, watch, resume } = hello;
    const mayCreate = create && !watch && resume === undefined;
    const { room } = this.registry;
    const isOffered = overflow && room !== 'plenty' && (await this.registry.needsRoom(name, mayCreate));
    if (isOffered && (await overflow(hello, room))) return 'overflowed';
    try {
      return await this.registry.find(name, mayCreate ? () => this.#shapeFor(hello) : undefined);
    } catch (error) {
      // The room may have gone meanwhile, or a saved session may need more than there is.
      const mayOffer = error instanceof NoRoom && !(isOffered && room === 'none');
      if (mayOffer && (await overflow?.(hello, 'none'))) return 'overflowed';
      throw error;
    }
  }

  #shapeFor({ framebuffer: options = {}, temporary = false }: Hello): SessionShape {
    const { maxSide } = this.environment.settings;
    const framebuffer = completeConfig(options);
    const { width, height } = framebuffer;
    if (Math.max(width, height) > maxSide) {
      throw new TeleglError(
        'LIMIT_EXCEEDED',
        `a framebuffer's side is at most ${maxSide} (--max-side), so it cannot be ${width} by ${height}`,
      );
    }
    return { framebuffer, isTemporary: temporary };
  }
}
