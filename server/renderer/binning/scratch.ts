// Memory in which routines keep what they are working on. Each thread that draws tiles takes a slot for itself.
import { availableParallelism } from 'node:os';
import type { Heap } from '../../base/heap.ts';

const MAX_SLOTS = 32;
/** A slot starts with the word that says whether it is taken, on a cache line of its own. */
const HEADER_BYTES = 64;

export interface Scratch {
  readonly address: number;
  readonly slotBytes: number;
  readonly slots: number;
}

/** Throws OutOfMemory. */
export function allocateScratch(heap: Heap, bytes: number, isShared: boolean): Scratch {
  const slots = isShared ? Math.min(MAX_SLOTS, availableParallelism() + 1) : 1;
  const slotBytes = HEADER_BYTES + Math.ceil(bytes / HEADER_BYTES) * HEADER_BYTES;
  const address = heap.allocate(slots * slotBytes);
  for (let slot = 0; slot < slots; slot++) heap.setInt(address + slot * slotBytes, 0);
  return { address, slotBytes, slots };
}

/** Returns the address of a slot's memory, or 0 if all are taken. The first slot is the owner's alone. */
export function takeSlot(ints: Int32Array, { address, slotBytes, slots }: Scratch, isOwner: boolean): number {
  for (let slot = isOwner ? 0 : 1; slot < slots; slot++) {
    const header = address + slot * slotBytes;
    if (isOwner || Atomics.compareExchange(ints, header >> 2, 0, 1) === 0) return header + HEADER_BYTES;
  }
  return 0;
}

export function freeSlot(ints: Int32Array, memory: number): void {
  Atomics.store(ints, (memory - HEADER_BYTES) >> 2, 0);
}
