import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { LeaseHolder, SessionLocation, Store } from '../store.ts';
import { RETRY_MS, RedisConnection } from './redis-connection.ts';
import { RedisFailure } from './redis-failure.ts';
import { RedisLeases } from './redis-leases.ts';
import { type SavedStatus, savedKey } from './redis-scripts.ts';

/** How long a save or a removal waits for Redis to come back, or to have room. */
const RETRY_WINDOW_MS = 5000;
/** Each successful save restarts the retry window of the others, up to this long after the first failure. */
const MAX_RETRY_WINDOW_MS = 15_000;
const UPLOAD_MS = 60_000;
const PIECE_BYTES = 1 << 21;
const SWEEP_MS = 10_000;
const SWEEP_KEYS = 256;

/** Joins small pieces into ones of about PIECE_BYTES, which saves round trips. */
function* coalesce(pieces: readonly Uint8Array[]): Generator<Buffer> {
  let [group, bytes] = [[] as Uint8Array[], 0];
  for (const [i, piece] of pieces.entries()) {
    group.push(piece);
    bytes += piece.length;
    if (bytes < PIECE_BYTES && i < pieces.length - 1) continue;
    yield Buffer.concat(group);
    [group, bytes] = [[], 0];
  }
}

/**
 * A store in a Redis that several servers share. No key has a time to live, since that would allow the volatile
 * eviction policies to evict it. Instead, the servers sweep up what has expired.
 */
export class RedisStore implements Store {
  readonly #leases: RedisLeases;
  readonly #saved: string[] = [];
  #secret: string | undefined;
  #url: string | undefined;
  #firstFailure: number | undefined;
  #savesFailSince: number | undefined;
  #sweeper: NodeJS.Timeout | undefined;

  private constructor(
    private readonly redis: RedisConnection,
    private readonly keepMs: number,
    private readonly log: Logger,
  ) {
    this.#leases = new RedisLeases(redis, keepMs, log, async () => this.#secret && this.#offerSecret(this.#secret));
  }

  static async open(url: string, keepSeconds: number, log: Logger): Promise<Store> {
    return new RedisStore(await RedisConnection.open(url, log), Math.ceil(keepSeconds * 1000), log);
  }

  get hasLeases(): boolean {
    return this.#leases.areValid;
  }

  get outageReason(): string | undefined {
    return this.#leases.outageReason;
  }

  /** If Redis has just lost the secret, the servers that know it get the time to put it back. */
  async secret(offered: string): Promise<string> {
    await this.#leases.checkRecovery();
    while (this.#leases.isRecovering && !(await this.redis.run('secret', ['secret']))) await sleep(RETRY_MS);
    this.#secret = await this.#offerSecret(offered);
    return this.#secret;
  }

  async join(url: string, holder: LeaseHolder): Promise<void> {
    this.#url = url;
    await this.#leases.join(url, holder);
    await this.peers();
    const policy = await this.#allKeysPolicy();
    if (policy) this.log.warn({ policy }, 'Redis may evict saved sessions; set its maxmemory-policy to noeviction');
    await this.#sweep();
    this.#sweeper = setInterval(
      () => this.#sweep().catch((error) => this.log.debug({ err: error }, 'the store could not be swept')),
      SWEEP_MS,
    ).unref();
  }

  /**
   * The entry of a server that was killed lasts for a while beside that of its successor, so the same URL may appear
   * twice.
   */
  async peers(): Promise<string[]> {
    return [...new Set(await this.redis.run<string[]>('listPeers', []))].filter((url) => url !== this.#url);
  }

  locate(name: string): Promise<SessionLocation> {
    return this.#lookUp(name, 'none');
  }

  claim(name: string, mayCreate: boolean): Promise<SessionLocation> {
    return this.#lookUp(name, mayCreate ? 'any' : 'saved');
  }

  async release(name: string): Promise<void> {
    this.#leases.forget(name);
    await this.redis.run('release', [], [name]);
  }

  /** A full Redis is worth waiting for too, since other servers make room as they restore what is saved. */
  async save(name: string, pieces: readonly Uint8Array[]): Promise<void> {
    for (;;) {
      try {
        await this.#upload(name, pieces);
        break;
      } catch (error) {
        const now = performance.now();
        this.#firstFailure ??= now;
        this.#savesFailSince ??= now;
        if (now - this.#savesFailSince > RETRY_WINDOW_MS || now - this.#firstFailure > MAX_RETRY_WINDOW_MS) throw error;
        // The wait is random, because uploads that all began again at the same moment would again leave each other no
        // room.
        await sleep(2 * RETRY_MS * Math.random());
      }
    }
    this.#savesFailSince = undefined;
    this.#leases.forget(name);
    this.#saved.push(name);
  }

  /** Only an `allkeys` policy evicts saved sessions. Under any other, a missing one has been restored and has ended. */
  async evicted(): Promise<string[]> {
    if (this.#saved.length === 0 || !(await this.#allKeysPolicy())) return [];
    return this.redis.run('missing', this.#saved.map(savedKey), this.#saved);
  }

  /** Reads one piece at a time, so that lease renewals are not held up on the connection. */
  async load(name: string): Promise<Buffer> {
    const key = this.redis.key(savedKey(name));
    const count = await this.redis.ask((client) => client.llen(key));
    const pieces: Buffer[] = [];
    do {
      const piece = await this.redis.ask((client) => client.lindexBuffer(key, pieces.length));
      if (!piece) throw new Error('the saved session left Redis while it was being read');
      pieces.push(piece);
    } while (pieces.length < count);
    return Buffer.concat(pieces);
  }

  /**
   * Retries after a failure: Redis may have removed the copy without answering, and a restore that gave up would then
   * lose the session.
   */
  async remove(name: string): Promise<void> {
    for (const end = performance.now() + RETRY_WINDOW_MS; ; await sleep(RETRY_MS)) {
      try {
        if (!(await this.redis.run('remove', [savedKey(name)], [name])))
          throw new Error('another server has the session');
        return this.#leases.noteRemoval(name);
      } catch (error) {
        if (!(error instanceof RedisFailure && error.isTransient) || performance.now() > end) throw error;
      }
    }
  }

  async close(): Promise<void> {
    clearInterval(this.#sweeper);
    await this.#leases.close();
    this.redis.close();
  }

  #offerSecret(secret: string): Promise<string> {
    return this.redis.run('secret', ['secret'], [secret]);
  }

  async #lookUp(name: string, wanted: 'none' | 'saved' | 'any'): Promise<SessionLocation> {
    const found = await this.#leases.claim(name, wanted);
    if (typeof found === 'object') return found;
    if (found === 'kept') return 'saved';
    return wanted === 'any' ? 'free' : 'absent';
  }

  /** Redis's eviction policy, if it is one that evicts keys that have no time to live. */
  async #allKeysPolicy(): Promise<string | undefined> {
    const policy = await this.redis.run<string>('policy', []);
    return policy.startsWith('allkeys') ? policy : undefined;
  }

  async #upload(name: string, pieces: readonly Uint8Array[]): Promise<void> {
    const upload = `upload:${randomUUID()}`;
    try {
      let count = 0;
      for (const piece of coalesce(pieces)) {
        await this.redis.run('reserve', [], [upload, UPLOAD_MS]);
        await this.redis.ask((client) => client.rpush(this.redis.key(upload), piece));
        count++;
      }
      const args = [name, this.keepMs, upload, count];
      const refusal = await this.redis.run<string | null>('publish', [savedKey(name), upload], args);
      if (refusal) throw new Error(refusal);
    } catch (error) {
      // If this fails too, a later sweep removes the upload.
      this.redis.run('abandon', [upload], [upload]).catch(() => {});
      throw error;
    }
  }

  async #sweep(): Promise<void> {
    const all = await this.redis.ask((client) => client.hkeys(this.redis.key('index')));
    for (let start = 0; start < all.length; start += SWEEP_KEYS) {
      const fields = all.slice(start, start + SWEEP_KEYS);
      for (const [i, status] of (await this.redis.run<SavedStatus[]>('sweep', fields, fields)).entries()) {
        const [kind, name] = fields[i].split(':');
        if (kind === 'saved') this.#leases.logLoss(name, status);
      }
    }
  }
}
