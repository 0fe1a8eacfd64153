import { badRequest } from '../../protocol/wire/errors.ts';
import { type ApiName, DEFLATED } from '../../protocol/wire/messages.ts';
import { decodeUntrusted } from '../../protocol/wire/structure.ts';
import { chargeFor } from '../api/answer-budget.ts';
import type { ApiContext, BatchRun, Progress } from '../api/api.ts';
import { noProgress } from '../api/api.ts';
import { freeNow, isWorthFreeing } from '../base/garbage.ts';
import type { Task } from '../base/task.ts';
import { inflateCalls, inflatedLength } from './inflate.ts';
import type { Reply } from './messages.ts';

/** A client whose unread replies weigh more than this waits until it has read some. */
const MAX_UNREAD_BYTES = 16 << 20;
const REPLY_BYTES = 512;
const ANSWER_BYTES = 160;

export interface UnfinishedBatch {
  readonly sequence: number;
  readonly values: readonly unknown[];
  readonly progress: Progress;
  readonly answerBytes: number;
}

function callsIn(value: unknown): unknown[] {
  if (!Array.isArray(value)) throw badRequest("a batch's calls must be an array");
  return value;
}

/** A client as its worker sees it: a context, the batch that is running, and the replies that it has not read. */
export class HostedClient {
  batch: BatchRun | undefined;
  lastTurn = 0;
  readonly #unread: { sequence: number; weight: number; charge: number }[] = [];
  #unreadBytes = 0;
  #started: Omit<UnfinishedBatch, 'answerBytes'> | undefined;
  #timedCall = 0;
  #callMs = 0;
  #batchMs = 0;

  constructor(
    readonly id: number,
    readonly api: ApiName,
    readonly context: ApiContext,
    readonly isOneCall: boolean,
  ) {}

  get isBlocked(): boolean {
    return this.#unreadBytes > MAX_UNREAD_BYTES;
  }

  /** The batch that was interrupted, if one was. */
  get unfinishedBatch(): UnfinishedBatch | undefined {
    return this.#started && { ...this.#started, answerBytes: this.context.answers.bytes };
  }

  *run(sequence: number, bytes: Uint8Array): Task<Reply | undefined> {
    const values = callsIn((decodeUntrusted(bytes) as unknown[])[3]);
    const reply = yield* values[0] === DEFLATED ? this.#runDeflated(sequence, values) : this.#start(sequence, values);
    if (reply && isWorthFreeing(bytes)) freeNow([bytes]);
    return reply;
  }

  #start(sequence: number, values: readonly unknown[]): Task<Reply | undefined> {
    return this.resume({ sequence, values, progress: noProgress(), answerBytes: 0 });
  }

  /** The main thread has counted only the compressed bytes, so the inflated bytes are charged to the session. */
  *#runDeflated(sequence: number, values: readonly unknown[]): Task<Reply | undefined> {
    const { budget } = this.context.answers;
    const length = inflatedLength(values);
    budget.charge(length);
    try {
      this.#callMs = this.isOneCall ? this.#callMs : 0;
      return yield* this.#start(sequence, callsIn(decodeUntrusted(yield* inflateCalls(values))));
    } finally {
      budget.charge(-length);
    }
  }

  /** The batch counts as unfinished from now on. The task returns nothing if it is interrupted. */
  resume({ sequence, values, progress, answerBytes: answered }: UnfinishedBatch): Task<Reply | undefined> {
    this.batch = this.context.startBatch(values, progress);
    this.#started = { sequence, values, progress };
    this.#timedCall = -1;
    this.#batchMs = 0;
    if (answered > 0) this.context.answers.reserve(answered);
    return this.#finish(this.batch, sequence, progress);
  }

  *#finish(batch: BatchRun, sequence: number, { answers, errors }: Progress): Task<Reply | undefined> {
    if (!(yield* batch.run())) return undefined;
    // This lets the last of the work be timed.
    yield;
    this.batch = this.#started = undefined;

    const answerBytes = this.context.answers.bytes;
    this.context.answers.bytes = 0;
    const textBytes = errors.reduce((sum, [, , , message]) => sum + message.length, 0);
    const weight = REPLY_BYTES + answerBytes + textBytes + ANSWER_BYTES * (answers.length + errors.length);
    this.#unread.push({ sequence, weight, charge: chargeFor(answerBytes) });
    this.#unreadBytes += weight;
    return {
      sequence,
      answers,
      errors,
      weight,
      commands: batch.commands,
      milliseconds: this.#batchMs,
    };
  }

  /** Adds processor time to the call that is running, and returns all that it has had. */
  spend(milliseconds: number): number {
    const call = this.batch?.callNumber ?? this.#timedCall;
    if (call !== this.#timedCall && !this.isOneCall) this.#callMs = 0;
    this.#timedCall = call;
    this.#callMs += milliseconds;
    this.#batchMs += milliseconds;
    return this.#callMs;
  }

  release(sequence: number): void {
    while (this.#unread[0]?.sequence <= sequence) {
      const [{ weight, charge }] = this.#unread.splice(0, 1);
      this.#unreadBytes -= weight;
      if (charge > 0) this.context.answers.budget.charge(-charge);
    }
  }

  close(): void {
    this.context.close();
    this.release(Number.POSITIVE_INFINITY);
    this.context.answers.budget.charge(-chargeFor(this.context.answers.bytes));
  }
}
