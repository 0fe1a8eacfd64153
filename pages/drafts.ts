// Where the code that was typed into the playground is kept. The tab's own copy comes first, so that two tabs do not
// swap their code at a reload.
const STORES = ['sessionStorage', 'localStorage'] as const;

/** This is used when the browser forbids storage, or the storage is full. */
const inMemory = new Map<string, string | undefined>();

/** Servers behind one proxy share an origin, and differ in their path. */
const keyOf = (name: string): string => `telegl ${location.pathname} ${name}`;

export function recall(name: string): string | undefined {
  if (inMemory.has(name)) return inMemory.get(name);
  try {
    return sessionStorage.getItem(keyOf(name)) ?? localStorage.getItem(keyOf(name)) ?? undefined;
  } catch {
    return undefined;
  }
}

/** Keeps a text under a name, or forgets the name if there is no text. Returns whether that will survive a reload. */
export function keep(name: string, text: string | undefined): boolean {
  inMemory.set(name, text);
  try {
    for (const store of STORES) {
      if (text === undefined) window[store].removeItem(keyOf(name));
      else window[store].setItem(keyOf(name), text);
    }
    return true;
  } catch {
    return false;
  }
}
