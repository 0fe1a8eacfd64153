import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { messageOf, TeleglError } from '../../../../protocol/wire/errors.ts';
import { type OpenLink, SHARED } from './messages.ts';

/** A thread that ran out of memory cannot say so. One that gives no sign of life for this long counts as stopped. */
const SILENT_SECONDS = 60;

const running = new Map<string, LinkThread>();

/** The program's side of a link thread. One thread serves all the canvases that have the same entry point. */
export class LinkThread {
  readonly #shared = new Int32Array(new SharedArrayBuffer(4 * Object.keys(SHARED).length));
  readonly #worker: Worker;

  /** Starts the thread with this entry point, a file URL, unless it is running. Throws UNAVAILABLE. */
  static for(entry: string): LinkThread {
    const known = running.get(entry);
    if (known && !known.hasStopped) return known;
    const thread = new LinkThread(fileURLToPath(entry));
    running.set(entry, thread);
    return thread;
  }

  private constructor(path: string) {
    if (!existsSync(path))
      throw new TeleglError('UNAVAILABLE', `${path} is missing; a bundler must leave the package telegl external`);
    try {
      // Flags of the program, such as --input-type, need not suit a thread.
      this.#worker = new Worker(path, { workerData: this.#shared, execArgv: [] });
    } catch (error) {
      throw new TeleglError('UNAVAILABLE', `the system refused a thread: ${messageOf(error)}`);
    }
    const noteStop = (): void => void Atomics.store(this.#shared, SHARED.hasStopped, 1);
    this.#worker.on('error', noteStop).on('exit', noteStop).unref();
  }

  get hasStopped(): boolean {
    return Atomics.load(this.#shared, SHARED.hasStopped) !== 0;
  }

  /** Read this before looking for messages, and give it to `sleep`, so that none is missed in between. */
  get messageCount(): number {
    return Atomics.load(this.#shared, SHARED.messages);
  }

  open(link: OpenLink): void {
    this.#worker.postMessage(link, [link.port]);
  }

  /** Blocks until the thread has posted another message or has stopped, or `performance.now()` reaches the deadline. */
  sleep(messageCount: number, deadline: number): void {
    const shared = this.#shared;
    for (let silence = 0; silence < SILENT_SECONDS; ) {
      const pulse = Atomics.load(shared, SHARED.pulse);
      const left = deadline - performance.now();
      if (left <= 0 || Atomics.wait(shared, SHARED.messages, messageCount, Math.min(left, 1000)) !== 'timed-out')
        return;
      silence = pulse === Atomics.load(shared, SHARED.pulse) ? silence + 1 : 0;
    }
    Atomics.store(shared, SHARED.hasStopped, 1);
    void this.#worker.terminate();
  }
}
