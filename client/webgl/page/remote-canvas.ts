import { nextTurn } from '../../connection/event-loop.ts';
import { createContext } from '../create-context.ts';
import type { ContextHandle, ContextHost, ContextLink, ServerLimits, SourceOptions, SourcePixels } from '../host.ts';
import { readSource } from './images/sources.ts';
import { PageLink } from './link.ts';
import type { LiveContexts } from './live-contexts.ts';
import { FrameWindow } from './pacing.ts';
import type { RemoteServer } from './remote-server.ts';
import { type AnyCanvas, type Context2D, Screen } from './screen.ts';

const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 2000;

const sizeOf = ({ width, height }: AnyCanvas): string => `${width} by ${height}`;

const remoteCanvases = new WeakMap<object, RemoteCanvas>();

/** Returns undefined for anything but a canvas that has a remote context. */
export const remoteOf = (value: unknown): RemoteCanvas | undefined => remoteCanvases.get(value as object);

/** The browser keeps an open socket alive, so a link holds its canvas weakly, and ends when the canvas is collected. */
const abandonedLinks = new FinalizationRegistry<PageLink>((link) => link.close());

function weakLink(server: RemoteServer, owner: WeakRef<RemoteCanvas>): PageLink {
  const link: PageLink = new PageLink(server, (cause) => owner.deref()?.linkEnded(link, cause));
  return link;
}

/** A canvas of the page, as the host of a context. */
export class RemoteCanvas implements ContextHost {
  readonly canvas: AnyCanvas;
  readonly version: 1 | 2;
  readonly screen: Screen;
  readonly handle: ContextHandle;
  readonly readsDisplayP3 = true;
  readonly #server: RemoteServer;
  readonly #live: LiveContexts;
  readonly #sizeAttributes: MutationObserver | undefined;
  #link: PageLink | undefined;
  #onLost = (_cause: string): void => {};
  #frames: FrameWindow | undefined;
  #size: string;
  #isClosed = false;
  /** Whether a browser would by now have put the last picture on the screen, and so have cleared the drawing buffer. */
  #wasComposited = false;

  constructor(display: Context2D, version: 1 | 2, attributes: unknown, server: RemoteServer, live: LiveContexts) {
    const { canvas } = display;
    this.canvas = canvas;
    this.version = version;
    this.#size = sizeOf(canvas);
    this.#server = server;
    this.#live = live;
    this.screen = new Screen(display, server, (cause) => this.close(cause));
    this.handle = createContext(this, version, attributes);
    if ('isConnected' in canvas) {
      this.#sizeAttributes = new MutationObserver(() => this.resize());
      this.#sizeAttributes.observe(canvas, { attributeFilter: ['width', 'height'] });
    }
    remoteCanvases.set(canvas, this);
    live.add(this);
  }

  get limits(): ServerLimits {
    return this.#server.limits as ServerLimits;
  }

  get isDisplayed(): boolean {
    return this.screen.isVisible;
  }

  get isBehind(): boolean {
    return this.#frames?.isFull ?? false;
  }

  openLink(onLost: (cause: string) => void): ContextLink {
    const link = weakLink(this.#server, new WeakRef(this));
    this.#link = link;
    this.#onLost = onLost;
    this.#frames = new FrameWindow(this.#server.roundTrip);
    abandonedLinks.register(this, link, link);
    // A context that has been restored counts again.
    this.#live.add(this);
    return link;
  }

  linkEnded(link: PageLink, cause: string | undefined): void {
    abandonedLinks.unregister(link);
    if (link !== this.#link) return;
    this.#link = this.#frames = undefined;
    this.screen.show(undefined);
    if (cause !== undefined) this.#onLost(cause);
  }

  whenReachable(): Promise<void> {
    return new Promise((resolve) => {
      const attempt = (delay: number): void => {
        if (this.#isClosed) return;
        const again = (): void => void setTimeout(() => attempt(Math.min(2 * delay, LONGEST_RETRY_MS)), delay);
        this.#server.checkLater().then(() => this.#isClosed || resolve(), again);
      };
      attempt(FIRST_RETRY_MS);
    });
  }

  readSource(source: unknown, options: SourceOptions): SourcePixels | undefined {
    const remote = options.colorSpace === 'srgb' ? remoteOf(source) : undefined;
    return remote?.read() ?? readSource(source, options);
  }

  schedulePresent(present: () => void): void {
    void nextTurn().then(present);
  }

  presented(shown: Promise<void>): void {
    const [link, frames, sentAt] = [this.#link, this.#frames, performance.now()];
    frames?.sent();
    this.#wasComposited = false;
    const watch = (): void => {
      if (link === this.#link) this.screen.show(link?.session);
    };
    const onShown = (): void => {
      frames?.shown(sentAt, performance.now());
      watch();
    };
    shown.then(onShown, onShown);
    // Opening the stream takes a few round trips, so it starts while the server is still drawing the first picture.
    link?.welcomed.then(watch);
    if (!this.screen.isVisible) return;
    globalThis.requestAnimationFrame?.(() => {
      this.#wasComposited = true;
    });
  }

  /** Blocks for the exact pixels. */
  read(): SourcePixels {
    this.followAttributes();
    return this.handle.readCanvas(!this.#wasComposited);
  }

  /**
   * Call it when the width or height has been set. As in a browser, setting the same size again leaves the picture
   * alone.
   */
  resize(): void {
    this.#sizeAttributes?.takeRecords();
    const size = sizeOf(this.canvas);
    if (size !== this.#size) this.handle.resize();
    this.#size = size;
    this.screen.repaint();
  }

  /** Resizes now if an attribute has changed, which the observer would report only at a microtask. */
  followAttributes(): void {
    if (this.#sizeAttributes?.takeRecords().length) this.resize();
  }

  /** Loses the context for good. */
  close(cause: string): void {
    this.#isClosed = true;
    console.warn(`WebGL: CONTEXT_LOST_WEBGL: ${cause}`);
    this.handle.lose(cause);
  }

  /** Ends the server's context without firing any event, for a page that is going away. */
  hangUp(): void {
    this.#link?.close();
  }
}
