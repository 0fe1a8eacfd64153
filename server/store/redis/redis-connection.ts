import { randomUUID } from 'node:crypto';
import { isIP } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Cluster, Redis, type RedisOptions, ReplyError } from 'ioredis';
import type { Logger } from 'pino';
import { messageOf } from '../../../protocol/wire/errors.ts';
import { RedisFailure } from './redis-failure.ts';
import { COMMON_KEYS, SCRIPTS } from './redis-scripts.ts';

export const RETRY_MS = 250;
const TIMEOUT_MS = 3000;
/** How long a starting server waits for Redis. The time that Redis takes to load its data does not count. */
const START_TIMEOUT_MS = 30_000;
/** In a cluster, all the keys of a script must be in one slot. The braces make that so. */
const CLUSTER_PREFIX = '{telegl}';

const OPTIONS = {
  lazyConnect: true,
  // A command that was queued until Redis came back would act on outdated information.
  autoResendUnfulfilledCommands: false,
  maxRetriesPerRequest: 0,
  // The check would hide that Redis is loading, and it needs INFO, which an ACL may deny.
  enableReadyCheck: false,
  commandTimeout: TIMEOUT_MS,
  connectTimeout: TIMEOUT_MS,
  socketTimeout: 2 * TIMEOUT_MS,
} satisfies RedisOptions;

const isFromReplica = (error: unknown): boolean => /\bREADONLY\b|\bMASTERDOWN\b/.test(messageOf(error));

function singleClient(url: string): Redis {
  const { protocol, hostname } = new URL(url);
  // Node sends a server name only if it is given one, and RFC 6066, section 3, forbids an address there.
  const servername = isIP(hostname.replace(/^\[|\]$/g, '')) ? undefined : hostname;
  return new Redis(url, {
    ...OPTIONS,
    tls: protocol === 'rediss:' ? { servername } : undefined,
    enableOfflineQueue: false,
    retryStrategy: () => RETRY_MS,
    // After a failover the old primary keeps its connections, and only a new one leads to the new primary.
    reconnectOnError: isFromReplica,
  });
}

function clusterClient({ host, port, username, password, tls, family, keyPrefix }: RedisOptions): Cluster {
  return new Cluster([{ host, port }], {
    lazyConnect: true,
    enableOfflineQueue: false,
    enableReadyCheck: false,
    clusterRetryStrategy: () => RETRY_MS,
    slotsRefreshInterval: TIMEOUT_MS,
    keyPrefix,
    redisOptions: { ...OPTIONS, username, password, tls, family },
  });
}

/** One server's connection to a Redis or a Redis Cluster. Its commands reject with RedisFailure. */
export class RedisConnection {
  readonly serverId = randomUUID();
  #prefix = 'telegl';
  /** The error that broke the connection. ioredis rejects later commands without naming it. */
  #outage: unknown;

  private constructor(private readonly client: Redis | Cluster) {
    client.on('error', (error: Error & { lastNodeError?: Error }) => {
      this.#outage = error.lastNodeError ?? error;
    });
    client.on('close', () => {
      this.#outage ??= new Error('the connection closed');
    });
    this.onConnect(() => {
      this.#outage = undefined;
    });
  }

  /** Waits for a Redis that is not there yet, and rejects at once if the set-up is wrong. */
  static async open(url: string, log: Logger): Promise<RedisConnection> {
    let [deadline, logged] = [performance.now() + START_TIMEOUT_MS, ''];
    for (;;) {
      try {
        return await RedisConnection.#attempt(url);
      } catch (error) {
        if (!(error instanceof RedisFailure) || !error.isTransient) throw error;
        if (error.isLoading) deadline = performance.now() + START_TIMEOUT_MS;
        if (performance.now() > deadline) throw new Error(`after ${START_TIMEOUT_MS / 1000} s, ${error.message}`);
        if (logged !== error.meaning) log.warn({ reason: error.message }, 'waiting for Redis');
        logged = error.meaning;
        await sleep(RETRY_MS);
      }
    }
  }

  static async #attempt(url: string): Promise<RedisConnection> {
    const single = singleClient(url);
    let connection = new RedisConnection(single);
    try {
      await connection.ask(() => single.connect());
      // ioredis goes on in database 0 if it cannot select the one that it was given.
      const { db } = single.options;
      if (db) await connection.ask(() => single.select(db));
      if (await connection.#isClusterNode()) {
        // A node that has never met another does not know its own address, so a cluster client could not find it.
        const ranges = await connection.ask(() => single.cluster('SLOTS'));
        if (ranges.some(([, , [host]]) => host)) {
          connection.close();
          connection = new RedisConnection(clusterClient(single.options));
          await connection.ask((cluster) => cluster.connect());
        }
        connection.#prefix = CLUSTER_PREFIX;
      }
      await connection.run('checkPermissions', ['rehearsal']);
      return connection;
    } catch (error) {
      connection.close();
      throw error;
    }
  }

  key(name: string): string {
    return `${this.#prefix}:${name}`;
  }

  onConnect(listener: () => void): void {
    this.client.on('ready', listener);
  }

  async ask<T>(command: (client: Redis | Cluster) => Promise<T>): Promise<T> {
    try {
      return await command(this.client);
    } catch (error) {
      if (isFromReplica(error) && !this.client.isCluster) this.#outage = error;
      throw new RedisFailure(error instanceof ReplyError ? error : (this.#outage ?? error));
    }
  }

  /** The script's text goes with every call, so Redis's cache of scripts may be emptied at any time. */
  run<T>(
    script: keyof typeof SCRIPTS,
    keyNames: readonly string[],
    args: readonly (string | number)[] = [],
  ): Promise<T> {
    const keys = [...COMMON_KEYS, ...keyNames].map((name) => this.key(name));
    return this.ask(
      (client) =>
        client.eval(SCRIPTS[script], keys.length, [...keys, this.serverId, ...args.map(String)]) as Promise<T>,
    );
  }

  close(): void {
    this.client.disconnect();
  }

  /** A node of a cluster refuses keys of two slots. Unlike INFO, this needs no further permission. */
  #isClusterNode(): Promise<boolean> {
    return this.ask((client) =>
      client.exists(COMMON_KEYS.map((name) => this.key(name))).then(
        () => false,
        (error) => /^(CROSSSLOT|MOVED|CLUSTERDOWN)\b/.test(messageOf(error)) || Promise.reject(error),
      ),
    );
  }
}
