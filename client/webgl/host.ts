// What a WebGL context needs of the place where it runs. Node and pages each provide it in their own way.
import type { Answer, ErrorReport } from '../../protocol/wire/messages.ts';

/** What the server said of one batch. */
export interface BatchReply {
  readonly answers: readonly Answer[];
  readonly errors: readonly ErrorReport[];
}

/** The server's limits, which a context must know before its first call. */
export interface ServerLimits {
  readonly maxSide: number;
  /** The longest batch, in bytes. */
  readonly maxBatch: number;
}

/**
 * The connection to one context on a server. It opens its session at the first batch, and hides dropped connections.
 */
export interface ContextLink {
  /**
   * Sends a batch's calls, which the caller may reuse as soon as this returns. `onReply` is called in the order of the
   * batches, from the event loop or from within `wait`. It may block while the server is far behind.
   */
  send(calls: readonly unknown[], onReply: (reply: BatchReply) => void): void;
  /** Blocks until every batch has had its reply, or the context has been lost. */
  wait(): void;
  /** Ends the server's context, after what has been sent. */
  close(): void;
}

/** Pixels from an image, a canvas or a video frame. */
export interface SourcePixels {
  readonly width: number;
  readonly height: number;
  /** RGBA, top row first. */
  readonly data: Uint8Array;
  /** Whether the colours have been multiplied by alpha. */
  readonly isPremultiplied: boolean;
  /** An ImageBitmap ignores UNPACK_FLIP_Y_WEBGL and UNPACK_PREMULTIPLY_ALPHA_WEBGL. */
  readonly isBitmap: boolean;
  /** Whether each channel is two bytes, low byte first. Such pixels are neither premultiplied nor a bitmap's. */
  readonly isDeep?: boolean;
  /** An SVG image may have no size. Any other source without pixels is not ready, and is an error. */
  readonly mayBeEmpty?: boolean;
}

export interface SourceOptions {
  /**
   * Whether the program wants premultiplied colours. A host that can give either form should give this one, since
   * converting loses precision.
   */
  readonly premultiplied: boolean;
  /** Whether the source's colour profile applies. */
  readonly convertsColors: boolean;
  /** What the colours are converted to. It is sRGB unless the host has `readsDisplayP3`. */
  readonly colorSpace: 'srgb' | 'display-p3';
  /** Whether the upload's type holds more than 8 bits a channel. */
  readonly isDeep: boolean;
}

/** A canvas as its context sees it. */
export interface ContextHost {
  /** What `gl.canvas` is. It gets `webglcontextlost` and `webglcontextrestored`. */
  readonly canvas: EventTarget & { readonly width: number; readonly height: number };
  readonly limits: ServerLimits;
  /** False for a canvas that nobody can see. A browser does not composite that, so it keeps its drawing buffer. */
  readonly isDisplayed?: boolean;
  /** Whether `readSource` can convert to Display P3. */
  readonly readsDisplayP3?: boolean;
  /** A new link. `onLost` is called at most once, when the server's context is gone for good. */
  openLink(onLost: (cause: string) => void): ContextLink;
  /** Resolves when a server can be reached again after a loss, and never if the canvas is closed first. */
  whenReachable(): Promise<void>;
  /**
   * Returns the source's pixels, or undefined if the value is not a TexImageSource. It may throw, for example for an
   * image of another origin.
   */
  readSource(source: unknown, options: SourceOptions): SourcePixels | undefined;
  /**
   * Arranges for `present` to be called once control has returned to the event loop. A microtask would be too early.
   */
  schedulePresent(present: () => void): void;
  /**
   * The context has sent a picture to be shown. `shown` resolves when the server has it in the session's framebuffer.
   */
  presented(shown: Promise<void>): void;
}

/** What a host may ask of the context that it made. */
export interface ContextHandle {
  readonly gl: WebGLRenderingContext | WebGL2RenderingContext;
  /** Call it whenever the canvas's width or height has been set, even to what it was. */
  resize(): void;
  /**
   * Blocks until it has the canvas's exact pixels. With `isLast`, they are those of the last picture even if that has
   * been shown. Otherwise it behaves as a browser does: a shown picture is gone unless `preserveDrawingBuffer` keeps
   * it.
   */
  readCanvas(isLast: boolean): SourcePixels;
  /** The last picture as an encoded frame, as OpenGL's `frame` gives it. */
  frame(options: { format: string; quality: number; alpha: boolean }): Promise<Uint8Array<ArrayBuffer>>;
  /** Does the same as `frame`, but blocks. */
  frameNow(options: { format: string; quality: number; alpha: boolean }): Uint8Array<ArrayBuffer>;
  /** Loses the context, as when its canvas is closed or a page has too many. */
  lose(cause: string): void;
}
