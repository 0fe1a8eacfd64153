import type { SessionEvent } from '../../protocol/wire/messages.ts';
import { type Box, boundsOf, clip, type Region, rectOf, subtract } from '../base/box.ts';
import { OutOfMemory } from '../base/budget.ts';
import type { Task } from '../base/task.ts';
import { Drawable } from './drawable.ts';
import type { Framebuffer } from './framebuffer.ts';

export interface DesktopListener {
  event(drawable: Drawable, event: SessionEvent): void;
  resized(): void;
  restacked(): void;
}

const without = (region: Region, holes: Region): Region => holes.reduce<Region>(subtract, region);

/** A session's windows, and which of them owns each pixel. */
export class Desktop {
  /** From the lowest to the highest. */
  windows: Drawable[] = [];
  /** The drawables of clients that have no window. Together they own the pixels that no window covers. */
  readonly backgrounds = new Set<Drawable>();
  #uncovered: Region;

  constructor(
    readonly framebuffer: Framebuffer,
    readonly maxSide: number,
    private readonly listener: DesktopListener,
  ) {
    this.#uncovered = [framebuffer.bounds];
  }

  /** A drawable with no window yet. */
  open(): Drawable {
    const drawable = new Drawable(this.framebuffer);
    drawable.owned = this.#uncovered;
    this.backgrounds.add(drawable);
    return drawable;
  }

  *close(drawable: Drawable): Task {
    if (this.backgrounds.delete(drawable)) return;
    this.windows = this.windows.filter((each) => each !== drawable);
    this.#restack();
    yield* this.#handOver(drawable.owned, []);
  }

  /** Gives a drawable the highest window, and leaves the pixels as they are. */
  place(drawable: Drawable, window: Box): void {
    this.backgrounds.delete(drawable);
    this.windows = [...this.windows.filter((each) => each !== drawable), drawable];
    drawable.window = window;
    this.#restack();
  }

  *moveWindow(drawable: Drawable, window: Box): Task {
    const owned = this.backgrounds.has(drawable) ? [] : drawable.owned;
    const hasMoved = window.left !== drawable.window.left || window.bottom !== drawable.window.bottom;
    this.place(drawable, window);
    const gained = without([window], owned);
    yield* this.#handOver(subtract(owned, window), gained);
    // Pixels stay where they are when their window moves, so all of it needs drawing again.
    this.#expose(drawable, hasMoved ? [window] : gained);
  }

  *resize(width: number, height: number): Task {
    const before = this.framebuffer.bounds;
    yield* this.framebuffer.resize(width, height);
    this.#assignPixels();
    this.listener.resized();
    for (const drawable of this.#drawables()) {
      this.listener.event(drawable, ['resize', { width, height }]);
      this.#expose(drawable, subtract(drawable.owned, before));
    }
  }

  #drawables(): Drawable[] {
    return [...this.backgrounds, ...this.windows];
  }

  /**
   * Resets the pixels that a window gave up and those that it took, and tells the new owners of the ones that it gave
   * up.
   */
  *#handOver(givenUp: Region, taken: Region): Task {
    try {
      yield* this.framebuffer.reset([...givenUp, ...taken]);
    } catch (error) {
      // Removing a window must work even when the session is at its memory limit. Its pixels then stay until they are
      // redrawn.
      if (!(error instanceof OutOfMemory) || taken.length > 0) throw error;
    }
    for (const drawable of this.#drawables()) {
      this.#expose(
        drawable,
        givenUp.flatMap((each) => clip(drawable.owned, each)),
      );
      yield;
    }
  }

  #restack(): void {
    this.#assignPixels();
    this.listener.restacked();
  }

  #assignPixels(): void {
    const { bounds } = this.framebuffer;
    let uncovered: Region = [bounds];
    for (const drawable of this.windows.toReversed()) {
      drawable.owned = clip(uncovered, drawable.window);
      uncovered = subtract(uncovered, drawable.window);
    }
    this.#uncovered = uncovered;
    for (const drawable of this.backgrounds) {
      drawable.window = bounds;
      drawable.owned = uncovered;
    }
  }

  #expose(drawable: Drawable, region: Region): void {
    if (region.length === 0) return;
    const { x, y, width, height } = rectOf(boundsOf(region));
    this.listener.event(drawable, [
      'expose',
      { x: x - drawable.window.left, y: y - drawable.window.bottom, width, height },
    ]);
  }
}
