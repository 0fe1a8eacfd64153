import { messageOf, TeleglError } from '../../protocol/wire/errors.ts';
import { readSavedFile, UnreadableFile, writeSavedFile } from '../store/saved-file.ts';
import { fromSections, toSections } from '../store/sections.ts';
import type { LeaseHolder, Store } from '../store/store.ts';
import type { Environment } from './environment.ts';
import type { WorkerPool } from './pool/worker-pool.ts';
import type { SessionMetadata, SessionOptions } from './saved-session.ts';
import { Session } from './session.ts';

/** The least memory that a new session takes. */
const SESSION_BYTES = 1 << 17;
const SAVES_AT_ONCE = 8;
/**
 * Past this share of its memory, a server prefers that its peers take new sessions, since one session may need much of
 * what is left.
 */
const HIGH_MEMORY_SHARE = 0.9;

/** How much spare capacity a server has for new sessions, from least to most. */
export const HEADROOM_LEVELS = ['none', 'little', 'plenty'] as const;
export type Headroom = (typeof HEADROOM_LEVELS)[number];

/** This server is full, but another may be able to take the session. */
export class CapacityError extends TeleglError {
  constructor(message: string) {
    super('UNAVAILABLE', message);
  }
}

/** A session that is on another server, which has the URL `peer`. */
export interface RemoteSession {
  readonly peer: string;
}

const unavailable = (message: string): TeleglError => new TeleglError('UNAVAILABLE', message);

/** Finds, creates, restores and saves sessions, so that each name has one live copy among all servers. */
export class Registry implements LeaseHolder {
  readonly sessions = new Map<string, Session>();
  /** The sessions of HTTP renders. Nobody can join one, so they get no lease and are never saved. */
  readonly #private = new Set<Session>();
  /** For each name, the last queued operation. Operations on one name run one at a time. */
  readonly #nameLocks = new Map<string, Promise<unknown>>();
  #isClosed = false;

  constructor(
    private readonly environment: Environment,
    private readonly pool: WorkerPool,
    private readonly store: Store | undefined,
  ) {}

  get count(): number {
    return this.sessions.size + this.#private.size;
  }

  get headroom(): Headroom {
    const { settings, inFlight } = this.environment;
    if (this.#shortage(SESSION_BYTES)) return 'none';
    return inFlight.isFull || this.pool.memory.used > HIGH_MEMORY_SHARE * settings.maxMemory ? 'little' : 'plenty';
  }

  /** Throws UNAVAILABLE unless the server may serve sessions. */
  checkServing(): void {
    if (this.#isClosed) throw unavailable('the server is stopping');
    if (this.store?.hasLeases !== false) return;
    const { outageReason } = this.store;
    throw unavailable(`the server cannot reach its store${outageReason ? `: ${outageReason}` : ''}`);
  }

  /** Throws UNAVAILABLE unless there is room for another session. */
  checkCapacity(bytes = SESSION_BYTES): void {
    const shortage = this.#shortage(bytes);
    if (shortage) throw new CapacityError(shortage);
  }

  /** Whether `find` would restore or create the session. It takes no lease, so other servers stay free to do that. */
  async needsCapacity(name: string, mayCreate: boolean): Promise<boolean> {
    if (this.sessions.has(name)) return false;
    const location = this.store ? await this.#askStore(name, (store) => store.locate(name)) : 'absent';
    return location === 'saved' || (location === 'absent' && mayCreate);
  }

  createPrivate(name: string, options: SessionOptions): Session {
    this.checkCapacity();
    const session: Session = new Session(name, options, this.pool, this.environment, () =>
      this.#private.delete(session),
    );
    this.#private.add(session);
    return session;
  }

  /** Finds a session, and restores it if it is saved. If there is none and `optionsOf` is given, it creates one. */
  find(name: string, optionsOf?: () => SessionOptions): Promise<Session | RemoteSession | undefined> {
    return this.#withClaim(name, optionsOf !== undefined, async (isSaved) => {
      this.checkCapacity();
      if (isSaved) return this.#restore(name, this.store as Store);
      const session = this.#add(name, (optionsOf as () => SessionOptions)());
      this.environment.log[session.isTemporary ? 'debug' : 'info']({ session: name }, 'session created');
      return session;
    });
  }

  /** Ends a session, or removes a saved one without reading it. Resolves to false if there is none. */
  async remove(name: string, reason: TeleglError): Promise<boolean | RemoteSession> {
    const found = await this.#withClaim(name, false, () =>
      this.#askStore(name, (store) => store.remove(name)).then(() => true),
    );
    if (!(found instanceof Session)) return found ?? false;
    found.end(reason);
    return true;
  }

  leasesExpired(): void {
    this.environment.log.error(
      { reason: this.store?.outageReason },
      'the leases have lapsed, so sessions are on hold until the store is back',
    );
    for (const session of this.sessions.values()) session.disconnect(unavailable('the server cannot reach its store'));
  }

  leasesRenewed(lost: readonly string[]): void {
    this.environment.log.info({ lost }, 'the leases are renewed');
    for (const name of lost)
      this.sessions.get(name)?.end(new TeleglError('SESSION_LOST', 'another server has taken over the name'));
  }

  /**
   * Saves every session if there is a store, and ends it. Resolves to the names of those that the store did not take.
   */
  async close(): Promise<string[]> {
    this.#isClosed = true;
    await Promise.allSettled(this.#nameLocks.values());
    const waiting = [...this.sessions.values()];
    const unsaved: string[] = [];
    const saveInTurn = async (): Promise<void> => {
      for (let session = waiting.pop(); session; session = waiting.pop())
        if (!(await this.#saveAndEnd(session))) unsaved.push(session.name);
    };
    await Promise.all(Array.from({ length: SAVES_AT_ONCE }, saveInTurn));
    // If the store cannot be asked now, other servers log the missing sessions when they next sweep it.
    const evicted = (await this.store?.evicted().catch(() => [])) ?? [];
    for (const session of evicted)
      this.environment.log.error({ session, reason: 'the store evicted it' }, 'the session was not saved');
    return [...unsaved, ...evicted];
  }

  endPrivate(reason: TeleglError): void {
    for (const session of this.#private) session.end(reason);
  }

  #shortage(bytes: number): string | undefined {
    const { maxSessions, maxMemory } = this.environment.settings;
    if (this.#isClosed) return 'the server is stopping';
    if (this.count >= maxSessions) return `the server has its ${maxSessions} sessions (--max-sessions)`;
    return this.pool.memory.used + bytes > maxMemory ? "the server's memory is full (--max-memory)" : undefined;
  }

  async #saveAndEnd(session: Session): Promise<boolean> {
    const { name } = session;
    try {
      const saved = this.store && (await session.save());
      if (saved)
        await this.store?.save(name, await writeSavedFile([toSections(saved.metadata), saved.desktop], saved.format));
      session.end(
        saved
          ? unavailable('the session has been saved; connect again')
          : new TeleglError('SESSION_LOST', 'the server stopped'),
      );
      return true;
    } catch (error) {
      this.environment.log.error({ session: name, err: error }, 'the session was not saved');
      session.end(new TeleglError('SESSION_LOST', 'the server stopped and could not save the session'));
      return false;
    }
  }

  /**
   * Returns the session or its server if it is live. Otherwise it takes the name's lease and calls `use`, and releases
   * the lease again unless `use` has added a session.
   */
  #withClaim<T>(
    name: string,
    mayCreate: boolean,
    use: (isSaved: boolean) => Promise<T>,
  ): Promise<T | Session | RemoteSession | undefined> {
    return this.#withNameLock(name, async () => {
      this.checkServing();
      const live = this.sessions.get(name);
      if (live) return live;
      const location = this.store
        ? await this.#askStore(name, (store) => store.claim(name, mayCreate))
        : mayCreate
          ? 'free'
          : 'absent';
      if (location === 'absent') return undefined;
      if (typeof location === 'object') return location;
      try {
        return await use(location === 'saved');
      } finally {
        if (!this.sessions.has(name)) await this.#release(name);
      }
    });
  }

  #withNameLock<T>(name: string, work: () => Promise<T>): Promise<T> {
    const result = (this.#nameLocks.get(name) ?? Promise.resolve()).then(work);
    const done: Promise<unknown> = Promise.allSettled([result]).then(
      () => this.#nameLocks.get(name) === done && this.#nameLocks.delete(name),
    );
    this.#nameLocks.set(name, done);
    return result;
  }

  async #askStore<T>(name: string, ask: (store: Store) => Promise<T>): Promise<T> {
    return ask(this.store as Store).catch((error) => {
      this.environment.log.warn({ session: name, err: error }, 'the store failed');
      throw unavailable('the server cannot use its store');
    });
  }

  /** A failure is harmless: peers go on forwarding the name to this server, which then finds that it is free. */
  async #release(name: string): Promise<void> {
    await this.store?.release(name).catch(() => {});
  }

  #add(name: string, options: SessionOptions): Session {
    const session = new Session(name, options, this.pool, this.environment, () => {
      this.sessions.delete(name);
      if (!this.#isClosed) void this.#withNameLock(name, async () => this.sessions.has(name) || this.#release(name));
    });
    this.sessions.set(name, session);
    return session;
  }

  /** The saved copy is removed from the store only once the session has been restored in full. */
  async #restore(name: string, store: Store): Promise<Session> {
    const { log, inFlight } = this.environment;
    let session: Session | undefined;
    try {
      inFlight.checkCapacity();
      const file = await this.#askStore(name, () => store.load(name));
      let size = 0;
      const reading = readSavedFile(file, (bytes) => {
        size += bytes;
        this.checkCapacity(size);
      });
      const [sections, desktop] = await inFlight.holdDuring(2 * file.length, reading);
      const metadata = fromSections<SessionMetadata>(sections);
      session = this.#add(name, metadata);
      await session.restore({ metadata, desktop }, () => this.#askStore(name, () => store.remove(name)));
      log.info({ session: name }, 'session restored');
      return session;
    } catch (error) {
      const isPassing = error instanceof TeleglError && error.code !== 'SESSION_LOST';
      const cause = error instanceof UnreadableFile || isPassing ? messageOf(error) : 'it is damaged';
      log.error({ session: name, err: error }, `the saved session was not restored, and is left in place: ${cause}`);
      const message = `the saved session ${name} cannot be restored: ${cause}`;
      const isTooLarge = error instanceof CapacityError || (isPassing && error.code === 'LIMIT_EXCEEDED');
      const refusal = isTooLarge
        ? new CapacityError(message)
        : new TeleglError(isPassing ? 'UNAVAILABLE' : 'SESSION_LOST', message);
      session?.end(refusal);
      throw refusal;
    }
  }
}
