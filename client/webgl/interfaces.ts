// Web IDL interfaces. Their instances have no properties of their own, and programs cannot construct them.

export interface Interface {
  readonly name: string;
  readonly prototype: object;
}

export function defineInterface(name: string, parent?: Interface): Interface {
  const defined = class {
    constructor() {
      throw new TypeError('Illegal constructor');
    }
  };
  Object.defineProperty(defined, 'name', { value: name });
  Object.defineProperty(defined.prototype, Symbol.toStringTag, { value: name, configurable: true });
  if (parent) {
    Object.setPrototypeOf(defined, parent);
    Object.setPrototypeOf(defined.prototype, parent.prototype);
  }
  return defined;
}

export function defineConstants(target: object, constants: Readonly<Record<string, number>>): void {
  // V8 copies all of a prototype's properties for each one that is added, which takes tens of milliseconds for a
  // context. Deleting a property makes it keep them in a hash table instead, until the prototype is first used.
  Reflect.deleteProperty(Object.assign(target, { scaffold: 0 }), 'scaffold');
  for (const name in constants) Object.defineProperty(target, name, { value: constants[name], enumerable: true });
}

/** What an instance stands for. `kind` is the name of its interface without the `WebGL`. */
export interface Inner {
  readonly kind: string;
}

class Existing {
  constructor(instance: object) {
    // biome-ignore lint/correctness/noConstructorReturn: this gives a subclass's private field to an existing object.
    return instance;
  }
}

class Instance extends Existing {
  readonly #inner: Inner;

  constructor(instance: object, inner: Inner) {
    super(instance);
    this.#inner = inner;
  }

  static innerOf(value: unknown): Inner | undefined {
    return typeof value === 'object' && value !== null && #inner in value ? value.#inner : undefined;
  }
}

export const { innerOf } = Instance;

export const instantiate = <Kept extends Inner>({ prototype }: Interface, inner: Kept): object =>
  new Instance(Object.create(prototype), inner);

export function defineAttribute<Kept extends Inner>(
  { prototype }: Interface,
  name: string,
  get: (inner: Kept) => unknown,
  set?: (inner: Kept, value: unknown) => void,
): void {
  const innerOfThis = (self: unknown): Kept => {
    const inner = innerOf(self);
    if (!inner) throw new TypeError('Illegal invocation');
    return inner as Kept;
  };
  Object.defineProperty(prototype, name, {
    enumerable: true,
    configurable: true,
    get() {
      return get(innerOfThis(this));
    },
    set:
      set &&
      function (this: unknown, value: unknown) {
        set(innerOfThis(this), value);
      },
  });
}
