// The results of queries and fences. They are fetched without the program asking, and the program must not see one
// until control has returned to the event loop (WebGL 2.0, sections 3.7.12 and 3.7.14).
import { COMMANDS } from '../../protocol/webgl/commands.ts';
import { GL } from '../../protocol/webgl/constants.ts';
import type { Query } from '../../webgl/objects.ts';
import type { Client } from './client.ts';
import type { Sync } from './objects.ts';

export class Results {
  readonly #values = new WeakMap<Query, { value?: number }>();
  readonly #ended = new Set<Query>();
  #fences: Sync[] = [];
  #withheld: (() => void)[] = [];

  constructor(private readonly client: Client) {}

  /** Returns a query's result, or undefined until that is available. */
  valueOf(query: Query): number | undefined {
    return this.#values.get(query)?.value;
  }

  began(query: Query): void {
    this.#values.delete(query);
    this.#ended.delete(query);
  }

  ended(query: Query): void {
    this.#ended.add(query);
    this.client.scheduleTurn();
  }

  fence(sync: Sync): void {
    this.#fences.push(sync);
    this.client.scheduleTurn();
  }

  /**
   * Asks for the results that have become due since the last turn. Asking any earlier would make the server finish its
   * drawing in the middle of a frame.
   */
  turn(): void {
    const { client } = this;
    for (const reveal of this.#withheld.splice(0)) reveal();
    for (const query of this.#ended) {
      if (query.isDeleted) continue;
      const result: { value?: number } = {};
      const primitives = query.target === GL.TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN ? query.primitives : undefined;
      this.#values.set(query, result);
      client.run(COMMANDS.queryResult, [query], (hasPassed) =>
        this.#reveal(() => {
          result.value = primitives ?? Number(hasPassed === true);
        }),
      );
    }
    this.#ended.clear();
    const fences = this.#fences.splice(0);
    if (fences.length === 0) return;
    client.run(COMMANDS.finish, [], () =>
      this.#reveal(() => {
        for (const fence of fences) fence.isSignaled = true;
      }),
    );
  }

  #reveal(reveal: () => void): void {
    if (!this.client.recorder.isWaiting) return reveal();
    this.#withheld.push(reveal);
    this.client.scheduleTurn();
  }
}
