import type { Method } from '../protocol/methods.ts';
import { INITIAL_PIXEL_STORE } from '../protocol/pixel-layout.ts';
import type { Recorder } from './recorder.ts';

/** What the GL methods of one context work on. */
export class Caller {
  unpack = INITIAL_PIXEL_STORE;
  /** True only where it is certain: a display list may hold a Begin or an End that the client does not see. */
  isInsideBegin = false;

  constructor(readonly recorder: Recorder) {}
}

export const CALLER = Symbol('caller');

export interface HasCaller {
  readonly [CALLER]: Caller;
}

export type Implementation = (this: HasCaller, ...args: never[]) => unknown;

/** Turns a method's checked arguments into calls on the wire. */
export type Encoder = (caller: Caller, method: Method, ...args: never[]) => unknown;
