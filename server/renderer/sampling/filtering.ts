// Chooses the filters and the levels of a sample, and mixes them (OpenGL ES 3.0, sections 3.8.10 and 3.8.11).
import { If, Loop } from '../../wasm/control.ts';
import type { I32 } from '../../wasm/scalars.ts';
import { F32x4 } from '../../wasm/vectors.ts';
import type { Filter } from '../draw-state.ts';
import { CubeFaces } from './cube.ts';
import { type Detail, isUniform, levelOfDetail, type Taps } from './lod.ts';
import { type Location, Mipmap } from './mipmap.ts';
import { SAMPLE } from './requests.ts';
import type { FilterKey } from './shader-key.ts';
import { Texels } from './texels.ts';
import { MIPMAP } from './texture-record.ts';

/** Adding this and taking it away rounds lambda to 256ths, which makes the weights of two levels exact. */
const LAMBDA_ROUNDING = 2 ** 15;

const zeros = (count: number): F32x4[] => Array.from({ length: count }, () => F32x4.of(0).keep());

function lowestLane(values: F32x4): F32x4 {
  const pairs = values.min(values.shuffle(values, 2, 3, 0, 1)).keep();
  return pairs.min(pairs.shuffle(pairs, 1, 0, 3, 2));
}

/** One SAMPLE record's request. */
class Filtering {
  readonly #texels: Texels;
  readonly #base: Mipmap;
  readonly #location: Location;
  readonly #detail: Detail | undefined;

  constructor(
    private readonly key: FilterKey,
    private readonly texture: I32,
    sample: I32,
  ) {
    const { dimension } = key;
    this.#texels = new Texels(key.texel, texture, sample);
    this.#base = new Mipmap(key, this.#texels, texture);
    const coordinate = (axis: number): F32x4 => F32x4.load(sample, SAMPLE.coordinates + 16 * axis).keep();
    const coordinates = (dimension === 'cube' || dimension === '3d' ? [0, 1, 2] : [0, 1]).map(coordinate);
    const faces = dimension === 'cube' ? new CubeFaces(coordinates) : undefined;
    const layer =
      dimension === '2d-array' ? coordinate(2).add(0.5).clamp(0, this.#base.last(2)).floor().round().keep() : undefined;
    this.#location = faces?.location ?? { coordinates, layer };
    this.#detail = key.lod && levelOfDetail(key, { texture, sample, coordinates, faces });
  }

  /** `finish` may be given a colour in each of several branches. */
  run(finish: (color: F32x4[]) => void): void {
    const { minFilter, magFilter, texel } = this.key;
    const detail = this.#detail;
    const magnified = (): F32x4[] => this.#texels.complete(this.#base.sample(magFilter, this.#location), magFilter);
    if (!detail) return finish(magnified());
    const minified = (): F32x4[] => this.#texels.complete(this.#mixLevels(detail), minFilter);
    if (minFilter === magFilter) return finish(minified());

    const isMinified = detail.lambda.gt(0).keep();
    const color = zeros(texel.compare ? 1 : 4);
    If(isMinified.all().isZero(), () => {
      for (const [channel, value] of magnified().entries()) color[channel].set(value);
    });
    If(isMinified.any(), () => {
      for (const [channel, value] of minified().entries()) color[channel].set(value.where(isMinified, color[channel]));
    });
    finish(color);
  }

  /** Samples each level that some lane needs for all four, which is mostly one level or two. */
  #mixLevels({ lambda: exact, taps }: Detail): F32x4[] {
    const { key, texture } = this;
    const sample = (mipmap: Mipmap): F32x4[] =>
      taps ? this.#meanOfTaps(mipmap, key.minFilter, taps) : mipmap.sample(key.minFilter, this.#location);
    if (key.mipFilter === 'none') return sample(this.#base);
    const isNearest = key.mipFilter === 'nearest';
    const lambda = (isNearest ? exact.sub(0.5).ceil() : exact.add(LAMBDA_ROUNDING).sub(LAMBDA_ROUNDING)).keep();
    const level = (isUniform(key) ? lambda : lowestLane(lambda)).floor().keep();
    const address = texture.add(level.round().lane(0).mul(MIPMAP.size)).keep();
    const mipmap = new Mipmap(key, this.#texels, address);
    if (isNearest && isUniform(key)) return sample(mipmap);

    const sums = zeros(key.texel.channels);
    Loop((repeat) => {
      const weight = F32x4.of(1).sub(lambda.sub(level).abs()).keep();
      if (isUniform(key)) {
        for (const [channel, value] of sample(mipmap).entries())
          sums[channel].set(value.mul(weight).add(sums[channel]));
      } else {
        const isUsed = weight.gt(0).keep();
        If(isUsed.any(), () => {
          for (const [channel, value] of sample(mipmap).entries()) {
            const sum = sums[channel];
            sum.set(isNearest ? value.and(isUsed).or(sum) : value.mul(weight).and(isUsed).add(sum));
          }
        });
      }
      const needsNext = lambda.gt(level).any().keep();
      level.set(level.add(1));
      address.set(address.add(MIPMAP.size));
      repeat(needsNext);
    });
    return sums;
  }

  #meanOfTaps(mipmap: Mipmap, filter: Filter, { count, axis }: Taps): F32x4[] {
    const { coordinates, layer } = this.#location;
    const sums = zeros(this.key.texel.channels);
    const spacing = F32x4.of(1).div(count).keep();
    const tap = F32x4.of(0.5).keep();
    Loop((repeat) => {
      const along = tap.mul(spacing).sub(0.5).keep();
      const moved = coordinates.map((coordinate, i) => coordinate.add(axis[i].mul(along)).keep());
      const isUsed = tap.lt(count).keep();
      for (const [channel, value] of mipmap.sample(filter, { coordinates: moved, layer }).entries())
        sums[channel].set(value.and(isUsed).add(sums[channel]));
      tap.set(tap.add(1));
      repeat(tap.lt(count).any());
    });
    return sums.map((sum) => sum.div(count));
  }
}

export function filterSample(key: FilterKey, texture: I32, sample: I32, finish: (color: F32x4[]) => void): void {
  new Filtering(key, texture, sample).run(finish);
}
