import type { SessionEvent } from '../../protocol/wire/messages.ts';
import type { WindowSystem } from '../api/gl1/context.ts';
import { type Box, boundsOf, clip, type Region, rectOf, subtract } from '../base/box.ts';
import { OutOfMemory } from '../base/budget.ts';
import type { Task } from '../base/task.ts';
import { Surface } from './drawable.ts';
import type { Framebuffer } from './framebuffer.ts';

export interface DesktopListener {
  event(surface: Surface, event: SessionEvent): void;
  resized(): void;
  restacked(): void;
}

const without = (region: Region, holes: Region): Region => holes.reduce<Region>(subtract, region);

/** A session's windows, and which of them owns each pixel. */
export class Desktop implements WindowSystem {
  /** From the lowest to the highest. */
  windows: Surface[] = [];
  /** The surfaces of clients that have no window. They own together what no window covers. */
  readonly backgrounds = new Set<Surface>();
  #uncovered: Region;

  constructor(
    readonly framebuffer: Framebuffer,
    readonly maxSide: number,
    private readonly listener: DesktopListener,
  ) {
    this.#uncovered = [framebuffer.bounds];
  }

  /** A surface with no window yet. */
  open(): Surface {
    const surface = new Surface(this.framebuffer);
    surface.owned = this.#uncovered;
    this.backgrounds.add(surface);
    return surface;
  }

  *close(surface: Surface): Task {
    if (this.backgrounds.delete(surface)) return;
    this.windows = this.windows.filter((each) => each !== surface);
    this.#restack();
    yield* this.#handOver(surface.owned, []);
  }

  /** Gives a surface the highest window, and leaves the pixels as they are. */
  place(surface: Surface, window: Box): void {
    this.backgrounds.delete(surface);
    this.windows = [...this.windows.filter((each) => each !== surface), surface];
    surface.window = window;
    this.#restack();
  }

  *moveWindow(surface: Surface, window: Box): Task {
    const owned = this.backgrounds.has(surface) ? [] : surface.owned;
    const hasMoved = window.left !== surface.window.left || window.bottom !== surface.window.bottom;
    this.place(surface, window);
    const gained = without([window], owned);
    yield* this.#handOver(subtract(owned, window), gained);
    // Pixels stay where they are when their window moves, so all of it needs drawing again.
    this.#expose(surface, hasMoved ? [window] : gained);
  }

  *resize(width: number, height: number): Task {
    const before = this.framebuffer.bounds;
    yield* this.framebuffer.resize(width, height);
    this.#assignPixels();
    this.listener.resized();
    for (const surface of this.#surfaces()) {
      this.listener.event(surface, ['resize', { width, height }]);
      this.#expose(surface, subtract(surface.owned, before));
    }
  }

  #surfaces(): Surface[] {
    return [...this.backgrounds, ...this.windows];
  }

  /** Resets the pixels that a window gave up and those that it took, and tells whoever gets the former. */
  *#handOver(givenUp: Region, taken: Region): Task {
    try {
      yield* this.framebuffer.reset([...givenUp, ...taken]);
    } catch (error) {
      // A window must be able to go even when the session is at its limit. Its pixels then stay until they are redrawn.
      if (!(error instanceof OutOfMemory) || taken.length > 0) throw error;
    }
    for (const surface of this.#surfaces()) {
      this.#expose(
        surface,
        givenUp.flatMap((each) => clip(surface.owned, each)),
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
    for (const surface of this.windows.toReversed()) {
      surface.owned = clip(uncovered, surface.window);
      uncovered = subtract(uncovered, surface.window);
    }
    this.#uncovered = uncovered;
    for (const surface of this.backgrounds) {
      surface.window = bounds;
      surface.owned = uncovered;
    }
  }

  #expose(surface: Surface, region: Region): void {
    if (region.length === 0) return;
    const { x, y, width, height } = rectOf(boundsOf(region));
    this.listener.event(surface, [
      'expose',
      { x: x - surface.window.left, y: y - surface.window.bottom, width, height },
    ]);
  }
}
