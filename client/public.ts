// What `telegl/client` exports in browsers and Node alike.
export { type ErrorCode, TeleglError } from '../protocol/wire/errors.ts';
export type { Input } from '../protocol/wire/messages.ts';
export type { Context } from './gl1/context.ts';
export type { Pixels } from './gl1/methods.generated.ts';
export type { ConnectOptions, ContextEvents, Data, FrameOptions, GlErrorEvent, Rect, Token } from './gl1/types.ts';
export type { Patch, ShownPicture, StreamStatus, Viewer, ViewerEvents, WatchOptions } from './viewer/viewer.ts';
