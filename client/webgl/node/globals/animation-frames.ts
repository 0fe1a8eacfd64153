// `requestAnimationFrame` for Node: 60 frames a second, and fewer while a server is behind.

const FRAME_MS = 1000 / 60;
/** With two in flight, the server draws one frame while the program records the next. */
const MIN_FRAMES_IN_FLIGHT = 2;
const MAX_FRAMES_IN_FLIGHT = 16;

const behind = new Set<FramePacer>();
const waitingForServers = new Set<() => void>();

/** Counts the pictures of one context that the server has not finished. */
export class FramePacer {
  readonly #inFlight = new Set<Promise<void>>();
  readonly #limit: number;

  /** Enough frames may be in flight to cover the round trip, which is in milliseconds. */
  constructor(roundTrip: number) {
    this.#limit = Math.min(MIN_FRAMES_IN_FLIGHT + Math.floor(roundTrip / FRAME_MS), MAX_FRAMES_IN_FLIGHT);
  }

  add(shown: Promise<void>): void {
    const finish = (): void => {
      this.#inFlight.delete(shown);
      this.#update();
    };
    this.#inFlight.add(shown);
    this.#update();
    shown.then(finish, finish);
  }

  /** Forgets the pictures of a context that is lost. */
  reset(): void {
    this.#inFlight.clear();
    this.#update();
  }

  #update(): void {
    if (this.#inFlight.size >= this.#limit) behind.add(this);
    else if (behind.delete(this) && behind.size === 0) {
      const waiting = [...waitingForServers];
      waitingForServers.clear();
      for (const resume of waiting) resume();
    }
  }
}

export class AnimationFrames {
  readonly #callbacks = new Map<number, FrameRequestCallback>();
  #lastId = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #dueAt = 0;

  readonly request = (callback: FrameRequestCallback): number => {
    if (typeof callback !== 'function') throw new TypeError('requestAnimationFrame takes a function');
    this.#callbacks.set(++this.#lastId, callback);
    this.#schedule();
    return this.#lastId;
  };

  readonly cancel = (id: number): void => void this.#callbacks.delete(id);

  stop(): void {
    this.#callbacks.clear();
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  readonly #schedule = (): void => {
    if (this.#callbacks.size > 0)
      this.#timer ??= setTimeout(() => this.#run(), Math.max(0, this.#dueAt - performance.now()));
  };

  #run(): void {
    this.#timer = undefined;
    if (behind.size > 0) return void waitingForServers.add(this.#schedule);
    const time = performance.now();
    // Counting from when the frame was due keeps the rate exact, although timers have only whole milliseconds.
    this.#dueAt = (Math.abs(time - this.#dueAt) < FRAME_MS ? this.#dueAt : time) + FRAME_MS;
    for (const [id, callback] of [...this.#callbacks]) {
      try {
        if (this.#callbacks.delete(id)) callback(time);
      } catch (error) {
        // As in a browser, one callback's fault does not stop the others.
        queueMicrotask(() => {
          throw error;
        });
      }
    }
  }
}
