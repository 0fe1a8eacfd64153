import { decode, encode } from '../../../protocol/wire/codec.ts';
import { badRequest, TeleglError } from '../../../protocol/wire/errors.ts';
import { type ExchangeMessage, joinMessages, type Limits, splitMessages } from '../../../protocol/wire/exchange.ts';
import type { ClientMessage, Hello } from '../../../protocol/wire/messages.ts';
import { openSocket } from '../../connection/browser-socket.ts';
import type { Token } from '../../connection/token.ts';
import { checkSessionName, type Dial, dialer, randomName } from '../../connection/transport.ts';

/**
 * After the server has said that it would take a context, it is not asked again for this long. Libraries make several
 * contexts as they start.
 */
const FRESH_MS = 5000;
/** Browsers let a page's requests outlive it only up to 64 KiB in all. */
const KEEPALIVE_BYTES = 1 << 12;

/**
 * A page's main thread cannot get a synchronous response as bytes. In the character set that is used, each byte is the
 * low half of a character.
 */
function bytesOf(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

function messagesOf(status: number, body: Uint8Array): ExchangeMessage[] {
  if (status === 404) throw badRequest('the server has no WebGL, or its URL is wrong');
  if (status !== 200)
    throw new TeleglError(status < 500 ? 'BAD_REQUEST' : 'UNAVAILABLE', `the request got the status ${status}`);
  try {
    return splitMessages(body).map((bytes) => decode(bytes) as ExchangeMessage);
  } catch {
    throw badRequest('the response is not from a telegl server');
  }
}

/** The server that a page uses, with its token and the names of its sessions. */
export class RemoteServer {
  readonly dial: Dial;
  /** The limits that the server gave when it was last asked. */
  limits: Limits | undefined;
  /** The shortest time that an answer has taken, in milliseconds. */
  roundTrip = Number.POSITIVE_INFINITY;
  readonly #base: URL;
  readonly #token: Token | undefined;
  readonly #session: string | undefined;
  readonly #namesInUse = new Set<string>();
  #lastToken: string | undefined;
  #heardAt = Number.NEGATIVE_INFINITY;

  constructor(url: string | URL, token: Token | undefined, session: string | undefined) {
    if (session !== undefined) checkSessionName(session);
    this.dial = dialer(url, openSocket);
    this.#base = new URL(new URL(url, location.href).href.replace(/^ws/, 'http'));
    this.#token = token;
    this.#session = session;
    this.#tokenNow();
  }

  /** A token for a new connection. */
  readonly token = async (): Promise<string | undefined> => {
    this.#lastToken = await (typeof this.#token === 'function' ? this.#token() : this.#token);
    return this.#lastToken;
  };

  /**
   * A canvas shows its whole session, so each context needs a session of its own. They get the given name, then NAME-2,
   * and so on.
   */
  claimSession(): { name: string; isPrivate: boolean } {
    if (this.#session === undefined) return { name: randomName(), isPrivate: true };
    let name = this.#session;
    for (let n = 2; this.#namesInUse.has(name); n++) name = `${this.#session.slice(0, 60)}-${n}`;
    this.#namesInUse.add(name);
    return { name, isPrivate: false };
  }

  releaseSession(name: string): void {
    this.#namesInUse.delete(name);
  }

  /**
   * Asks whether the server would take a new context, and throws a TeleglError if not. It blocks, unless the server has
   * recently said yes.
   */
  check(): void {
    if (performance.now() - this.#heardAt < FRESH_MS) return;
    this.#tokenNow();
    this.#takeLimits(this.exchange(this.#session ?? randomName(), { api: 'webgl' }, []));
  }

  /** Like `check`, but it always asks, and does not block. */
  async checkLater(): Promise<void> {
    await this.token();
    this.#takeLimits(await this.exchangeLater(this.#session ?? randomName(), { api: 'webgl' }, []));
  }

  /** Makes the next `check` ask the server again. */
  doubt(): void {
    this.#heardAt = Number.NEGATIVE_INFINITY;
  }

  /** The blocking request. It has no header of ours, so a browser sends it without a preflight. */
  exchange(session: string, hello: Hello, messages: readonly ClientMessage[]): ExchangeMessage[] {
    const request = new XMLHttpRequest();
    const isWindow = typeof document !== 'undefined';
    const body = this.#bodyOf(hello, messages);
    const start = performance.now();
    try {
      request.open('POST', this.#urlOf(session), false);
      if (isWindow) request.overrideMimeType('text/plain; charset=x-user-defined');
      else request.responseType = 'arraybuffer';
      request.send(body);
    } catch {
      throw new TeleglError('UNAVAILABLE', `cannot reach the server at ${this.#base.origin}`);
    }
    this.roundTrip = Math.min(this.roundTrip, performance.now() - start);
    return messagesOf(request.status, isWindow ? bytesOf(request.responseText) : new Uint8Array(request.response));
  }

  async exchangeLater(session: string, hello: Hello, messages: readonly ClientMessage[]): Promise<ExchangeMessage[]> {
    const body = this.#bodyOf(hello, messages);
    const keepalive = body.length < KEEPALIVE_BYTES;
    const response = await fetch(this.#urlOf(session), { method: 'POST', body, keepalive });
    return messagesOf(response.status, new Uint8Array(await response.arrayBuffer()));
  }

  /**
   * A blocked page cannot wait for a promise. So if the token function returns one, its token is used only for later
   * requests.
   */
  #tokenNow(): void {
    const token = typeof this.#token === 'function' ? this.#token() : this.#token;
    if (typeof token !== 'object') this.#lastToken = token;
    else
      token.then(
        (value) => {
          this.#lastToken = value;
        },
        // The socket asks for a token too, and reports the failure.
        () => {},
      );
  }

  #urlOf(session: string): string {
    const { origin, pathname, search } = this.#base;
    return `${origin}${pathname.replace(/\/+$/, '')}/v1/sessions/${session}/exchange${search}`;
  }

  #bodyOf(hello: Hello, messages: readonly ClientMessage[]): Uint8Array<ArrayBuffer> {
    const token = this.#lastToken;
    return joinMessages([['hello', token ? { token, ...hello } : hello], ...messages].map(encode));
  }

  #takeLimits([message]: readonly ExchangeMessage[]): void {
    if (message?.[0] === 'error') throw new TeleglError(message[1], message[2]);
    if (message?.[0] !== 'limits') throw badRequest('the response is not from a telegl server');
    this.limits = message[1];
    this.#heardAt = performance.now();
  }
}
