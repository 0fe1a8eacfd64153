// The main thread's half of a saved session (docs/saved-sessions.md).
import type { SessionEvent } from '../../protocol/wire/messages.ts';
import type { FramebufferConfig } from '../../protocol/wire/options.ts';
import type { Outgoing } from './clients/outbox.ts';

export interface SavedClient {
  readonly id: number;
  readonly key: string;
  /** The last batch that was answered, and whether the one after it is part way through. */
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
  readonly members: SavedClient[];
}

export interface SavedSession {
  readonly metadata: SessionMetadata;
  /** The sections of the worker's half. */
  readonly desktop: Uint8Array[];
}
