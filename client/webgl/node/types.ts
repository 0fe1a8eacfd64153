/// <reference lib="dom" preserve="true" />
import type { FrameOptions as FrameSettings, Rect } from '../../../protocol/wire/options.ts';
import type { Token } from '../../connection/token.ts';

export interface CanvasOptions {
  /** The URL of a server, as for `connect`. Without one, the canvas renders in threads of this process. */
  url?: string | URL | undefined;
  /** The access token. If it is a function, it is called at each connection. */
  token?: Token | undefined;
  /** The session's name. Without one, the session gets a random name and ends with the context. */
  session?: string | undefined;
  /** Where the picture goes in a session that several clients share. */
  window?: Rect | undefined;
}

/** The options of `createCanvas` apply to every canvas that the globals make. */
export interface InstallOptions extends CanvasOptions {
  /** In Node: a folder whose files `fetch` may read, by relative path or file URL, as loaders do. */
  files?: string | URL | undefined;
  /** In a page: `'missing'` leaves the browser's own WebGL alone where there is one. */
  when?: 'always' | 'missing' | undefined;
}

export type FrameOptions = { [Name in keyof FrameSettings]?: FrameSettings[Name] | undefined };

/** Node's `Buffer`, for a program that has Node's types. */
export type NodeBuffer = typeof globalThis extends { Buffer: { alloc(size: number): infer Bytes } }
  ? Bytes
  : Uint8Array<ArrayBuffer>;

/** What a canvas has here and not in a browser. */
export interface CanvasExtras {
  /** The name to watch at `/view/NAME`. */
  readonly session: string;
  /** The last picture, even one that has been shown. The default is an opaque PNG. */
  frame(options?: FrameOptions): Promise<Uint8Array<ArrayBuffer>>;
  /** The last picture with its transparency. It blocks. `quality` is from 0 to 1. */
  toBuffer(mimeType?: 'image/png' | 'image/jpeg' | 'image/webp', config?: { quality?: number } | number): NodeBuffer;
  /** Ends the context. Resolves when the server has let go of it. */
  close(): Promise<void>;
}

/** A canvas has the type of an element so that libraries accept it, but it has only the members that they use. */
export interface Canvas extends HTMLCanvasElement, CanvasExtras {}

/** A path, a file or data URL, a `Blob` or the bytes of an image file. */
export type ImageSource = string | URL | Blob | ArrayBuffer | ArrayBufferView;
