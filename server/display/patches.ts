// Turning changed tiles into few rectangles.
import { areaOf, type Box, contains, union } from '../base/box.ts';

/** A changed part of one tile. It has a `color` if all its pixels have the same one. */
export interface Cell {
  readonly box: Box;
  readonly color?: number;
}

/**
 * Each image takes about a millisecond to encode, whatever its size. So rectangles are merged into a few images, even
 * across small gaps.
 */
const MAX_IMAGES = 12;
const BRIDGED_PIXELS = 8192;
const BRIDGED_SHARE = 1.25;

/** Joins cells of one colour along rows, and then runs of one width along columns. The cells come row by row. */
function mergeSolids(cells: readonly Cell[]): Cell[] {
  const runs: Cell[] = [];
  for (const cell of cells) {
    const last = runs.at(-1);
    const joins =
      last &&
      last.color === cell.color &&
      last.box.right === cell.box.left &&
      last.box.bottom === cell.box.bottom &&
      last.box.top === cell.box.top;
    if (joins) runs[runs.length - 1] = { ...last, box: union(last.box, cell.box) };
    else runs.push(cell);
  }
  const byUpperEdge = new Map<string, Cell>();
  const edge = ({ box, color }: Cell, y: number): string => `${box.left} ${box.right} ${y} ${color}`;
  for (const run of runs) {
    const below = byUpperEdge.get(edge(run, run.box.bottom));
    byUpperEdge.delete(edge(run, run.box.bottom));
    byUpperEdge.set(edge(run, run.box.top), below ? { ...run, box: union(below.box, run.box) } : run);
  }
  return [...byUpperEdge.values()];
}

function absorb(boxes: Box[], box: Box, limit: number): void {
  const waste = boxes.map((other) => areaOf(union(other, box)) - BRIDGED_SHARE * (areaOf(other) + areaOf(box)));
  const least = Math.min(...waste);
  if (least > BRIDGED_PIXELS && boxes.length < limit) boxes.push(box);
  else absorb(boxes, union(boxes.splice(waste.indexOf(least), 1)[0], box), limit);
}

function mergeImages(cells: readonly Cell[]): Box[] {
  const rows: Box[] = [];
  for (const { box } of cells) {
    const last = rows.at(-1);
    const isNeighbour = last && areaOf(union(last, box)) - areaOf(last) - areaOf(box) <= BRIDGED_PIXELS;
    if (isNeighbour) rows[rows.length - 1] = union(last, box);
    else rows.push(box);
  }
  const boxes: Box[] = [];
  for (const row of rows) absorb(boxes, row, MAX_IMAGES);
  return boxes;
}

/** Rectangles that together cover the cells. They may overlap. */
export function merge(cells: readonly Cell[]): Cell[] {
  const images = mergeImages(cells.filter(({ color }) => color === undefined));
  const solids = cells.filter(({ box, color }) => color !== undefined && !images.some((image) => contains(image, box)));
  return [...mergeSolids(solids), ...images.map((box) => ({ box }))];
}
