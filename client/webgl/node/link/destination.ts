import { setTimeout } from 'node:timers/promises';
import { URL } from 'node:url';
import { badRequest, TeleglError } from '../../../../protocol/wire/errors.ts';
import type { Hello } from '../../../../protocol/wire/messages.ts';
import type { Rect } from '../../../../protocol/wire/options.ts';
import { checkSessionName, randomName, serverUrl } from '../../../connection/transport.ts';
import type { ServerLimits } from '../../host.ts';
import type { CanvasOptions } from '../types.ts';
import { LinkThread } from './link-thread.ts';
import { type LinkListener, ThreadLink } from './thread-link.ts';
import { TokenSource } from './token-source.ts';

/** The server inside this process, which the client knows only by this description. */
export interface EmbeddedServer {
  /** The file URL of the link thread that has the server in it. */
  readonly entry: string;
  readonly limits: ServerLimits;
}

const SOCKET_THREAD = new URL('socket-main.js', import.meta.url).href;
const OPTIONS = ['url', 'token', 'session', 'window'];
const FIRST_RETRY_MS = 50;
const LONGEST_RETRY_MS = 2000;

export function checkOptions(options: CanvasOptions, otherNames: readonly string[] = []): void {
  const names = [...OPTIONS, ...otherNames];
  const stray = Object.keys(options).find((name) => !names.includes(name));
  if (stray) throw badRequest(`unknown option ${stray}; there are ${names.join(', ')}`);
  const { url, token, session, window } = options;
  if (url !== undefined) serverUrl(url);
  if (session !== undefined) checkSessionName(session);
  if (token && typeof token !== 'string' && typeof token !== 'function')
    throw badRequest('a token is a string, or a function that gives one');
  if (window && !([window.x, window.y, window.width, window.height].every(Number.isInteger) && hasArea(window)))
    throw badRequest('a window has a whole x and y, and a whole width and height of at least 1');
}

const hasArea = ({ width, height }: Rect): boolean => width > 0 && height > 0;

function errorOf({ error, welcome }: ThreadLink): TeleglError | undefined {
  if (welcome?.maxSide) return undefined;
  if (welcome) return new TeleglError('UNAVAILABLE', 'the server is of a version without WebGL');
  if (!error?.message.endsWith('does not answer')) return error;
  const hint = "a server in the program's own thread cannot answer while WebGL waits, so leave out the url";
  return new TeleglError(error.code, `${error.message} (${hint})`);
}

/** The server and the session where one canvas draws. */
export class Destination {
  readonly session: string;
  readonly window: Rect | undefined;
  /** The round trip to the server, in milliseconds. */
  roundTrip = 0;
  readonly #url: string | undefined;
  readonly #isPrivate: boolean;
  readonly #tokens: TokenSource;

  constructor(
    private readonly embedded: EmbeddedServer,
    { url, token, session, window }: CanvasOptions,
  ) {
    this.#url = url === undefined ? undefined : serverUrl(url).href;
    this.session = session ?? randomName();
    this.#isPrivate = session === undefined;
    this.window = window && { x: window.x, y: window.y, width: window.width, height: window.height };
    this.#tokens = new TokenSource(url === undefined ? undefined : token || undefined);
  }

  get isEmbedded(): boolean {
    return this.#url === undefined;
  }

  /** Starts the link thread if it is not running, so that it can load while the program goes on. */
  startThread(): LinkThread {
    return LinkThread.for(this.isEmbedded ? this.embedded.entry : SOCKET_THREAD);
  }

  /**
   * Blocks while it asks a server with a URL for its limits. Throws a TeleglError if the server is out of reach or
   * refuses.
   */
  learnLimits(): ServerLimits {
    if (this.isEmbedded) return this.embedded.limits;
    const probe = this.#probe();
    probe.waitForEnd();
    const error = errorOf(probe);
    if (error) throw error;
    this.roundTrip = probe.roundTrip;
    const { maxSide = 0, maxBatch = 0 } = probe.welcome ?? {};
    return { maxSide, maxBatch };
  }

  /** Resolves to true once the server admits the canvas, or to false once that is no longer wanted. */
  async whenReachable(isWanted: () => boolean): Promise<boolean> {
    for (let delay = FIRST_RETRY_MS; isWanted(); delay = Math.min(2 * delay, LONGEST_RETRY_MS)) {
      const probe = this.#probe();
      await probe.ended;
      if (!errorOf(probe)) return isWanted();
      // A script that is otherwise done must not wait for ever for a server that may never return.
      await setTimeout(delay, undefined, { ref: false });
    }
    return false;
  }

  open(listener: LinkListener): ThreadLink {
    const { window } = this;
    return this.#link({ temporary: this.#isPrivate, ...(window && { window }) }, false, listener);
  }

  /** A session that a probe makes is temporary, so that it is gone with the probe. */
  #probe(): ThreadLink {
    return this.#link({ temporary: true }, true);
  }

  #link(fields: Hello, isProbe: boolean, listener?: LinkListener): ThreadLink {
    const { x = 0, y = 0, width = 1, height = 1 } = this.window ?? {};
    // The server fits the framebuffer to a canvas that has no window. A named session may exist, with any size.
    const framebuffer = this.#isPrivate ? { width: Math.max(1, x + width), height: Math.max(1, y + height) } : {};
    const hello: Hello = { api: 'webgl', key: randomName(), create: true, framebuffer, ...fields };
    const target = { url: this.#url, session: this.session, hello, isProbe };
    return new ThreadLink(this.startThread(), target, this.#tokens, listener);
  }
}
