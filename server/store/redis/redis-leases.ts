import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { messageOf } from '../../../protocol/wire/errors.ts';
import type { LeaseHolder } from '../store.ts';
import { RETRY_MS, type RedisConnection } from './redis-connection.ts';
import { RedisFailure } from './redis-failure.ts';
import { type SavedStatus, savedKey } from './redis-scripts.ts';

const LEASE_MS = 8000;
const RENEW_MS = 1000;
/** A server stops serving this long before others may take its sessions. */
const MARGIN_MS = 1000;
/** After an outage, servers get this long to take their sessions back before any counts as gone. */
const RECOVERY_MS = 3000;
/** A claim waits long enough for one recovery, and for the renewal that starts it. */
const CLAIM_TIMEOUT_MS = RECOVERY_MS + 2 * RENEW_MS;
const POLL_MS = 100;

/**
 * One server's leases. Redis may lose them or go back to older ones at any time, so the server keeps its own record,
 * and writes that to Redis again whenever the two may differ.
 */
export class RedisLeases {
  /** Why the last renewal failed. */
  outageReason: string | undefined;
  /** The names whose lease this server has. A name is `restoring` until its saved copy has been removed. */
  readonly #held = new Map<string, 'live' | 'restoring'>();
  /** When this server removed each saved copy, by Redis's clock, since an old snapshot would bring the copy back. */
  readonly #removed = new Map<string, number>();
  #isInSync = false;
  /** The run id of the Redis process, or an empty string if INFO is denied. */
  #redisRunId = '';
  // These two are by Redis's clock. The second is the last moment at which the leases were known to hold.
  #expiry = 0;
  #confirmedAt = 0;
  // These two are by this process's clock.
  #leasesEnd = 0;
  #recoveryEnds = 0;
  #renewalTimer: NodeJS.Timeout | undefined;
  #expiryTimer: NodeJS.Timeout | undefined;
  #isClosed = false;

  constructor(
    private readonly redis: RedisConnection,
    private readonly keepMs: number,
    private readonly log: Logger,
    /** Called before the leases are written back, to restore anything else that Redis may have lost. */
    private readonly onResync: () => Promise<unknown>,
  ) {
    redis.onConnect(() => {
      this.#isInSync = false;
    });
  }

  get areValid(): boolean {
    return performance.now() < this.#leasesEnd;
  }

  /** Whether other servers may still be about to write back what Redis has lost. */
  get isRecovering(): boolean {
    return performance.now() < this.#recoveryEnds;
  }

  /** Finds out whether Redis is recovering. */
  async checkRecovery(): Promise<void> {
    const [run, elapsed] = await this.redis.run<[string, number]>('checkRecovery', [], [this.#expiry, LEASE_MS]);
    this.#redisRunId = run;
    // Wait for a whole recovery if this server is returning, since others may be just as late, or if there is no run id
    // to reveal a restart of Redis.
    const isUnsure = this.#expiry > 0 || run === '';
    this.#recoveryEnds = performance.now() + RECOVERY_MS - (isUnsure ? 0 : elapsed);
  }

  async join(url: string, holder: LeaseHolder): Promise<void> {
    await this.#renew(url, holder);
    let due = performance.now() + RENEW_MS;
    const tick = async (): Promise<void> => {
      if (!this.#isInSync || performance.now() >= due) {
        due = performance.now() + RENEW_MS;
        await this.#renew(url, holder).catch((error) => this.#noteFailure(error));
      }
      if (!this.#isClosed) this.#renewalTimer = setTimeout(tick, RETRY_MS);
    };
    await tick();
  }

  /**
   * Takes a name's lease if `wanted` says so. Resolves to the URL of the server that has the session, or else to the
   * status of its saved copy. It waits for the end of any recovery.
   */
  async claim(name: string, wanted: 'none' | 'saved' | 'any'): Promise<{ peer: string } | SavedStatus> {
    for (const end = performance.now() + CLAIM_TIMEOUT_MS; performance.now() < end; await sleep(POLL_MS)) {
      if (!this.#isInSync && this.outageReason) throw new Error(this.outageReason);
      if (!this.#isInSync) continue;
      const { isRecovering } = this;
      const [now, found] = await this.redis.run<[number, string]>(
        'claim',
        [savedKey(name)],
        [this.#redisRunId, this.#expiry, name, isRecovering ? 'none' : wanted],
      );
      if (found === 'unsynced') {
        this.#isInSync = false;
        continue;
      }
      this.#confirmedAt = now;
      if (found.includes('://')) return { peer: found };
      this.logLoss(name, found as SavedStatus);
      if (isRecovering) continue;
      if (found === 'kept' && wanted !== 'none') this.#held.set(name, 'restoring');
      else if (wanted === 'any') this.#held.set(name, 'live');
      return found as SavedStatus;
    }
    throw new Error('the servers are taking their sessions back after an outage');
  }

  logLoss(session: string, status: SavedStatus): void {
    if (status === 'expired') this.log.info({ session }, 'a saved session expired');
    if (status === 'evicted') this.log.error({ session }, 'a saved session is lost: Redis evicted or deleted it');
  }

  /** Notes that a saved copy is gone, so that it counts as outdated if it ever shows again. */
  noteRemoval(name: string): void {
    if (this.#held.has(name)) this.#held.set(name, 'live');
    this.#removed.delete(name);
    this.#removed.set(name, this.#confirmedAt);
    for (const [oldest, time] of this.#removed) {
      if (time + this.keepMs > this.#confirmedAt) break;
      this.#removed.delete(oldest);
    }
  }

  /** Notes that a name's lease is no longer this server's. */
  forget(name: string): void {
    this.#held.delete(name);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#renewalTimer);
    clearTimeout(this.#expiryTimer);
    // Without Redis, the entry runs out by itself.
    await this.redis.run('leave', []).catch(() => {});
  }

  async #renew(url: string, holder: LeaseHolder): Promise<void> {
    const asked = performance.now();
    const mayRenew = this.#isInSync && this.areValid;
    const now =
      mayRenew && (await this.redis.run<number>('renew', [], [this.#redisRunId, this.#expiry, url, LEASE_MS]));
    if (now) return this.#extend(asked, now, holder);

    this.#isInSync = false;
    const isReturning = this.#expiry > 0;
    // Redis answers in order, so after this call no claim is outstanding and `#held` is complete.
    await this.checkRecovery();
    if (isReturning) await this.onResync();
    if (this.#isClosed) return;
    const [entered, lost, outdated] = await this.#resync(url);
    for (const name of lost) this.forget(name);
    for (const session of outdated) this.log.warn({ session }, 'Redis had an outdated saved copy, which is removed');
    this.#isInSync = true;
    this.#extend(asked, entered, holder);
    if (isReturning) holder.leasesRenewed(lost);
  }

  #resync(url: string): Promise<[now: number, lost: string[], outdated: string[]]> {
    const record = [
      ...Array.from(this.#held, ([name, state]) => [name, state, this.#confirmedAt] as const),
      ...Array.from(this.#removed, ([name, time]) => [name, 'removed', time] as const).filter(
        ([name]) => !this.#held.has(name),
      ),
    ];
    return this.redis.run(
      'resync',
      record.map(([name]) => savedKey(name)),
      [url, LEASE_MS, this.keepMs, Number(this.areValid), ...record.flat()],
    );
  }

  #extend(asked: number, now: number, holder: LeaseHolder): void {
    if (this.#isClosed) return;
    this.outageReason = undefined;
    this.#confirmedAt = now;
    this.#expiry = now + LEASE_MS;
    this.#leasesEnd = asked + LEASE_MS - MARGIN_MS;
    clearTimeout(this.#expiryTimer);
    this.#expiryTimer = setTimeout(() => holder.leasesExpired(), this.#leasesEnd - performance.now());
  }

  #noteFailure(error: unknown): void {
    if (this.#isClosed) return;
    const outageReason = error instanceof RedisFailure ? error.meaning : 'the leases could not be renewed';
    this.log[outageReason === this.outageReason ? 'debug' : 'warn'](
      { reason: messageOf(error) },
      'the leases could not be renewed',
    );
    this.outageReason = outageReason;
  }
}
