import { badRequest, TeleglError } from '../../protocol/wire/errors.ts';
import { type Hello, REVISION, type Welcome } from '../../protocol/wire/messages.ts';
import { completeConfig, type FramebufferConfig, type FrameOptions } from '../../protocol/wire/options.ts';
import { isAllocationFailure } from '../base/budget.ts';
import { encodePicture } from '../display/encode.ts';
import type { SessionNews } from '../worker/messages.ts';
import { DrawingClient } from './clients/drawing-client.ts';
import type { Connection } from './connection/connection.ts';
import type { Environment } from './environment.ts';
import type { SessionHandle } from './pool/session-handle.ts';
import type { WorkerPool } from './pool/worker-pool.ts';
import type { SavedSession, SessionOptions } from './saved-session.ts';
import { Broadcast } from './viewers/broadcast.ts';
import { InputRouter } from './viewers/input-router.ts';

const stopping = (): TeleglError => new TeleglError('UNAVAILABLE', 'the server is stopping');

/** The main thread's side of a session: its drawing clients, its viewers and its lifetime. */
export class Session {
  readonly clients = new Map<number, DrawingClient>();
  readonly isTemporary: boolean;
  config: FramebufferConfig;
  createdAt = new Date().toISOString();
  readonly handle: SessionHandle;
  readonly broadcast: Broadcast;
  readonly #input: InputRouter;
  /** Settles when the worker has the framebuffer. */
  readonly ready: Promise<unknown>;
  /** By client key, the error to send when a client that was ended while disconnected reconnects. */
  readonly #pendingErrors = new Map<string, TeleglError>();
  #frameQueue = Promise.resolve();
  #hasWelcomed = false;
  #isFrozen = false;
  #lastId = 0;
  #linger: NodeJS.Timeout | undefined;
  #ending: TeleglError | undefined;

  constructor(
    readonly name: string,
    { framebuffer, isTemporary }: SessionOptions,
    pool: WorkerPool,
    private readonly environment: Environment,
    private readonly onEnd: () => void,
  ) {
    this.config = framebuffer;
    this.isTemporary = isTemporary;
    this.handle = pool.openSession((news) => this.#handleNews(news));
    this.broadcast = new Broadcast(this.handle, environment);
    this.#input = new InputRouter(this);
    this.ready = this.handle.request('create', framebuffer);
    this.ready.catch((error) => this.end(error));
  }

  /**
   * Admits a viewer, a new client or a returning one. With `isOneCall`, --max-call-time covers all the client's calls
   * together.
   */
  async admit(hello: Hello, connection: Connection, isOneCall: boolean): Promise<void> {
    connection.addLogFields({ session: this.name });
    await this.ready;
    if (this.#ending) throw this.#ending;
    if (this.#isFrozen) throw stopping();
    if (hello.watch) return this.#addViewer(connection, hello);
    const { resume, window } = hello;
    const key = isOneCall ? undefined : hello.key;
    const known = key === undefined ? undefined : [...this.clients.values()].find((client) => client.key === key);
    // A page's socket and its blocking request may both say the first hello.
    if (known && !known.canResume) throw new TeleglError('UNAVAILABLE', 'the context is still being opened');
    if (known) return known.attach(connection, this.#welcome(), resume ?? 0);
    if (resume !== undefined)
      throw (
        this.#pendingErrors.get(key ?? '') ?? new TeleglError('SESSION_LOST', 'the session no longer has this context')
      );
    this.#checkOptions(hello.framebuffer ?? {});
    this.#checkCapacity();
    const client = this.#addClient(++this.#lastId, key);
    try {
      await this.handle.request('join', client.id, window, isOneCall, hello.api);
    } catch (error) {
      client.leave();
      throw error;
    }
    if (this.#isFrozen || this.#ending) throw this.#ending ?? stopping();
    // A client that was never welcomed does not come back.
    if (connection.isClosed) client.leave();
    else {
      this.#hasWelcomed = true;
      client.attach(connection, this.#welcome(), 0);
    }
  }

  /**
   * Encodes the picture as it is between two batches. Frames are made one at a time, and abandoned requests are
   * skipped.
   */
  frame(options: Required<FrameOptions>, isAbandoned: () => boolean): Promise<Uint8Array> {
    const { inFlight, metrics } = this.environment;
    const take = async (): Promise<Uint8Array> => {
      if (isAbandoned()) throw new TeleglError('CLOSED', 'the request was abandoned');
      inFlight.checkCapacity();
      await this.ready;
      const picture = await this.handle.request('frame', options);
      if ('code' in picture) throw new TeleglError(picture.code, picture.message);
      return metrics.timeEncoding('frame', encodePicture(picture));
    };
    const frame = this.#frameQueue.then(() => inFlight.holdDuring(4 * this.config.width * this.config.height, take()));
    this.#frameQueue = frame.then(
      () => {},
      () => {},
    );
    return frame;
  }

  /** Ends all connections, and keeps the clients for when they come back. */
  disconnect(reason: TeleglError): void {
    for (const client of this.clients.values()) client.disconnect(reason);
    this.broadcast.end(reason);
  }

  /** Stops the session permanently between two commands, and returns its state, or undefined if it has ended. */
  async save(): Promise<(SavedSession & { format: number }) | undefined> {
    if (this.#ending) return undefined;
    this.#isFrozen = true;
    // Viewers are not saved, so the keys and buttons that they hold are released now, among the clients' saved events.
    for (const viewer of this.broadcast.viewers) viewer.endInput();
    clearTimeout(this.#linger);
    for (const client of this.clients.values()) {
      if (client.canResume) client.freeze();
      else client.leave(['error', 'SESSION_LOST', 'the server stopped, and only a client with a key can come back']);
    }
    await this.ready;
    const { desktop, format, running } = await this.handle.request('save');
    const saved = await Promise.all([...this.clients.values()].map((client) => client.save(client.id === running)));
    const { config: framebuffer, isTemporary, createdAt } = this;
    return {
      metadata: {
        framebuffer,
        isTemporary,
        createdAt,
        lastId: this.#lastId,
        members: saved.filter((client) => client !== undefined),
      },
      desktop,
      format,
    };
  }

  /** Loads saved state into a new session. `commit` is called once that has succeeded, and before any command runs. */
  async restore(
    { metadata: { createdAt, lastId, members: clients }, desktop }: SavedSession,
    commit: () => Promise<void>,
  ): Promise<void> {
    await this.ready;
    await this.handle.request('restore', desktop);
    await commit();
    this.createdAt = createdAt;
    this.#lastId = lastId;
    this.#hasWelcomed = true;
    for (const saved of clients) this.#addClient(saved.id, saved.key).restore(saved);
    await this.handle.request('resume');
    this.#lingerIfEmpty();
  }

  /** Frees the session, and tells everyone in it why. */
  end(reason: TeleglError): void {
    if (this.#ending) return;
    this.#ending = reason;
    clearTimeout(this.#linger);
    this.handle.close(reason);
    for (const client of this.clients.values()) client.leave(['error', reason.code, reason.message]);
    this.broadcast.end(reason);
    this.environment.log[this.isTemporary ? 'debug' : 'info'](
      { session: this.name, reason: reason.message },
      'session ended',
    );
    this.onEnd();
  }

  #addViewer(connection: Connection, hello: Hello): void {
    this.#checkCapacity();
    if (connection.isClosed) return;
    const id = ++this.#lastId;
    connection.addLogFields({ viewer: id });
    connection.send(['welcome', { ...this.#welcome(), received: 0, viewer: id }]);
    connection.open(this.broadcast.add(connection, hello, this.#input.forViewer(id)));
  }

  #addClient(id: number, key: string | undefined): DrawingClient {
    clearTimeout(this.#linger);
    const client = new DrawingClient(id, this.name, key, this.handle, this.environment, (pendingError) => {
      this.clients.delete(id);
      if (pendingError && key) this.#pendingErrors.set(key, pendingError);
      if (this.#pendingErrors.size > this.environment.settings.maxClients)
        this.#pendingErrors.delete([...this.#pendingErrors.keys()][0]);
      this.#lingerIfEmpty();
    });
    this.clients.set(id, client);
    return client;
  }

  #lingerIfEmpty(): void {
    if (this.clients.size > 0 || this.#ending || this.#isFrozen) return;
    const end = (): void => this.end(new TeleglError('SESSION_LOST', "the session's last client left"));
    // A session that never had a client holds nothing, and keeping it would block a second attempt with other options.
    if (this.isTemporary || !this.#hasWelcomed) end();
    else this.#linger = setTimeout(end, this.environment.settings.linger * 1000);
  }

  #checkOptions(options: Partial<FramebufferConfig>): void {
    const wanted = completeConfig({ ...this.config, ...options });
    for (const [name, value] of Object.entries(this.config)) {
      const given = wanted[name as keyof FramebufferConfig];
      if (given !== value) throw badRequest(`the session ${this.name} has ${name} ${value}, not ${given}`);
    }
  }

  #checkCapacity(): void {
    const { maxClients } = this.environment.settings;
    if (this.clients.size + this.broadcast.viewers.size >= maxClients)
      throw new TeleglError('LIMIT_EXCEEDED', `the session has its ${maxClients} clients and viewers (--max-clients)`);
  }

  #welcome(): Omit<Welcome, 'received'> {
    const { maxBatch, settings } = this.environment;
    const { maxMessage, maxSide, heartbeat, linger } = settings;
    return { revision: REVISION, framebuffer: this.config, maxMessage, maxBatch, maxSide, heartbeat, linger };
  }

  #crash(error: Error): void {
    const isShortage = isAllocationFailure(error);
    const { log } = this.environment;
    if (isShortage) log.warn({ session: this.name, reason: error.message }, 'out of memory');
    else log.error({ session: this.name, err: error }, 'a session failed');
    this.end(
      new TeleglError('SESSION_LOST', isShortage ? 'the server ran out of memory' : 'the session failed on the server'),
    );
  }

  #handleNews(news: SessionNews): void {
    if (news.type === 'resized') this.config = news.config;
    else if (news.type === 'windows') this.#input.windows = news.windows;
    else if (news.type === 'damaged') this.broadcast.damaged();
    else if (news.type === 'crashed') this.#crash(news.error);
    else this.clients.get(news.client)?.handleNews(news);
  }
}
