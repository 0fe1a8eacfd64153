// A fragment's colour: texture environments, fog, antialiasing and the alpha test (OpenGL 1.1, sections 3.8.5, 3.9,
// 3.10 and 4.1.3).
import { If } from '../../wasm/control.ts';
import { layout } from '../../wasm/layout.ts';
import { exp2 } from '../../wasm/math.ts';
import { I32 } from '../../wasm/scalars.ts';
import { F32x4, I32x4 } from '../../wasm/vectors.ts';
import { ENTRY, FACES_AWAY } from '../binning/records.ts';
import type { Comparison } from '../draw-state.ts';
import { bothHalves, Color, toChannel } from '../fragment/color.ts';
import { compare } from '../fragment/depth-stencil.ts';
import { type Gradient, type Interpolator, nearOne, type Pixels } from '../fragment/interpolation.ts';
import type { SpanKey } from '../fragment/key.ts';
import type { SpanShading } from '../fragment/span-routine.ts';
import { Sampler, type SamplerKey } from '../sampling/sampler.ts';
import type { VertexLayout } from '../vertex/records.ts';
import type { BaseFormat, FogState, TexEnvMode } from './state.ts';

/** The stage's record. Colours are as `colorWords` makes them. The texture's LEVEL records follow. */
export const FIXED_FRAGMENT = layout({
  alphaRef: 4,
  /** The fog factor, or for the exponential modes its logarithm, is `fogBias` + `fogScale` * distance. */
  fogScale: 4,
  fogBias: 4,
  fogIndex: 4,
  fogColor: 8,
  envColor: 8,
  lastLevel: 4,
});

interface TexturingKey {
  readonly sampler: SamplerKey;
  readonly baseFormat: BaseFormat;
  readonly envMode: TexEnvMode;
}

/** Everything that decides the routine's code. */
export interface FixedFragmentKey {
  readonly span: SpanKey;
  readonly layout: VertexLayout;
  readonly isFlat: boolean;
  readonly texturing: TexturingKey | undefined;
  readonly fogMode: FogState['mode'] | undefined;
  readonly alphaFunc: Comparison | undefined;
}

function applyTexture({ envMode, baseFormat }: TexturingKey, fragment: Color, texel: Color, constant: Color): Color {
  const hasColor = baseFormat !== 'alpha';
  const hasAlpha = baseFormat !== 'luminance' && baseFormat !== 'rgb';
  switch (envMode) {
    case 'replace':
      return (hasColor ? texel : fragment).withAlphaOf(hasAlpha ? texel : fragment);
    case 'modulate':
      return hasColor ? fragment.times(texel) : fragment.withAlphaOf(fragment.times(texel));
    case 'decal':
      // Decals of other formats are undefined, and leave the fragment as it is.
      return baseFormat === 'rgb' || baseFormat === 'rgba'
        ? fragment.mix(texel, texel.alpha).withAlphaOf(fragment)
        : fragment;
    case 'blend': {
      const blended = fragment.mix(constant, texel);
      return baseFormat === 'intensity' ? blended : blended.withAlphaOf(fragment.times(texel));
    }
  }
}

/**
 * A primitive's colour, or its colour index. Most primitives have the same one at every vertex, and then nothing is
 * interpolated.
 */
class VertexColor {
  readonly #floats: F32x4;
  readonly #constant: Color;
  readonly #smooth: { readonly isNeeded: I32; readonly gradient: Gradient } | undefined;

  constructor({ layout: { offsets }, isFlat }: FixedFragmentKey, interpolator: Interpolator) {
    const { entry, vertices } = interpolator.primitive;
    const provoking = I32.load(entry, ENTRY.provoking).keep();
    const offset =
      'backColor' in offsets
        ? I32.of(offsets.backColor).when(provoking.and(FACES_AWAY), offsets.color).keep()
        : offsets.color;
    this.#floats = F32x4.load((isFlat ? provoking.and(~FACES_AWAY) : vertices[0]).add(offset)).keep();
    this.#constant = Color.fromVector(this.#floats).keep();
    if (isFlat || vertices.length === 1) return;
    const differences = vertices.slice(1).map((vertex) => F32x4.load(vertex.add(offset)).ne(this.#floats));
    this.#smooth = {
      isNeeded: differences
        .reduce((any, lanes) => any.or(lanes))
        .any()
        .keep(),
      gradient: interpolator.gradientOf(interpolator.overW(offset)),
    };
  }

  colorAt(pixels: Pixels): Color {
    const color = this.#constant.keep();
    this.#ifSmooth(pixels, (channel) => color.set(Color.fromFloats([0, 1, 2, 3].map(channel))));
    return color;
  }

  indexAt(pixels: Pixels): F32x4 {
    const index = this.#floats.spread(0).keep();
    this.#ifSmooth(pixels, (channel) => index.set(channel(0)));
    return index;
  }

  #ifSmooth(pixels: Pixels, use: (channel: (lane: number) => F32x4) => void): void {
    const smooth = this.#smooth;
    if (!smooth) return;
    If(smooth.isNeeded, () => {
      const { w } = pixels;
      use((lane) => pixels.linear(smooth.gradient, lane).mul(w));
    });
  }
}

interface Varyings {
  readonly color: VertexColor;
  readonly texCoord: Gradient | undefined;
  readonly fogDistance: Gradient | undefined;
}

export class FixedShading implements SpanShading {
  readonly mayDiscard: boolean;
  readonly isCostly: boolean;
  readonly #sampler: Sampler | undefined;
  readonly #envColor: Color;
  readonly #fogColor: Color;
  readonly #fog: Record<'scale' | 'bias' | 'index', F32x4>;

  constructor(
    private readonly key: FixedFragmentKey,
    private readonly record: I32,
  ) {
    const { texturing, fogMode, isFlat, alphaFunc } = key;
    this.mayDiscard = alphaFunc !== undefined;
    this.isCostly = Boolean(texturing ?? fogMode) || !isFlat;
    const levels = record.add(FIXED_FRAGMENT.size).keep();
    this.#sampler = texturing && new Sampler(texturing.sampler, levels, I32.load(record, FIXED_FRAGMENT.lastLevel));
    this.#envColor = Color.load(record, FIXED_FRAGMENT.envColor);
    this.#fogColor = Color.load(record, FIXED_FRAGMENT.fogColor);
    const load = (field: number): F32x4 => F32x4.loadSplat(record, field).keep();
    this.#fog = {
      scale: load(FIXED_FRAGMENT.fogScale),
      bias: load(FIXED_FRAGMENT.fogBias),
      index: load(FIXED_FRAGMENT.fogIndex),
    };
  }

  forPrimitive(interpolator: Interpolator): (pixels: Pixels, live: I32x4) => Color | I32x4 {
    const { texturing, fogMode, alphaFunc, layout: vertex, span } = this.key;
    const withUnitQ = (texCoords: F32x4[]): F32x4[] =>
      nearOne(
        texCoords,
        texCoords.map((each) => each.spread(3)),
      );
    const varyings: Varyings = {
      color: new VertexColor(this.key, interpolator),
      texCoord: texturing && interpolator.gradientOf(withUnitQ(interpolator.overW(vertex.offsets.texCoord))),
      fogDistance: fogMode && interpolator.gradientOf(interpolator.overW(vertex.offsets.fogDistance)),
    };
    return (pixels, live) => {
      if (span.format === 'index8') return this.#index(varyings, pixels);
      const color = this.#color(varyings, pixels);
      const alpha = color.toLevels().greenAlpha.asI32x4.shrUnsigned(16);
      if (alphaFunc)
        live.set(live.and(compare(alphaFunc, alpha, I32x4.loadSplat(this.record, FIXED_FRAGMENT.alphaRef))));
      return color;
    };
  }

  #color({ color: given, texCoord, fogDistance }: Varyings, pixels: Pixels): Color {
    const { texturing, span } = this.key;
    const texel = texCoord && this.#sampler?.sample(pixels, texCoord).keep();
    const color =
      pixels.given && span.content === 'colors'
        ? Color.fromBytes(pixels.given)
            .map((bytes) => bytes.shl(7))
            .keep()
        : given.colorAt(pixels);
    if (texturing && texel) color.set(applyTexture(texturing, color, texel, this.#envColor).keep());
    if (fogDistance) {
      const factor = Color.gray(bothHalves(toChannel(this.#fogFactor(fogDistance, pixels)).keep()));
      color.set(this.#fogColor.mix(color, factor).withAlphaOf(color).keep());
    }
    const { coverage } = pixels;
    return coverage ? color.withAlphaOf(color.times(Color.gray(bothHalves(coverage).shl(7)))).keep() : color;
  }

  /** The index, rounded but not yet masked to the buffer's bits. */
  #index({ color, fogDistance }: Varyings, pixels: Pixels): I32x4 {
    const index =
      pixels.given && this.key.span.content === 'indices' ? pixels.given.asF32x4.keep() : color.indexAt(pixels);
    if (fogDistance)
      index.set(index.add(F32x4.of(1).sub(this.#fogFactor(fogDistance, pixels).clamp(0, 1)).mul(this.#fog.index)));
    const rounded = index.add(0.5).floor().truncate();
    // Coverage replaces the low four bits of an index.
    return (pixels.coverage?.shr(4).or(rounded.andNot(15)) ?? rounded).keep();
  }

  #fogFactor(distance: Gradient, pixels: Pixels): F32x4 {
    const scaled = pixels.linear(distance, 0).mul(pixels.w).abs().mul(this.#fog.scale).keep();
    if (this.key.fogMode === 'linear') return scaled.add(this.#fog.bias);
    return exp2(this.key.fogMode === 'exp' ? scaled : scaled.mul(scaled).neg());
  }
}
