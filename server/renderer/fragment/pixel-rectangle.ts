import { I32 } from '../../wasm/scalars.ts';
import { I32x4 } from '../../wasm/vectors.ts';
import { ENTRY, STAMP } from '../binning/records.ts';
import type { Site } from './setup.ts';

/** What a stamp has for four pixels. */
export interface Stamped {
  /** From 0 to 255. */
  readonly coverage: I32x4;
  readonly values: I32x4;
}

/** Returns the function that reads an entry's stamp at a position in the tile. */
export function stampReader({ entry, tileX, tileY }: Site): (x: I32, y: I32) => Stamped {
  const stamp = I32.load(entry, ENTRY.stamp).keep();
  const [left, bottom, right, coverage, values] = [
    STAMP.left,
    STAMP.bottom,
    STAMP.right,
    STAMP.coverage,
    STAMP.values,
  ].map((field) => I32.load(stamp, field).keep());
  return (x, y) => {
    const index = y.add(tileY).sub(bottom).mul(right.sub(left)).add(x.add(tileX).sub(left)).keep();
    return {
      coverage: I32x4.loadOne(coverage.add(index)).asI16x8.widenBytes().widen().keep(),
      values: I32x4.load(values.add(index.shl(2))),
    };
  };
}
