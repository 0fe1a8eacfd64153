import { TeleglError } from '../../protocol/errors.ts';
import type { Hello } from '../../protocol/messages.ts';
import { completeConfig, type FramebufferConfig } from '../../protocol/options.ts';
import { sessionNameSchema, validate } from '../../protocol/schemas.ts';
import { Connection } from './connection.ts';
import type { Environment } from './environment.ts';
import type { Link } from './link.ts';
import { WorkerPool } from './pool.ts';
import { Session } from './session.ts';

/** The least that a new session takes. */
const SESSION_BYTES = 1 << 17;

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
  /** The limit on a call's time holds for all the client's calls together. */
  readonly isOneCall?: boolean;
  /** Rejects unless the first message may do what it asks. */
  authorize?(hello: Hello): Promise<void>;
}

/** All the sessions of a server, and the way into them. It knows nothing of HTTP. */
export class Service {
  readonly sessions = new Map<string, Session>();
  readonly pool: WorkerPool;
  readonly #connections = new Set<Connection>();
  isClosed = false;

  constructor(readonly environment: Environment) {
    this.pool = new WorkerPool(environment.settings, environment.log);
    const sum = (count: (session: Session) => number): number =>
      [...this.sessions.values()].reduce((total, each) => total + count(each), 0);
    const { metrics, transit } = environment;
    metrics.gauge('sessions', 'Sessions on this server', () => this.sessions.size);
    metrics.gauge('clients', 'Drawing clients, with those that may still come back', () =>
      sum(({ members }) => members.size),
    );
    metrics.gauge('viewers', 'Viewers', () => sum(({ broadcast }) => broadcast.viewers.size));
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
    this.#connections.add(connection);
    return connection;
  }

  summaries(): SessionSummary[] {
    return Array.from(this.sessions.values(), ({ name, config, members, broadcast, createdAt }) => ({
      name,
      framebuffer: config,
      clients: members.size,
      viewers: broadcast.viewers.size,
      createdAt: createdAt.toISOString(),
    }));
  }

  /** Throws UNAVAILABLE unless there is room for another session. */
  checkRoom(): void {
    const { maxSessions, maxMemory } = this.environment.settings;
    if (this.isClosed) throw new TeleglError('UNAVAILABLE', 'the server is stopping');
    if (this.sessions.size >= maxSessions)
      throw new TeleglError('UNAVAILABLE', `the server has its ${maxSessions} sessions (--max-sessions)`);
    if (this.pool.memory.used + SESSION_BYTES > maxMemory)
      throw new TeleglError('UNAVAILABLE', "the server's memory is full (--max-memory)");
  }

  async close(): Promise<void> {
    this.isClosed = true;
    for (const session of this.sessions.values()) session.end(new TeleglError('SESSION_LOST', 'the server stopped'));
    for (const connection of this.#connections)
      connection.fail(new TeleglError('UNAVAILABLE', 'the server is stopping'));
    await this.pool.close();
  }

  async #admit(
    hello: Hello,
    connection: Connection,
    { session: name, isOneCall = false, authorize }: Arrival,
  ): Promise<void> {
    await authorize?.(hello);
    if (connection.isClosed) return;
    validate(sessionNameSchema, name, 'session');
    const session = this.sessions.get(name) ?? this.#create(name, hello);
    await session.admit(hello, connection, isOneCall);
  }

  #create(name: string, { resume, create, watch, temporary = false, framebuffer = {} }: Hello): Session {
    const { maxSide } = this.environment.settings;
    if (resume !== undefined) throw new TeleglError('SESSION_LOST', `the server no longer has the session ${name}`);
    if (!create || watch) throw new TeleglError('SESSION_NOT_FOUND', `there is no session ${name}`);
    const config = completeConfig(framebuffer);
    if (Math.max(config.width, config.height) > maxSide) {
      throw new TeleglError(
        'LIMIT_EXCEEDED',
        `a framebuffer's side is at most ${maxSide} (--max-side), so it cannot be ${config.width} by ${config.height}`,
      );
    }
    this.checkRoom();
    const session = new Session(name, config, temporary, this.pool, this.environment, () => this.sessions.delete(name));
    this.sessions.set(name, session);
    this.environment.log[temporary ? 'debug' : 'info'](
      { session: name, width: config.width, height: config.height },
      'session created',
    );
    return session;
  }
}
