import type { Logger } from 'pino';
import { badRequest, messageOf } from '../../protocol/errors.ts';
import type { Settings } from '../settings.ts';
import { DirectoryStore } from './directory-store.ts';
import type { Store } from './store.ts';

export async function openStore({ store, keepSaved }: Settings, log: Logger): Promise<Store | undefined> {
  if (store === undefined) return undefined;
  const isRedis = /^rediss?:\/\//.test(store);
  if (!isRedis && /^\w+:\/\//.test(store)) throw badRequest('--store is a folder or a redis:// or rediss:// URL');
  try {
    return await (isRedis ? (await import('./redis-store.ts')).RedisStore : DirectoryStore).open(store, keepSaved, log);
  } catch (error) {
    // A Redis URL may hold a password, so it is not repeated.
    throw new Error(`cannot use --store: ${messageOf(error)}`);
  }
}
