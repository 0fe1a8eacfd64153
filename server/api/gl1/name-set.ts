import type { Budget } from '../../base/budget.ts';

const NAME_LIMIT = 2 ** 32;
const RANGE_BYTES = 256;

/** The names in use among display lists or textures. They are kept as ranges, since one call can take billions. */
export class NameSet {
  /** The first name of each range and the one after its last, in ascending order. */
  readonly edges: number[] = [];

  constructor(private readonly budget: Budget) {}

  has(name: number): boolean {
    return this.#edgesUpTo(name) % 2 === 1;
  }

  /** Takes `count` consecutive free names and returns the first, or 0 if there are none. Throws OutOfMemory. */
  take(count: number): number {
    for (let i = 0; i <= this.edges.length; i += 2) {
      const first = this.edges[i - 1] ?? 1;
      if (first + count > (this.edges[i] ?? NAME_LIMIT)) continue;
      this.set(first, count, true);
      return first;
    }
    return 0;
  }

  /** Throws OutOfMemory. */
  set(first: number, count: number, isUsed: boolean): void {
    const end = Math.min(first + count, NAME_LIMIT);
    if (end <= first) return;
    const [from, to] = [this.#edgesUpTo(first - 1), this.#edgesUpTo(end)];
    const edges = [...((from % 2 === 1) !== isUsed ? [first] : []), ...((to % 2 === 1) !== isUsed ? [end] : [])];
    this.budget.charge(((edges.length - (to - from)) / 2) * RANGE_BYTES);
    this.edges.splice(from, to - from, ...edges);
  }

  close(): void {
    this.set(0, NAME_LIMIT, false);
  }

  #edgesUpTo(name: number): number {
    let [low, high] = [0, this.edges.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.edges[middle] <= name) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
