// The main thread's half of a saved session (docs/saved-sessions.md).
import type { SessionEvent } from '../../protocol/wire/messages.ts';
import type { FramebufferConfig } from '../../protocol/wire/options.ts';
import type { Outgoing } from './clients/outbox.ts';

export interface SavedClient {
  readonly id: number;
  readonly key: string;
  /** The sequence number of the last batch that was answered. `isRunning` says whether the next was interrupted. */
  readonly answered: number;
  readonly isRunning: boolean;
  readonly lastNumber: number;
  readonly unconfirmed: Outgoing[];
  readonly events: SessionEvent[];
}

export interface SessionOptions {
  readonly framebuffer: FramebufferConfig;
  readonly isTemporary: boolean;
}

export interface SessionMetadata extends SessionOptions {
  readonly createdAt: string;
  readonly lastId: number;
  /** The drawing clients, under the name that the saved format has for them. */
  readonly members: SavedClient[];
}

export interface SavedSession {
  readonly metadata: SessionMetadata;
  /** The sections of the worker's half. */
  readonly desktop: Uint8Array[];
}
