// A context's occlusion queries.
import type { Query } from '../../../webgl/objects.ts';
import type { Task } from '../../base/task.ts';
import type { Device, OcclusionQuery } from '../../renderer/device.ts';

/** With this many counters waiting to be freed, the next query waits for the queued drawing. */
const MAX_RETIRED = 1024;

export class Queries {
  readonly #counters = new Map<Query, OcclusionQuery>();
  /** The queries that had already passed when the session was saved. */
  readonly #passedEarlier = new Set<Query>();
  /** Counters that queued drawing may still write. */
  readonly #retired: OcclusionQuery[] = [];

  constructor(private readonly device: Device) {}

  counterOf(query: Query): OcclusionQuery | undefined {
    return this.#counters.get(query);
  }

  /**
   * Starts a query with a new counter, so that it need not wait for the drawing that uses the old one. Throws
   * OutOfMemory.
   */
  *begin(query: Query, hasPassed = false): Task {
    this.free(query);
    if (this.#retired.length >= MAX_RETIRED) yield* this.device.finish();
    if (!this.device.isBusy) this.#freeRetired();
    this.#counters.set(query, this.device.createQuery());
    if (hasPassed) this.#passedEarlier.add(query);
  }

  *hasPassed(query: Query): Task<boolean> {
    yield* this.device.finish();
    return this.#passedEarlier.has(query) || this.#counters.get(query)?.hasPassed === true;
  }

  free(query: Query): void {
    const counter = this.#counters.get(query);
    if (counter) this.#retired.push(counter);
    this.#counters.delete(query);
    this.#passedEarlier.delete(query);
  }

  /** No drawing may be queued. */
  close(): void {
    for (const query of this.#counters.keys()) this.free(query);
    this.#freeRetired();
  }

  #freeRetired(): void {
    for (const counter of this.#retired.splice(0)) counter.free();
  }
}
