import type { BufferName } from '../../protocol/wire/options.ts';
import type { Draw } from '../example.ts';

export const DEFAULT_SIZE = { width: 960, height: 540 };

/** What the runner gives the code that connects an example of either API. */
export interface Run {
  readonly server: string;
  readonly token: string | undefined;
  readonly session: string;
  report(text: string, isFatal?: boolean): void;
  setConnected(isConnected: boolean): void;
  /** Called once the session exists and can be watched. */
  started(): void;
  /** Called when the example has closed its own context. */
  finished(): void;
}

/** An example's connection to the server. */
export interface Stage {
  /** Runs the example's set-up, and gives its function that draws a frame. */
  setUp(): Promise<Draw | undefined>;
  readonly isOpen: boolean;
  /** Resolves when the server can take another frame. */
  ready(): Promise<unknown>;
  /** A picture of one of the session's other buffers, if it has them. */
  inspect?(buffer: BufferName): Promise<Uint8Array>;
  close(): Promise<unknown>;
}
