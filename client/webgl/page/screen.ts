import { PictureStream } from './picture-stream.ts';
import type { RemoteServer } from './remote-server.ts';

export type AnyCanvas = HTMLCanvasElement | OffscreenCanvas;
export type Context2D = CanvasRenderingContext2D | OffscreenCanvasRenderingContext2D;

/** Canvases that people may see although they are in no document: those that feed an element or a media stream. */
export const shownElsewhere = new WeakSet<object>();

/** Canvases whose session is shown by a viewer of its own, so that they need no pictures. */
export const watchedElsewhere = new WeakSet<object>();

/**
 * Shows a session's picture on a canvas, through a 2D context that the page never gets. A canvas that cannot be seen
 * gets no stream.
 */
export class Screen {
  readonly #context: Context2D;
  readonly #server: RemoteServer;
  readonly #onRefusal: (cause: string) => void;
  #session: string | undefined;
  #stream: PictureStream | undefined;
  #hasPicture = false;

  constructor(context: Context2D, server: RemoteServer, onRefusal: (cause: string) => void) {
    this.#context = context;
    this.#server = server;
    this.#onRefusal = onRefusal;
    // An element's box changes when it enters or leaves the document.
    if ('isConnected' in context.canvas) new ResizeObserver(() => this.update()).observe(context.canvas);
  }

  /** A worker cannot tell whether its canvas came from an element. */
  get isVisible(): boolean {
    const { canvas } = this.#context;
    return (
      shownElsewhere.has(canvas) || ('isConnected' in canvas ? canvas.isConnected : typeof document === 'undefined')
    );
  }

  /** Starts showing a session. With no session, the canvas becomes blank. */
  show(session: string | undefined): void {
    if (session !== this.#session) {
      this.#stop();
      this.#context.clearRect(0, 0, this.#context.canvas.width, this.#context.canvas.height);
    }
    this.#session = session;
    this.update();
  }

  /** Starts the stream if the canvas can be seen, and stops it if not. */
  update(): void {
    if (this.#session === undefined || !this.isVisible || watchedElsewhere.has(this.#context.canvas))
      return this.#stop();
    if (this.#stream) return;
    const stream: PictureStream = new PictureStream(this.#server, this.#session, {
      changed: () => {
        this.#hasPicture ||= stream === this.#stream;
        this.repaint();
      },
      refused: (cause) => stream === this.#stream && this.#onRefusal(cause),
    });
    this.#stream = stream;
  }

  /** After a resize the old picture is stretched until the new one comes, since a blank canvas would flicker. */
  repaint(): void {
    if (!this.#stream || !this.#hasPicture) return;
    const context = this.#context;
    context.globalCompositeOperation = 'copy';
    context.drawImage(this.#stream.picture, 0, 0, context.canvas.width, context.canvas.height);
  }

  #stop(): void {
    this.#stream?.close();
    this.#stream = undefined;
    this.#hasPicture = false;
  }
}
