// Texture filtering for spans, in 16-bit channels (OpenGL 1.1, sections 3.8.1 and 3.8.2).
import { If } from '../../wasm/control.ts';
import { log2 } from '../../wasm/math.ts';
import type { I32 } from '../../wasm/scalars.ts';
import { F32x4, I32x4, transpose } from '../../wasm/vectors.ts';
import type { SamplerState, Wrap } from '../draw-state.ts';
import { bothHalves, Color, toChannel } from '../fragment/color.ts';
import type { Gradient, Pixels } from '../fragment/interpolation.ts';
import { LEVEL } from './levels.ts';

const [S, T, Q] = [0, 1, 3];

export interface SamplerKey extends SamplerState {
  readonly dimensions: 1 | 2;
}

/**
 * The LEVEL record of each of four pixels. Neighbouring pixels mostly share a level, so the records are loaded again
 * only when a level changes.
 */
class Levels {
  readonly size: F32x4[];
  readonly texels: I32x4;
  readonly steps: I32x4;
  readonly #numbers = I32x4.of(0).keep();

  constructor(private readonly table: I32) {
    this.size = [LEVEL.width, LEVEL.height].map((field) => F32x4.loadSplat(table, field).keep());
    this.texels = I32x4.loadSplat(table, LEVEL.texels).keep();
    this.steps = I32x4.loadSplat(table, LEVEL.steps).keep();
  }

  select(numbers: I32x4): void {
    const wanted = numbers.keep();
    If(wanted.ne(this.#numbers).any(), () => {
      this.#numbers.set(wanted);
      const records = [0, 1, 2, 3].map((lane) => I32x4.load(this.table.add(wanted.lane(lane).mul(LEVEL.size))).keep());
      const [width, height, texels, steps] = transpose(records);
      this.size[0].set(width.asF32x4);
      this.size[1].set(height.asF32x4);
      this.texels.set(texels);
      this.steps.set(steps);
    });
  }

  /** Returns the addresses of texels. Their columns and rows count from the apron. */
  address(column: I32x4, row: I32x4): I32x4 {
    return column.or(row.shl(16)).asI16x8.dot(this.steps.asI16x8).shl(2).add(this.texels).keep();
  }
}

const nearestTexel = (coordinate: F32x4, size: F32x4): I32x4 => coordinate.mul(size).floor().add(1).min(size).round();

function sampleNearest(levels: Levels, coordinates: F32x4[]): Color {
  const [column, row] = coordinates.map((coordinate, axis) => nearestTexel(coordinate, levels.size[axis]));
  const addresses = levels.address(column, row);
  const texels = [1, 2, 3].reduce(
    (loaded, lane) => loaded.loadLane(lane, addresses.lane(lane)),
    I32x4.loadOne(addresses.lane(0)),
  );
  return Color.fromBytes(texels).map((bytes) => bytes.shl(7));
}

/** Pixels in the mask `isNearest` get a single texel, which is given all the weight. */
function sampleLinear(levels: Levels, coordinates: F32x4[], wraps: Wrap[], isNearest: I32x4 | undefined): Color {
  const [u, v] = coordinates.map((coordinate, axis) => {
    const size = levels.size[axis];
    // This is in 256ths of a texel. Adding 2^23 rounds it, and leaves it in the low 23 bits.
    const scaled = coordinate.mul(size.mul(256));
    const position = (wraps[axis] === 'clamp-to-edge' ? scaled.max(128).min(size.mul(256).sub(128)) : scaled)
      .add(2 ** 23 + 128)
      .asI32x4.and(2 ** 23 - 1);
    return (isNearest ? nearestTexel(coordinate, size).shl(8).where(isNearest, position) : position).keep();
  });
  const lower = levels.address(u.shr(8), v.shr(8));
  const upper = lower.add(levels.steps.shr(16).shl(2)).keep();
  const across = bothHalves(u).and(0xff).keep();
  const [bottom, top] = [lower, upper].map((addresses) => {
    const [first, second] = [0, 2].map((lane) =>
      I32x4.loadPair(addresses.lane(lane))
        .loadHalf(1, addresses.lane(lane + 1))
        .keep(),
    );
    const left = Color.fromBytes(first.shuffle(second, 0, 2, 4, 6)).keep();
    const right = Color.fromBytes(first.shuffle(second, 1, 3, 5, 7));
    return left.map((from, to) => to.sub(from).mul(across).add(from.shl(8)).shrUnsigned(1), right).keep();
  });
  const up = bothHalves(v).and(0xff).shl(7).keep();
  return bottom.map((from, to) => to.sub(from).mulFraction(up).add(from), top);
}

/**
 * Samples the texture of one draw record. Make it outside the loops, since it remembers the levels that it has loaded.
 */
export class Sampler {
  readonly #base: F32x4;
  readonly #lastLevel: I32x4;
  readonly #levels: Levels[];

  /** `table` is the address of the texture's LEVEL records. */
  constructor(
    private readonly key: SamplerKey,
    table: I32,
    lastLevel: I32,
  ) {
    this.#base = I32x4.loadPair(table, LEVEL.width)
      .asF32x4.mul(F32x4.of(1, key.dimensions === 1 ? 0 : 1))
      .keep();
    this.#lastLevel = I32x4.splat(lastLevel).keep();
    this.#levels = Array.from({ length: key.mipFilter === 'linear' ? 2 : 1 }, () => new Levels(table));
  }

  sample(pixels: Pixels, gradient: Gradient): Color {
    const { dimensions, wrapS, wrapT, minFilter, magFilter, mipFilter } = this.key;
    const wraps = [wrapS, wrapT];
    const inverseQ = F32x4.of(1).div(pixels.linear(gradient, Q)).keep();
    const coordinates = [S, T].map((lane) => {
      if (lane >= dimensions) return F32x4.of(0.5);
      const value = pixels.linear(gradient, lane).mul(inverseQ).keep();
      return (wraps[lane] === 'repeat' ? F32x4.of(0).max(value.sub(value.floor())) : value.clamp(0, 1)).keep();
    });
    const [isMinLinear, isMagLinear] = [minFilter === 'linear', magFilter === 'linear'];
    const [first, second] = this.#levels;
    const filter = (levels: Levels, isNearest?: I32x4): Color =>
      isMinLinear || isMagLinear
        ? sampleLinear(levels, coordinates, wraps, isNearest)
        : sampleNearest(levels, coordinates);
    if (minFilter === magFilter && mipFilter === 'none') return filter(first);

    const rhoSquared = this.#rhoSquared(pixels, gradient, inverseQ);
    // The switch-over point c of section 3.8.2 is 1/2 where a sharper filter would otherwise follow a smoother one.
    const isMinified = rhoSquared.gt(isMagLinear && !isMinLinear && mipFilter !== 'none' ? 2 : 1).keep();
    const isNearest = isMinLinear === isMagLinear ? undefined : isMagLinear ? isMinified : isMinified.not();
    const sample = (levels: Levels): Color => filter(levels, isNearest);
    if (mipFilter === 'none') return sample(first);
    if (!second) {
      // This is ceil(lambda + 1/2) - 1, taken from the exponent of the float just below rho squared.
      first.select(
        rhoSquared.asI32x4
          .sub((126 << 23) + 1)
          .shr(24)
          .min(this.#lastLevel)
          .max(0),
      );
      return sample(first);
    }
    const lambda = log2(rhoSquared).mul(0.5).and(isMinified).clamp(0, this.#lastLevel.toF32x4()).keep();
    const level = lambda.floor().keep();
    first.select(level.round());
    const color = sample(first).keep();
    If(lambda.ne(level).any(), () => {
      second.select(level.round().add(1).min(this.#lastLevel));
      color.set(color.mix(sample(second), Color.gray(bothHalves(toChannel(lambda.sub(level)).keep()))));
    });
    return color;
  }

  /**
   * The scale factor rho of section 3.8.1, exactly and for each pixel. With s = S/Q, ds/dx = (Sx Q - S Qx) / Q^2, whose numerator does not change
   * along a row, while that of ds/dy changes linearly.
   */
  #rhoSquared(pixels: Pixels, gradient: Gradient, inverseQ: F32x4): F32x4 {
    const { dx, dy } = gradient;
    const start = pixels.row.start(gradient);
    const numerator = (change: F32x4, at: F32x4): F32x4 =>
      change
        .mul(at.spread(Q))
        .sub(at.mul(change.spread(Q)))
        .mul(this.#base)
        .keep();
    const lengthSquared = (u: F32x4, v: F32x4): F32x4 => u.mul(u).add(v.mul(v));
    const across = numerator(dx, start);
    const [up, upChange] = [numerator(dy, start), numerator(dy, dx)];
    const [upU, upV] = [S, T].map((lane) => up.spread(lane).add(upChange.spread(lane).mul(pixels.x)).keep());
    const longest = lengthSquared(across.spread(S), across.spread(T)).max(lengthSquared(upU, upV));
    const squared = inverseQ.mul(inverseQ).keep();
    const { line } = pixels.row.interpolator.setup;
    // A line's attributes change along its major axis, but rho is measured along the line.
    const alongLine = line?.x.mul(line.x).max(line.y.mul(line.y)).div(lengthSquared(line.x, line.y));
    return (alongLine ? longest.mul(alongLine) : longest).mul(squared).mul(squared).keep();
  }
}
