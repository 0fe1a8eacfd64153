import type { Logger } from 'pino';
import { badRequest, messageOf } from '../../protocol/wire/errors.ts';
import type { Settings } from '../settings.ts';
import { DirectoryStore } from './directory-store.ts';
import type { Store } from './store.ts';

/** A password with a # or a lone % would otherwise be misread, or fail without any explanation. */
function isWellFormed(url: string): boolean {
  return URL.canParse(url) && !/#|%(?![\da-f]{2})/i.test(url);
}

export async function openStore({ store, keepSaved }: Settings, log: Logger): Promise<Store | undefined> {
  if (store === undefined) return undefined;
  const isRedis = /^rediss?:\/\/[^/]+(\/\d*)?(\?.*)?$/.test(store);
  // A mistyped address must not be taken for a folder, where each server would run on its own. One letter and a colon
  // is a Windows drive.
  if (isRedis ? !isWellFormed(store) : /^[^/\\]{2,}:/.test(store)) {
    throw badRequest(
      '--store is a folder, or a URL such as redis://HOST:6379/0 or rediss://USER:PASSWORD@HOST, ' +
        'with any / ? # or % in the password percent-encoded',
    );
  }
  try {
    return await (isRedis ? (await import('./redis/redis-store.ts')).RedisStore : DirectoryStore).open(
      store,
      keepSaved,
      log,
    );
  } catch (error) {
    // A Redis URL may hold a password, so it is not repeated.
    throw new Error(`cannot use --store: ${messageOf(error)}`);
  }
}
