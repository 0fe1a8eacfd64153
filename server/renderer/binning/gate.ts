import type { Task } from '../../base/task.ts';

const INSIDE_BITS = 10;
const INSIDE = (1 << INSIDE_BITS) - 1;
const TICKETS = (1 << (31 - INSIDE_BITS)) - 1;
/** A helper leaves within a millisecond of processor time. One that takes this long has died. */
const PATIENCE_MS = 5000;
const SPINS = 2000;

export const nextTicket = (ticket: number): number => (ticket % TICKETS) + 1;

/**
 * Controls when helper threads may draw tiles. It is one shared word, which holds the ticket that admits helpers (0
 * admits none) and the number of helpers that are inside.
 */
export class Gate {
  readonly #index: number;

  constructor(
    private readonly ints: Int32Array,
    address: number,
  ) {
    this.#index = address >> 2;
  }

  /** Call this only when no helper is inside. */
  open(ticket: number): void {
    Atomics.store(this.ints, this.#index, ticket << INSIDE_BITS);
  }

  admits(ticket: number): boolean {
    return Atomics.load(this.ints, this.#index) >> INSIDE_BITS === ticket;
  }

  enter(ticket: number): boolean {
    for (;;) {
      const word = Atomics.load(this.ints, this.#index);
      if (word >> INSIDE_BITS !== ticket || (word & INSIDE) === INSIDE) return false;
      if (Atomics.compareExchange(this.ints, this.#index, word, word + 1) === word) return true;
    }
  }

  leave(): void {
    if (Atomics.sub(this.ints, this.#index, 1) === 1) Atomics.notify(this.ints, this.#index);
  }

  /** Lets nobody else in, and pauses about every millisecond until the last helper has left. */
  *close(): Task {
    const { ints } = this;
    let inside = Atomics.and(ints, this.#index, INSIDE) & INSIDE;
    // The last tile is usually done sooner than a thread can sleep and wake, so this spins for a moment first.
    for (let spin = 0; inside > 0 && spin < SPINS; spin++) inside = Atomics.load(ints, this.#index);
    for (let waits = 0; inside > 0; inside = Atomics.load(ints, this.#index)) {
      if (Atomics.wait(ints, this.#index, inside, 1) !== 'timed-out') continue;
      if (++waits > PATIENCE_MS) throw new Error('a thread that was drawing tiles has stopped');
      yield;
    }
  }
}
