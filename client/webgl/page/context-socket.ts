import { decode } from '../../../protocol/wire/codec.ts';
import type { ServerMessage } from '../../../protocol/wire/messages.ts';
import type { Dial, Transport, TransportEvents } from '../../connection/transport.ts';

const FIRST_RETRY_MS = 25;
const MAX_FIRST_FAILURES = 6;

/**
 * A context's socket, which races with the context's blocking requests. A request may open the context first, or
 * confirm replies that the socket's hello still asks for. The server then refuses that hello, and this class connects
 * again without its owner noticing.
 */
export class ContextSocket {
  /** While it is set, nothing is sent. */
  isMuted = false;
  /** Whether any hello has gone by the socket. */
  hasSaidHello = false;
  isWelcome = false;
  readonly #dial: Dial;
  #wasEverWelcome = false;
  #wasOvertaken = false;
  #failures = 0;

  constructor(dial: Dial) {
    this.#dial = dial;
  }

  /** Call it when a request has succeeded. */
  noteRequest(): void {
    this.#wasOvertaken = true;
  }

  readonly dial: Dial = (session, events) => {
    let socket: Transport | undefined;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const close = (): void => {
      clearTimeout(timer);
      socket?.close();
      socket = undefined;
      this.isWelcome = false;
    };
    const connect = (): void => {
      const retry = (): void => {
        close();
        timer = setTimeout(connect, FIRST_RETRY_MS * 2 ** Math.min(this.#failures, MAX_FIRST_FAILURES));
      };
      const opened: Transport = this.#dial(
        session,
        this.#filter(events, () => socket === opened, retry),
      );
      socket = opened;
    };
    connect();
    return {
      send: (bytes) => this.isMuted || socket?.send(bytes),
      sendSegments: (segments) => this.isMuted || socket?.sendSegments(segments),
      close,
    };
  };

  /** Once it has been welcomed, a channel reconnects by itself. */
  #mayRetry(): boolean {
    return !this.#wasEverWelcome && this.#failures++ < MAX_FIRST_FAILURES;
  }

  #filter(events: TransportEvents, isCurrent: () => boolean, retry: () => void): TransportEvents {
    return {
      open: () => {
        this.#wasOvertaken = false;
        this.hasSaidHello = true;
        events.open();
      },
      message: (bytes) => {
        if (!isCurrent()) return;
        const [type, code] = this.isWelcome ? [] : (decode(bytes) as ServerMessage);
        if (type === 'welcome') this.isWelcome = this.#wasEverWelcome = true;
        if (type === 'error' && (this.#wasOvertaken || (code === 'UNAVAILABLE' && this.#mayRetry()))) retry();
        else events.message(bytes);
      },
      close: (reason, refusal) => {
        if (!isCurrent()) return;
        if (this.#mayRetry()) retry();
        else events.close(reason, refusal);
      },
    };
  }
}
