import { badRequest, TeleglError } from '../../protocol/errors.ts';
import type { Hello, Welcome } from '../../protocol/messages.ts';
import { completeConfig, type FramebufferConfig, type FrameOptions } from '../../protocol/options.ts';
import { encodePicture } from '../frames/encode.ts';
import type { SessionNews } from '../worker/messages.ts';
import { Broadcast } from './broadcast.ts';
import type { Connection } from './connection.ts';
import type { Environment } from './environment.ts';
import { InputRouter } from './input-router.ts';
import { Member } from './member.ts';
import type { Seat, WorkerPool } from './pool.ts';
import { Viewer } from './viewer.ts';

/** A session as the main thread sees it: who is in it, and how long it lives. */
export class Session {
  readonly members = new Map<number, Member>();
  readonly createdAt = new Date();
  readonly seat: Seat;
  readonly broadcast: Broadcast;
  readonly #input: InputRouter;
  /** Settles when the worker has the framebuffer. */
  readonly ready: Promise<unknown>;
  /** Why clients were ended while they were away, by their keys. */
  readonly #untold = new Map<string, TeleglError>();
  #framing = Promise.resolve();
  #hasWelcomed = false;
  #lastId = 0;
  #linger: NodeJS.Timeout | undefined;
  #ending: TeleglError | undefined;

  constructor(
    readonly name: string,
    public config: FramebufferConfig,
    readonly isTemporary: boolean,
    pool: WorkerPool,
    private readonly environment: Environment,
    private readonly onEnd: () => void,
  ) {
    this.seat = pool.seat((news) => this.#hear(news));
    this.broadcast = new Broadcast(this.seat, environment);
    this.#input = new InputRouter(this);
    this.ready = this.seat.request('create', config);
    this.ready.catch((error) => this.end(error));
  }

  /** Takes a client in, or back. With `isOneCall`, the limit on a call's time holds for all its calls together. */
  async admit(hello: Hello, connection: Connection, isOneCall: boolean): Promise<void> {
    await this.ready;
    if (this.#ending) throw this.#ending;
    if (hello.watch) return this.#addViewer(connection);
    const { resume, window } = hello;
    const key = isOneCall ? undefined : hello.key;
    const known = key === undefined ? undefined : [...this.members.values()].find((member) => member.key === key);
    if (known) return known.attach(connection, this.#welcome(), resume ?? 0);
    if (resume !== undefined)
      throw this.#untold.get(key ?? '') ?? new TeleglError('SESSION_LOST', 'the session no longer has this context');
    this.#checkOptions(hello.framebuffer ?? {});
    this.#checkRoom();
    const member = this.#addMember(++this.#lastId, key);
    try {
      await this.seat.request('join', member.id, window, isOneCall);
    } catch (error) {
      member.leave();
      throw error;
    }
    // A client that was never welcomed does not come back.
    if (connection.isClosed) member.leave();
    else {
      this.#hasWelcomed = true;
      member.attach(connection, this.#welcome(), 0);
    }
  }

  /** The picture between two batches. A session makes one at a time, and none that nobody waits for any more. */
  frame(options: Required<FrameOptions>, isAbandoned: () => boolean): Promise<Uint8Array> {
    const { transit, metrics } = this.environment;
    const take = async (): Promise<Uint8Array> => {
      if (isAbandoned()) throw new TeleglError('CLOSED', 'the request was abandoned');
      transit.requireRoom();
      await this.ready;
      const picture = await this.seat.request('frame', options);
      if ('code' in picture) throw new TeleglError(picture.code, picture.message);
      return metrics.timeEncoding('frame', encodePicture(picture));
    };
    const framing = this.#framing.then(() => transit.holdDuring(4 * this.config.width * this.config.height, take()));
    this.#framing = framing.then(
      () => {},
      () => {},
    );
    return framing;
  }

  /** Frees the session, and tells everyone in it why. */
  end(reason: TeleglError): void {
    if (this.#ending) return;
    this.#ending = reason;
    clearTimeout(this.#linger);
    this.seat.close(reason);
    for (const member of this.members.values()) member.leave(['error', reason.code, reason.message]);
    this.broadcast.end(reason);
    this.environment.log[this.isTemporary ? 'debug' : 'info'](
      { session: this.name, reason: reason.message },
      'session ended',
    );
    this.onEnd();
  }

  #addViewer(connection: Connection): void {
    this.#checkRoom();
    if (connection.isClosed) return;
    const id = ++this.#lastId;
    const viewer = new Viewer(connection, this.#input.forViewer(id), this.broadcast);
    connection.send(['welcome', { ...this.#welcome(), received: 0, viewer: id }]);
    this.broadcast.add(viewer);
    connection.open(viewer);
  }

  #addMember(id: number, key: string | undefined): Member {
    clearTimeout(this.#linger);
    const member = new Member(id, key, this.seat, this.environment, (untold) => {
      this.members.delete(id);
      if (untold && key) this.#untold.set(key, untold);
      if (this.#untold.size > this.environment.settings.maxClients) this.#untold.delete([...this.#untold.keys()][0]);
      this.#lingerIfEmpty();
    });
    this.members.set(id, member);
    return member;
  }

  #lingerIfEmpty(): void {
    if (this.members.size > 0 || this.#ending) return;
    const end = (): void => this.end(new TeleglError('SESSION_LOST', "the session's last client left"));
    // One that nobody ever entered has nothing to keep, and would only stand in the way of a corrected attempt.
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

  #checkRoom(): void {
    const { maxClients } = this.environment.settings;
    if (this.members.size + this.broadcast.viewers.size >= maxClients)
      throw new TeleglError('LIMIT_EXCEEDED', `the session has its ${maxClients} clients and viewers (--max-clients)`);
  }

  #welcome(): Omit<Welcome, 'received'> {
    const { maxBatch, settings } = this.environment;
    const { maxMessage, heartbeat, linger } = settings;
    return { framebuffer: this.config, maxMessage, maxBatch, heartbeat, linger };
  }

  #hear(news: SessionNews): void {
    if (news.type === 'resized') this.config = news.config;
    else if (news.type === 'windows') this.#input.windows = news.windows;
    else if (news.type === 'damaged') this.broadcast.damaged();
    else if (news.type === 'crashed') {
      this.environment.log.error({ session: this.name, err: news.error }, 'a session failed');
      this.end(new TeleglError('SESSION_LOST', 'the session failed on the server'));
    } else this.members.get(news.client)?.hear(news);
  }
}
