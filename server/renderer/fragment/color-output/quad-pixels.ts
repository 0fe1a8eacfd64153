import type { I32 } from '../../../wasm/scalars.ts';
import { I32x4 } from '../../../wasm/vectors.ts';
import { ALL_BITS, FORMATS, type Format, maskWords } from '../../images/formats.ts';
import type { Pixels } from '../../images/pixel-vectors.ts';

/** Where one sample of a quad lies in an attachment. */
export class QuadPixels {
  readonly #rows: readonly I32[];
  readonly #isWide: boolean;

  /** `address` is that of the lower left pixel. */
  constructor(
    private readonly format: Format,
    address: I32,
    pitch: I32,
  ) {
    const lower = address.keep();
    this.#rows = [lower, lower.add(pitch).keep()];
    this.#isWide = FORMATS[format].pixelBytes === 16;
  }

  load(): Pixels {
    const [lower, upper] = this.#rows;
    if (!this.#isWide) return [I32x4.loadPair(lower).loadHalf(1, upper).keep()];
    return this.#rows.flatMap((row) => [I32x4.load(row).keep(), I32x4.load(row, 16).keep()]);
  }

  store(pixels: Pixels): void {
    for (const [y, row] of this.#rows.entries()) {
      if (this.#isWide) for (const x of [0, 1]) pixels[2 * y + x].store(row, 16 * x);
      else pixels[0].storeHalf(y, row);
    }
  }

  /** Stores the channels of the write mask in the lanes that are `covered`, and the `old` pixels elsewhere. */
  merge(pixels: Pixels, old: Pixels, covered: I32x4, writeMask: number): void {
    const bits = maskWords(this.format, writeMask);
    const lanes = covered.keep();
    const merged = pixels.map((vector, i) => {
      const mask = this.#isWide ? lanes.spread(i) : lanes;
      return vector.where(bits.every((word) => word === ALL_BITS) ? mask : mask.and(I32x4.of(...bits)), old[i]).keep();
    });
    this.store(merged);
  }
}
