import { GL } from '../../protocol/gl/constants.ts';
import { COMMAND_TABLE } from '../../protocol/gl1/command-table.ts';
import { VERTEX_RUN } from '../../protocol/gl1/commands.ts';
import { RUN_COMMAND } from '../../protocol/gl1/runs.ts';
import type { TeleglError } from '../../protocol/wire/errors.ts';
import type { Answer } from '../../protocol/wire/messages.ts';
import { LARGE_BUFFERS } from './buffer-pool.ts';
import { ShortArray } from './short-array.ts';

export interface Query {
  resolve(answer: Answer): void;
  reject(error: TeleglError): void;
}

export interface Batch {
  /** Opcodes and arguments, as on the wire. */
  readonly calls: unknown[];
  /** For each call, the method that made it, or nothing for a run. See also `explainShortArray`. */
  readonly methods: (string | undefined)[];
  /** For each call, the recorder's label at the time. */
  readonly labels: number[];
  readonly queries: Query[];
  /** An upper bound of the batch's length on the wire. */
  bytes: number;
  /** Memory of the recorder that can be used again once this batch has been acknowledged. */
  readonly blocks: ArrayBuffer[];
}

/** A batch this long goes out without waiting for more calls, so that the server works while the client records. */
const FULL_BYTES = 1 << 18;
/** Runs and the elements of draws are written one after another into blocks of memory, which are used again. */
const BLOCK_WORDS = FULL_BYTES / 4;
const LONGEST_RUN_CALL = 1 + RUN_COMMAND.lengthMask;
const SPARE_BLOCKS = 32;
/** Fewer calls than this go in one batch with a long call that follows. More go ahead, to run while that one travels. */
const WORTH_A_BATCH_BYTES = 1 << 12;
const NUMBER_BYTES = 9;
const ENVELOPE_BYTES = 64;

const emptyBatch = (): Batch => ({
  calls: [],
  methods: [],
  labels: [],
  queries: [],
  blocks: [],
  bytes: ENVELOPE_BYTES,
});

function wireBytes(value: unknown): number {
  if (Array.isArray(value)) return NUMBER_BYTES * (value.length + 1);
  if (typeof value === 'string') return NUMBER_BYTES + 3 * value.length;
  return NUMBER_BYTES + (value instanceof Uint8Array ? value.length : 0);
}

/** Collects calls into batches, and hands each on when it is full or the program next waits. */
export class Recorder {
  /**
   * The current block. To add a call to a run, write it at the word that `reserve` returns, and then move `at` past it.
   */
  words = new Int32Array(0);
  floats = new Float32Array(0);
  view = new DataView(this.words.buffer);
  at = 0;
  /** Whether the server takes other commands than vertex calls in a run. */
  hasCommandRuns = false;
  /** The errors of the calls that follow come back with this label. A scene player sets it to the call's index. */
  label = 0;
  /** The longest batch that the server takes. */
  maxBatch = Number.POSITIVE_INFINITY;
  /** How many batches have been handed on. */
  batchCount = 0;
  #batch = emptyBatch();
  #block = this.words.buffer;
  readonly #spareBlocks: ArrayBuffer[] = [];
  /**
   * Blocks that are used up. They go with the batch that has the next call, and are used again once that is
   * acknowledged.
   */
  readonly #fullBlocks: ArrayBuffer[] = [];
  /** The open run starts at this word. */
  #start = 0;
  /** The word at which the block or the batch is full, or 0 if no run is open. */
  #limit = 0;
  #runLabel = 0;
  #isFlushDue = false;

  constructor(private readonly emit: (batch: Batch) => void) {}

  /** Makes room for one more call in a run, and returns the word at which to write it. */
  reserve(): number {
    return this.at < this.#limit ? this.at : this.#openRun();
  }

  closeRun(): void {
    const bytes = 4 * (this.at - this.#start);
    if (bytes > 0) {
      const run = new Uint8Array(this.#block, 4 * this.#start, bytes);
      this.#append(undefined, this.#runLabel, VERTEX_RUN, [run], 2 * NUMBER_BYTES + bytes);
    }
    this.#start = this.at;
    this.#limit = 0;
  }

  /** Returns memory for an argument of the next `call`. It is not zeroed, and is much cheaper than a new array. */
  allocate(bytes: number): Uint8Array {
    this.closeRun();
    if (bytes > FULL_BYTES) {
      const large = LARGE_BUFFERS.take(bytes);
      this.#fullBlocks.push(large.buffer);
      return large;
    }
    const words = (bytes + 3) >> 2;
    if (this.at + words > this.words.length) this.#nextBlock();
    const memory = new Uint8Array(this.#block, 4 * this.at, bytes);
    this.#start = this.at += words;
    return memory;
  }

  /** Arrays among `args` must be the recorder's own, since they are read later. */
  call(method: string, opcode: number, args: readonly unknown[], query?: Query): void {
    this.closeRun();
    let bytes = NUMBER_BYTES;
    let shortArray: ShortArray | undefined;
    for (const arg of args) {
      if (typeof arg === 'number' || arg === null) bytes += NUMBER_BYTES;
      else {
        bytes += wireBytes(arg);
        if (arg instanceof ShortArray) shortArray ??= arg;
      }
    }
    if (shortArray?.failsAtOnce) return this.raise(method, GL.INVALID_OPERATION, shortArray.message);
    if (bytes > FULL_BYTES) {
      if (!query && !this.canSend(method, bytes)) return;
      const waiting = this.#batch.bytes;
      if (waiting > WORTH_A_BATCH_BYTES || waiting + bytes > this.maxBatch) this.flush();
    }
    this.#append(shortArray ? `${method}\n${shortArray.message}` : method, this.label, opcode, args, bytes);
    if (query) this.#batch.queries.push(query);
    if (this.#batch.bytes >= FULL_BYTES) this.flush();
    else this.#flushSoon();
  }

  /** Whether the server would take a call of this size. If not, the call has raised OUT_OF_MEMORY. */
  canSend(method: string, bytes: number): boolean {
    if (bytes + ENVELOPE_BYTES <= this.maxBatch) return true;
    this.raise(method, GL.OUT_OF_MEMORY, `the call's ${bytes} bytes are more than a session's memory`);
    return false;
  }

  /** Reports an error that the client found. It goes through the server to keep its place among the others. */
  raise(method: string, code: number, message: string): void {
    this.call(method, COMMAND_TABLE.raise.opcode, [code, message]);
  }

  flush(): void {
    this.closeRun();
    const batch = this.#batch;
    if (batch.calls.length === 0) return;
    this.#batch = emptyBatch();
    this.batchCount++;
    this.emit(batch);
  }

  /** Takes back a batch's memory. Call it, in order, for each batch that will not be sent again. */
  recycle({ blocks }: Batch): void {
    for (const block of blocks) {
      if (block.byteLength !== this.#block.byteLength) LARGE_BUFFERS.give(block);
      else if (this.#spareBlocks.length < SPARE_BLOCKS) this.#spareBlocks.push(block);
    }
  }

  #openRun(): number {
    this.closeRun();
    if (this.#batch.bytes >= FULL_BYTES) this.flush();
    if (this.at + LONGEST_RUN_CALL >= this.words.length) this.#nextBlock();
    this.#limit = Math.min(BLOCK_WORDS, this.at + ((FULL_BYTES - this.#batch.bytes + 3) >> 2));
    this.#runLabel = this.label;
    this.#flushSoon();
    return this.at;
  }

  #nextBlock(): void {
    if (this.words.length > 0) this.#fullBlocks.push(this.#block);
    this.#block = this.#spareBlocks.pop() ?? new ArrayBuffer(4 * (BLOCK_WORDS + LONGEST_RUN_CALL));
    this.words = new Int32Array(this.#block);
    this.floats = new Float32Array(this.#block);
    this.view = new DataView(this.#block);
    this.#start = this.at = 0;
  }

  #append(method: string | undefined, label: number, opcode: number, args: readonly unknown[], bytes: number): void {
    const batch = this.#batch;
    batch.calls.push(opcode);
    for (const arg of args) batch.calls.push(arg);
    batch.methods.push(method);
    batch.labels.push(label);
    batch.bytes += bytes;
    if (this.#fullBlocks.length > 0) batch.blocks.push(...this.#fullBlocks.splice(0));
  }

  #flushSoon(): void {
    if (this.#isFlushDue) return;
    this.#isFlushDue = true;
    void Promise.resolve().then(() => {
      this.#isFlushDue = false;
      this.flush();
    });
  }
}
