import { LARGE_PIXELS } from '../../display/stream-encoder.ts';
import type { Level } from '../../display/stream-levels.ts';
import type { SizeModel } from './size-model.ts';

/**
 * To move up, the better level must fit with room to spare. The present level may be a little over before it is left.
 * That keeps the two from alternating.
 */
const RISING_SHARE = 0.8;
const STAYING_SHARE = 1.05;
/** A picture that takes this many times its allowance is encoded again. */
export const OVERSHOOT = 2;

/** What decides the level of one picture. */
export interface Demand {
  /** The pixels that are not in solid areas. */
  readonly pixels: number;
  /** Whether another picture came just before it. */
  readonly isMoving: boolean;
  /** How long it may take on the link without keeping the session's next frame waiting. */
  readonly spareMs: number;
  readonly sizes: SizeModel;
}

/** Chooses for one viewer the best level that its link carries in time. */
export class LevelControl {
  #index = 0;

  constructor(private readonly levels: readonly Level[]) {}

  get level(): Level {
    return this.levels[this.#index];
  }

  /**
   * Picks the level for a picture. `rate` is in bytes a millisecond, and the levels before `first` are not considered.
   */
  choose(demand: Demand, rate: number, now: number, first = 0): Level {
    const { pixels, isMoving, sizes } = demand;
    const fits = (level: Level, index: number): boolean => {
      if (index < first) return false;
      if (level.format === 'png' && isMoving && sizes.isDetailed && pixels >= LARGE_PIXELS) return false;
      const share = index < this.#index ? RISING_SHARE : STAYING_SHARE;
      return sizes.predict(level, pixels, now) <= share * allowance(level, demand, rate);
    };
    const found = this.levels.findIndex(fits);
    this.#index = found < 0 ? this.levels.length - 1 : found;
    return this.level;
  }

  /**
   * If a picture has come out far larger than predicted, returns a smaller level at which to encode it again, if there
   * is one.
   */
  reconsider(level: Level, bytes: number, demand: Demand, rate: number, now: number): Level | undefined {
    const next = this.levels.indexOf(level) + 1;
    const isTooLarge = bytes > OVERSHOOT * allowance(level, demand, rate);
    return isTooLarge && next < this.levels.length ? this.choose(demand, rate, now, next) : undefined;
  }
}

const allowance = ({ frameTime }: Level, { spareMs }: Demand, rate: number): number =>
  rate * Math.max(frameTime, spareMs);
