import { TeleglError } from '../../../protocol/wire/errors.ts';
import {
  type ClientMessage,
  type Hello,
  type ServerMessage,
  WINDOW_BATCHES,
  WINDOW_BYTES,
} from '../../../protocol/wire/messages.ts';
import { BatchStream, type WireBatch } from '../../connection/batch-stream.ts';
import { randomName } from '../../connection/transport.ts';
import type { BatchReply, ContextLink } from '../host.ts';
import { compressCalls, FAR_MS } from './compression.ts';
import { ContextSocket } from './context-socket.ts';
import type { RemoteServer } from './remote-server.ts';

interface Batch extends WireBatch {
  readonly onReply: (reply: BatchReply) => void;
}

/** With this much unanswered, `send` blocks, so that a loop that never yields cannot fill the page's memory. */
const MAX_BACKLOG_BYTES = 64 << 20;
const MAX_BACKLOG_BATCHES = 16 * WINDOW_BATCHES;
const MIN_PATIENCE_SECONDS = 5;
const FIRST_RETRY_MS = 5;
const LONGEST_RETRY_MS = 1000;
/** The most that msgpack takes for a number, or for the header of a `bin`. */
const VALUE_BYTES = 9;

const sizeOf = (calls: readonly unknown[]): number =>
  calls.reduce<number>((sum, value) => sum + VALUE_BYTES + ((value as Uint8Array)?.byteLength ?? 0), 0);

/** Waits in a busy loop, since a page's main thread has no way to sleep. */
function spin(milliseconds: number): void {
  for (const end = performance.now() + milliseconds; performance.now() < end; );
}

/**
 * Every hello of this stream names the API. That tells the server to use WebSocket pings, which the browser answers
 * even while the program is busy.
 */
class WebGLStream extends BatchStream<Batch> {
  override hello(isReturning: boolean): Hello {
    return { ...super.hello(isReturning), api: 'webgl' };
  }
}

/**
 * Sends a context's batches through its socket. Whenever the page must wait it uses the blocking request too, since a
 * blocked page's socket delivers nothing. The server runs each batch once, whichever way it arrives first.
 */
export class PageLink implements ContextLink {
  /** The session's name, from the first batch on. */
  session = '';
  /** Resolves when the socket has been welcomed, and the session can therefore be watched. */
  readonly welcomed: Promise<void>;
  #onWelcome = (): void => {};
  readonly #server: RemoteServer;
  readonly #socket: ContextSocket;
  readonly #onEnd: (cause: string | undefined) => void;
  #stream: WebGLStream | undefined;
  /**
   * The newest batch is held until the script stops running. If the script went on to wait for it, it would otherwise
   * be sent twice.
   */
  #held: Batch | undefined;
  #backlogBytes = 0;
  #isPrivate = true;
  #isAdmitted = false;
  #hasEnded = false;
  /**
   * The token with which the socket was admitted. The server accepts requests with that token for as long as the socket
   * is open.
   */
  #socketToken: string | undefined;

  /** `onEnd` is called once, with a cause unless the link was closed. */
  constructor(server: RemoteServer, onEnd: (cause: string | undefined) => void) {
    this.#server = server;
    this.#socket = new ContextSocket(server.dial);
    this.#onEnd = onEnd;
    this.welcomed = new Promise((resolve) => {
      this.#onWelcome = resolve;
    });
  }

  send(given: readonly unknown[], onReply: (reply: BatchReply) => void): void {
    const count = this.#stream?.unacknowledged.size ?? 0;
    if (this.#backlogBytes > MAX_BACKLOG_BYTES || count > MAX_BACKLOG_BATCHES) this.wait();
    if (this.#hasEnded) return;
    if (this.#held) this.#release();
    else queueMicrotask(() => this.#release());
    const compressed = this.#server.roundTrip > FAR_MS ? compressCalls(given, sizeOf(given)) : undefined;
    const calls = compressed ?? given.map((value) => (value instanceof Uint8Array ? value.slice() : value));
    const bytes = sizeOf(calls);
    this.#held = { calls, bytes, onReply };
    this.#backlogBytes += bytes;
  }

  wait(): void {
    if (this.#hasEnded) return;
    this.#socket.isMuted = true;
    try {
      // What was given to the socket may never have left the page, so the first request carries everything.
      for (let received = 0; !this.#hasEnded; ) {
        this.#release();
        if (!this.#stream?.unacknowledged.size) break;
        received = this.#requestPatiently(this.#stream, received);
      }
    } finally {
      this.#socket.isMuted = this.#hasEnded;
    }
  }

  close(): void {
    if (this.#hasEnded) return;
    this.#socket.isMuted = true;
    this.#release();
    const stream = this.#stream;
    // Nobody can watch a private session, so its remaining batches need not be sent.
    const batches = stream && !this.#isPrivate ? this.#window(stream, 0) : [];
    this.#end(undefined);
    if (!stream) return;
    const hangUp = (): void => stream.failed(new TeleglError('CLOSED', 'the context is closed'));
    if (!this.#isAdmitted && !this.#socket.hasSaidHello && batches.length === 0) return hangUp();
    // A request gets through while the socket is still opening, and while the page is going away.
    this.#server.exchangeLater(this.session, this.#hello(stream), [...batches, ['bye']]).then(hangUp, hangUp);
  }

  #release(): void {
    const batch = this.#held;
    this.#held = undefined;
    if (!batch || this.#hasEnded) return;
    this.#stream ??= this.#open();
    this.#stream.push(batch);
  }

  #open(): WebGLStream {
    const server = this.#server;
    ({ name: this.session, isPrivate: this.#isPrivate } = server.claimSession());
    // The server gives the framebuffer the size of the canvas.
    const privately = this.#isPrivate && { temporary: true, framebuffer: { width: 1, height: 1 } };
    const token = async (): Promise<string | undefined> => {
      this.#socketToken = await server.token();
      return this.#socketToken;
    };
    const hello = { key: randomName(), create: true, ...privately };
    return new WebGLStream(this.#socket.dial, this.session, token, hello, {
      welcomed: () => {
        this.#isAdmitted = true;
        this.#onWelcome();
      },
      acknowledged: ({ bytes, onReply }, answers, errors) => {
        this.#backlogBytes -= bytes;
        if (!this.#hasEnded) onReply({ answers, errors });
      },
      dropped: () => false,
      event: () => {},
      disconnected: () => server.doubt(),
      ended: (error) => this.#end(error?.message ?? 'the server ended the context'),
    });
  }

  #hello(stream: WebGLStream): Hello {
    const token = this.#socket.isWelcome && this.#socketToken;
    return { ...stream.hello(this.#isAdmitted), ...(token && { token }) };
  }

  /** The unanswered batches after a sequence number, as far as flow control allows. */
  #window(stream: WebGLStream, after: number): ClientMessage[] {
    const messages: ClientMessage[] = [];
    let [count, total] = [0, 0];
    for (const [sequence, { calls, bytes }] of stream.unacknowledged) {
      total += bytes;
      if (++count > WINDOW_BATCHES || (count > 1 && total > WINDOW_BYTES)) break;
      if (sequence > after) messages.push(['batch', sequence, stream.lastNumber, calls as unknown[]]);
    }
    return messages;
  }

  /** Makes one blocking request, and returns the sequence number of the last batch that the server has. */
  #request(stream: WebGLStream, after: number): number {
    const messages = this.#server.exchange(this.session, this.#hello(stream), this.#window(stream, after));
    const last = messages.pop();
    if (last?.[0] === 'received' || messages.length > 0) {
      this.#isAdmitted = true;
      this.#socket.noteRequest();
    }
    stream.receive(messages as ServerMessage[]);
    if (last?.[0] === 'received') return last[1];
    throw last?.[0] === 'error' ? new TeleglError(last[1], last[2]) : new TeleglError('UNAVAILABLE', 'a reply was cut');
  }

  /** Repeats the request for as long as the server would keep the context, and then ends the link. */
  #requestPatiently(stream: WebGLStream, after: number): number {
    const seconds = Math.max(this.#isAdmitted ? (this.#server.limits?.linger ?? 0) : 0, MIN_PATIENCE_SECONDS);
    let deadline: number | undefined;
    for (let failures = 0; ; failures++) {
      try {
        return this.#request(stream, failures > 0 ? 0 : after);
      } catch (error) {
        if (!(error instanceof TeleglError)) throw error;
        deadline ??= performance.now() + 1000 * seconds;
        if (error.code !== 'UNAVAILABLE' || performance.now() > deadline) stream.failed(error);
        if (this.#hasEnded) return 0;
        spin(Math.min(FIRST_RETRY_MS * 2 ** failures, LONGEST_RETRY_MS));
      }
    }
  }

  #end(cause: string | undefined): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    if (cause !== undefined) this.#server.doubt();
    this.#server.releaseSession(this.session);
    this.#onEnd(cause);
  }
}
