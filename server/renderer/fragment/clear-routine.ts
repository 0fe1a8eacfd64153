import { For } from '../../wasm/control.ts';
import { layout } from '../../wasm/layout.ts';
import type { ModuleBuilder } from '../../wasm/module.ts';
import { I32 } from '../../wasm/scalars.ts';
import { BLOCK, ENTRY } from '../binning/records.ts';
import { FILL, fillPiece } from '../images/fill.ts';
import { defineMaterialize, pieceOf } from '../images/tile-access.ts';

/** The draw record of a clear that waits in the queue behind primitives. */
export const CLEAR = layout({ fill: FILL.size, surface: 4 });

/** `run(block, x, y)` fills the boxes of a block's entries. The image must have its pixels. */
export function generateClearRoutine(module: ModuleBuilder): void {
  const materialize = defineMaterialize(module);
  module.define('run', (block, x, y) => {
    const clear = I32.load(block, BLOCK.draw).keep();
    const surface = I32.load(clear, CLEAR.surface).keep();
    For(block.add(BLOCK.size), I32.load(block, BLOCK.end), ENTRY.size, (entry) => {
      const [left, right] = [ENTRY.left, ENTRY.right].map((side) => I32.loadByte(entry, side).add(x).keep());
      const [bottom, top] = [ENTRY.bottom, ENTRY.top].map((side) => I32.loadByte(entry, side).add(y).keep());
      const piece = pieceOf(surface, { x, y }, { left, bottom, right, top });
      fillPiece(materialize, surface, piece, clear.add(CLEAR.fill));
    });
  });
}
