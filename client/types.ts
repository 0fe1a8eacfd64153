import type { TypedArray } from '../protocol/elements.ts';
import type { TeleglError } from '../protocol/errors.ts';
import type { SessionEvents } from '../protocol/messages.ts';
import type { FramebufferConfig, Rect } from '../protocol/options.ts';

export type { FrameOptions, Rect } from '../protocol/options.ts';

/** An input pointer: an array or a typed array. */
export type Numbers = ArrayLike<number>;
/** C's `void *`: raw bytes, or a plain array whose elements have the call's `type`. */
export type Data = ArrayBufferView | readonly number[];
/** A typed array of the call's `type`. */
export type Pixels = Exclude<TypedArray, Float64Array>;

export type Token = string | (() => string | undefined | Promise<string | undefined>);

export interface ConnectOptions extends Partial<FramebufferConfig> {
  /** Without a name, the session gets a random one and ends with its last client. */
  session?: string;
  window?: Rect;
  /** A function is called at each connection. */
  token?: Token;
}

export interface GlErrorEvent {
  /** As `getError` gives it. */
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
