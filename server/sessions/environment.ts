import type { Logger } from 'pino';
import { TeleglError } from '../../protocol/wire/errors.ts';
import type { Settings } from '../settings.ts';
import { Metrics } from './metrics.ts';

/** What the main thread holds on its way: batches that have not run, scenes, and pictures. */
export class Transit {
  bytes = 0;

  constructor(private readonly limit: number) {}

  get isFull(): boolean {
    return this.bytes > this.limit;
  }

  /** Throws UNAVAILABLE. */
  requireRoom(): void {
    if (this.isFull) throw new TeleglError('UNAVAILABLE', "the server's memory is full (--max-memory)");
  }

  holdDuring<T>(bytes: number, work: Promise<T>): Promise<T> {
    this.bytes += bytes;
    return work.finally(() => {
      this.bytes -= bytes;
    });
  }
}

/** What all of one server's sessions and connections share. */
export class Environment {
  /** The longest batch, in parts. msgpack cannot frame much more. */
  readonly maxBatch: number;
  readonly transit: Transit;
  readonly metrics = new Metrics();

  constructor(
    readonly settings: Settings,
    readonly log: Logger,
  ) {
    this.maxBatch = Math.min(settings.maxSessionMemory, settings.maxMemory, 2 ** 30);
    this.transit = new Transit(Math.max(settings.maxMemory / 5, this.maxBatch));
  }
}
