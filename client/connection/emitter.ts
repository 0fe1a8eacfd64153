type Listener<Data> = (data: Data) => void;

/** Typed events for browsers and Node alike. */
export class Emitter<Events> {
  readonly #listeners = new Map<keyof Events, Set<Listener<never>>>();

  constructor(names: readonly (keyof Events)[]) {
    for (const name of names) this.#listeners.set(name, new Set());
  }

  on<Name extends keyof Events>(name: Name, listener: Listener<Events[Name]>): () => void {
    const listeners = this.#listeners.get(name);
    if (!listeners)
      throw new TypeError(`unknown event ${String(name)}; there are ${[...this.#listeners.keys()].join(', ')}`);
    if (typeof listener !== 'function') throw new TypeError('the listener must be a function');
    listeners.add(listener);
    return () => void listeners.delete(listener);
  }

  emit<Name extends keyof Events>(name: Name, data: Events[Name]): void {
    for (const listener of [...(this.#listeners.get(name) ?? [])]) {
      try {
        (listener as Listener<Events[Name]>)(data);
      } catch (error) {
        // The listener's error is thrown again later, so that it cannot interrupt the connection's own work.
        queueMicrotask(() => {
          throw error;
        });
      }
    }
  }
}
