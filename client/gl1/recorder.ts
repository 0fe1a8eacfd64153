import { COMMAND_TABLE } from '../../protocol/gl1/command-table.ts';
import { VERTEX_RUN } from '../../protocol/gl1/commands.ts';
import { GL } from '../../protocol/gl1/constants.ts';
import type { TeleglError } from '../../protocol/wire/errors.ts';
import type { Answer } from '../../protocol/wire/messages.ts';
import { ShortArray } from './short-array.ts';

export interface Query {
  resolve(answer: Answer): void;
  reject(error: TeleglError): void;
}

export interface Batch {
  /** Opcodes and arguments, as on the wire. */
  readonly calls: unknown[];
  /** For each call, the method that made it, or nothing for a vertex run. See also `explainShortArray`. */
  readonly methods: (string | undefined)[];
  /** For each call, the recorder's label at the time. */
  readonly labels: number[];
  readonly queries: Query[];
  /** No less than its length on the wire. */
  bytes: number;
  /** To be called once it will not be sent again. */
  recycle?: () => void;
}

/** A batch this long goes out without waiting for more calls, so that the server works while the client records. */
const FULL_BYTES = 1 << 18;
const RUN_WORDS = FULL_BYTES / 4;
const LONGEST_RUN_CALL = 5;
const SPARE_RUNS = 32;
const NUMBER_BYTES = 9;
const ENVELOPE_BYTES = 64;

const emptyBatch = (): Batch => ({ calls: [], methods: [], labels: [], queries: [], bytes: ENVELOPE_BYTES });

function wireBytes(value: unknown): number {
  if (Array.isArray(value)) return NUMBER_BYTES * (value.length + 1);
  if (typeof value === 'string') return NUMBER_BYTES + 3 * value.length;
  return NUMBER_BYTES + (value instanceof Uint8Array ? value.length : 0);
}

/** Collects calls into batches, and hands each on when it is full or the program next waits. */
export class Recorder {
  /** The open vertex run. Vertex methods write at `at` while it is below `limit`, and call `openRun` otherwise. */
  words = new Int32Array(0);
  floats = new Float32Array(0);
  at = 0;
  limit = 0;
  /** Comes back with the errors of the calls that follow. A scene player sets it to the call's index. */
  label = 0;
  /** The longest batch that the server takes. */
  maxBatch = Number.POSITIVE_INFINITY;
  /** How many batches have been handed on. */
  batchCount = 0;
  #batch = emptyBatch();
  readonly #spare: ArrayBuffer[] = [];
  #runLabel = 0;
  #isFlushDue = false;

  constructor(private readonly emit: (batch: Batch) => void) {}

  /** Makes room for one more vertex call, and returns where to write it. */
  openRun(): number {
    if (this.at > 0) this.flush();
    if (this.words.length === 0) {
      this.words = new Int32Array(this.#spare.pop() ?? new ArrayBuffer(4 * (RUN_WORDS + LONGEST_RUN_CALL)));
      this.floats = new Float32Array(this.words.buffer);
    }
    this.limit = RUN_WORDS;
    this.#runLabel = this.label;
    this.#flushSoon();
    return 0;
  }

  closeRun(): void {
    if (this.at > 0) {
      const { buffer } = this.words;
      // A full run gives its memory to the batch, and a shorter one is copied.
      const isFull = this.at >= RUN_WORDS;
      const run = new Uint8Array(isFull ? buffer : buffer.slice(0, this.at * 4), 0, this.at * 4);
      this.#append(undefined, this.#runLabel, VERTEX_RUN, [run], 2 * NUMBER_BYTES + run.length);
      if (isFull) {
        this.#batch.recycle = () => this.#spare.length < SPARE_RUNS && this.#spare.push(buffer);
        this.words = new Int32Array(0);
      }
    }
    this.at = this.limit = 0;
  }

  /** Arrays among `args` must be the recorder's own, since they are read later. */
  call(method: string, opcode: number, args: readonly unknown[], query?: Query): void {
    this.closeRun();
    let bytes = NUMBER_BYTES;
    let shortArray: ShortArray | undefined;
    for (const arg of args) {
      bytes += wireBytes(arg);
      if (arg instanceof ShortArray) shortArray ??= arg;
    }
    if (shortArray?.failsAtOnce) return this.raise(method, GL.INVALID_OPERATION, shortArray.message);
    if (bytes > FULL_BYTES) {
      if (!query && !this.canSend(method, bytes)) return;
      this.flush();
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

  #append(method: string | undefined, label: number, opcode: number, args: readonly unknown[], bytes: number): void {
    const batch = this.#batch;
    batch.calls.push(opcode, ...args);
    batch.methods.push(method);
    batch.labels.push(label);
    batch.bytes += bytes;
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
