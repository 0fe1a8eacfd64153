/** Seeded random choices, for inputs too involved for shrinking to help. */
export function randomSource(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    const mixed = Math.imul(state ^ (state >>> 15), state | 1);
    const again = mixed ^ (mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61));
    return ((again ^ (again >>> 14)) >>> 0) / 2 ** 32;
  };
  const real = (low = 0, high = 1) => Math.fround(low + (high - low) * next());
  const int = (low: number, high: number) => low + Math.floor(next() * (high - low + 1));
  return {
    real,
    int,
    reals: (count: number, low = 0, high = 1) => Array.from({ length: count }, () => real(low, high)),
    pick: <T>(...choices: T[]): T => choices[int(0, choices.length - 1)],
    chance: (probability = 0.5) => next() < probability,
    maybe: <T>(probability: number, make: () => T) => (next() < probability ? make() : undefined),
  };
}

export const seeds = (count: number) => Array.from({ length: count }, (_, seed) => seed);
