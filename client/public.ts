// What `telegl/client` exports in browsers and Node alike.
export { type ErrorCode, TeleglError } from '../protocol/errors.ts';
export type { Input, Patch } from '../protocol/messages.ts';
export type { Context } from './context.ts';
export type { ConnectOptions, ContextEvents, FrameOptions, GlErrorEvent, Rect } from './types.ts';
export type { ShownPicture, Viewer, ViewerEvents, WatchOptions } from './viewer.ts';
