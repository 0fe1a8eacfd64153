import { areaOf } from '../../base/box.ts';
import type { Views } from '../../base/heap.ts';
import { clamp } from '../../base/numbers.ts';
import { I32 } from '../../wasm/scalars.ts';
import { I32x4 } from '../../wasm/vectors.ts';
import { ENTRY, RECTANGLE } from '../binning/records.ts';
import type { PixelRectangle } from '../draw-state.ts';
import type { RectangleContent } from './key.ts';
import type { TileEntry } from './setup.ts';

const bytesEach = (content: RectangleContent): number => (content === 'mask' ? 1 : 4);

export const valueBytesOf = ({ box, content }: PixelRectangle): number => areaOf(box) * bytesEach(content.kind);

/** Writes the values of a RECTANGLE. Indices and depths become floats, the latter in steps of the depth buffer. */
export function writeValues(views: Views, address: number, { content }: PixelRectangle, depthSteps: number): void {
  switch (content.kind) {
    case 'mask':
      return views.bytes.set(content.values, address);
    case 'colors':
      return views.ints.set(content.values, address >> 2);
    case 'indices':
      return views.setFloats(address, content.values);
    case 'depths':
      return views.setFloats(
        address,
        content.values.map((depth) => Math.round(clamp(depth) * depthSteps)),
      );
  }
}

/** Returns a function that reads the entry's values at a position in the tile, one value in each lane. */
export function rectangleReader({ entry, tile }: TileEntry, content: RectangleContent): (x: I32, y: I32) => I32x4 {
  const rectangle = I32.load(entry, ENTRY.rectangle).keep();
  const [left, bottom, right, values] = [RECTANGLE.left, RECTANGLE.bottom, RECTANGLE.right, RECTANGLE.values].map(
    (field) => I32.load(rectangle, field).keep(),
  );
  return (x, y) => {
    const index = y.add(tile.y).sub(bottom).mul(right.sub(left)).add(x.add(tile.x).sub(left));
    const address = values.add(index.mul(bytesEach(content)));
    return (content === 'mask' ? I32x4.loadOne(address).asI16x8.widenBytes().widen() : I32x4.load(address)).keep();
  };
}
