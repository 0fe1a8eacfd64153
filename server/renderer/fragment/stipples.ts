// Line and polygon stipples (OpenGL 1.1, sections 3.4.2 and 3.5.2). x and y count from the tile's corner.
import { powerOfTwo } from '../../wasm/math.ts';
import { I32 } from '../../wasm/scalars.ts';
import { F32x4, I32x4 } from '../../wasm/vectors.ts';
import { ENTRY } from '../binning/records.ts';
import { DRAW } from './draw-record.ts';
import type { LineSetup, TileEntry } from './setup.ts';

export function polygonStipple({ draw }: TileEntry, x: I32, y: I32): I32x4 {
  const bits = I32.load(draw.add(y.and(31).shl(2)), DRAW.polygonStipple).rotateRight(x);
  return I32x4.splat(bits)
    .and(I32x4.of(1, 2, 4, 8))
    .gt(0);
}

/** Whether the stipple pattern is on at a whole number of pixels from the entry's counter. */
export function isDashAt({ draw, entry }: TileEntry, steps: I32x4): I32x4 {
  const counter = steps.add(I32x4.loadSplat(entry, ENTRY.stipple));
  const bit = counter.toF32x4().add(0.5).div(F32x4.loadSplat(draw, DRAW.lineRepeat)).floor().round().and(15);
  return powerOfTwo(bit).round().and(I32x4.loadSplat(draw, DRAW.linePattern)).gt(0);
}

export function lineStipple(primitive: TileEntry, line: LineSetup, x: I32, y: I32): I32x4 {
  const { tile } = primitive;
  const major = I32x4.splat(x.add(tile.x))
    .add(I32x4.of(0, 1, 2, 3))
    .when(line.isXMajor, I32x4.splat(y.add(tile.y)))
    .keep();
  const isForward = line.x.when(line.isXMajor, line.y).gt(0);
  return isDashAt(primitive, major.where(isForward, I32x4.of(0).sub(major)));
}
