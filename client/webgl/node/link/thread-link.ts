import { setImmediate } from 'node:timers';
import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { TeleglError } from '../../../../protocol/wire/errors.ts';
import { type SessionEvent, type Welcome, WINDOW_BATCHES, WINDOW_BYTES } from '../../../../protocol/wire/messages.ts';
import type { BatchReply, ContextLink } from '../../host.ts';
import type { LinkThread } from './link-thread.ts';
import type { FromThread, LinkTarget, ToThread } from './messages.ts';
import { packBatch } from './pack-batch.ts';
import type { TokenAnswer, TokenSource } from './token-source.ts';

export interface LinkListener {
  /** It is called from the event loop, never from within a call that blocks. */
  event?(event: SessionEvent): void;
  lost?(error: TeleglError): void;
}

/**
 * The program may run ahead by two flow-control windows, so that the next is ready when the server has finished one.
 */
const WINDOWS_AHEAD = 2;
/** How long an exiting process waits for its servers to let go of its contexts. */
const FAREWELL_MS = 1000;

/**
 * A context's link to its server, through the link thread. It keeps the process alive only while it awaits something.
 */
export class ThreadLink implements ContextLink {
  /**
   * The links to other processes. They are closed at exit, since a server would otherwise keep their contexts for
   * --linger.
   */
  static readonly #remote = new Set<ThreadLink>();

  static {
    process.on('exit', () => {
      const deadline = performance.now() + FAREWELL_MS;
      for (const link of ThreadLink.#remote) link.close();
      for (const link of ThreadLink.#remote) link.waitForEnd(deadline);
    });
  }

  welcome: Welcome | undefined;
  /** The milliseconds between the hello and the welcome. */
  roundTrip = 0;
  /** Why the link ended, unless it was closed. */
  error: TeleglError | undefined;
  readonly ended: Promise<void>;
  #resolveEnded = (): void => {};
  #state: 'open' | 'closing' | 'ended';
  readonly #port: MessagePort;
  readonly #pending: { bytes: number; onReply(reply: BatchReply): void }[] = [];
  #pendingBytes = 0;
  readonly #events: SessionEvent[] = [];
  #owesToken = false;

  constructor(
    private readonly thread: LinkThread,
    target: LinkTarget,
    private readonly tokens: TokenSource,
    private readonly listener: LinkListener = {},
  ) {
    const { port1, port2 } = new MessageChannel();
    this.#port = port1;
    this.#state = target.isProbe ? 'closing' : 'open';
    this.ended = new Promise((resolve) => {
      this.#resolveEnded = resolve;
    });
    port1.on('message', (message: FromThread) => this.#receive(message)).on('close', () => this.#endWithThread());
    this.#holdProcess();
    thread.open({ ...target, port: port2, token: typeof tokens.token === 'function' || tokens.token });
    if (target.url !== undefined) ThreadLink.#remote.add(this);
  }

  send(given: readonly unknown[], onReply: (reply: BatchReply) => void): void {
    if (this.#state !== 'open') return;
    const { calls, bytes, memory } = packBatch(given);
    this.#post({ type: 'batch', calls, bytes }, [memory]);
    this.#pendingBytes += bytes;
    if (this.#pending.push({ bytes, onReply }) === 1) this.#holdProcess();
    this.#blockWhile(() => this.#isFarAhead);
  }

  wait(): void {
    this.#blockWhile(() => this.#pending.length > 0);
  }

  close(): void {
    if (this.#state !== 'open') return;
    this.#state = 'closing';
    this.#post({ type: 'close' });
    this.#holdProcess();
  }

  waitForEnd(deadline?: number): void {
    this.#blockWhile(() => true, deadline);
  }

  get #isFarAhead(): boolean {
    const count = this.#pending.length;
    return count > WINDOWS_AHEAD * WINDOW_BATCHES || (count > 1 && this.#pendingBytes > WINDOWS_AHEAD * WINDOW_BYTES);
  }

  #blockWhile(mustWait: () => boolean, deadline = Number.POSITIVE_INFINITY): void {
    while (this.#state !== 'ended' && mustWait()) {
      if (this.#owesToken) this.#giveToken(this.tokens.fallback);
      const { messageCount, hasStopped } = this.thread;
      const received = receiveMessageOnPort(this.#port);
      if (received) this.#receive(received.message);
      else if (hasStopped) this.#endWithThread();
      else if (performance.now() >= deadline) return;
      else this.thread.sleep(messageCount, deadline);
    }
  }

  #receive(message: FromThread): void {
    switch (message.type) {
      case 'reply': {
        const batch = this.#pending.shift();
        this.#pendingBytes -= batch?.bytes ?? 0;
        if (this.#pending.length === 0) this.#holdProcess();
        return batch?.onReply(message);
      }
      case 'event':
        if (this.#events.push(message.event) === 1) setImmediate(() => this.#announceEvents());
        return;
      case 'welcome':
        this.welcome = message.welcome;
        this.roundTrip = message.roundTrip;
        return;
      case 'token': {
        this.#owesToken = true;
        const answer = this.tokens.ask();
        return answer instanceof Promise ? void answer.then((late) => this.#giveToken(late)) : this.#giveToken(answer);
      }
      case 'ended':
        return this.#end(message.refusal && new TeleglError(message.refusal.code, message.refusal.message));
    }
  }

  #announceEvents(): void {
    for (const event of this.#events.splice(0)) this.listener.event?.(event);
  }

  #giveToken(answer: TokenAnswer): void {
    if (this.#owesToken) this.#post({ type: 'token', ...answer });
    this.#owesToken = false;
  }

  #post(message: ToThread, transfer?: ArrayBuffer[]): void {
    this.#port.postMessage(message, transfer);
  }

  #holdProcess(): void {
    if (this.#pending.length > 0 || this.#state === 'closing') this.#port.ref();
    else this.#port.unref();
  }

  #endWithThread(): void {
    this.#end(new TeleglError('SESSION_LOST', 'the thread that held the connection has stopped'));
  }

  #end(error: TeleglError | undefined): void {
    if (this.#state === 'ended') return;
    // Calls that were sent before `close` and never ran are a loss too.
    const isLoss = this.#state === 'open' || this.#pending.length > 0;
    this.#state = 'ended';
    this.error = error;
    this.#pending.length = 0;
    this.#port.close();
    ThreadLink.#remote.delete(this);
    this.#resolveEnded();
    if (isLoss) this.listener.lost?.(error ?? new TeleglError('CLOSED', 'the server closed the context'));
  }
}
