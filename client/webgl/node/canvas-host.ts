import { setImmediate } from 'node:timers';
import { TeleglError } from '../../../protocol/wire/errors.ts';
import type { Input } from '../../../protocol/wire/messages.ts';
import { createContext } from '../create-context.ts';
import type { ContextHandle, ContextHost, ContextLink, ServerLimits, SourcePixels } from '../host.ts';
import { FramePacer } from './globals/animation-frames.ts';
import { pixelsOf } from './images/sources.ts';
import type { Destination } from './link/destination.ts';
import type { LinkListener, ThreadLink } from './link/thread-link.ts';

/** Ends the contexts of canvases that the program has dropped without closing them. */
const abandoned = new FinalizationRegistry<Set<ThreadLink>>((links) => {
  for (const link of links) link.close();
});

/** A link's port keeps the link alive, and must not keep the canvas alive through it. */
const weakly = (listener: WeakRef<LinkListener>): LinkListener => ({
  lost: (error) => listener.deref()?.lost?.(error),
});

/** This is outside the class so that its closure does not keep the host alive either. */
function track(links: Set<ThreadLink>, link: ThreadLink): void {
  links.add(link);
  void link.ended.then(() => links.delete(link));
}

/** Gives one context what it needs in Node. */
export class CanvasHost implements ContextHost {
  readonly limits: ServerLimits;
  readonly handle: ContextHandle;
  readonly #links = new Set<ThreadLink>();
  readonly #pacer: FramePacer;
  /** The current link refers to this only weakly if the server is in this process. */
  #listener: LinkListener | undefined;
  #present: (() => void) | undefined;
  #isClosed = false;

  /** Throws a TeleglError if the server is out of reach or refuses. */
  constructor(
    readonly canvas: ContextHost['canvas'],
    private readonly destination: Destination,
    readonly version: 1 | 2,
    attributes: WebGLContextAttributes | undefined,
    private readonly onInput: (input: Input) => void,
  ) {
    this.limits = destination.learnLimits();
    this.#pacer = new FramePacer(destination.roundTrip);
    this.handle = createContext(this, version, attributes);
    abandoned.register(this, this.#links);
  }

  openLink(onLost: (cause: string) => void): ContextLink {
    let link: ThreadLink | undefined;
    const listener: LinkListener = {
      event: ([name, data]) => name === 'input' && this.onInput(data),
      lost: (error) => {
        this.#pacer.reset();
        onLost(error.message);
      },
    };
    this.#listener = listener;
    return {
      send: (calls, onReply) => {
        link ??= this.#open(listener);
        link?.send(calls, onReply);
      },
      wait: () => link?.wait(),
      close: () => {
        this.#pacer.reset();
        link?.close();
      },
    };
  }

  whenReachable(): Promise<void> {
    return new Promise((resolve) => {
      void this.destination.whenReachable(() => !this.#isClosed).then((isReachable) => isReachable && resolve());
    });
  }

  readSource(source: unknown): SourcePixels | undefined {
    return pixelsOf(source);
  }

  schedulePresent(present: () => void): void {
    this.#present = present;
    setImmediate(() => this.#presentIfDue());
  }

  presented(shown: Promise<void>): void {
    this.#pacer.add(shown);
  }

  /** Shows what has been drawn, and ends the context. */
  async close(): Promise<void> {
    if (!this.#isClosed) {
      this.#isClosed = true;
      this.#presentIfDue();
      this.handle.lose('the canvas was closed');
    }
    for (const link of this.#links) link.close();
    await Promise.all(Array.from(this.#links, (link) => link.ended));
  }

  #presentIfDue(): void {
    const present = this.#present;
    this.#present = undefined;
    present?.();
  }

  #open(listener: LinkListener): ThreadLink | undefined {
    try {
      // Viewers can reach a canvas on a server, so such a canvas is still in use even if the program only has listeners
      // on it.
      const isWeak = this.destination.isEmbedded && listener === this.#listener;
      const link = this.destination.open(isWeak ? weakly(new WeakRef(listener)) : listener);
      track(this.#links, link);
      return link;
    } catch (error) {
      if (!(error instanceof TeleglError)) throw error;
      listener.lost?.(error);
      return undefined;
    }
  }
}
