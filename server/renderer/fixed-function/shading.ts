// A fragment's colour: texture environments (section 3.8.5) and fog (section 3.9).
import { GL } from '../../../protocol/gl1/constants.ts';
import { exp2 } from '../../wasm/math.ts';
import type { I32 } from '../../wasm/scalars.ts';
import { F32x4, type I32x4 } from '../../wasm/vectors.ts';
import { DRAW } from '../binning/records.ts';
import { bothHalves, Color, toChannel } from '../fragment/color.ts';
import type { PixelKey, SamplerKey } from '../fragment/key.ts';
import type { Pixels } from '../fragment/varyings.ts';
import { Sampler } from '../sampling/sampler.ts';

/** Section 3.8.5. Texels are stored as RGBA, with black or an alpha of 1 for what their format lacks. */
function applyTexture({ envMode, baseFormat }: SamplerKey, fragment: Color, texel: Color, constant: Color): Color {
  const hasColor = baseFormat !== GL.ALPHA;
  const hasAlpha = baseFormat !== GL.LUMINANCE && baseFormat !== GL.RGB;
  if (envMode === GL.REPLACE) return (hasColor ? texel : fragment).withAlphaOf(hasAlpha ? texel : fragment);
  if (envMode === GL.DECAL) {
    // Decals of other formats are undefined, and leave the fragment as it is.
    return baseFormat === GL.RGB || baseFormat === GL.RGBA
      ? fragment.mix(texel, texel.alpha).withAlphaOf(fragment)
      : fragment;
  }
  const product = fragment.times(texel);
  if (envMode === GL.MODULATE) return hasColor ? product : fragment.withAlphaOf(product);
  const blended = fragment.mix(constant, texel);
  return baseFormat === GL.INTENSITY ? blended : blended.withAlphaOf(product);
}

/** Colours the fragments of one draw record. */
export class Shader {
  readonly #sampler: Sampler | undefined;
  readonly #envColor: Color;
  readonly #fogColor: Color;
  readonly #fog: F32x4[];

  constructor(
    private readonly key: PixelKey,
    draw: I32,
  ) {
    this.#sampler = key.texture && new Sampler(key.texture, draw);
    this.#envColor = Color.load(draw, DRAW.envColor);
    this.#fogColor = Color.load(draw, DRAW.fogColor);
    this.#fog = [DRAW.fogScale, DRAW.fogBias, DRAW.fogIndex].map((field) => F32x4.loadSplat(draw, field).keep());
  }

  color(pixels: Pixels): Color {
    const { texture, fogMode } = this.key;
    const { texCoord } = pixels.row.varyings;
    const texel = texCoord && this.#sampler?.sample(pixels, texCoord).keep();
    const { color } = pixels;
    if (texture && texel) color.set(applyTexture(texture, color, texel, this.#envColor).keep());
    if (fogMode) {
      const factor = Color.gray(bothHalves(toChannel(this.#fogFactor(pixels)).keep()));
      color.set(this.#fogColor.mix(color, factor).withAlphaOf(color).keep());
    }
    const coverage = this.#coverage(pixels);
    return coverage ? color.withAlphaOf(color.times(Color.gray(bothHalves(coverage).shl(7)))).keep() : color;
  }

  /** The index, rounded but not yet masked to the buffer's bits. */
  index(pixels: Pixels): I32x4 {
    const [, , fogIndex] = this.#fog;
    const { index } = pixels;
    if (this.key.fogMode) index.set(index.add(F32x4.of(1).sub(this.#fogFactor(pixels).clamp(0, 1)).mul(fogIndex)));
    const rounded = index.add(0.5).floor().truncate();
    // Coverage replaces the low four bits of an index (section 3.10).
    return (this.#coverage(pixels)?.shr(4).or(rounded.andNot(15)) ?? rounded).keep();
  }

  #coverage({ stamped }: Pixels): I32x4 | undefined {
    return this.key.stamp === 'smooth' ? stamped?.coverage : undefined;
  }

  #fogFactor(pixels: Pixels): F32x4 {
    const [scale, bias] = this.#fog;
    const scaled = pixels.fogDistance.mul(scale).keep();
    if (this.key.fogMode === GL.LINEAR) return scaled.add(bias);
    return exp2(this.key.fogMode === GL.EXP ? scaled : scaled.mul(scaled).neg());
  }
}
