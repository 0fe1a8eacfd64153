import { BEST_JPEG, type Level } from '../../display/stream-levels.ts';

/**
 * These are in bytes a pixel. Above the first, a PNG counts as detailed. Below the second, the best JPEG counts as
 * plain.
 */
const DETAILED_PNG = 0.4;
const PLAIN_JPEG = 0.05;
/** What a session's pictures are taken to need before one has been encoded. */
const FIRST_PNG = 0.05;
const FIRST_JPEG = 0.1;
/** A smaller image is mostly header, so its size says nothing about the picture. */
const TELLING_PIXELS = 64 * 64;
/** For this long, the size that a level last gave predicts its next size better than the sizes of other levels do. */
const FRESH_MS = 1500;

interface Observation {
  readonly level: Level;
  readonly density: number;
  readonly at: number;
}

/** Predicts the size of a session's next picture at each level, from those that it has had. */
export class SizeModel {
  #png = { density: FIRST_PNG, at: Number.NEGATIVE_INFINITY };
  readonly #jpegs = new Map<Level, Observation>();
  #lastJpeg: Observation = { level: BEST_JPEG, density: FIRST_JPEG, at: Number.NEGATIVE_INFINITY };

  /** PNG is the fastest encoder for flat shading, and the slowest for detail. */
  get isDetailed(): boolean {
    return this.#png.density > DETAILED_PNG;
  }

  predict(level: Level, pixels: number, now: number): number {
    if (level.format === 'png') return pixels * this.#png.density;
    const own = this.#jpegs.get(level);
    const basis = own && now - own.at < FRESH_MS ? own : this.#lastJpeg;
    return (pixels * basis.density * level.size) / basis.level.size;
  }

  observe(level: Level, pixels: number, bytes: number, now: number): void {
    if (pixels < TELLING_PIXELS) return;
    const observation = { level, density: bytes / pixels, at: now };
    if (level.format === 'png') this.#png = observation;
    else {
      this.#lastJpeg = observation;
      this.#jpegs.set(level, observation);
      const density = observation.density / level.size;
      // The detail may be gone, so PNG gets another try.
      if (density < PLAIN_JPEG && density < this.#png.density && now - this.#png.at > FRESH_MS)
        this.#png = { density, at: now };
    }
  }
}
