import type { Logger } from 'pino';
import type { Settings } from '../settings.ts';
import { InFlightMemory } from './in-flight-memory.ts';
import { Metrics } from './metrics.ts';

/** What all of one server's sessions and connections share. */
export class Environment {
  /** The longest batch that may be sent in parts. msgpack cannot encode a much longer one. */
  readonly maxBatch: number;
  readonly inFlight: InFlightMemory;
  readonly metrics = new Metrics();

  constructor(
    readonly settings: Settings,
    readonly log: Logger,
  ) {
    this.maxBatch = Math.min(settings.maxSessionMemory, settings.maxMemory, 2 ** 30);
    this.inFlight = new InFlightMemory(Math.max(settings.maxMemory / 5, this.maxBatch));
  }
}
