// Gathers commands into batches, and sends them over a link that it opens when the first one is ready.
import type { Command } from '../../protocol/webgl/commands.ts';
import { COMMANDS, LENGTH_SHIFT, RUN } from '../../protocol/webgl/commands.ts';
import type { Answer, ErrorReport } from '../../protocol/wire/messages.ts';
import type { GlObject } from '../../webgl/objects.ts';
import { bytesOf } from './conversions.ts';
import type { ContextLink } from './host.ts';

/**
 * The server finishes all drawing at the end of a batch, so a batch should be large enough for a whole frame of most
 * programs.
 */
const BATCH_BYTES = 1 << 19;
const FIRST_WORDS = 1 << 10;
const BATCH_VALUES = 1 << 14;
/** Data that is longer than this is sent at once, which saves copying it. */
const MAX_COPIED_BYTES = 1 << 16;

/** The most bytes that a batch can have besides the data of its last command. */
export const BATCH_OVERHEAD = 3 * BATCH_BYTES;

/** Takes a command's answer, or undefined if the context is lost first. */
export type OnAnswer = (answer: Answer | undefined) => void;

export interface RecorderEvents {
  /** Returns a new link, or undefined if the context was lost instead. */
  openLink(): ContextLink | undefined;
  /** Called when a batch gets its first command, if the link is open. */
  onPending(): void;
  onError(report: ErrorReport): void;
}

const utf8 = new TextEncoder();

export class Recorder {
  /** Whether the thread is blocked for replies. */
  isWaiting = false;
  /** How many batches have been begun. */
  batches = 0;
  #link: ContextLink | undefined;
  #words = new Int32Array(FIRST_WORDS);
  #floats = new Float32Array(this.#words.buffer);
  /** The words from `#runStart` to `#at` are the run that is being written. */
  #runStart = 0;
  #at = 0;
  #calls: unknown[] = [];
  #bytes = 0;
  #isEmpty = true;
  #onAnswers: OnAnswer[] = [];
  readonly #unanswered = new Set<OnAnswer[]>();
  #isClosed = false;

  constructor(private readonly events: RecorderEvents) {}

  get isOpen(): boolean {
    return this.#link !== undefined;
  }

  /** Whether the server has done all that has been recorded. */
  get isIdle(): boolean {
    return this.#isEmpty && this.#unanswered.size === 0;
  }

  /** The arguments are those that the command's rule has accepted. */
  record(command: Command, args: readonly unknown[], onAnswer?: OnAnswer): void {
    const { params } = command;
    const last = params[params.length - 1] === 'w' ? (args[params.length - 1] as Int32Array).length : 0;
    if (!command.fitsRun || 4 * last > MAX_COPIED_BYTES) return this.#recordValues(command, args, onAnswer);
    const start = this.#reserve(1 + 2 * params.length + last);
    const words = this.#words;
    let at = start + 1;
    for (let i = 0; i < params.length; i++) {
      const param = params[i];
      const value = args[i];
      if (param === 'u' || param === 'i') words[at++] = value as number;
      else if (param === 'f') this.#floats[at++] = value as number;
      else if (param === 'b') words[at++] = value ? 1 : 0;
      else if (param === 'p') {
        words[at++] = value as number;
        words[at++] = Math.floor((value as number) / 2 ** 32);
      } else if (param === 'w') {
        words.set(value as Int32Array, at);
        at += last;
      } else words[at++] = (value as GlObject | null)?.name ?? 0;
    }
    words[start] = command.opcode | ((at - start - 1) << LENGTH_SHIFT);
    this.#at = at;
  }

  recordUniform(shape: number, word: number, values: Int32Array, count: number): void {
    const at = this.#reserve(3 + count);
    const words = this.#words;
    words[at] = COMMANDS.uniform.opcode | ((2 + count) << LENGTH_SHIFT);
    words[at + 1] = shape;
    words[at + 2] = word;
    for (let i = 0; i < count; i++) words[at + 3 + i] = values[i];
    this.#at = at + 3 + count;
  }

  /** Sends what has been recorded. `onReply` is also called if the context is lost first. */
  send(onReply?: () => void): void {
    this.#closeRun();
    const [calls, onAnswers] = [this.#calls, this.#onAnswers];
    if (onReply) onAnswers.push(onReply);
    this.#calls = [];
    this.#onAnswers = [];
    this.#runStart = this.#at = this.#bytes = 0;
    this.#isEmpty = true;
    if (this.#isClosed) for (const onAnswer of onAnswers) onAnswer(undefined);
    if (this.#isClosed || calls.length === 0) return;
    this.#unanswered.add(onAnswers);
    this.#link ??= this.events.openLink();
    this.#blocking(() =>
      this.#link?.send(calls, ({ answers, errors }) => {
        if (!this.#unanswered.delete(onAnswers)) return;
        for (const error of errors) this.events.onError(error);
        for (const [i, onAnswer] of onAnswers.entries()) onAnswer(answers[i]);
      }),
    );
  }

  wait(): void {
    this.send();
    if (!this.#isClosed) this.#blocking(() => this.#link?.wait());
  }

  close(): void {
    this.#isClosed = true;
    this.#link?.close();
    const waiting = [...this.#unanswered, this.#onAnswers].flat();
    this.#unanswered.clear();
    this.#onAnswers = [];
    for (const onAnswer of waiting) onAnswer(undefined);
  }

  #blocking(action: () => void): void {
    this.isWaiting = true;
    try {
      action();
    } finally {
      this.isWaiting = false;
    }
  }

  #begin(): void {
    this.#isEmpty = false;
    this.batches++;
    if (this.#link) this.events.onPending();
  }

  /** Makes room for a command, and returns where it starts. */
  #reserve(count: number): number {
    if (4 * (this.#at + count) > BATCH_BYTES) this.send();
    if (this.#at + count > this.#words.length) {
      const larger = new Int32Array(Math.min(BATCH_BYTES / 4, 4 * (this.#at + count)));
      larger.set(this.#words);
      this.#words = larger;
      this.#floats = new Float32Array(larger.buffer);
    }
    if (this.#isEmpty) this.#begin();
    return this.#at;
  }

  #closeRun(): void {
    if (this.#at === this.#runStart) return;
    this.#calls.push(RUN, new Uint8Array(this.#words.buffer, 4 * this.#runStart, 4 * (this.#at - this.#runStart)));
    this.#runStart = this.#at;
  }

  #recordValues({ opcode, params, hasAnswer }: Command, args: readonly unknown[], onAnswer?: OnAnswer): void {
    if (this.#isEmpty) this.#begin();
    this.#closeRun();
    this.#calls.push(opcode);
    let isBorrowed = false;
    for (const [i, param] of params.entries()) {
      let value = args[i];
      if (param === 's') value = utf8.encode(value as string);
      else if (param === 'd' || param === 'w') {
        const bytes = bytesOf(value as ArrayBufferView);
        isBorrowed = bytes.length > MAX_COPIED_BYTES;
        value = isBorrowed ? bytes : bytes.slice();
      } else if (typeof value === 'object') value = (value as GlObject | null)?.name ?? 0;
      this.#bytes += (value as Uint8Array).length ?? 0;
      this.#calls.push(value);
    }
    if (hasAnswer) this.#onAnswers.push(onAnswer as OnAnswer);
    if (isBorrowed || this.#bytes > BATCH_BYTES || this.#calls.length > BATCH_VALUES) this.send();
  }
}
