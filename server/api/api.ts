// What a worker knows of any graphics API. Sessions, workers and the store go through this and nothing else.
import type { Answer, ErrorReport } from '../../protocol/wire/messages.ts';
import type { Task } from '../base/task.ts';
import type { Desktop } from '../display/desktop.ts';
import type { Drawable } from '../display/drawable.ts';
import type { Picture } from '../display/picture.ts';
import type { AnswerBudget } from './answer-budget.ts';

/** An answer, or a picture that the main thread will encode into one. */
export type Result = Answer | Picture;

/** How far a batch has got. Saved sessions hold it as it is. */
export interface Progress {
  /** The position of the next call among the batch's values. */
  at: number;
  /** How many calls have been started. A run of words counts as one. */
  calls: number;
  /** If the last of them is a run that is not finished, the position of its next word. */
  word?: number;
  /** The tag of the run's last command, which its errors carry. */
  tag?: number;
  readonly answers: Result[];
  readonly errors: ErrorReport[];
}

export const noProgress = (): Progress => ({
  at: 0,
  calls: 0,
  word: undefined,
  tag: undefined,
  answers: [],
  errors: [],
});

/** One batch of a client's calls, while it runs. */
export interface BatchRun {
  /** Changes whenever the client's next call starts, so that each call can be timed. */
  readonly callNumber: number;
  /** How many commands it has run, for the metrics. */
  readonly commands: number;
  /**
   * Returns whether it is done. Its drawing may still be queued in the device. Throws BAD_REQUEST at a malformed call.
   */
  run(): Task<boolean>;
  /**
   * Makes `run` return between two commands. At such a point, the progress and the context are all that is needed to go
   * on.
   */
  interrupt(): void;
}

/** One client's state. */
export interface ApiContext {
  readonly drawable: Drawable;
  readonly answers: AnswerBudget;
  startBatch(values: readonly unknown[], progress: Progress): BatchRun;
  /** Returns the context as plain data and bytes. It must be between two commands, with no drawing queued. */
  save(): Task<unknown>;
  /** Fills a new context with what `save` gave, in this release or an earlier one. Throws OutOfMemory. */
  restore(saved: unknown): Task;
  /** Gives its memory back. */
  close(): void;
}

export interface Api {
  /** The first format of saved sessions that can hold its contexts. */
  readonly savedFormat: number;
  createContext(drawable: Drawable, desktop: Desktop): ApiContext;
  /**
   * The calls of a small batch that draws. A worker runs the default API's as it starts, to warm the renderer's code.
   */
  readonly warmUpCalls?: readonly unknown[];
}
