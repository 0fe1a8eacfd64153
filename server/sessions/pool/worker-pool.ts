import { randomUUID } from 'node:crypto';
import { Worker } from 'node:worker_threads';
import type { Logger } from 'pino';
import { messageOf, TeleglError } from '../../../protocol/wire/errors.ts';
import { freeAddressSpace } from '../../base/address-space.ts';
import { isAllocationFailure, ServerMemory } from '../../base/budget.ts';
import type { Settings } from '../../settings.ts';
import type { FromWorker, SessionNews, Started, WorkerSetup } from '../../worker/messages.ts';
import { SessionHandle, type Thread } from './session-handle.ts';

const WORKER_ENTRY = new URL('../../worker/main.js', import.meta.url);
/**
 * V8 aborts the process if it cannot reserve a thread's code and heap, so a worker starts only with this much to spare.
 */
const WORKER_ADDRESS_BYTES = 1 << 30;
/** The deepest shader needs about 2 MB to compile, and several may be compiled one within another. */
const STACK_MEGABYTES = 32;
/** After the system has refused a worker, the running workers take all new sessions for this long. */
const RETRY_MS = 60_000;

/** The worker threads. Each starts when it is first needed, and so does the replacement of one that died. */
export class WorkerPool {
  readonly memory: ServerMemory;
  readonly #threads: (Thread | undefined)[];
  readonly #sharing = randomUUID();
  #lastSessionId = 0;
  #nextAttempt = 0;

  constructor(
    private readonly settings: Settings,
    private readonly log: Logger,
  ) {
    this.#threads = Array(settings.workers).fill(undefined);
    this.memory = new ServerMemory(settings.maxMemory, new SharedArrayBuffer(8 * settings.workers));
  }

  get running(): number {
    return this.#threads.filter((thread) => thread).length;
  }

  /** Starts every worker now, so that no client waits for one. Throws UNAVAILABLE if the system allows too few. */
  startAll(): void {
    for (const [slot, thread] of this.#threads.entries()) if (!thread && !this.#tryToStart(slot, true)) return;
  }

  /** Opens a session on the worker that has the fewest. Throws UNAVAILABLE if the system allows no worker. */
  openSession(listener: (news: SessionNews) => void): SessionHandle {
    const mayStart = this.running === 0 || performance.now() >= this.#nextAttempt;
    const loads = this.#threads.map((thread) => thread?.handles.size ?? (mayStart ? 0 : Number.POSITIVE_INFINITY));
    const slot = loads.indexOf(Math.min(...loads));
    const thread = this.#threads[slot] ?? this.#tryToStart(slot);
    if (!thread) return this.openSession(listener);
    const handle = new SessionHandle(++this.#lastSessionId, thread, listener);
    thread.handles.set(this.#lastSessionId, handle);
    return handle;
  }

  async close(): Promise<void> {
    await Promise.all(this.#threads.map((thread) => thread?.worker.terminate()));
  }

  /** Returns undefined if the system refuses the thread but other workers are running. */
  #tryToStart(slot: number, isAtStart = false): Thread | undefined {
    try {
      return this.#start(slot);
    } catch (error) {
      const isThreadLimit = (error as NodeJS.ErrnoException).code === 'ERR_WORKER_INIT_FAILED';
      const hint = isThreadLimit ? " (lower --workers, or raise ulimit -u or the container's limit on processes)" : '';
      const reason = `the system refused a worker thread: ${messageOf(error)}${hint}`;
      // A server that took the last thread would leave none for libvips, which crashes without one.
      if (this.running === 0 || (isAtStart && isThreadLimit)) throw new TeleglError('UNAVAILABLE', reason);
      this.log.warn({ workers: this.running, reason }, 'there are fewer workers than --workers');
      this.#nextAttempt = performance.now() + RETRY_MS;
      return undefined;
    }
  }

  #start(slot: number): Thread {
    const starting = this.#threads.filter((thread) => thread?.isStarting).length;
    if (freeAddressSpace() < (starting + 1) * WORKER_ADDRESS_BYTES)
      throw new Error('too little address space is left for its memory (ulimit -v)');
    const { maxSide, maxSessionMemory, maxMemory, maxCallTime } = this.settings;
    const workerData: WorkerSetup = {
      maxSide,
      maxSessionMemory,
      maxMemory,
      maxCallTime,
      memoryCounters: this.memory.buffer,
      slot,
      sharingChannel: this.#threads.length > 1 ? this.#sharing : undefined,
    };
    // Display lists live on the JavaScript heap, and the sessions' own limits must be reached before V8's.
    const resourceLimits = {
      maxOldGenerationSizeMb: 512 + Math.ceil(maxMemory / 2 ** 20),
      stackSizeMb: STACK_MEGABYTES,
    };
    // Flags of the embedding program, such as --input-type, need not suit a worker.
    const thread: Thread = {
      worker: new Worker(WORKER_ENTRY, { workerData, execArgv: [], resourceLimits }),
      handles: new Map(),
      isStarting: true,
    };
    this.#threads[slot] = thread;
    thread.worker.on('message', (message: FromWorker | Started) => {
      if (message.type !== 'started') return thread.handles.get(message.session)?.receive(message);
      thread.isStarting = false;
      if (message.refusal) this.log.warn({ reason: message.refusal.message }, 'a worker has no memory for a session');
    });
    let failure: Error | undefined;
    thread.worker.on('error', (error) => {
      failure = error;
      this.log[isAllocationFailure(error) ? 'warn' : 'error']({ err: error }, 'a worker failed');
    });
    thread.worker.on('exit', (code) => {
      this.#threads[slot] = undefined;
      this.memory.writeOff(slot);
      const error = failure ?? new Error(`its worker stopped with code ${code}`);
      for (const [session, handle] of thread.handles) handle.receive({ type: 'crashed', session, error });
    });
    return thread;
  }
}
