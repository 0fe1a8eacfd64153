import type { Worker } from 'node:worker_threads';
import { TeleglError } from '../../../protocol/wire/errors.ts';
import type { FromWorker, Request, Requests, SessionNews, ToWorker } from '../../worker/messages.ts';
import { buffersIn } from '../../worker/transfer.ts';

type WithoutSession<Message> = Message extends unknown ? Omit<Message, 'session'> : never;

/**
 * The main thread's handle on a session that runs in a worker. It sends messages there, and matches responses to
 * requests.
 */
export class SessionHandle {
  readonly #responses = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();
  #requests = 0;
  #closure: TeleglError | undefined;

  constructor(
    private readonly id: number,
    private readonly thread: Thread,
    private readonly listener: (news: SessionNews) => void,
  ) {}

  post(message: WithoutSession<ToWorker>, transfer?: ArrayBuffer[]): void {
    if (!this.#closure) this.thread.worker.postMessage({ session: this.id, ...message }, transfer);
  }

  request<Name extends keyof Requests>(
    name: Name,
    ...args: Parameters<Requests[Name]>
  ): Promise<ReturnType<Requests[Name]>> {
    if (this.#closure) return Promise.reject(this.#closure);
    return new Promise((resolve, reject) => {
      this.#responses.set(++this.#requests, { resolve: resolve as (value: unknown) => void, reject });
      this.post({ type: 'request', id: this.#requests, request: { name, args } as Request }, buffersIn(args));
    });
  }

  receive(message: FromWorker): void {
    if (message.type !== 'response') return this.listener(message);
    const response = this.#responses.get(message.id);
    this.#responses.delete(message.id);
    if (message.refusal) response?.reject(new TeleglError(message.refusal.code, message.refusal.message));
    else response?.resolve(message.value);
  }

  /** Frees the session, and rejects its open requests with the reason. */
  close(reason: TeleglError): void {
    this.post({ type: 'destroy' });
    this.#closure = reason;
    this.thread.handles.delete(this.id);
    for (const { reject } of this.#responses.values()) reject(reason);
    this.#responses.clear();
  }
}

export interface Thread {
  readonly worker: Worker;
  readonly handles: Map<number, SessionHandle>;
  isStarting: boolean;
}
