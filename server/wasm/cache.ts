import { RecentResults } from '../base/equality.ts';
import { instantiate, ModuleBuilder, type RoutineGenerator, type RoutineSource, routineSource } from './module.ts';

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

/** A routine that belongs to no memory yet. It can be posted to another thread. */
export interface CompiledRoutine {
  /** Two routines with the same name have the same code. */
  readonly name: string;
  readonly module: WebAssembly.Module;
  readonly imports: readonly CompiledRoutine[];
}

export interface Routine extends CompiledRoutine {
  readonly run: (...args: number[]) => number;
}

/** Modules hold no data, so all of a worker's sessions share them. */
const MODULES = new Recent<CompiledRoutine>(2048);
const INSTANCES_PER_MEMORY = 512;

function compile({ name, generate }: RoutineSource): CompiledRoutine {
  return MODULES.get(name, () => {
    const builder = new ModuleBuilder(name);
    generate(builder);
    return { name, module: builder.compile(), imports: builder.imports.map(compile) };
  });
}

/**
 * Instantiates a routine on a memory, and with it the routines that it imports, unless `linked` finds them elsewhere.
 */
export function link(
  { name, module, imports }: CompiledRoutine,
  memory: WebAssembly.Memory,
  linked = (imported: CompiledRoutine): Routine => link(imported, memory),
): Routine {
  const exports = imports.map((imported) => [imported.name, { run: linked(imported).run }]);
  const { run } = instantiate<'run'>(module, memory, Object.fromEntries(exports));
  return { name, module, imports, run };
}

/** How many keys of each generator are found again without making their names. */
const RECENT_KEYS = 12;

/** The generated routines that work on one memory. */
export class RoutineCache {
  readonly #routines = new Recent<Routine>(INSTANCES_PER_MEMORY);
  readonly #recentKeys = new Map<unknown, RecentResults<unknown, Routine>>();

  constructor(private readonly memory: WebAssembly.Memory) {}

  /** The key must not change afterwards. */
  get<Key>(generate: RoutineGenerator<Key>, key: Key): Routine {
    let recent = this.#recentKeys.get(generate);
    if (!recent) {
      recent = new RecentResults(RECENT_KEYS, (fresh) => {
        const source = routineSource(generate, fresh as Key);
        return this.#instance(source.name, () => compile(source));
      });
      this.#recentKeys.set(generate, recent);
    }
    return recent.get(key);
  }

  #instance(name: string, compiled: () => CompiledRoutine): Routine {
    const linked = (imported: CompiledRoutine): Routine => this.#instance(imported.name, () => imported);
    return this.#routines.get(name, () => link(compiled(), this.memory, linked));
  }
}
