import { TeleglError } from '../../protocol/wire/errors.ts';
import {
  type Hello,
  type Refusal,
  type ServerMessage,
  type SessionEvent,
  type Welcome,
  WINDOW_BATCHES,
  WINDOW_BYTES,
} from '../../protocol/wire/messages.ts';
import type { Batch } from '../gl1/recorder.ts';
import type { GlErrorEvent, Token } from '../gl1/types.ts';
import { Channel, type ChannelOwner } from './channel.ts';
import { yieldIfDue } from './event-loop.ts';
import type { Dial } from './transport.ts';

export interface StreamListener {
  welcomed(welcome: Welcome, isReturning: boolean): void;
  acknowledged(batch: Batch): void;
  /** The `tag` is that of a command in a run. */
  glError(error: GlErrorEvent, label: number, tag: number | undefined): void;
  event(event: SessionEvent): void;
  disconnected(): void;
  /** With no error after an orderly close. */
  ended(error: TeleglError | undefined): void;
}

interface Waiter {
  /** The batch whose acknowledgement it waits for. */
  readonly sequence: number;
  resolve(): void;
  reject(error: TeleglError): void;
}

/** Replies wait in the server's memory until they are confirmed, so after this many, or a large one, a confirmation goes out alone. */
const CONFIRM_AFTER_MESSAGES = 16;
const SMALL_ANSWER_VALUES = 64;
/** How many batches `ready()` lets a loop run ahead: enough to hide the network, few enough to stay interactive. */
const READY_BATCHES = 2;

/** For an outcome that is already known. A loop may await it without starving other tasks. */
async function settle(error: TeleglError | undefined): Promise<void> {
  await yieldIfDue();
  if (error) throw error;
}

/** Delivers batches exactly once and in order, across connections, and hands out what comes back. */
export class BatchStream implements ChannelOwner {
  readonly #channel: Channel;
  /** The unacknowledged batches by sequence number. */
  readonly #batches = new Map<number, Batch>();
  #last = 0;
  #sent = 0;
  #acknowledged = 0;
  #bytesInFlight = 0;
  #lastNumber = 0;
  #confirmed = 0;
  /** A reply has come that may weigh much on the server, whatever its size on the wire. */
  #isConfirmDue = false;
  #waiters: Waiter[] = [];
  #isClosing = false;
  #hasSentBye = false;
  /** Why calls are no longer taken. */
  #refusal: TeleglError | undefined;
  /** Why calls that have no promise of their own did not run. `close` reports it. */
  #loss: TeleglError | undefined;
  readonly #firstHello: Hello;
  readonly #listener: StreamListener;

  constructor(dial: Dial, session: string, token: Token | undefined, firstHello: Hello, listener: StreamListener) {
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
    return isReturning ? { key: this.#firstHello.key, resume: this.#lastNumber } : this.#firstHello;
  }

  welcomed(welcome: Welcome, isReturning: boolean): void {
    this.#sent = welcome.received;
    this.#bytesInFlight = 0;
    for (const [sequence, batch] of this.#batches) if (sequence <= this.#sent) this.#bytesInFlight += batch.bytes;
    this.#pump();
    this.#listener.welcomed(welcome, isReturning);
  }

  message(message: ServerMessage): void {
    if (message[0] === 'bye') this.#end(undefined);
    if (message[0] !== 'done' && message[0] !== 'event') return;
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

  #drop({ queries, methods }: Batch, reason: TeleglError): void {
    for (const query of queries) settle(reason).catch(query.reject);
    if (methods.length > queries.length && reason.code !== 'CLOSED') this.#loss = reason;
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
    this.#listener.acknowledged(batch);
    this.#acknowledged = sequence;
    this.#bytesInFlight -= batch.bytes;
    batch.queries.forEach((query, i) => {
      const answer = answers[i];
      this.#isConfirmDue ||= (Array.isArray(answer) ? answer : [answer]).some(
        (part, at) => part instanceof Uint8Array || at + i > SMALL_ANSWER_VALUES,
      );
      const refusal = answer as Refusal | null;
      if (refusal?.code) query.reject(new TeleglError(refusal.code, refusal.message));
      else query.resolve(answer);
    });
    for (const [call, code, command, message, tag] of errors) {
      this.#isConfirmDue = true;
      const method = batch.methods[call];
      this.#listener.glError({ code, call: method ?? command, message }, batch.labels[call], method ? undefined : tag);
    }
    while (this.#waiters[0]?.sequence <= sequence) this.#waiters.shift()?.resolve();
    this.#pump();
  }

  #pump(): void {
    const channel = this.#channel;
    while (channel.state === 'open' && this.#sent - this.#acknowledged < WINDOW_BATCHES) {
      const batch = this.#batches.get(this.#sent + 1);
      if (!batch || (this.#bytesInFlight > 0 && this.#bytesInFlight + batch.bytes > WINDOW_BYTES)) break;
      this.#bytesInFlight += batch.bytes;
      channel.send(['batch', ++this.#sent, this.#confirm(), batch.calls]);
    }
    if (!this.#isClosing || this.#batches.size > 0) return;
    // With every call run, a server that is out of reach is not worth waiting for.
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
