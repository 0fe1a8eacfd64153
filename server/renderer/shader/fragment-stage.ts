import { isSame } from '../../base/equality.ts';
import type { Routine } from '../../wasm/cache.ts';
import type {
  DrawState,
  OutputState,
  PrimitiveKind,
  ShaderOutputState,
  ShaderTexture,
  ShaderUniforms,
  StencilTest,
} from '../draw-state.ts';
import { colorOutputKey } from '../fragment/color-output/routine.ts';
import { attachmentsOf } from '../fragment/key.ts';
import { FORMATS } from '../images/formats.ts';
import { QUAD_SCRATCH } from '../quads/records.ts';
import type { TestKey } from '../quads/tests.ts';
import type { FragmentRoutines, FragmentStage } from '../stages.ts';
import { BoundShader, type ShaderMemory } from './bindings.ts';
import { type BlockRoutineKey, generateBlockRoutine } from './block-routine.ts';
import type { FragmentUse, ShaderProgram } from './program.ts';

function testsOf(
  { depth, stencil }: OutputState,
  shader: ShaderOutputState,
  kind: PrimitiveKind,
  samples: number,
): TestKey {
  const back = kind === 'triangle' && !isSame(shader.backStencil, stencil?.test) ? shader.backStencil : undefined;
  const isTested = depth && (depth.func !== 'always' || depth.isWritten);
  return {
    samples,
    depth: isTested
      ? { func: depth.func, isWritten: depth.isWritten, isFloat: FORMATS[depth.surface.format].numbers === 'float' }
      : undefined,
    stencil: stencil ? [stencil.test, ...(back ? [back] : [])] : [],
    isCounted: shader.occlusion !== undefined,
  };
}

const ignoresFailures = ({ fail, depthFail }: StencilTest): boolean => fail === 'keep' && depthFail === 'keep';

/**
 * If the tests must wait for the shader, fragments that are already hidden can still be dropped before it runs. Earlier
 * quads may not have written their depths by then, which is harmless as long as those depths can only hide more.
 */
function earlyPartOf({ samples, depth, stencil }: TestKey, { writesDepth }: FragmentUse): TestKey {
  const isSafe =
    depth && !writesDepth && stencil.every(ignoresFailures) && depth.func !== 'always' && depth.func !== 'not-equal';
  return { samples, depth: isSafe ? { ...depth, isWritten: false } : undefined, stencil: [], isCounted: false };
}

export class ShaderFragmentStage implements FragmentStage {
  readonly textures = [];
  readonly sampled: readonly ShaderTexture[];
  readonly recordBytes: number;
  readonly scratchBytes = QUAD_SCRATCH.size;
  readonly #bound: BoundShader<FragmentUse>;
  #last: { readonly key: BlockRoutineKey; readonly routine: Routine } | undefined;

  constructor(
    private readonly memory: ShaderMemory,
    private readonly program: ShaderProgram,
    textures: readonly ShaderTexture[],
  ) {
    this.#bound = new BoundShader(memory, program.fragment, textures);
    [this.sampled, this.recordBytes] = [this.#bound.textures, this.#bound.recordBytes];
  }

  writeRecord(address: number, uniforms: unknown): void {
    this.#bound.writeRecord(address, uniforms as ShaderUniforms);
  }

  routines(state: DrawState, kind: PrimitiveKind): FragmentRoutines {
    const key = this.#keyOf(state, kind);
    if (!this.#last || !isSame(key, this.#last.key))
      this.#last = { key, routine: this.memory.routines.get(generateBlockRoutine, key) };
    const coverage = key.rasteriser.tests.samples > 1 ? 'area' : 'centers';
    const pointSize = kind !== 'point' ? undefined : this.program.vertex.use.sizesPoints ? 'own' : 'same';
    return { binner: { kind, coverage, pointSize }, routine: this.#last.routine };
  }

  #keyOf({ raster, output }: DrawState, kind: PrimitiveKind): BlockRoutineKey {
    const shader = this.program.fragment;
    const { drawBuffers, broadcasts, writesDepth, mayDiscard } = shader.use;
    const state = output.shader as ShaderOutputState;
    const samples = attachmentsOf(output).at(0)?.image.samples ?? 1;
    const slots = state.drawBuffers.map((buffer) => drawBuffers.indexOf(broadcasts ? 0 : buffer));
    const colors = colorOutputKey(output, slots, drawBuffers.length);
    const alphaSlot =
      samples > 1 && state.alphaToCoverage && drawBuffers.includes(0) ? drawBuffers.indexOf(0) : undefined;
    const tests = testsOf(output, state, kind, samples);
    const writes = tests.depth?.isWritten || tests.stencil.length > 0 || tests.isCounted;
    const isLate = alphaSlot !== undefined || (writesDepth && tests.depth !== undefined) || (mayDiscard && writes);
    const isShaded = isLate || colors.attachments.length > 0;
    const hasCentroids = samples > 1 && shader.reads('centroid');
    const weights =
      shader.reads('smooth') || shader.reads('centroid') || shader.reads('pointCoord') || shader.reads('fragCoord', 3);
    const hasOffset = kind === 'triangle' && raster.polygonOffset !== undefined;
    return {
      rasteriser: {
        kind,
        offset: hasOffset ? (tests.depth?.isFloat ? 'float' : 'steps') : undefined,
        tests: isLate ? earlyPartOf(tests, shader.use) : tests,
        hasSampleMask: samples > 1 && (~state.sampleMask & (2 ** samples - 1)) !== 0,
        stores: isShaded
          ? { weights, centroid: hasCentroids, depth: isLate || shader.reads('fragCoord', 2) }
          : undefined,
      },
      shader: isShaded ? { bound: this.#bound.key, hasCentroids } : undefined,
      lateTests: isLate ? { tests, alphaSlot, slotCount: drawBuffers.length } : undefined,
      colors: colors.attachments.length > 0 ? colors : undefined,
    };
  }
}
