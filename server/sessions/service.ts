import { TeleglError } from '../../protocol/wire/errors.ts';
import type { Hello } from '../../protocol/wire/messages.ts';
import {
  completeConfig,
  DEFAULT_FRAMEBUFFER,
  FRONT_BUFFER_ONLY,
  type FramebufferConfig,
  SESSION_NAME,
} from '../../protocol/wire/options.ts';
import { sessionNameSchema, validate } from '../../protocol/wire/schemas.ts';
import type { Store } from '../store/store.ts';
import { Connection } from './connection/connection.ts';
import type { Transport } from './connection/transport.ts';
import type { Environment } from './environment.ts';
import { WorkerPool } from './pool/worker-pool.ts';
import { CapacityError, type Headroom, Registry, type RemoteSession } from './registry.ts';
import type { SessionOptions } from './saved-session.ts';
import { Session } from './session.ts';

/** Keeps text that is not a valid session name out of the log, since it could be a token. */
export const loggableName = (name = ''): string | undefined => (SESSION_NAME.test(name) ? name : undefined);

export interface SessionSummary {
  readonly name: string;
  readonly framebuffer: FramebufferConfig;
  readonly clients: number;
  readonly viewers: number;
  readonly createdAt: string;
}

export interface AcceptOptions {
  /** The session's name, as the client gave it. */
  readonly session: string;
  /** The client's address, for the log. */
  readonly address?: string;
  /** Set for an HTTP render, which gets a private session and one --max-call-time for all its calls together. */
  readonly isOneCall?: boolean;
  /** Rejects unless the hello's token allows what the hello asks for. */
  authorize?(hello: Hello): Promise<void>;
  /** Passes the connection on to the server that has the session. */
  forward?(peer: string, hello: Hello): Promise<void>;
  /** Offers the connection to the servers that have more headroom than this. Resolves to whether one took it. */
  overflow?(hello: Hello, headroom: Headroom): Promise<boolean>;
}

/** Owns a server's sessions, and admits connections to them. It knows nothing of HTTP. */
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
    const { metrics, inFlight } = environment;
    metrics.gauge('sessions', 'Sessions on this server, with those of renders', () => this.registry.count);
    metrics.gauge('clients', 'Drawing clients, with those that may still come back', () => sum('clients'));
    metrics.gauge('viewers', 'Viewers', () => sum('viewers'));
    metrics.gauge('session_memory_bytes', 'Memory that counts against --max-memory', () => this.pool.memory.used);
    metrics.gauge('transit_memory_bytes', 'Memory of batches, scenes and pictures on their way', () => inFlight.bytes);
  }

  accept(transport: Transport, options: AcceptOptions): Connection {
    const connection = new Connection(
      transport,
      this.environment,
      (hello) => this.#admit(hello, connection, options),
      () => this.#connections.delete(connection),
    );
    connection.addLogFields({ session: loggableName(options.session), address: options.address });
    this.#connections.add(connection);
    return connection;
  }

  summaries(): SessionSummary[] {
    return Array.from(this.registry.sessions.values(), ({ name, config, clients, broadcast, createdAt }) => ({
      name,
      framebuffer: config,
      clients: clients.size,
      viewers: broadcast.viewers.size,
      createdAt,
    }));
  }

  /**
   * Saves the sessions and stops. Renders may run until `requestsDrained` settles. Rejects if some session was not
   * saved.
   */
  async close(requestsDrained?: Promise<unknown>): Promise<void> {
    const [unsaved] = await Promise.all([this.registry.close(), requestsDrained]);
    const stopping = new TeleglError('UNAVAILABLE', 'the server is stopping');
    this.registry.endPrivate(stopping);
    for (const connection of this.#connections) connection.close(['error', stopping.code, stopping.message]);
    await Promise.all([this.pool.close(), this.store?.close()]);
    if (unsaved.length > 0) throw new Error(`these sessions were not saved: ${unsaved.join(', ')}`);
  }

  async #admit(
    hello: Hello,
    connection: Connection,
    { session: name, isOneCall = false, authorize, forward, overflow }: AcceptOptions,
  ): Promise<void> {
    await authorize?.(hello);
    if (connection.isClosed) return;
    validate(sessionNameSchema, name, 'session');
    const found = isOneCall
      ? this.registry.createPrivate(name, this.#optionsFor(hello))
      : await this.#find(name, hello, overflow);
    if (found === 'overflowed') return;
    if (found instanceof Session) return found.admit(hello, connection, isOneCall);
    if (found && forward) return forward(found.peer, hello);
    if (found) throw new TeleglError('UNAVAILABLE', `the session ${name} is moving between servers`);
    if (hello.resume !== undefined)
      throw new TeleglError('SESSION_LOST', `the server no longer has the session ${name}`);
    throw new TeleglError('SESSION_NOT_FOUND', `there is no session ${name}`);
  }

  /**
   * Like the registry's `find`, but first offers the connection to servers with more headroom if this one is short of
   * it.
   */
  async #find(
    name: string,
    hello: Hello,
    overflow: AcceptOptions['overflow'],
  ): Promise<Session | RemoteSession | 'overflowed' | undefined> {
    const { create = false, watch, resume } = hello;
    const mayCreate = create && !watch && resume === undefined;
    const { headroom } = this.registry;
    const isOffered = overflow && headroom !== 'plenty' && (await this.registry.needsCapacity(name, mayCreate));
    if (isOffered && (await overflow(hello, headroom))) return 'overflowed';
    try {
      return await this.registry.find(name, mayCreate ? () => this.#optionsFor(hello) : undefined);
    } catch (error) {
      // The server may have filled up meanwhile, or a saved session may need more memory than is free.
      const mayOffer = error instanceof CapacityError && !(isOffered && headroom === 'none');
      if (mayOffer && (await overflow?.(hello, 'none'))) return 'overflowed';
      throw error;
    }
  }

  #optionsFor({ api, framebuffer: options = {}, temporary = false }: Hello): SessionOptions {
    const { maxSide } = this.environment.settings;
    // A canvas will give the framebuffer its own size, so the default size must not be what refuses it.
    const fitting = {
      width: Math.min(DEFAULT_FRAMEBUFFER.width, maxSide),
      height: Math.min(DEFAULT_FRAMEBUFFER.height, maxSide),
    };
    const framebuffer = completeConfig(api === 'webgl' ? { ...FRONT_BUFFER_ONLY, ...fitting, ...options } : options);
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
