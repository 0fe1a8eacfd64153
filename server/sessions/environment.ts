import type { Logger } from 'pino';
import type { Settings } from '../settings.ts';

/** The batches that the server holds and has not yet run, over all connections. */
export class Transit {
  bytes = 0;

  constructor(private readonly limit: number) {}

  get isFull(): boolean {
    return this.bytes > this.limit;
  }
}

/** What all of one server's sessions and connections share. */
export class Environment {
  /** The longest batch, in parts. msgpack cannot frame much more. */
  readonly maxBatch: number;
  readonly transit: Transit;

  constructor(
    readonly settings: Settings,
    readonly log: Logger,
  ) {
    this.maxBatch = Math.min(settings.maxSessionMemory, settings.maxMemory, 2 ** 30);
    this.transit = new Transit(Math.max(settings.maxMemory / 5, this.maxBatch));
  }
}
