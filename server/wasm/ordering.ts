// Keeps long runs of vector statements in the order in which they were written.
//
// Within a basic block, V8 computes every value as late as it can, level by level. That interleaves all the independent
// parts of a long calculation, so that dozens of values are alive at once and half of the instructions only spill and
// reload them. A checkpoint ends the block with a branch that is never taken, but needs the values made so far.
import { type Code, END, IF, LOCAL_GET, memoryArgument, NO_RESULT, signed, simd, unsigned } from './encoding.ts';

/** This is about 30 instructions, which is enough for the processor to overlap, and few enough for its 16 registers. */
const BYTES_BETWEEN_CHECKPOINTS = 400;

const [LOAD_BYTE, I32_CONST, GT_UNSIGNED] = [0x2d, 0x41, 0x4b];
const ADDRESS: Code = [I32_CONST, 0];
const STORE: Code = [simd(11), memoryArgument(0)];
/** The condition is that a byte is above 255. That is never true, but V8 cannot tell. */
const NEVER: Code = [ADDRESS, LOAD_BYTE, memoryArgument(0), I32_CONST, signed(255), GT_UNSIGNED];

/**
 * The branch must not end in a trap, because V8 would then compute each value once for it and once for what follows.
 */
const checkpointCode = (slots: readonly number[]): Code => [
  [NEVER, IF, NO_RESULT],
  slots.map((slot) => [ADDRESS, LOCAL_GET, unsigned(slot), STORE]),
  END,
];

interface Checkpoint {
  position: number;
  /** How many accesses come before it. */
  readonly accesses: number;
  /** The variables that were set since the last checkpoint or branch. */
  readonly slots: readonly number[];
}

/** Follows the vector variables of one function, and says where its checkpoints go. */
export class Checkpoints {
  /** The accesses in order. A read is recorded as its slot, and a write as the complement of its slot. */
  readonly #accesses: number[] = [];
  readonly #checkpoints: Checkpoint[] = [];
  readonly #written = new Set<number>();
  #start = 0;

  noteRead(slot: number): void {
    this.#accesses.push(slot);
  }

  /** `position` is the end of the statement. */
  noteWrite(slot: number, position: number): void {
    this.#accesses.push(~slot);
    this.#written.add(slot);
    if (position - this.#start < BYTES_BETWEEN_CHECKPOINTS) return;
    this.#checkpoints.push({ position, accesses: this.#accesses.length, slots: [...this.#written] });
    this.noteBlockStart(position);
  }

  noteBlockStart(position: number): void {
    this.#start = position;
    this.#written.clear();
  }

  noteInsertion(position: number, length: number): void {
    for (const checkpoint of this.#checkpoints) if (checkpoint.position > position) checkpoint.position += length;
  }

  /** The statements with their checkpoints. Each needs only the variables that are read again. */
  insertInto(statements: Uint8Array): Code {
    const pieces: Code[] = [];
    const isReadNext: boolean[] = [];
    let [end, access] = [statements.length, this.#accesses.length];
    for (const { position, accesses, slots } of this.#checkpoints.toReversed()) {
      while (access > accesses) {
        const slot = this.#accesses[--access];
        isReadNext[slot < 0 ? ~slot : slot] = slot >= 0;
      }
      const needed = slots.filter((slot) => isReadNext[slot]);
      if (needed.length === 0) continue;
      pieces.push(statements.subarray(position, end), checkpointCode(needed));
      end = position;
    }
    return [statements.subarray(0, end), pieces.reverse()];
  }
}
