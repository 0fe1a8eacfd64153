import { ByteWriter, type Code, END, padded, unsigned, vector } from './encoding.ts';
import { Checkpoints } from './ordering.ts';
import type { Value } from './value.ts';

/** V8 compiles no function that has more parameters and variables. */
export const MAX_VARIABLES = 50_000;

// The code that reads a variable is one small negative integer. It is the complement of the variable's slot combined
// with a tag of its function.
const SLOT_BITS = 16;
const SLOT_MASK = (1 << SLOT_BITS) - 1;
const TAG_COUNT = 1 << 14;

const CALL = 0x10;
const LOCAL_SET = 0x21;
const VECTOR_TYPE = 0x7b;

/**
 * The function that is being generated. Each statement is encoded as soon as it is made, so that its expressions become
 * garbage at once.
 */
export class Body {
  static #current: Body | undefined;
  static #count = 0;
  /** Its parameters and variables, by slot. */
  readonly variables: Value[] = [];
  /** How many blocks are open. */
  depth = 0;
  readonly checkpoints = new Checkpoints();
  readonly #tag = Body.#count++ % TAG_COUNT;
  readonly #types: number[] = [];
  readonly #writer = new ByteWriter((variable) => this.#read(variable));
  /** Imports come first among a module's functions, so a callee's index is known only when the module is complete. */
  readonly #calls: { position: number; readonly indexOf: () => number }[] = [];
  /** The slots that have been read. They are collected only during `slotsReadBy`. */
  #reads: Set<number> | undefined;

  static get current(): Body {
    if (!Body.#current) throw new Error('no WebAssembly function is being generated');
    return Body.#current;
  }

  /** How many bytes of statements there are so far. */
  get position(): number {
    return this.#writer.length;
  }

  record(generate: () => void): void {
    const outer = Body.#current;
    Body.#current = this;
    try {
      generate();
    } finally {
      Body.#current = outer;
    }
  }

  write(code: Code): void {
    this.#writer.write(code);
  }

  writeAssignment(variable: number, value: Code): void {
    const slot = this.#slotOf(variable);
    this.write([value, LOCAL_SET, unsigned(slot)]);
    if (this.#types[slot] === VECTOR_TYPE) this.checkpoints.noteWrite(slot, this.position);
  }

  writeCall(indexOf: () => number): void {
    this.#calls.push({ position: this.position + 1, indexOf });
    this.write([CALL, padded(0)]);
  }

  /** Takes the next slot, and returns the code that reads it. */
  allocate(type: number): number {
    if (this.#types.length === MAX_VARIABLES)
      throw new RangeError(`a WebAssembly function can have at most ${MAX_VARIABLES} variables`);
    return ~((this.#tag << SLOT_BITS) | (this.#types.push(type) - 1));
  }

  #slotOf(variable: number): number {
    if (~variable >> SLOT_BITS !== this.#tag) throw new Error('a variable of another function was used');
    return ~variable & SLOT_MASK;
  }

  /** The slots that the statements of `generate` read, in the order of their first reading. */
  slotsReadBy(generate: () => void): number[] {
    const outer = this.#reads;
    const reads = new Set<number>();
    this.#reads = reads;
    generate();
    this.#reads = outer;
    for (const slot of reads) outer?.add(slot);
    return [...reads];
  }

  /**
   * Inserts the statements of `generate` at an earlier position. The same number of blocks must be open there as now.
   */
  insertAt(position: number, generate: () => void): void {
    const later = this.#writer.bytes.slice(position);
    const laterCalls = this.#calls.filter((call) => call.position > position);
    this.#writer.length = position;
    generate();
    for (const call of laterCalls) call.position += this.position - position;
    this.checkpoints.noteInsertion(position, this.position - position);
    this.write(later);
  }

  /** Its entry in the code section, without the size. */
  encode(parameterCount: number): Code {
    const { bytes } = this.#writer;
    for (const { position, indexOf } of this.#calls) bytes.set(padded(indexOf()), position);
    const types = this.#types;
    const runs: Code[] = [];
    for (let start = parameterCount, end = start; start < types.length; start = end) {
      while (end < types.length && types[end] === types[start]) end++;
      runs.push([unsigned(end - start), types[start]]);
    }
    return [vector(runs), this.checkpoints.insertInto(bytes), END];
  }

  #read(variable: number): number {
    const slot = this.#slotOf(variable);
    if (this.#types[slot] === VECTOR_TYPE) this.checkpoints.noteRead(slot);
    this.#reads?.add(slot);
    return slot;
  }
}

export function emit(...code: Code[]): void {
  Body.current.write(code);
}
