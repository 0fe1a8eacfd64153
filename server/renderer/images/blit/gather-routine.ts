// The routine that blits at any scale. It fetches each source pixel separately, from addresses that are made of a table
// of columns and a table of rows.
import { For } from '../../../wasm/control.ts';
import { layout } from '../../../wasm/layout.ts';
import type { ModuleBuilder } from '../../../wasm/module.ts';
import { I32 } from '../../../wasm/scalars.ts';
import { F32x4, I32x4 } from '../../../wasm/vectors.ts';
import { FORMATS } from '../formats.ts';
import { type Pixels, pack, unpack } from '../pixel-vectors.ts';
import { isMixed } from '../tile-access.ts';
import { TILE, TILE_ENTRY } from '../tiles.ts';
import { type Conversion, convert, groupSize, storeRow } from './conversion.ts';

/** One tap of each target column. Its offsets lead from the start of a source row to a TILE_ENTRY and to a pixel. */
export const COLUMN_TAPS = layout({ entries: 4 * TILE, pixels: 4 * TILE, weights: 4 * TILE });
/** One source row that a target row takes, by the addresses of its first TILE_ENTRY and its first pixel. */
export const ROW_TAP = layout({ entry: 4, pixel: 4, weight: 4 });

export interface GatherKey extends Conversion {
  readonly columnTaps: number;
  /** The number of row taps, counted over all samples or layers. */
  readonly rowTaps: number;
  readonly hasSolidTiles: boolean;
}

/** `column` is the address of a COLUMN_TAPS record, plus four times the group's x. */
function fetchGroup({ source, hasSolidTiles }: GatherKey, rowTap: I32, column: I32): Pixels {
  const [entries, pixels] = [ROW_TAP.entry, ROW_TAP.pixel].map((field) => I32.load(rowTap, field).keep());
  const addresses = Array.from({ length: groupSize(source) }, (_, i) => {
    const pixel = pixels.add(I32.load(column, COLUMN_TAPS.pixels + 4 * i));
    if (!hasSolidTiles) return pixel;
    const entry = entries.add(I32.load(column, COLUMN_TAPS.entries + 4 * i)).keep();
    return pixel.when(isMixed(entry), entry.add(TILE_ENTRY.value));
  });
  const { pixelBytes } = FORMATS[source];
  if (pixelBytes === 16) return addresses.map((address) => I32x4.load(address).keep());
  let vector = I32x4.loadOne(addresses[0]);
  for (let i = 1; i < addresses.length; i++)
    vector = pixelBytes === 1 ? vector.loadByteLane(i, addresses[i]) : vector.loadLane(i, addresses[i]);
  return [vector.keep()];
}

function filterGroup(key: GatherKey, rowTaps: I32, columns: I32): Pixels {
  const sums = Array.from({ length: FORMATS[key.target].channels }, () => F32x4.of(0).keep());
  For(rowTaps, rowTaps.add(key.rowTaps * ROW_TAP.size), ROW_TAP.size, (rowTap) => {
    for (let tap = 0; tap < key.columnTaps; tap++) {
      const column = columns.add(tap * COLUMN_TAPS.size).keep();
      const weight = F32x4.load(column, COLUMN_TAPS.weights).mul(F32x4.loadSplat(rowTap, ROW_TAP.weight)).keep();
      const color = unpack(key.source, fetchGroup(key, rowTap, column));
      for (const [channel, sum] of sums.entries()) sum.set(sum.add(color[channel].mul(weight)));
    }
  });
  return pack(key.target, sums);
}

/** `run(pixels, pitch, width, height, columns, rows)` writes a rectangle that is no wider than a tile. */
export function generateGather(module: ModuleBuilder, key: GatherKey): void {
  module.define('run', (pixels, pitch, width, height, columns, rows) => {
    For(0, height, 1, (y) => {
      const rowTaps = rows.add(y.mul(key.rowTaps * ROW_TAP.size)).keep();
      storeRow(key.target, pixels.add(y.mul(pitch)).keep(), width, (x) => {
        const column = columns.add(x.shl(2)).keep();
        if (key.columnTaps * key.rowTaps > 1) return filterGroup(key, rowTaps, column);
        return convert(key, fetchGroup(key, rowTaps, column));
      });
    });
  });
}
