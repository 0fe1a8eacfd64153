import { randomUUID } from 'node:crypto';
import { MessageChannel, Worker } from 'node:worker_threads';
import type { Rendering } from '../../../client/gl1/scenes/player.ts';
import { TeleglError } from '../../../protocol/wire/errors.ts';
import { freeAddressSpace } from '../../base/address-space.ts';
import { serverPortTransport } from '../../sessions/connection/transport.ts';
import type { Service } from '../../sessions/service.ts';
import { serveImages } from './images.ts';
import type { SceneJob, SceneOutcome } from './thread-main.ts';
import type { Upload } from './upload.ts';

const ENTRY = new URL('./thread-main.js', import.meta.url);
/** V8 aborts the process if it cannot reserve a thread's code and heap. */
const THREAD_ADDRESS_BYTES = 1 << 30;
const SHARED_FILE_BYTES = 1 << 18;

/**
 * The threads that parse and play scenes. Parsing cannot be paused, so short scenes share one thread, and each long
 * scene gets its own, which is terminated if it takes too much time or memory.
 */
export class SceneThreads {
  #shared: Worker | undefined;
  readonly #dedicated = new Set<Worker>();
  #jobs = 0;

  constructor(private readonly service: Service) {}

  async render(upload: Upload, abandoned: AbortSignal): Promise<Rendering> {
    if (upload.scene.length <= SHARED_FILE_BYTES) {
      this.#shared ??= this.#start().once('exit', () => {
        this.#shared = undefined;
      });
      return this.#play(this.#shared, upload, abandoned);
    }
    const most = 4 * this.service.environment.settings.workers;
    if (this.#dedicated.size >= most)
      throw new TeleglError('UNAVAILABLE', `the server is rendering ${most} long scenes`);
    const thread = this.#start();
    this.#dedicated.add(thread);
    try {
      return await this.#play(thread, upload, abandoned);
    } finally {
      void thread.terminate().then(() => this.#dedicated.delete(thread));
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.#shared, ...this.#dedicated].map((thread) => thread?.terminate()));
  }

  #start(): Worker {
    if (freeAddressSpace() < THREAD_ADDRESS_BYTES)
      throw new TeleglError('UNAVAILABLE', "too little address space is left for a scene's memory (ulimit -v)");
    const { settings, log } = this.service.environment;
    const resourceLimits = {
      maxOldGenerationSizeMb: 128 + Math.ceil(Math.min(settings.maxSessionMemory, 16 * settings.maxMessage) / 2 ** 20),
    };
    return new Worker(ENTRY, { execArgv: [], resourceLimits })
      .setMaxListeners(0)
      .on('error', (error) => log.warn({ err: error }, 'a scene thread failed'));
  }

  #play(thread: Worker, upload: Upload, abandoned: AbortSignal): Promise<Rendering> {
    const maxSeconds = this.service.environment.settings.maxCallTime;
    const { port1, port2 } = new MessageChannel();
    const images = new MessageChannel();
    serveImages(images.port1, upload, this.service.environment);
    const id = ++this.#jobs;
    const listeners: { message?: (outcome: SceneOutcome) => void; exit?: () => void } = {};
    let timer: NodeJS.Timeout | undefined;
    return new Promise<Rendering>((resolve, reject) => {
      const connect = (): void => {
        clearTimeout(timer);
        const connection = this.service.accept(serverPortTransport(port1), { session: randomUUID(), isOneCall: true });
        const leave = (): void => connection.fail(new TeleglError('CLOSED', 'the request was abandoned'));
        if (abandoned.aborted) leave();
        else abandoned.addEventListener('abort', leave);
      };
      listeners.message = (outcome) => {
        if (outcome.id !== id) return;
        if ('parsed' in outcome) connect();
        else if ('rendering' in outcome) resolve(outcome.rendering);
        else
          reject('refusal' in outcome ? new TeleglError(outcome.refusal.code, outcome.refusal.message) : outcome.error);
      };
      listeners.exit = () =>
        reject(new TeleglError('LIMIT_EXCEEDED', 'the scene takes too much memory to read (--max-session-memory)'));
      thread.on('message', listeners.message).on('exit', listeners.exit);
      const tooSlow = new TeleglError(
        'LIMIT_EXCEEDED',
        `the scene takes more than ${maxSeconds} s to read (--max-call-time)`,
      );
      // The extra second allows for starting the thread.
      if (thread !== this.#shared) timer = setTimeout(reject, (maxSeconds + 1) * 1000, tooSlow);
      const file = new Uint8Array(upload.scene);
      const job: SceneJob = { id, file, frame: upload.frame, maxSeconds, port: port2, imagePort: images.port2 };
      thread.postMessage(job, [file.buffer, port2, images.port2]);
    }).finally(() => {
      clearTimeout(timer);
      port1.close();
      images.port1.close();
      for (const [event, listener] of Object.entries(listeners)) thread.off(event, listener);
    });
  }
}
