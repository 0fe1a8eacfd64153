import type { TeleglError } from '../../protocol/wire/errors.ts';
import type { SessionEvents } from '../../protocol/wire/messages.ts';
import type { FramebufferConfig, FrameOptions as FrameSettings, Rect } from '../../protocol/wire/options.ts';
import type { Token } from '../connection/token.ts';

export type { Rect, Token };

declare global {
  // A program that has neither the DOM library nor Node's types would otherwise lack this name.
  interface URL {
    toJSON(): string;
  }
}

/** Each option may be left out or be undefined, also under `exactOptionalPropertyTypes`. */
type Optional<Options> = { [Name in keyof Options]?: Options[Name] | undefined };

export type FrameOptions = Optional<FrameSettings>;

/** An input pointer: an array or a typed array. */
export type Numbers = ArrayLike<number>;
/** Memory that is read as it is: a buffer, any view of one, or an `ImageData`. */
export type Bytes = ArrayBufferLike | ArrayBufferView | { readonly data: ArrayBufferView };
/** C's `void *`: raw bytes, or a plain array whose elements have the call's `type`. */
export type Data = Bytes | readonly number[];

export interface ConnectOptions extends Optional<FramebufferConfig> {
  /** The session's name. Without one, the session gets a random name and ends with its last client. */
  session?: string | undefined;
  window?: Rect | undefined;
  /** The access token. If it is a function, it is called at each connection. */
  token?: Token | undefined;
}

export interface GlErrorEvent {
  /** The error's code, as `getError` gives it. */
  code: number;
  /** The method that was called. */
  call: string;
  message: string;
}

export interface ConnectionEvents {
  disconnect: undefined;
  reconnect: undefined;
  /** The last event. It has an error unless the program called `close()`. */
  close: TeleglError | undefined;
}

export interface ContextEvents extends SessionEvents, ConnectionEvents {
  glError: GlErrorEvent;
}
