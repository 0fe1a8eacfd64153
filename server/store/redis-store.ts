import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis, ReplyError } from 'ioredis';
import type { Logger } from 'pino';
import { SCRIPTS } from './redis-scripts.ts';
import type { LeaseHolder, Store, Whereabouts } from './store.ts';

const LEASE_MS = 8000;
const RENEW_MS = 1000;
/** A server stops serving this long before others may take its sessions. */
const MARGIN_MS = 1000;
/** After an outage, the other servers get this long to take their sessions back before any counts as gone. */
const RECOVERY_MS = 3000;
const TIMEOUT_MS = 3000;
const RETRY_MS = 250;
/** How long a stopping server waits for Redis to come back. */
const SAVE_PATIENCE_MS = 5000;
const UPLOAD_MS = 60_000;
const PIECE_BYTES = 1 << 21;

const KEYS = { servers: 'telegl:servers', leases: 'telegl:leases', secret: 'telegl:secret' };
const savedKey = (name: string): string => `telegl:saved:${name}`;

/** Joins small pieces, so that each takes a round trip's worth of bytes. */
function* gathered(pieces: readonly Uint8Array[]): Generator<Buffer> {
  let [group, bytes] = [[] as Uint8Array[], 0];
  for (const [i, piece] of pieces.entries()) {
    group.push(piece);
    bytes += piece.length;
    if (bytes < PIECE_BYTES && i < pieces.length - 1) continue;
    yield Buffer.concat(group);
    [group, bytes] = [[], 0];
  }
}

/** One Redis that several servers share. */
export class RedisStore implements Store {
  readonly #id = randomUUID();
  #secret: string | undefined;
  #url: string | undefined;
  #savesFailSince: number | undefined;
  /** By this process's clock. */
  #leasesEnd = 0;
  #recoveryEnds = 0;
  #isEntered = false;
  #renewal: NodeJS.Timeout | undefined;
  #lapse: NodeJS.Timeout | undefined;
  #isClosed = false;

  private constructor(
    private readonly redis: Redis,
    private readonly keepSeconds: number,
    private readonly log: Logger,
  ) {}

  static async open(url: string, keepSeconds: number, log: Logger): Promise<Store> {
    // A command that waited for Redis to come back would act on what was true long before.
    const redis = new Redis(url, {
      lazyConnect: true,
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      commandTimeout: TIMEOUT_MS,
      connectTimeout: TIMEOUT_MS,
      socketTimeout: 2 * TIMEOUT_MS,
      retryStrategy: () => RETRY_MS,
    });
    let cause: Error | undefined;
    redis.on('error', (error) => {
      cause = error;
    });
    try {
      await redis.connect();
      // ioredis goes on in database 0 if it cannot select the one that it was given.
      await redis.select(redis.options.db ?? 0);
    } catch (error) {
      redis.disconnect();
      throw cause ?? error;
    }
    const store = new RedisStore(redis, keepSeconds, log);
    redis.on('ready', () => store.#doubt());
    return store;
  }

  get hasLeases(): boolean {
    return performance.now() < this.#leasesEnd;
  }

  async secret(offered: string): Promise<string> {
    await this.redis.setnx(KEYS.secret, offered);
    this.#secret = (await this.redis.get(KEYS.secret)) ?? offered;
    return this.#secret;
  }

  async join(url: string, holder: LeaseHolder): Promise<void> {
    this.#url = url;
    await this.#renew(url, holder);
    await this.peers();
    const keepRenewing = (): void => {
      if (this.#isClosed) return;
      const failed = (error: unknown): void =>
        this.log[this.hasLeases ? 'warn' : 'debug']({ err: error }, 'the leases could not be renewed');
      this.#renewal = setTimeout(() => this.#renew(url, holder).catch(failed).then(keepRenewing), RENEW_MS);
    };
    keepRenewing();
  }

  /** The entry of a server that was killed lasts for a while beside that of its successor at the same URL. */
  async peers(): Promise<string[]> {
    return [...new Set(await this.#run<string[]>('survey', []))].filter((url) => url !== this.#url);
  }

  async claim(name: string, wantsFree: boolean): Promise<Whereabouts> {
    const isRecovering = performance.now() < this.#recoveryEnds;
    const found = await this.#run<string>('claim', [savedKey(name)], name, Number(wantsFree && !isRecovering));
    if (found === 'absent' && isRecovering)
      throw new Error('the servers are taking their sessions back after an outage');
    return found.includes('://') ? { peer: found } : (found as Whereabouts);
  }

  release(name: string): Promise<void> {
    return this.#run('release', [], name);
  }

  async save(name: string, pieces: readonly Uint8Array[]): Promise<void> {
    for (;;) {
      try {
        await this.#upload(name, pieces);
        this.#savesFailSince = undefined;
        return;
      } catch (error) {
        if (error instanceof ReplyError) throw error;
        this.#savesFailSince ??= performance.now();
        if (performance.now() - this.#savesFailSince > SAVE_PATIENCE_MS) throw error;
        await sleep(RETRY_MS);
      }
    }
  }

  async #upload(name: string, pieces: readonly Uint8Array[]): Promise<void> {
    const upload = `telegl:upload:${randomUUID()}`;
    let count = 0;
    for (const piece of gathered(pieces))
      [count] = await Promise.all([
        this.redis.rpush(upload, piece).then(() => count + 1),
        this.redis.pexpire(upload, UPLOAD_MS),
      ]);
    await this.#run('publish', [savedKey(name), upload], name, Math.ceil(this.keepSeconds * 1000), count);
  }

  /** Piece by piece, so that renewals get their turn on the connection. */
  async load(name: string): Promise<Buffer> {
    const pieces: Buffer[] = [];
    for (let count = await this.redis.llen(savedKey(name)); pieces.length < count; ) {
      pieces.push((await this.redis.lindexBuffer(savedKey(name), pieces.length)) ?? Buffer.alloc(0));
    }
    return Buffer.concat(pieces);
  }

  async remove(name: string): Promise<void> {
    await this.redis.unlink(savedKey(name));
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#renewal);
    clearTimeout(this.#lapse);
    // Without Redis, the entry runs out by itself.
    await this.#run('leave', []).catch(() => {});
    this.redis.disconnect();
  }

  #doubt(): void {
    this.#recoveryEnds = performance.now() + RECOVERY_MS;
  }

  #run<T>(script: keyof typeof SCRIPTS, keys: string[], ...args: (string | number)[]): Promise<T> {
    return this.redis.eval(SCRIPTS[script], 2 + keys.length, [
      KEYS.servers,
      KEYS.leases,
      ...keys,
      this.#id,
      ...args.map(String),
    ]) as Promise<T>;
  }

  async #renew(url: string, holder: LeaseHolder): Promise<void> {
    const asked = performance.now();
    const isUnbroken = this.hasLeases && (await this.#run<number>('renew', [], url, LEASE_MS)) === 1;
    const held = isUnbroken ? [] : holder.held();
    const lost = isUnbroken ? [] : await this.#run<string[]>('enter', held.map(savedKey), url, LEASE_MS, ...held);
    if (this.#isClosed) return;
    this.#leasesEnd = asked + LEASE_MS - MARGIN_MS;
    clearTimeout(this.#lapse);
    this.#lapse = setTimeout(() => holder.lapsed(), this.#leasesEnd - performance.now());
    if (!isUnbroken && this.#isEntered) {
      this.#doubt();
      holder.renewed(lost);
      // Redis may have come back empty.
      if (this.#secret) await this.redis.setnx(KEYS.secret, this.#secret);
    }
    this.#isEntered = true;
  }
}
