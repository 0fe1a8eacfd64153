// Which source pixels a target pixel is made of, along one axis.
import type { Filter } from '../../draw-state.ts';

export const MAX_TAPS = 3;

export interface Axis {
  /** How many consecutive source pixels each target pixel takes. */
  readonly taps: number;
  /**
   * Returns the first of those source pixels. One that lies outside the source stands for the pixel at the source's
   * edge.
   */
  first(position: number): number;
  weight(position: number, tap: number): number;
  /**
   * This is present only if the taps have equal weights. They then begin at `position * taps + offset`, which is a
   * multiple of `taps`.
   */
  readonly offset?: number;
}

/** Two sides of a box. If the second is the lower, the axis is flipped. */
export type Sides = readonly [start: number, end: number];

export const evenAxis = (taps: number, offset: number): Axis => ({
  taps,
  offset,
  first: (position) => position * taps + offset,
  weight: () => 1 / taps,
});

/** Where a target pixel's centre lies in the source. Dividing last keeps it exact where it falls between two pixels. */
const centreOf = (position: number, from: Sides, to: Sides): number =>
  from[0] + ((position + 0.5 - to[0]) * (from[1] - from[0])) / (to[1] - to[0]);

const scaleOf = (from: Sides, to: Sides): number => (from[1] - from[0]) / (to[1] - to[0]);

/** OpenGL ES 3.0, section 4.3.3. */
export function blitAxis(from: Sides, to: Sides, filter: Filter): Axis {
  const scale = scaleOf(from, to);
  const offset = from[0] - to[0] * scale;
  if (scale === 1 || (scale === 2 && filter === 'linear' && offset % 2 === 0)) return evenAxis(scale, offset);
  if (filter === 'nearest' || scale === -1)
    return { taps: 1, first: (position) => Math.floor(centreOf(position, from, to)), weight: () => 1 };
  return {
    taps: 2,
    first: (position) => Math.floor(centreOf(position, from, to) - 0.5),
    weight(position, tap) {
      const place = centreOf(position, from, to) - 0.5;
      return tap === 1 ? place - Math.floor(place) : 1 - place + Math.floor(place);
    },
  };
}

/** The target pixels from 0 to `targetSize` that lie between the sides and whose centres fall within the source. */
export function blitRange(from: Sides, to: Sides, sourceSize: number, targetSize: number): Sides {
  const [start, end] = [Math.max(0, Math.min(...to)), Math.min(targetSize, Math.max(...to))];
  const isFlipped = scaleOf(from, to) < 0;
  const crossingOf = (edge: number): number => {
    let [low, high] = [start, end];
    while (low < high) {
      const middle = Math.floor((low + high) / 2);
      if (centreOf(middle, from, to) >= edge !== isFlipped) high = middle;
      else low = middle + 1;
    }
    return low;
  };
  return isFlipped ? [crossingOf(sourceSize), crossingOf(0)] : [crossingOf(0), crossingOf(sourceSize)];
}

/** A box filter from one mipmap level to the next. With an odd size, each target pixel covers parts of three. */
export function mipmapAxis(sourceSize: number, targetSize: number): Axis {
  if (sourceSize === targetSize) return evenAxis(1, 0);
  if (sourceSize % 2 === 0) return evenAxis(2, 0);
  return {
    taps: MAX_TAPS,
    first: (position) => 2 * position,
    weight: (position, tap) => (tap === 0 ? targetSize - position : tap === 1 ? targetSize : position + 1) / sourceSize,
  };
}
