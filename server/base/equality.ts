/** Compares arrays and plain objects by their contents, and everything else, such as class instances, by identity. */
export function isSame(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  if (Array.isArray(a)) {
    if (!Array.isArray(b) || a.length !== b.length) return false;
    for (let i = 0; i < a.length; i++) if (a[i] !== b[i] && !isSame(a[i], b[i])) return false;
    return true;
  }
  if (a.constructor !== Object || b.constructor !== Object) return false;
  const [left, right] = [a as Record<string, unknown>, b as Record<string, unknown>];
  let surplus = 0;
  for (const name in left) {
    if (left[name] !== right[name] && !isSame(left[name], right[name])) return false;
    surplus += Number(left[name] !== undefined);
  }
  for (const name in right) surplus -= Number(right[name] !== undefined);
  return surplus === 0;
}

/** The old value if the new one has the same contents, so that whatever was derived from it stays valid. */
export const reuse = <T>(old: T | undefined, fresh: T): T => (isSame(old, fresh) ? (old as T) : fresh);

/**
 * Remembers what was made from the last few keys, which it compares by their contents. Programs mostly switch among a
 * handful of states, and comparing a key is far quicker than making a name of it. A key must not change afterwards.
 */
export class RecentResults<Key, Value> {
  /** The one that was used last comes first. */
  readonly #entries: { key: Key; value: Value }[] = [];

  constructor(
    private readonly capacity: number,
    private readonly make: (key: Key) => Value,
    private readonly isSameKey: (a: Key, b: Key) => boolean = isSame,
  ) {}

  get(key: Key): Value {
    const entries = this.#entries;
    let at = 0;
    while (at < entries.length && !this.isSameKey(entries[at].key, key)) at++;
    const entry = at < entries.length ? entries[at] : { key, value: this.make(key) };
    for (let i = Math.min(at, this.capacity - 1); i > 0; i--) entries[i] = entries[i - 1];
    entries[0] = entry;
    return entry.value;
  }
}

export const itself = <T>(value: T): T => value;
