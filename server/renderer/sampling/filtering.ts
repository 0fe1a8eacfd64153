// Chooses the filters and the levels of a sample, and mixes them (OpenGL ES 3.0, sections 3.8.10 and 3.8.11).
import { If, Loop } from '../../wasm/control.ts';
import type { I32 } from '../../wasm/scalars.ts';
import { F32x4 } from '../../wasm/vectors.ts';
import { isUniform } from './lod.ts';
import { type Location, Mipmap } from './mipmap.ts';
import { Plan } from './plan.ts';
import type { FilterKey } from './shader-key.ts';
import { Texels } from './texels.ts';
import { MIPMAP } from './texture-record.ts';

const zeros = (count: number): F32x4[] => Array.from({ length: count }, () => F32x4.of(0).keep());

function lowestLane(values: F32x4): F32x4 {
  const pairs = values.min(values.shuffle(values, 2, 3, 0, 1)).keep();
  return pairs.min(pairs.shuffle(pairs, 1, 0, 3, 2));
}

/** The second pass over a SAMPLE record. If the sample needs a plan, the first pass has left it in the record. */
export class Filtering {
  readonly #plan: Plan;
  readonly #texels: Texels;
  readonly #base: Mipmap;
  readonly #location: Location;

  constructor(
    private readonly key: FilterKey,
    private readonly texture: I32,
    sample: I32,
  ) {
    this.#plan = new Plan(key, sample);
    this.#texels = new Texels(key.texel, texture, sample);
    this.#base = new Mipmap(key, this.#texels, texture);
    this.#location = this.#plan.location(this.#base.last(2));
  }

  /** Returns the filtered colour. It no longer depends on the plan, so it can be stored in the plan's place. */
  color(): F32x4[] {
    const { lod, minFilter, magFilter, texel } = this.key;
    const magnified = (): F32x4[] => this.#texels.complete(this.#base.sample(magFilter, this.#location), magFilter);
    const minified = (): F32x4[] => this.#texels.complete(this.#minified(), minFilter);
    if (!lod) return magnified();
    if (minFilter === magFilter) return minified();

    const isMinified = this.#plan.isMinified.keep();
    const color = zeros(texel.compare ? 1 : 4);
    If(isMinified.all().isZero(), () => {
      for (const [channel, value] of magnified().entries()) color[channel].set(value);
    });
    If(isMinified.any(), () => {
      for (const [channel, value] of minified().entries()) color[channel].set(value.where(isMinified, color[channel]));
    });
    return color;
  }

  #minified(): F32x4[] {
    if (this.key.mipFilter === 'none') return this.#level(this.texture);
    return isUniform(this.key) ? this.#levelsOfQuad() : this.#levelsOfLanes();
  }

  #levelsOfQuad(): F32x4[] {
    const address = this.texture.add(this.#plan.level.mul(MIPMAP.size)).keep();
    const color = this.#level(address).map((value) => value.keep());
    if (this.key.mipFilter === 'nearest') return color;
    const fraction = this.#plan.fraction.keep();
    If(fraction, () => {
      const next = this.#level(address.add(MIPMAP.size).keep());
      const weight = F32x4.splat(fraction.toF32())
        .mul(1 / 256)
        .keep();
      for (const [channel, value] of color.entries()) value.set(next[channel].sub(value).mul(weight).add(value));
    });
    return color;
  }

  /** Each level that any lane needs is sampled for all four lanes. That is usually one or two levels. */
  #levelsOfLanes(): F32x4[] {
    const { mipFilter, texel } = this.key;
    const lambda = this.#plan.lambda.keep();
    const level = lowestLane(lambda).floor().keep();
    const address = this.texture.add(level.round().lane(0).mul(MIPMAP.size)).keep();
    const sums = zeros(texel.channels);
    Loop((repeat) => {
      const weight = F32x4.of(1).sub(lambda.sub(level).abs()).keep();
      const isUsed = weight.gt(0).keep();
      If(isUsed.any(), () => {
        for (const [channel, value] of this.#level(address).entries()) {
          const sum = sums[channel];
          sum.set(mipFilter === 'nearest' ? value.and(isUsed).or(sum) : value.mul(weight).and(isUsed).add(sum));
        }
      });
      const needsNext = lambda.gt(level).any().keep();
      level.set(level.add(1));
      address.set(address.add(MIPMAP.size));
      repeat(needsNext);
    });
    return sums;
  }

  /** `address` has the meaning that Mipmap's constructor gives it. */
  #level(address: I32): F32x4[] {
    const { key } = this;
    const mipmap = new Mipmap(key, this.#texels, address);
    return key.isAnisotropic ? this.#meanOfTaps(mipmap) : mipmap.sample(key.minFilter, this.#location);
  }

  #meanOfTaps(mipmap: Mipmap): F32x4[] {
    const { count, axis } = this.#plan.taps();
    const { coordinates, layer } = this.#location;
    const sums = zeros(this.key.texel.channels);
    const spacing = F32x4.of(1).div(count).keep();
    const tap = F32x4.of(0.5).keep();
    Loop((repeat) => {
      const along = tap.mul(spacing).sub(0.5).keep();
      const moved = coordinates.map((coordinate, i) => coordinate.add(axis[i].mul(along)).keep());
      const isUsed = tap.lt(count).keep();
      for (const [channel, value] of mipmap.sample('linear', { coordinates: moved, layer }).entries())
        sums[channel].set(value.and(isUsed).add(sums[channel]));
      tap.set(tap.add(1));
      repeat(tap.lt(count).any());
    });
    return sums.map((sum) => sum.div(count));
  }
}
