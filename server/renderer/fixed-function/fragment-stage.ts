import type { Heap } from '../../base/heap.ts';
import { finiteFloat } from '../../base/numbers.ts';
import type { RoutineCache } from '../../wasm/cache.ts';
import type { ModuleBuilder } from '../../wasm/module.ts';
import type { DrawState, PrimitiveKind, Texture } from '../draw-state.ts';
import { colorWords } from '../fragment/color.ts';
import type { RectangleContent } from '../fragment/key.ts';
import { spanKey } from '../fragment/key.ts';
import { defineSpanRoutine } from '../fragment/span-routine.ts';
import { LEVEL, writeLevels } from '../sampling/levels.ts';
import type { SamplerKey } from '../sampling/sampler.ts';
import type { FragmentRoutines, FragmentStage } from '../stages.ts';
import { FIXED_FRAGMENT, type FixedFragmentKey, FixedShading } from './shading.ts';
import type { FixedFragmentState, FogState } from './state.ts';

function generateFixedFragmentRoutine(module: ModuleBuilder, key: FixedFragmentKey): void {
  defineSpanRoutine(module, key.span, (record) => new FixedShading(key, record));
}

/** The equations of section 3.9 as a bias and a scale. `exp2` squares the scaled distance. */
function fogFactors({ mode, density, start, end }: FogState): { bias: number; scale: number } {
  switch (mode) {
    case 'exp':
      return { bias: 0, scale: -density * Math.LOG2E };
    case 'exp2':
      return { bias: 0, scale: density * Math.sqrt(Math.LOG2E) };
    case 'linear': {
      const inverse = end === start ? 1 : 1 / (finiteFloat(end) - finiteFloat(start));
      return { bias: finiteFloat(end) * inverse, scale: -inverse };
    }
  }
}

function samplerKey({ dimensions, sampler }: Texture, isPoint: boolean): SamplerKey {
  const { minFilter, magFilter, mipFilter, wrapS, wrapT } = sampler;
  // A point has one texture coordinate all over, so it is always magnified.
  return {
    dimensions,
    minFilter: isPoint ? magFilter : minFilter,
    magFilter,
    mipFilter: isPoint ? 'none' : mipFilter,
    wrapS,
    wrapT,
  };
}

export class FixedFragmentStage implements FragmentStage {
  readonly textures: readonly Texture[];
  readonly recordBytes: number;

  constructor(
    private readonly state: FixedFragmentState,
    private readonly heap: Heap,
    private readonly cache: RoutineCache,
  ) {
    const texture = state.texturing?.texture;
    this.textures = texture ? [texture] : [];
    this.recordBytes = FIXED_FRAGMENT.size + LEVEL.size * (texture?.levels.length ?? 0);
  }

  writeRecord(record: number): void {
    const { heap } = this;
    const { alphaTest, fog, texturing } = this.state;
    if (alphaTest) heap.setInt(record + FIXED_FRAGMENT.alphaRef, Math.round(alphaTest.ref * 255));
    if (fog) {
      const { bias, scale } = fogFactors(fog);
      heap.setFloat(record + FIXED_FRAGMENT.fogScale, finiteFloat(scale));
      heap.setFloat(record + FIXED_FRAGMENT.fogBias, finiteFloat(bias));
      heap.setFloat(record + FIXED_FRAGMENT.fogIndex, fog.index);
      heap.setInts(record + FIXED_FRAGMENT.fogColor, colorWords(fog.color));
    }
    if (!texturing) return;
    if (texturing.envMode === 'blend') heap.setInts(record + FIXED_FRAGMENT.envColor, colorWords(texturing.envColor));
    heap.setInt(record + FIXED_FRAGMENT.lastLevel, texturing.texture.levels.length - 1);
    writeLevels(heap, record + FIXED_FRAGMENT.size, texturing.texture);
  }

  routines(
    { vertex: { layout }, raster, output }: DrawState,
    kind: PrimitiveKind,
    content?: RectangleContent,
  ): FragmentRoutines {
    const span = spanKey(raster, output, kind, content);
    const { isFlat, texturing, fog, alphaTest } = this.state;
    const alphaFunc = alphaTest?.func === 'always' ? undefined : alphaTest?.func;
    const isShaded = span.colors > 0 || alphaFunc !== undefined;
    const routine = this.cache.get(generateFixedFragmentRoutine, {
      span,
      layout,
      isFlat,
      texturing:
        isShaded && texturing
          ? {
              sampler: samplerKey(texturing.texture, span.kind === 'point'),
              baseFormat: texturing.baseFormat,
              envMode: texturing.envMode,
            }
          : undefined,
      fogMode: span.colors > 0 ? fog?.mode : undefined,
      alphaFunc,
    });
    return { binner: { kind, coverage: span.coverage }, routine };
  }
}
