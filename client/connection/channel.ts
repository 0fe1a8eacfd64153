import { decode, encode, PartJoiner } from '../../protocol/wire/codec.ts';
import { badRequest, messageOf, TeleglError } from '../../protocol/wire/errors.ts';
import {
  type ClientMessage,
  type Hello,
  PART_BYTES,
  type ServerMessage,
  type Welcome,
  WHOLE_BYTES,
} from '../../protocol/wire/messages.ts';
import { encodeInPlace } from '../../protocol/wire/msgpack.ts';
import { hasLongBin, lengthOf, PART_HEADER_BYTES, partsOf, segmentsOf } from '../../protocol/wire/segments.ts';
import { nextTurn } from './event-loop.ts';
import type { Token } from './token.ts';
import type { Dial, Transport } from './transport.ts';

export interface ChannelOwner {
  /** Returns the hello to send at the start of a connection. */
  hello(isReturning: boolean): Hello;
  welcomed(welcome: Welcome, isReturning: boolean): void;
  message(message: ServerMessage): void;
  /** Called at each heartbeat: the owner sends something, so that the server knows that it is there. */
  heartbeat(): void;
  disconnected(): void;
  /** Called when the channel has ended with an error. Nothing is called after it. */
  failed(error: TeleglError): void;
}

const FIRST_HEARTBEAT_SECONDS = 5;
const SILENT_BEATS = 3;
const FIRST_RETRY_MS = 25;
const LONGEST_RETRY_MS = 2000;
const MIN_RECONNECT_SECONDS = 5;

/** The messages to and from one session. When a connection drops, the channel opens another. */
export class Channel {
  state: 'connecting' | 'open' | 'ended' = 'connecting';
  #welcome: Welcome | undefined;
  #transport: Transport | undefined;
  /** Numbers the connections, so that late events of an earlier one can be ignored. */
  #connection = 0;
  #joiner = new PartJoiner();
  #heartbeat: ReturnType<typeof setInterval> | undefined;
  #retry: ReturnType<typeof setTimeout> | undefined;
  /** Messages that wait for the program to add its listeners. */
  #held: Uint8Array[] | undefined;
  #silentBeats = 0;
  #retries = 0;
  #droppedAt = 0;
  readonly #dial: Dial;
  readonly #session: string;
  readonly #token: Token | undefined;
  readonly #owner: ChannelOwner;

  constructor(dial: Dial, session: string, token: Token | undefined, owner: ChannelOwner) {
    this.#dial = dial;
    this.#session = session;
    this.#token = token;
    this.#owner = owner;
    void this.#connect();
  }

  /** Between connections this does nothing. The owner sends again whatever matters after the next welcome. */
  send(message: ClientMessage): void {
    const transport = this.#transport;
    if (this.state !== 'open' || !transport) return;
    const { revision = 1, maxMessage } = this.#welcome as Welcome;
    // An older server that relays a long message lets its connection fall silent until the last byte has come.
    const preferred = revision >= 3 ? WHOLE_BYTES : PART_BYTES;
    const longest = transport.takesWholeMessages ? Number.POSITIVE_INFINITY : Math.min(preferred, maxMessage);
    const bytes = hasLongBin(message) ? undefined : encodeInPlace(message);
    if (bytes && bytes.length <= longest) return transport.send(bytes);
    const segments = bytes ? [new Uint8Array(bytes)] : segmentsOf(message);
    if (lengthOf(segments) <= longest) return transport.sendSegments(segments);
    for (const part of partsOf(segments, Math.min(PART_BYTES, maxMessage - PART_HEADER_BYTES)))
      transport.sendSegments(part);
  }

  /** Drops the connection, if there is one, and makes another. */
  reconnect(reason: string): void {
    if (this.state === 'open') this.#dropped(reason);
  }

  end(): void {
    this.state = 'ended';
    this.#disconnect();
  }

  async #connect(): Promise<void> {
    const connection = ++this.#connection;
    const ifCurrent =
      <Args extends unknown[]>(listener: (...args: Args) => void) =>
      (...args: Args): void => {
        if (connection === this.#connection) listener(...args);
      };
    this.#startHeartbeat(FIRST_HEARTBEAT_SECONDS);
    try {
      // The first await also lets the constructor return before the owner hears anything.
      const token = await (typeof this.#token === 'function' ? this.#token() : this.#token);
      if (connection !== this.#connection) return;
      this.#transport = this.#dial(this.#session, {
        open: ifCurrent(() => {
          const hello = { ...this.#owner.hello(this.#welcome !== undefined), ...(token ? { token } : {}) };
          this.#transport?.send(encode(['hello', hello]));
        }),
        message: ifCurrent((bytes) => this.#receive(bytes)),
        close: ifCurrent((reason, refusal) =>
          refusal ? this.#fail(new TeleglError(refusal, reason)) : this.#dropped(reason),
        ),
      });
    } catch (error) {
      // A program that tries again at once must let its timers and sockets run in between.
      await nextTurn();
      if (connection === this.#connection) this.#dropped(messageOf(error));
    }
  }

  /**
   * This counts heartbeats and not time, so that a program that blocks its own thread does not take the server for
   * dead.
   */
  #startHeartbeat(seconds: number): void {
    clearInterval(this.#heartbeat);
    this.#silentBeats = 0;
    this.#heartbeat = setInterval(() => {
      if (++this.#silentBeats >= SILENT_BEATS) this.#dropped('the server does not answer');
      else this.#owner.heartbeat();
    }, seconds * 1000);
  }

  #receive(bytes: Uint8Array): void {
    this.#silentBeats = 0;
    if (this.#held) return void this.#held.push(bytes);
    try {
      this.#handle(decode(bytes) as ServerMessage);
    } catch (error) {
      this.#fail(badRequest(`the server sent a message that this client cannot read: ${messageOf(error)}`));
    }
  }

  #handle(message: ServerMessage): void {
    switch (message[0]) {
      case 'part': {
        const whole = this.#joiner.add(message[1], message[2]);
        if (whole) this.#receive(whole);
        break;
      }
      case 'welcome': {
        const isReturning = this.#welcome !== undefined;
        this.#welcome = message[1];
        this.state = 'open';
        this.#startHeartbeat(this.#welcome.heartbeat);
        if (!isReturning) this.#holdMessages();
        this.#owner.welcomed(this.#welcome, isReturning);
        break;
      }
      case 'ping':
        // Browsers slow the timers of hidden pages but not their sockets, so a ping is answered at once.
        this.#retries = 0;
        this.#owner.heartbeat();
        break;
      case 'error':
        if (message[1] === 'UNAVAILABLE' && this.#welcome) this.#dropped(message[2]);
        else this.#fail(new TeleglError(message[1], message[2]));
        break;
      case 'done':
      case 'event':
      case 'picture':
      case 'status':
      case 'bye':
        // A welcome alone does not reset the retries, because a server that is short of memory may send the client away
        // again.
        this.#retries = 0;
        this.#owner.message(message);
        break;
      default:
        // A newer server may send types that this client does not know, and the protocol says to ignore them.
        message satisfies never;
    }
  }

  /**
   * Messages that arrive together with the first welcome are held, or their events would fire before `await connect()`
   * has returned.
   */
  #holdMessages(): void {
    const held: Uint8Array[] = [];
    const connection = this.#connection;
    const release = (): void => {
      this.#held = undefined;
      for (const bytes of held) if (connection === this.#connection) this.#receive(bytes);
    };
    this.#held = held;
    queueMicrotask(() => (held.length > 0 ? nextTurn().then(release) : release()));
  }

  #dropped(reason: string): void {
    if (!this.#welcome) return this.#fail(new TeleglError('UNAVAILABLE', `cannot reach the server: ${reason}`));
    const wasOpen = this.state === 'open';
    this.state = 'connecting';
    this.#disconnect();
    if (wasOpen) this.#droppedAt = performance.now();
    const timeout = Math.max(this.#welcome.linger, MIN_RECONNECT_SECONDS);
    if (performance.now() - this.#droppedAt > timeout * 1000) {
      return this.#fail(new TeleglError('SESSION_LOST', `no connection to the server for ${timeout} s: ${reason}`));
    }
    const delay = Math.min(FIRST_RETRY_MS * 2 ** this.#retries++, LONGEST_RETRY_MS);
    this.#retry = setTimeout(() => this.#connect(), delay * (0.5 + Math.random() / 2));
    if (wasOpen) this.#owner.disconnected();
  }

  #fail(error: TeleglError): void {
    this.end();
    this.#owner.failed(error);
  }

  #disconnect(): void {
    this.#connection++;
    clearInterval(this.#heartbeat);
    clearTimeout(this.#retry);
    this.#transport?.close();
    this.#transport = undefined;
    this.#joiner = new PartJoiner();
  }
}
