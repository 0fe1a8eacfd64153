// An object that the program can no longer reach is deleted, as if the program had asked for that (WebGL 1.0, section
// 3).
import type { GlObject } from '../../webgl/objects.ts';
import type { ObjectTable } from '../../webgl/state.ts';

interface Entry {
  readonly object: WeakRef<GlObject>;
  isDeleted: boolean;
}

/** A client's objects by name. Only the program, the bindings and other objects keep them alive. */
export class WeakObjectTable implements ObjectTable {
  readonly #entries = new Map<number, Entry>();
  /** Deleting a transform feedback that is paused is an error, so those stay until the program deletes them. */
  readonly #kept = new Map<number, GlObject>();
  readonly #registry: FinalizationRegistry<number>;

  /** `onDropped` gets the name of each object that was collected and had not been deleted. */
  constructor(onDropped: (name: number) => void) {
    this.#registry = new FinalizationRegistry((name) => {
      const entry = this.#entries.get(name);
      this.#entries.delete(name);
      if (entry && !entry.isDeleted) onDropped(name);
    });
  }

  has(name: number): boolean {
    return this.#entries.has(name);
  }

  get(name: number): GlObject | undefined {
    return this.#entries.get(name)?.object.deref();
  }

  set(name: number, object: GlObject): void {
    this.#entries.set(name, { object: new WeakRef(object), isDeleted: false });
    if (object.kind === 'TransformFeedback') this.#kept.set(name, object);
    else this.#registry.register(object, name);
  }

  delete(name: number): boolean {
    this.#kept.delete(name);
    return this.#entries.delete(name);
  }

  /** Call it when the program deletes an object, which stays in the table for as long as another holds it. */
  noteDeleted(name: number): void {
    const entry = this.#entries.get(name);
    if (entry) entry.isDeleted = true;
  }

  *values(): Iterable<GlObject> {
    for (const { object } of this.#entries.values()) {
      const alive = object.deref();
      if (alive) yield alive;
    }
  }
}
