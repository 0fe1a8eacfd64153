// What `telegl/client` exports in browsers and Node alike.
import type { Token } from './gl1/types.ts';
import type { Canvas, WatchOptions as ViewerOptions } from './viewer/viewer.ts';

export { type ErrorCode, TeleglError } from '../protocol/wire/errors.ts';
export type { Input } from '../protocol/wire/messages.ts';
export type { Context } from './gl1/context.ts';
export type { Pixels } from './gl1/methods.generated.ts';
export type { ConnectOptions, ContextEvents, Data, FrameOptions, GlErrorEvent, Rect, Token } from './gl1/types.ts';
export type { Patch, ShownPicture, Viewer, ViewerEvents } from './viewer/viewer.ts';

export interface WatchOptions extends Omit<ViewerOptions, 'token' | 'canvas'> {
  token?: Token | undefined;
  /** It takes the session's size, and its input goes to the drawing clients. Without one, listen for `picture`. */
  canvas?: Canvas | null | undefined;
}
