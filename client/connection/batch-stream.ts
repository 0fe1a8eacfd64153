import { TeleglError } from '../../protocol/wire/errors.ts';
import {
  type Answer,
  type ErrorReport,
  type Hello,
  type ServerMessage,
  type SessionEvent,
  type Welcome,
  WINDOW_BATCHES,
  WINDOW_BYTES,
} from '../../protocol/wire/messages.ts';
import { Channel, type ChannelOwner } from './channel.ts';
import { settle, yieldIfDue } from './event-loop.ts';
import type { Token } from './token.ts';
import type { Dial } from './transport.ts';

/** What a stream needs of a batch, whatever its API. */
export interface WireBatch {
  /** Opcodes and arguments, as on the wire. They are read again if the batch must be sent again. */
  readonly calls: readonly unknown[];
  /** An upper bound of the batch's length on the wire. */
  readonly bytes: number;
}

export interface StreamListener<Batch> {
  welcomed(welcome: Welcome, isReturning: boolean): void;
  acknowledged(batch: Batch, answers: Answer[], errors: ErrorReport[]): void;
  /**
   * Called for a batch that will get no reply. Returns true if it had calls without a promise, whose loss `close` must
   * report.
   */
  dropped(batch: Batch, reason: TeleglError): boolean;
  event(event: SessionEvent): void;
  disconnected(): void;
  /** Called when the stream has ended. There is no error after an orderly close. */
  ended(error: TeleglError | undefined): void;
}

interface Waiter {
  /** The sequence number of the batch whose acknowledgement this waits for. */
  readonly sequence: number;
  resolve(): void;
  reject(error: TeleglError): void;
}

/**
 * The server keeps each reply until the client confirms it. After this many replies, or after one large reply, the
 * client sends a confirmation without waiting for its next batch.
 */
const CONFIRM_AFTER_MESSAGES = 16;
const SMALL_ANSWER_VALUES = 64;
/** How many batches `ready()` lets a loop run ahead: enough to hide the network, few enough to stay interactive. */
const READY_BATCHES = 2;

const isWeighty = (answer: Answer, index: number): boolean =>
  (Array.isArray(answer) ? answer : [answer]).some(
    (part, at) => part instanceof Uint8Array || at + index > SMALL_ANSWER_VALUES,
  );

/**
 * The batch that fills the window may reach past it, so that one large image travels while the server takes in another.
 */
const fitsWindow = (bytesInFlight: number, bytes: number): boolean =>
  bytesInFlight === 0 || Math.max(bytesInFlight, bytes) < WINDOW_BYTES;

/** Delivers batches exactly once and in order, across connections, and hands out what comes back. */
export class BatchStream<Batch extends WireBatch> implements ChannelOwner {
  readonly #channel: Channel;
  /** The unacknowledged batches by sequence number. */
  readonly #batches = new Map<number, Batch>();
  #last = 0;
  #sent = 0;
  #acknowledged = 0;
  #bytesInFlight = 0;
  #lastNumber = 0;
  #confirmed = 0;
  /** Set when a reply has come that may take much of the server's memory, even if it is small on the wire. */
  #isConfirmDue = false;
  #waiters: Waiter[] = [];
  #isClosing = false;
  #hasSentBye = false;
  #isPumpHeld = false;
  /** Why calls are no longer taken. */
  #refusal: TeleglError | undefined;
  /** Why calls that have no promise of their own did not run. `close` reports it. */
  #loss: TeleglError | undefined;
  readonly #firstHello: Hello;
  readonly #listener: StreamListener<Batch>;

  constructor(
    dial: Dial,
    session: string,
    token: Token | undefined,
    firstHello: Hello,
    listener: StreamListener<Batch>,
  ) {
    this.#firstHello = firstHello;
    this.#listener = listener;
    this.#channel = new Channel(dial, session, token, this);
  }

  push(batch: Batch): void {
    if (this.#refusal) this.#drop(batch, this.#refusal);
    else {
      this.#batches.set(++this.#last, batch);
      this.#pump();
    }
  }

  /** The batches that have had no reply, in order and by sequence number, for sending them another way. */
  get unacknowledged(): ReadonlyMap<number, Batch> {
    return this.#batches;
  }

  /** The number of the last reply or event that has arrived. */
  get lastNumber(): number {
    return this.#lastNumber;
  }

  /** Takes replies and events that did not come through the socket. Any that have already arrived are ignored. */
  receive(messages: Iterable<ServerMessage>): void {
    // A batch whose reply is among the later messages need not go through the socket.
    this.#isPumpHeld = true;
    try {
      for (const message of messages) this.message(message);
    } finally {
      this.#isPumpHeld = false;
    }
    this.#pump();
  }

  ready(): Promise<void> {
    if (this.#refusal) return settle(this.#refusal);
    const sequence = this.#last - READY_BATCHES;
    if (sequence > this.#acknowledged)
      return new Promise((resolve, reject) => this.#waiters.push({ sequence, resolve, reject }));
    return yieldIfDue();
  }

  /** Resolves when every batch has run and the server has let go of the context. */
  close(): Promise<void> {
    if (this.#channel.state === 'ended') return settle(this.#loss);
    this.#isClosing = true;
    this.#refusal = new TeleglError('CLOSED', 'the context is closed');
    return new Promise((resolve, reject) => {
      this.#waiters.push({ sequence: Number.POSITIVE_INFINITY, resolve, reject });
      this.#pump();
    });
  }

  hello(isReturning: boolean): Hello {
    return isReturning || this.#lastNumber > 0
      ? { key: this.#firstHello.key, resume: this.#lastNumber }
      : this.#firstHello;
  }

  welcomed(welcome: Welcome, isReturning: boolean): void {
    this.#sent = Math.max(welcome.received, this.#acknowledged);
    this.#bytesInFlight = 0;
    for (const [sequence, batch] of this.#batches) if (sequence <= this.#sent) this.#bytesInFlight += batch.bytes;
    this.#pump();
    this.#listener.welcomed(welcome, isReturning);
  }

  message(message: ServerMessage): void {
    if (message[0] === 'bye') this.#end(undefined);
    if (message[0] !== 'done' && message[0] !== 'event') return;
    if (message[1] <= this.#lastNumber || this.#channel.state === 'ended') return;
    // Messages that went another way may have been lost there, and the server repeats them after a new hello.
    if (message[1] > this.#lastNumber + 1) return this.#channel.reconnect('a message was missed');
    this.#lastNumber = message[1];
    if (message[0] === 'done') this.#acknowledge(message);
    else this.#listener.event([message[2], message[3]] as SessionEvent);
    if (this.#isConfirmDue || this.#lastNumber - this.#confirmed > CONFIRM_AFTER_MESSAGES) this.heartbeat();
  }

  heartbeat(): void {
    this.#channel.send(['confirm', this.#confirm()]);
  }

  disconnected(): void {
    if (!this.#hasSentBye) this.#listener.disconnected();
    this.#pump();
  }

  failed(error: TeleglError): void {
    this.#end(this.#isClosing && this.#batches.size === 0 ? undefined : error);
  }

  #drop(batch: Batch, reason: TeleglError): void {
    if (this.#listener.dropped(batch, reason) && reason.code !== 'CLOSED') this.#loss = reason;
  }

  #confirm(): number {
    this.#isConfirmDue = false;
    this.#confirmed = this.#lastNumber;
    return this.#confirmed;
  }

  #acknowledge([, , sequence, answers, errors]: Extract<ServerMessage, ['done', ...unknown[]]>): void {
    const batch = this.#batches.get(sequence);
    if (!batch) throw new Error(`batch ${sequence} was never sent`);
    this.#batches.delete(sequence);
    this.#acknowledged = sequence;
    if (sequence <= this.#sent) this.#bytesInFlight -= batch.bytes;
    else this.#sent = sequence;
    this.#isConfirmDue ||= errors.length > 0 || answers.some(isWeighty);
    this.#listener.acknowledged(batch, answers, errors);
    while (this.#waiters[0]?.sequence <= sequence) this.#waiters.shift()?.resolve();
    this.#pump();
  }

  #pump(): void {
    if (this.#isPumpHeld) return;
    const channel = this.#channel;
    while (channel.state === 'open' && this.#sent - this.#acknowledged < WINDOW_BATCHES) {
      const batch = this.#batches.get(this.#sent + 1);
      if (!batch || !fitsWindow(this.#bytesInFlight, batch.bytes)) break;
      this.#bytesInFlight += batch.bytes;
      channel.send(['batch', ++this.#sent, this.#confirm(), batch.calls as unknown[]]);
    }
    if (!this.#isClosing || this.#batches.size > 0) return;
    // Every call has run, so there is no reason to wait for a server that is out of reach.
    if (channel.state === 'connecting') this.#end(undefined);
    else if (!this.#hasSentBye) channel.send(['bye']);
    this.#hasSentBye = true;
  }

  #end(error: TeleglError | undefined): void {
    this.#channel.end();
    const refusal = error ?? new TeleglError('CLOSED', 'the context is closed');
    this.#refusal = refusal;
    for (const batch of this.#batches.values()) this.#drop(batch, refusal);
    this.#batches.clear();
    for (const waiter of this.#waiters.splice(0)) {
      if (error) waiter.reject(error);
      else waiter.resolve();
    }
    this.#listener.ended(error);
  }
}
