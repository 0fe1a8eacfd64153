// What the two blit routines share: converting a group of pixels, and storing a row of groups.
import { For, If } from '../../../wasm/control.ts';
import type { I32 } from '../../../wasm/scalars.ts';
import { I32x4 } from '../../../wasm/vectors.ts';
import { bytesFrom } from '../fill.ts';
import { ALL_BITS, FORMATS, type Format } from '../formats.ts';
import { type Pixels, pack, unpack } from '../pixel-vectors.ts';

export interface Conversion {
  readonly source: Format;
  readonly target: Format;
}

/** A group is four pixels, or sixteen if they are single bytes. */
export const groupSize = (format: Format): number => (FORMATS[format].pixelBytes === 1 ? 16 : 4);

export function convert({ source, target }: Conversion, pixels: Pixels): Pixels {
  const [from, to] = [FORMATS[source], FORMATS[target]];
  if (source === target && (to.storage !== 'bytes' || to.channels === 4)) return pixels;
  if (from.storage !== 'bytes' || to.storage !== 'bytes' || from.isSrgb !== to.isSrgb)
    return pack(target, unpack(source, pixels));
  const common = pixels[0].and(from.maskBits(ALL_BITS) & to.maskBits(ALL_BITS));
  return [from.channels < 4 ? common.or(to.maskBits(8)) : common];
}

/**
 * Stores a row of `width` pixels, group by group. The last group may reach past the row's end, and leaves the bytes
 * there as they are. Both image layouts have room for that.
 */
export function storeRow(format: Format, row: I32, width: I32, groupAt: (x: I32, isPartial: boolean) => Pixels): void {
  const { pixelBytes } = FORMATS[format];
  const whole = width.and(-groupSize(format)).keep();
  For(0, whole, groupSize(format), (x) => {
    const address = row.add(x.mul(pixelBytes)).keep();
    for (const [i, vector] of groupAt(x, false).entries()) vector.store(address, 16 * i);
  });
  If(whole.lt(width), () => {
    const address = row.add(whole.mul(pixelBytes)).keep();
    const bytes = width.sub(whole).mul(pixelBytes).keep();
    for (const [i, vector] of groupAt(whole, true).entries())
      I32x4.load(address, 16 * i)
        .where(bytesFrom(bytes.sub(16 * i)), vector)
        .store(address, 16 * i);
  });
}
