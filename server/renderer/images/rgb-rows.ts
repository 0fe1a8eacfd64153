// Rows of RGBA pixels as the RGB bytes that image encoders are quickest to take.
import { For, If, Return } from '../../wasm/control.ts';
import type { ModuleBuilder } from '../../wasm/module.ts';
import { I32 } from '../../wasm/scalars.ts';
import { I32x4 } from '../../wasm/vectors.ts';
import { entryOf, isMixed, pixelsOf, solidValue } from './tile-access.ts';
import { SURFACE, TILE } from './tiles.ts';

/** The most pixels that one call converts, and the memory that it writes. */
export const RGB_SPAN = 1024;
export const RGB_SPAN_BYTES = 3 * RGB_SPAN + 16;

const WITHOUT_ALPHA = [0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0];

/** `run(surface, left, right, y, target)` returns whether all of the pixels are opaque. */
export function generateRgbSpan(module: ModuleBuilder): void {
  module.define('run', (surface, left, right, y, target) => {
    const alphas = I32x4.of(-1).keep();
    For(left.and(-TILE), right, TILE, (x) => {
      const tile = { x, y };
      const [first, end] = [left.max(x).keep(), right.min(x.add(TILE)).keep()];
      const entry = entryOf(surface, tile);
      const to = target.add(first.sub(left).mul(3)).keep();
      const put = (pixels: I32x4): void => {
        pixels.shuffleBytes(pixels, WITHOUT_ALPHA).store(to);
        alphas.set(alphas.and(pixels));
      };
      const putMixed = (): void => {
        const row = pixelsOf(surface, tile).add(y.and(TILE - 1).mul(I32.load(surface, SURFACE.pitch)));
        const from = row.add(first.sub(x).shl(2)).keep();
        const fours = from.add(end.sub(first).and(-4).shl(2)).keep();
        For(from, fours, 16, (address) => {
          put(I32x4.load(address).keep());
          to.set(to.add(12));
        });
        For(fours, from.add(end.sub(first).shl(2)).keep(), 4, (address) => {
          put(I32x4.loadSplat(address).keep());
          to.set(to.add(3));
        });
      };
      If(isMixed(entry), putMixed, () => {
        const value = solidValue(entry);
        For(first, end, 4, () => {
          put(value);
          to.set(to.add(12));
        });
      });
    });
    Return(alphas.shrUnsigned(24).eq(0xff).all());
  });
}
