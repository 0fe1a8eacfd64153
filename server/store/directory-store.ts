import { randomUUID } from 'node:crypto';
import { access, constants, link, mkdir, open, readdir, readFile, rename, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Logger } from 'pino';
import type { SessionLocation, Store } from './store.ts';

const SWEEP_MS = 60_000;
const OURS = /^(session-.+\.telegl|partial-[\da-f-]{36})$/;

const ignoring =
  (code: string) =>
  (error: NodeJS.ErrnoException): undefined => {
    if (error.code !== code) throw error;
  };

/** A folder that one server at a time uses, so every lease is that server's. */
export class DirectoryStore implements Store {
  readonly hasLeases = true;
  readonly #sweeper: NodeJS.Timeout;

  private constructor(
    private readonly folder: string,
    private readonly keepSeconds: number,
    private readonly log: Logger,
  ) {
    this.#sweeper = setInterval(
      () => this.#sweep().catch((error) => log.warn({ err: error }, 'the store could not be swept')),
      SWEEP_MS,
    ).unref();
  }

  static async open(folder: string, keepSeconds: number, log: Logger): Promise<Store> {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await access(folder, constants.W_OK);
    const store = new DirectoryStore(folder, keepSeconds, log);
    await store.#sweep();
    return store;
  }

  async secret(offered: string): Promise<string> {
    const path = join(this.folder, 'secret');
    // Unlike a rename, a link does not replace a file that is already there.
    await this.#write([Buffer.from(offered)], (partial) => link(partial, path).catch(ignoring('EEXIST')));
    return (await readFile(path, 'utf8')).trim();
  }

  async join(): Promise<void> {}

  async peers(): Promise<string[]> {
    return [];
  }

  locate(name: string): Promise<SessionLocation> {
    return this.claim(name, false);
  }

  async claim(name: string, mayCreate: boolean): Promise<SessionLocation> {
    if (await this.#keep(this.#path(name))) return 'saved';
    return mayCreate ? 'free' : 'absent';
  }

  async release(): Promise<void> {}

  save(name: string, pieces: readonly Uint8Array[]): Promise<void> {
    const path = this.#path(name);
    return this.#write(pieces, async (partial) => {
      if (await this.#keep(path))
        throw new Error('another server has saved a session of this name; servers cannot share a folder');
      await rename(partial, path);
    });
  }

  async evicted(): Promise<string[]> {
    return [];
  }

  load(name: string): Promise<Buffer> {
    return readFile(this.#path(name));
  }

  remove(name: string): Promise<void> {
    return rm(this.#path(name), { force: true });
  }

  async close(): Promise<void> {
    clearInterval(this.#sweeper);
  }

  /** Capitals are marked, since some file systems ignore case. */
  #path(name: string): string {
    return join(this.folder, `session-${name.replace(/[A-Z]/g, '+$&')}.telegl`);
  }

  async #write(pieces: readonly Uint8Array[], publish: (partial: string) => Promise<unknown>): Promise<void> {
    const partial = join(this.folder, `partial-${randomUUID()}`);
    const file = await open(partial, 'wx', 0o600);
    try {
      for (const piece of pieces) await file.appendFile(piece);
      await file.sync();
      await publish(partial);
    } finally {
      await file.close();
      await rm(partial, { force: true });
    }
  }

  /** Removes a file if it has expired. Resolves to whether it is there afterwards. */
  async #keep(path: string): Promise<boolean> {
    const found = await stat(path).catch(ignoring('ENOENT'));
    if (!found || Date.now() - found.mtimeMs < this.keepSeconds * 1000) return found !== undefined;
    this.log.info({ file: path }, 'a saved session expired');
    await rm(path, { force: true });
    return false;
  }

  async #sweep(): Promise<void> {
    for (const name of await readdir(this.folder)) if (OURS.test(name)) await this.#keep(join(this.folder, name));
  }
}
