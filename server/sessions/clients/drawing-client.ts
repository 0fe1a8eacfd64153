import { GL } from '../../../protocol/gl/constants.ts';
import { badRequest, messageOf, TeleglError } from '../../../protocol/wire/errors.ts';
import {
  type Answer,
  type Refusal,
  type ServerMessage,
  type SessionEvent,
  type Welcome,
  WINDOW_BATCHES,
  WINDOW_BYTES,
} from '../../../protocol/wire/messages.ts';
import type { Result } from '../../api/api.ts';
import { encodePicture } from '../../display/encode.ts';
import { isPicture } from '../../display/picture.ts';
import type { ClientNews, Reply } from '../../worker/messages.ts';
import { type Connection, type Participant, SILENT_BEATS } from '../connection/connection.ts';
import type { Environment } from '../environment.ts';
import type { SessionHandle } from '../pool/session-handle.ts';
import type { SavedClient } from '../saved-session.ts';
import { EventQueue } from './event-queue.ts';
import { Outbox, type Outgoing } from './outbox.ts';

/**
 * The worker normally learns with the next batch which replies have been read. Once such replies add up to this size,
 * it is told at once.
 */
const RELEASE_AT_ONCE_BYTES = 1 << 18;
/**
 * With this many unconfirmed messages, events wait and are merged. Input waits sooner, since only the newest matters.
 */
const MAX_EVENT_BACKLOG = 2 * WINDOW_BATCHES;
const MAX_INPUT_BACKLOG = WINDOW_BATCHES / 2;
const WORTH_TRANSFERRING_BYTES = 1 << 10;
/** A client that is out of memory may fail in every batch, so the log says so only this often. */
const FAILURE_LOG_MS = 10_000;

function requireCount(value: unknown, label: string): number {
  if (!Number.isSafeInteger(value) || (value as number) < 0) throw badRequest(`${label} must be a whole number`);
  return value as number;
}

/** ws hands out views of pooled memory, which must not be transferred. */
function owned(bytes: Uint8Array): Uint8Array {
  return bytes.length > Buffer.poolSize && bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
}

/**
 * A frame that there was no memory for, or that could not be encoded, is answered with a refusal, and raises no GL
 * error.
 */
const isFailedFrame = (result: Result): result is Refusal =>
  typeof result === 'object' &&
  result !== null &&
  'code' in result &&
  (result.code === 'LIMIT_EXCEEDED' || result.code === 'UNAVAILABLE');

async function toAnswer(result: Result, { metrics }: Environment): Promise<Answer> {
  if (!isPicture(result)) return result;
  return metrics.timeEncoding('frame', encodePicture(result)).catch((error) => ({
    code: 'UNAVAILABLE',
    message: `the frame could not be encoded: ${messageOf(error)}`,
  }));
}

/** A request by which a blocked page, whose socket is stalled, sends batches and collects replies. */
export interface BlockingRequest {
  take(message: Outgoing): void;
  /** The client has left, or has made a newer request. */
  end(last: ServerMessage | undefined): void;
}

/**
 * A client that draws in a session. It survives reconnections, and ensures that each of its batches runs exactly once.
 */
export class DrawingClient implements Participant {
  readonly outbox: Outbox;
  readonly events = new EventQueue();
  /** The sequence number of the last batch that was received. */
  received = 0;
  /** True once a client with a key has been welcomed. */
  canResume = false;
  /** The sizes of the batches that the worker has not answered. */
  readonly #queued: number[] = [];
  #queuedBytes = 0;
  #released = 0;
  #unreportedWeight = 0;
  /** Set while a picture is being encoded, since later messages must wait for it to stay in order. */
  #encoding: Promise<void> | undefined;
  #connection: Connection | undefined;
  #request: BlockingRequest | undefined;
  #linger: NodeJS.Timeout | undefined;
  #address: string | undefined;
  #nextFailureLog = 0;
  #isFrozen = false;
  #isLeaving = false;
  #isSaved = false;
  #hasLeft = false;

  constructor(
    readonly id: number,
    private readonly session: string,
    readonly key: string | undefined,
    private readonly handle: SessionHandle,
    private readonly environment: Environment,
    /**
     * Called when the client has left. If it was disconnected, the argument is the error to send when it reconnects.
     */
    private readonly onLeave: (pendingError: TeleglError | undefined) => void,
  ) {
    this.outbox = new Outbox(
      key !== undefined,
      (outgoing) => this.#onRelease(outgoing),
      () => this.#leaveIfDone(),
    );
  }

  attach(connection: Connection, welcome: Omit<Welcome, 'received'>, resume: number): void {
    connection.addLogFields({ client: this.id });
    if (connection.isClosed) return this.#connection ? undefined : this.detach(false);
    this.outbox.checkResume(resume);
    clearTimeout(this.#linger);
    this.#connection?.close();
    this.#connection = connection;
    this.#address = connection.address;
    this.canResume = this.key !== undefined;
    connection.send(['welcome', { ...welcome, received: this.received }]);
    this.outbox.attach(connection, resume);
    this.#throttle();
    connection.open(this);
  }

  detach(isPermanent: boolean): void {
    this.#connection = undefined;
    this.outbox.detach();
    clearTimeout(this.#linger);
    if (this.#isFrozen) return;
    if (isPermanent || this.key === undefined) this.leave();
    else if (!this.#request) this.#expireAfter(this.environment.settings.linger);
  }

  /** Whether the client is far past its flow-control window. */
  get isAhead(): boolean {
    const count = this.#queued.length;
    return count > 2 * WINDOW_BATCHES || (count > 1 && this.#queuedBytes > 2 * WINDOW_BYTES);
  }

  /** Sends the messages after `resume` to a request, and not to the connection, until `finishRequest`. */
  serveRequest(request: BlockingRequest, resume: number): void {
    this.outbox.checkResume(resume);
    this.#request?.end(['error', 'UNAVAILABLE', 'a newer request has taken the place of this one']);
    // Replies that still wait in the socket's buffers would escape the limit on replies once the request confirms them,
    // so that socket is dropped.
    if (!this.outbox.isWritten) this.disconnect(new TeleglError('UNAVAILABLE', 'the page is not reading its socket'));
    clearTimeout(this.#linger);
    this.#request = request;
    this.outbox.divert((message) => request.take(message), resume);
  }

  finishRequest(request: BlockingRequest): void {
    if (request !== this.#request) return;
    this.#request = undefined;
    this.outbox.endDiversion();
    if (this.#connection || this.#isFrozen || this.#hasLeft) return;
    // A busy page cannot open its socket, so it is given as much time as a client whose socket has fallen silent.
    const { heartbeat, linger } = this.environment.settings;
    this.#expireAfter(SILENT_BEATS * heartbeat + linger);
  }

  receive([type, first, second]: unknown[], bytes: Uint8Array): void {
    if (type === 'batch') {
      this.outbox.confirm(requireCount(second, 'the confirmed number'));
      this.#forward(requireCount(first, "a batch's sequence number"), bytes);
    } else if (type === 'confirm') this.outbox.confirm(requireCount(first, 'the confirmed number'));
    else if (type === 'bye') {
      this.#isLeaving = true;
      this.#leaveIfDone();
    } else throw badRequest('a client sends batch, confirm, part or bye');
  }

  handleNews(news: ClientNews): void {
    const hasPicture = news.type === 'reply' && news.answers.some(isPicture);
    if (!hasPicture && !this.#encoding) return this.#deliver(news);
    const encoded = hasPicture
      ? Promise.all(news.answers.map((result) => toAnswer(result, this.environment))).then((answers) => ({
          ...news,
          answers,
        }))
      : news;
    const encoding: Promise<void> = Promise.all([encoded, this.#encoding]).then(([ready]) => {
      if (this.#encoding === encoding) this.#encoding = undefined;
      this.#deliver(ready);
    });
    this.#encoding = encoding;
  }

  sendEvent(event: SessionEvent): void {
    this.events.add(event);
    this.#sendEvents();
  }

  /** Closes the client's connection, and keeps its context for when it reconnects. */
  disconnect({ code, message }: TeleglError): void {
    if (!this.#connection) return;
    this.#connection.close(['error', code, message]);
    this.detach(false);
  }

  /** Prepares for a save: from now on the client's batches are ignored, and it does not expire. */
  freeze(): void {
    this.#isFrozen = true;
    clearTimeout(this.#linger);
  }

  /** Call this once the worker has stopped. Resolves to undefined if the client was ended meanwhile. */
  async save(isRunning: boolean): Promise<SavedClient | undefined> {
    await this.#encoding;
    const { id, key = '', outbox, events } = this;
    const answered = this.received - this.#queued.length;
    const saved = {
      id,
      key,
      answered,
      isRunning,
      lastNumber: outbox.last,
      unconfirmed: [...outbox.kept],
      events: [...events.waiting],
    };
    // No more messages may be sent, since the client would then be ahead of the saved session.
    this.#isSaved = true;
    return this.#hasLeft ? undefined : saved;
  }

  restore({ answered, isRunning, lastNumber, unconfirmed, events }: SavedClient): void {
    this.canResume = true;
    this.received = answered + Number(isRunning);
    if (isRunning) this.#queued.push(0);
    Object.assign(this.outbox, { last: lastNumber, kept: unconfirmed });
    this.events.waiting = events;
    this.detach(false);
  }

  /** Ends the client's context and window, with a last message if it is connected. */
  leave(last?: ServerMessage): void {
    if (this.#hasLeft) return;
    this.#hasLeft = true;
    clearTimeout(this.#linger);
    const pendingError = !this.#connection && last?.[0] === 'error' ? new TeleglError(last[1], last[2]) : undefined;
    if (pendingError) this.#log('info', { code: pendingError.code, reason: pendingError.message }, 'client ended');
    this.#request?.end(last);
    this.#connection?.close(last);
    this.#connection = undefined;
    this.outbox.detach();
    this.environment.inFlight.bytes -= this.#queuedBytes;
    this.handle.post({ type: 'leave', client: this.id });
    this.onLeave(pendingError);
  }

  #log(level: 'info' | 'warn', fields: object, message: string): void {
    this.environment.log[level]({ session: this.session, address: this.#address, client: this.id, ...fields }, message);
  }

  #expireAfter(seconds: number): void {
    this.#linger = setTimeout(() => {
      const reason = `it did not come back within ${this.environment.settings.linger} s (--linger)`;
      this.#log('info', { reason }, 'client ended');
      this.leave();
    }, seconds * 1000);
  }

  #logFailedCall(call: string, reason: string, isOutOfMemory: boolean): void {
    const now = performance.now();
    if (now < this.#nextFailureLog) return;
    this.#nextFailureLog = now + FAILURE_LOG_MS;
    this.#log('warn', { call, reason }, isOutOfMemory ? 'out of memory' : 'a call failed');
  }

  #forward(sequence: number, message: Uint8Array): void {
    // The client resends this batch once the session has been restored.
    if (this.#isFrozen) return;
    if (sequence >= 1 && sequence <= this.received) return;
    if (sequence !== this.received + 1) throw badRequest(`batch ${this.received + 1} was due, not ${sequence}`);
    this.received = sequence;
    this.#queued.push(message.length);
    this.#queuedBytes += message.length;
    this.environment.inFlight.bytes += message.length;
    const bytes = owned(message);
    this.#unreportedWeight = 0;
    const transfer = bytes.length > WORTH_TRANSFERRING_BYTES ? [bytes.buffer as ArrayBuffer] : undefined;
    this.handle.post({ type: 'batch', client: this.id, sequence, bytes, released: this.#released }, transfer);
    this.#throttle();
  }

  /**
   * Stops reading from a client that is far past its flow-control window, or while the whole server is short of memory.
   */
  #throttle(): void {
    this.#connection?.setPaused(
      this.isAhead || (this.#queued.length > 0 && this.outbox.kept.length === 0 && this.environment.inFlight.isFull),
    );
  }

  #deliver(news: ClientNews): void {
    if (this.#hasLeft) return;
    if (news.type === 'event') this.sendEvent(news.event);
    else if (news.type === 'reply') this.#reply(news);
    else {
      this.environment.metrics.refused(news.refusal.code);
      this.leave(['error', news.refusal.code, news.refusal.message]);
    }
  }

  #reply({ sequence, answers, errors, weight, commands, milliseconds }: Reply): void {
    this.outbox.add((number) => ['done', number, sequence, answers as Answer[], errors], sequence, weight);
    for (const [, code, call, message] of errors)
      if (code === GL.OUT_OF_MEMORY) this.#logFailedCall(call, message, true);
    for (const answer of answers)
      if (isFailedFrame(answer)) this.#logFailedCall('frame', answer.message, answer.code === 'LIMIT_EXCEEDED');
    this.environment.metrics.ranBatch(commands, milliseconds);
    const bytes = this.#queued.shift() ?? 0;
    this.#queuedBytes -= bytes;
    this.environment.inFlight.bytes -= bytes;
    this.#throttle();
  }

  #leaveIfDone(): void {
    if (this.#isLeaving && !this.#isFrozen && this.#queued.length === 0 && this.outbox.isWritten) this.leave(['bye']);
  }

  #onRelease({ sequence, weight }: Outgoing): void {
    this.#released = Math.max(this.#released, sequence);
    this.#unreportedWeight += weight;
    if (this.#unreportedWeight >= RELEASE_AT_ONCE_BYTES) {
      this.#unreportedWeight = 0;
      this.handle.post({ type: 'release', client: this.id, released: this.#released });
    }
    this.#sendEvents();
  }

  #sendEvents(): void {
    const { events, outbox } = this;
    while (
      !this.#isSaved &&
      events.waiting.length > 0 &&
      outbox.kept.length < (events.hasOnlyInput ? MAX_INPUT_BACKLOG : MAX_EVENT_BACKLOG)
    ) {
      const event = events.waiting.shift() as SessionEvent;
      outbox.add((number) => ['event', number, ...event]);
    }
  }
}
