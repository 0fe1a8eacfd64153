// How much of each pixel an antialiased primitive covers (sections 3.2, 3.3.1, 3.4.2 and 3.5.6). The areas are exact.
import type { Box } from '../../base/box.ts';

export type Point = readonly [x: number, y: number];
/** A convex polygon. The outlines of one primitive all turn the same way and do not overlap. */
export type Outline = readonly Point[];

/** Stamps this low waste little on a slanting line. */
const BAND = 16;

/** A polygon with the circle's area, which is never a hundredth of a pixel away from it. */
export function circle([x, y]: Point, diameter: number): Outline {
  const corners = Math.ceil(12 * Math.sqrt(diameter + 1));
  const step = (2 * Math.PI) / corners;
  const radius = (diameter / 2) * Math.sqrt(step / Math.sin(step));
  return Array.from({ length: corners }, (_, i) => [x + radius * Math.cos(i * step), y + radius * Math.sin(i * step)]);
}

/** The rectangles of a line: one, or one for each run of its stipple. `counter` is the stipple's at its start. */
export function dashes(
  [x, y]: Point,
  end: Point,
  width: number,
  stipple: { pattern: number; repeat: number } | undefined,
  counter: number,
): Outline[] {
  const length = Math.hypot(end[0] - x, end[1] - y);
  const [alongX, alongY] = [(end[0] - x) / length, (end[1] - y) / length];
  const corner = (along: number, side: number): Point => [
    x + along * alongX - (side * width * alongY) / 2,
    y + along * alongY + (side * width * alongX) / 2,
  ];
  const rectangle = (from: number, to: number): Outline => [
    corner(from, -1),
    corner(to, -1),
    corner(to, 1),
    corner(from, 1),
  ];
  if (!stipple) return [rectangle(0, length)];
  const isOn = (at: number): boolean =>
    at < length && Boolean((stipple.pattern >> (Math.floor((counter + at) / stipple.repeat) & 15)) & 1);
  const outlines: Outline[] = [];
  for (let at = 0; at < length; at++) {
    const from = at;
    while (isOn(at)) at++;
    if (at > from) outlines.push(rectangle(from, Math.min(at, length)));
  }
  return outlines;
}

/** Calls `visit` with the part of each edge that lies between two heights. */
function edgesWithin(
  outlines: readonly Outline[],
  bottom: number,
  top: number,
  visit: (xAt: (y: number) => number, low: number, high: number, sign: number) => void,
): void {
  for (const outline of outlines) {
    for (const [i, [x, y]] of outline.entries()) {
      const [nextX, nextY] = outline[(i + 1) % outline.length];
      const [low, high] = [Math.max(Math.min(y, nextY), bottom), Math.min(Math.max(y, nextY), top)];
      if (low < high) visit((at) => x + ((at - y) * (nextX - x)) / (nextY - y), low, high, Math.sign(nextY - y));
    }
  }
}

/** The mean of clamp(t, 0, 1) as t goes from one value to another. */
function meanRamp(from: number, to: number): number {
  const integral = (t: number): number => (t <= 0 ? 0 : t < 1 ? (t * t) / 2 : t - 0.5);
  return Math.abs(to - from) < 1e-6 ? Math.max(0, Math.min(from, 1)) : (integral(to) - integral(from)) / (to - from);
}

/** Each edge adds the area to its right, or takes it away if it runs the other way. A byte for each pixel of the box. */
export function coverage(outlines: readonly Outline[], { left, bottom, right, top }: Box): Uint8Array {
  const width = right - left;
  const changes = new Float64Array(width * (top - bottom));
  edgesWithin(outlines, bottom, top, (xAt, low, high, sign) => {
    for (let y = Math.floor(low); y < high; y++) {
      const [from, to] = [Math.max(y, low), Math.min(y + 1, high)];
      const [a, b] = [xAt(from) - left, xAt(to) - left];
      const last = Math.min(Math.max(0, Math.ceil(Math.max(a, b))), width - 1);
      for (let x = Math.max(0, Math.floor(Math.min(a, b))), before = 0; x <= last; x++) {
        const area = sign * (to - from) * meanRamp(x + 1 - a, x + 1 - b);
        changes[(y - bottom) * width + x] += area - before;
        before = area;
      }
    }
  });
  const bytes = new Uint8Array(changes.length);
  for (let i = 0, sum = 0; i < bytes.length; i++) {
    sum = (i % width === 0 ? 0 : sum) + changes[i];
    bytes[i] = Math.min(255, Math.round(Math.abs(sum) * 255));
  }
  return bytes;
}

/** Low boxes within the bounds that together hold the outlines. */
export function* bands(outlines: readonly Outline[], bounds: Box): Generator<Box> {
  let [lowest, highest] = [bounds.top, bounds.bottom];
  edgesWithin(outlines, bounds.bottom, bounds.top, (_, low, high) => {
    [lowest, highest] = [Math.min(lowest, Math.floor(low)), Math.max(highest, Math.ceil(high))];
  });
  for (let bottom = lowest; bottom < highest; bottom += BAND) {
    const top = Math.min(bottom + BAND, highest);
    let [left, right] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    edgesWithin(outlines, bottom, top, (xAt, low, high) => {
      [left, right] = [Math.min(left, xAt(low), xAt(high)), Math.max(right, xAt(low), xAt(high))];
    });
    const band = {
      left: Math.max(bounds.left, Math.floor(left)),
      bottom,
      right: Math.min(bounds.right, Math.ceil(right)),
      top,
    };
    if (band.left < band.right) yield band;
  }
}
