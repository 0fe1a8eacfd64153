import { BatchDecoder } from '../../../webgl/batch.ts';
import type { State } from '../../../webgl/state.ts';
import type { Task } from '../../base/task.ts';
import type { BatchRun, Progress } from '../api.ts';

/** Each pause reads the clock, which takes longer than a short command does. */
const STEPS_BETWEEN_PAUSES = 64;

/** Steps through a batch of WebGL's commands. */
export class WebGlBatch implements BatchRun {
  readonly #decoder: BatchDecoder;
  #isInterrupted = false;

  constructor(state: State, values: readonly unknown[], progress: Progress) {
    this.#decoder = new BatchDecoder(state, values, progress);
  }

  get callNumber(): number {
    return this.#decoder.commands;
  }

  get commands(): number {
    return this.#decoder.commands;
  }

  interrupt(): void {
    this.#isInterrupted = true;
  }

  *run(): Task<boolean> {
    const decoder = this.#decoder;
    while (!decoder.isDone && !this.#isInterrupted) {
      const task = this.#takeSteps();
      if (task) yield* task;
      yield;
    }
    return decoder.isDone;
  }

  /** Stops early at a step that has a task. */
  #takeSteps(): Task | undefined {
    const decoder = this.#decoder;
    let task: Task | undefined;
    for (let steps = 0; !task && steps < STEPS_BETWEEN_PAUSES && !decoder.isDone; steps++) task = decoder.step();
    return task;
  }
}
