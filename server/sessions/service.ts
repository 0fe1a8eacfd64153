import { TeleglError } from '../../protocol/errors.ts';
import type { Hello } from '../../protocol/messages.ts';
import { completeConfig } from '../../protocol/options.ts';
import { sessionNameSchema, validate } from '../../protocol/schemas.ts';
import { Connection } from './connection.ts';
import type { Environment } from './environment.ts';
import type { Link } from './link.ts';
import { WorkerPool } from './pool.ts';
import { Session } from './session.ts';

export interface Arrival {
  /** The session's name, as the client gave it. */
  readonly session: string;
  /** The limit on a call's time holds for all the client's calls together. */
  readonly isOneCall?: boolean;
}

/** All the sessions of a server, and the way into them. It knows nothing of HTTP. */
export class Service {
  readonly sessions = new Map<string, Session>();
  readonly pool: WorkerPool;
  readonly #connections = new Set<Connection>();
  #isClosed = false;

  constructor(readonly environment: Environment) {
    this.pool = new WorkerPool(environment.settings, environment.log);
  }

  accept(link: Link, arrival: Arrival): void {
    const connection = new Connection(
      link,
      this.environment,
      (hello) => this.#admit(hello, connection, arrival),
      () => this.#connections.delete(connection),
    );
    this.#connections.add(connection);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    for (const session of this.sessions.values()) session.end(new TeleglError('SESSION_LOST', 'the server stopped'));
    for (const connection of this.#connections)
      connection.fail(new TeleglError('UNAVAILABLE', 'the server is stopping'));
    await this.pool.close();
  }

  async #admit(hello: Hello, connection: Connection, { session: name, isOneCall = false }: Arrival): Promise<void> {
    validate(sessionNameSchema, name, 'session');
    const session = this.sessions.get(name) ?? this.#create(name, hello);
    await session.admit(hello, connection, isOneCall);
  }

  #create(name: string, { resume, create, watch, temporary = false, framebuffer = {} }: Hello): Session {
    const { maxSide, maxSessions } = this.environment.settings;
    if (this.#isClosed) throw new TeleglError('UNAVAILABLE', 'the server is stopping');
    if (resume !== undefined) throw new TeleglError('SESSION_LOST', `the server no longer has the session ${name}`);
    if (!create || watch) throw new TeleglError('SESSION_NOT_FOUND', `there is no session ${name}`);
    const config = completeConfig(framebuffer);
    if (Math.max(config.width, config.height) > maxSide) {
      throw new TeleglError(
        'LIMIT_EXCEEDED',
        `a framebuffer's side is at most ${maxSide} (--max-side), so it cannot be ${config.width} by ${config.height}`,
      );
    }
    if (this.sessions.size >= maxSessions)
      throw new TeleglError('UNAVAILABLE', `the server has its ${maxSessions} sessions (--max-sessions)`);
    const session = new Session(name, config, temporary, this.pool, this.environment, () => this.sessions.delete(name));
    this.sessions.set(name, session);
    this.environment.log.debug({ session: name, width: config.width, height: config.height }, 'session created');
    return session;
  }
}
