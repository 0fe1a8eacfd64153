// The main thread's half of a saved session (docs/saved-sessions.md).
import type { SessionEvent } from '../../protocol/wire/messages.ts';
import type { FramebufferConfig } from '../../protocol/wire/options.ts';
import type { Outgoing } from './clients/outbox.ts';

export interface SavedMember {
  readonly id: number;
  readonly key: string;
  /** The last batch that was answered, and whether the one after it is part way through. */
  readonly answered: number;
  readonly isRunning: boolean;
  readonly lastNumber: number;
  readonly unconfirmed: Outgoing[];
  readonly events: SessionEvent[];
}

export interface SessionShape {
  readonly framebuffer: FramebufferConfig;
  readonly isTemporary: boolean;
}

export interface SavedMembers extends SessionShape {
  readonly createdAt: string;
  readonly lastId: number;
  readonly members: SavedMember[];
}

export interface SavedSession {
  readonly members: SavedMembers;
  /** The sections of the worker's half. */
  readonly desktop: Uint8Array[];
}
