// Holds back a page's animation frames while the server is behind. Otherwise the page would draw 60 times a second,
// however few of those frames the server can finish.
import type { Overrides } from './overrides.ts';

const DISPLAY_FRAME_MS = 1000 / 60;
/** The weight of the newest frame in the estimate of the server's time. */
const SMOOTHING = 0.25;

/** One context's pictures on their way to the server. */
export class FrameWindow {
  #inFlight = 0;
  #roundTrip: number;
  #serverTime = 0;
  #lastShownAt = 0;

  constructor(roundTrip: number) {
    this.#roundTrip = roundTrip;
  }

  /** The server stays busy if it has one frame to draw, plus as many as it draws during one round trip. */
  get isFull(): boolean {
    return this.#inFlight > Math.ceil(this.#roundTrip / Math.max(this.#serverTime, DISPLAY_FRAME_MS));
  }

  sent(): void {
    this.#inFlight++;
  }

  shown(sentAt: number, now: number): void {
    this.#inFlight--;
    this.#roundTrip = Math.min(this.#roundTrip, now - sentAt);
    // The server starts on a frame when it has arrived and the one before is done.
    const serverTime = now - Math.max(this.#lastShownAt, sentAt + this.#roundTrip);
    this.#serverTime += SMOOTHING * (serverTime - this.#serverTime);
    this.#lastShownAt = now;
  }
}

/** Postpones all the callbacks of an animation frame together, until the first frame in which `isBehind` is false. */
export function paceAnimationFrames(overrides: Overrides, isBehind: () => boolean): void {
  /**
   * For each callback that has been held back, this maps the id that the page was given to the browser's current id.
   */
  const postponed = new Map<unknown, unknown>();
  let frame = { time: -1, isHeld: false };

  overrides.method(globalThis, 'requestAnimationFrame', (request) => (callback) => {
    if (typeof callback !== 'function') return request.call(globalThis, callback);
    const run = (time: number): void => {
      if (time !== frame.time) frame = { time, isHeld: isBehind() };
      if (frame.isHeld) return void postponed.set(id, request.call(globalThis, run));
      postponed.delete(id);
      callback(time);
    };
    const id = request.call(globalThis, run);
    return id;
  });
  overrides.method(globalThis, 'cancelAnimationFrame', (cancel) => (id) => {
    cancel.call(globalThis, postponed.get(id) ?? id);
    postponed.delete(id);
  });
}
