/** Records changes to objects that are not ours, so that they can be undone. */
export class Patches {
  readonly #undoSteps: (() => void)[] = [];

  define(target: object, name: string, descriptor: PropertyDescriptor): void {
    const before = Object.getOwnPropertyDescriptor(target, name);
    Object.defineProperty(target, name, { ...descriptor, configurable: true });
    this.onUndo(() => (before ? Object.defineProperty(target, name, before) : Reflect.deleteProperty(target, name)));
  }

  set(target: object, values: Record<string, unknown>): void {
    for (const [name, value] of Object.entries(values)) this.define(target, name, { value, writable: true });
  }

  setMissing(target: object, values: Record<string, unknown>): void {
    const missing = Object.entries(values).filter(([name]) => Reflect.get(target, name) === undefined);
    this.set(target, Object.fromEntries(missing));
  }

  onUndo(step: () => void): void {
    this.#undoSteps.push(step);
  }

  undo(): void {
    for (const step of this.#undoSteps.splice(0).reverse()) step();
  }
}
