// What the main thread and a worker tell each other. Sessions and clients go by numbers that are never reused.

import type { ApiName, ErrorReport, Refusal, SessionEvent } from '../../protocol/wire/messages.ts';
import type { FramebufferConfig, FrameOptions, Rect } from '../../protocol/wire/options.ts';
import type { Result } from '../api/api.ts';
import type { UpdateRequest, Updates } from '../display/damage.ts';
import type { Picture } from '../display/picture.ts';

export interface WorkerSetup {
  readonly maxSide: number;
  readonly maxSessionMemory: number;
  readonly maxMemory: number;
  readonly maxCallTime: number;
  /** The counters of ServerMemory, and which of them is this worker's. */
  readonly memoryCounters: SharedArrayBuffer;
  readonly slot: number;
  /** The name of the channel between the workers, if there are several. */
  readonly sharingChannel?: string;
}

/** Requests that are answered, each as its arguments and its answer. */
export interface Requests {
  create(config: FramebufferConfig): undefined;
  /** With `isOneCall`, the limit on a call's time holds for all the client's calls together. */
  join(client: number, window: Rect | undefined, isOneCall: boolean, api?: ApiName): undefined;
  /** Finds what has changed in the front buffer, and cuts out what each group of viewers lacks. */
  update(requests: UpdateRequest[], spare: ArrayBuffer | undefined): Updates;
  frame(options: Required<FrameOptions>): Picture | Refusal;
  /** Stops the session for good. `running` is the client whose batch is part way through. */
  save(): { desktop: Uint8Array[]; format: number; running: number | undefined };
  restore(desktop: Uint8Array[]): undefined;
  /** Lets a restored session go on with the batch that it was in. */
  resume(): undefined;
  /** There are no more viewers. */
  unwatch(): undefined;
}

export type Request = { [Name in keyof Requests]: { name: Name; args: Parameters<Requests[Name]> } }[keyof Requests];

export type ToWorker = { session: number } & (
  | { type: 'request'; id: number; request: Request }
  | { type: 'batch'; client: number; sequence: number; bytes: Uint8Array; released: number }
  /** The replies up to this batch have left the server's memory. */
  | { type: 'release'; client: number; released: number }
  | { type: 'leave'; client: number }
  | { type: 'destroy' }
);

export interface Reply {
  readonly sequence: number;
  readonly answers: Result[];
  readonly errors: ErrorReport[];
  /** Roughly the memory that it holds. */
  readonly weight: number;
  readonly commands: number;
  /** The processor time that it took. */
  readonly milliseconds: number;
}

export type ClientNews = { client: number } & (
  | ({ type: 'reply' } & Reply)
  | { type: 'event'; event: SessionEvent }
  | { type: 'expelled'; refusal: Refusal }
);

export type SessionNews =
  | ClientNews
  /** The front buffer has changed since the last update. */
  | { type: 'damaged' }
  /** From the lowest window to the highest. */
  | { type: 'windows'; windows: { client: number; rect: Rect }[] }
  | { type: 'resized'; config: FramebufferConfig }
  /** A fault of the server's own ended the session. */
  | { type: 'crashed'; error: Error };

export type FromWorker = { session: number } & (
  | SessionNews
  | { type: 'response'; id: number; value?: unknown; refusal?: Refusal }
);

/** A worker's first message. It has a refusal if the worker could not get the memory for a trial session. */
export interface Started {
  readonly type: 'started';
  readonly refusal: Refusal | undefined;
}

export type Post = (message: FromWorker, transfer?: ArrayBuffer[]) => void;
