// What the program's thread and the link thread say to each other. Each link has a port of its own.
import type { MessagePort } from 'node:worker_threads';
import type { Hello, Refusal, SessionEvent, Welcome } from '../../../../protocol/wire/messages.ts';
import type { WireBatch } from '../../../connection/batch-stream.ts';
import type { BatchReply } from '../../host.ts';

/** The words of memory that the two threads share, which the program can read while it is blocked. */
export const SHARED = {
  /** Counts the link thread's messages. The program waits on it. */
  messages: 0,
  /** Counts the seconds for which the link thread has run. */
  pulse: 1,
  hasStopped: 2,
} as const;

export interface LinkTarget {
  /** The server's URL, or undefined for the server inside this process. */
  readonly url: string | undefined;
  readonly session: string;
  readonly hello: Hello;
  /** Set for a link that only asks for the server's limits, and leaves as soon as it has the welcome. */
  readonly isProbe: boolean;
}

export interface OpenLink extends LinkTarget {
  readonly port: MessagePort;
  /** The token, or true if the program must be asked for one at each connection. */
  readonly token: string | undefined | true;
}

export type ToThread =
  ({ type: 'batch' } & WireBatch) | { type: 'token'; token?: string; failure?: string } | { type: 'close' };

export type FromThread =
  | { type: 'welcome'; welcome: Welcome; roundTrip: number }
  | ({ type: 'reply' } & BatchReply)
  | { type: 'event'; event: SessionEvent }
  | { type: 'token' }
  | { type: 'ended'; refusal: Refusal | undefined };
