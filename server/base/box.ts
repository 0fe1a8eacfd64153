import type { Rect } from '../../protocol/wire/options.ts';

/** The pixels with left <= x < right and bottom <= y < top. */
export interface Box {
  readonly left: number;
  readonly bottom: number;
  readonly right: number;
  readonly top: number;
}

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** Boxes that do not overlap. */
export type Region = readonly Box[];

export const box = (x: number, y: number, width: number, height: number): Box => ({
  left: x,
  bottom: y,
  right: x + width,
  top: y + height,
});

export const rectOf = ({ left, bottom, right, top }: Box): Rect => ({
  x: left,
  y: bottom,
  width: right - left,
  height: top - bottom,
});

export const isEmpty = ({ left, bottom, right, top }: Box): boolean => !(left < right && bottom < top);

export const areaOf = (each: Box): number => (isEmpty(each) ? 0 : (each.right - each.left) * (each.top - each.bottom));

export function intersect(a: Box, b: Box): Box {
  return {
    left: Math.max(a.left, b.left),
    bottom: Math.max(a.bottom, b.bottom),
    right: Math.min(a.right, b.right),
    top: Math.min(a.top, b.top),
  };
}

export const contains = (outer: Box, inner: Box): boolean =>
  inner.left >= outer.left && inner.bottom >= outer.bottom && inner.right <= outer.right && inner.top <= outer.top;

export function union(a: Box, b: Box): Box {
  return {
    left: Math.min(a.left, b.left),
    bottom: Math.min(a.bottom, b.bottom),
    right: Math.max(a.right, b.right),
    top: Math.max(a.top, b.top),
  };
}

/** The region must not be empty. */
export const boundsOf = (region: Region): Box => region.reduce(union);

export function clip(region: Region, bounds: Box): Box[] {
  return region.map((each) => intersect(each, bounds)).filter((each) => !isEmpty(each));
}

export function subtract(region: Region, hole: Box): Box[] {
  return region.flatMap((each) => {
    const common = intersect(each, hole);
    if (isEmpty(common)) return [each];
    return [
      { ...each, top: common.bottom },
      { ...common, left: each.left, right: common.left },
      { ...common, left: common.right, right: each.right },
      { ...each, bottom: common.top },
    ].filter((piece) => !isEmpty(piece));
  });
}
