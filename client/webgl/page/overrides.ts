/** Any method of the browser's, as far as a wrapper needs to know. */
export type Method = (this: unknown, ...args: unknown[]) => unknown;

/** Changes to the page's globals and prototypes, which can be taken back. */
export class Overrides {
  readonly #undo: (() => void)[] = [];

  /** Defines a property as the browser defines its own classes and methods. */
  define(target: object, name: string, descriptor: PropertyDescriptor): void {
    const before = Object.getOwnPropertyDescriptor(target, name);
    Object.defineProperty(target, name, { configurable: true, ...descriptor });
    this.#undo.push(() =>
      before ? Object.defineProperty(target, name, before) : Reflect.deleteProperty(target, name),
    );
  }

  /** Replaces a method, own or inherited. A browser or a worker that lacks it is left as it is. */
  method(target: object | undefined, name: string, wrap: (native: Method) => Method): void {
    const native: unknown = target && Reflect.get(target, name);
    if (!target || typeof native !== 'function') return;
    const value = wrap(native as Method);
    Object.defineProperties(value, { name: { value: name }, length: { value: native.length } });
    this.define(target, name, { value, writable: true });
  }

  /** Calls `listener` after each assignment to an accessor. */
  afterSet(target: object | undefined, name: string, listener: (owner: unknown) => void): void {
    const native = target && Object.getOwnPropertyDescriptor(target, name)?.set;
    if (!target || !native) return;
    this.define(target, name, {
      set(value: unknown) {
        native.call(this, value);
        listener(this);
      },
    });
  }

  undo(): void {
    for (const undo of this.#undo.splice(0).reverse()) undo();
  }
}
