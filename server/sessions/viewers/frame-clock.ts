import type { Updates } from '../../display/damage.ts';
import { REST_MS } from './rough-tiles.ts';

/** Frames that are further apart than this count as single changes, and not as motion with a frame rate. */
const SLOWEST_MOTION_MS = 500;
/** A single change may be the start of motion, so its picture may occupy the link only for this long. */
const SINGLE_CHANGE_MS = 60;
const MAX_SPARE_MS = 120;
const SMOOTHING = 0.25;

/**
 * Follows how often a session's picture changes. A program that draws slowly leaves the link more time for each frame.
 */
export class FrameClock {
  version = 0;
  /** Whether the last change came soon after the one before it. */
  isMoving = false;
  /** How long the last frame may take on a link without keeping the next one waiting. */
  spareMs = SINGLE_CHANGE_MS;
  #frames = 0;
  #changedAt = Number.NEGATIVE_INFINITY;
  #intervalMs = 0;

  follow({ version, frames }: Updates, now: number): void {
    if (version === this.version) return;
    const [elapsed, added] = [now - this.#changedAt, frames - this.#frames];
    // If the program marks no frames, the time between two looks at it depends on the viewers and not on the program,
    // so it is not used.
    const interval = added > 0 ? elapsed / added : 0;
    const isSingle = (interval || elapsed) > SLOWEST_MOTION_MS;
    if (!isSingle) this.#intervalMs += SMOOTHING * (interval - this.#intervalMs);
    this.isMoving = elapsed < REST_MS;
    this.spareMs = isSingle ? SINGLE_CHANGE_MS : Math.min(0.9 * this.#intervalMs, MAX_SPARE_MS);
    [this.version, this.#frames, this.#changedAt] = [version, frames, now];
  }
}
