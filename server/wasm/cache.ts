import { isSame } from '../base/equality.ts';
import { type Exports, instantiate, ModuleBuilder } from './module.ts';

/** Keeps the entries that were used last. */
class Recent<T> {
  readonly #entries = new Map<string, T>();

  constructor(private readonly capacity: number) {}

  get(key: string, make: () => T): T {
    const value = this.#entries.get(key) ?? make();
    this.#entries.delete(key);
    this.#entries.set(key, value);
    if (this.#entries.size > this.capacity) this.#entries.delete(this.#entries.keys().next().value as string);
    return value;
  }
}

/** Modules hold no data, so all of a worker's sessions share them. */
const MODULES = new Recent<WebAssembly.Module>(512);
const INSTANCES_PER_MEMORY = 96;

export interface Routine {
  /** The same name is the same code. */
  readonly name: string;
  readonly module: WebAssembly.Module;
  readonly run: (...args: number[]) => number;
}

/** Generates a module that exports `run`, from a key that is plain data and decides all of its code. */
export type RoutineGenerator<Key> = (module: ModuleBuilder, key: Key) => void;

/** How many keys of each generator are found again by comparison, which is far quicker than making their names. */
const RECENT_KEYS = 12;

/** The generated routines that work on one memory. */
export class RoutineCache {
  readonly #routines = new Recent<Routine>(INSTANCES_PER_MEMORY);
  readonly #recentKeys = new Map<unknown, { key: unknown; routine: Routine }[]>();

  constructor(private readonly memory: WebAssembly.Memory) {}

  /** The key must not change afterwards. */
  get<Key>(generate: RoutineGenerator<Key>, key: Key): Routine {
    const recent = this.#recentKeys.get(generate) ?? [];
    for (let i = 0; i < recent.length; i++) {
      const entry = recent[i];
      if (!isSame(entry.key, key)) continue;
      // Keys that are used often drift to the front.
      if (i > 0) [recent[i - 1], recent[i]] = [entry, recent[i - 1]];
      return entry.routine;
    }
    const routine = this.#instance(generate, key);
    this.#recentKeys.set(generate, [{ key, routine }, ...recent.slice(0, RECENT_KEYS - 1)]);
    return routine;
  }

  #instance<Key>(generate: RoutineGenerator<Key>, key: Key): Routine {
    const name = generate.name + JSON.stringify(key);
    return this.#routines.get(name, () => {
      const module = MODULES.get(name, () => {
        const builder = new ModuleBuilder();
        generate(builder, key);
        return builder.compile();
      });
      const exports: Exports<'run'> = instantiate(module, this.memory);
      return { name, module, run: exports.run };
    });
  }
}
