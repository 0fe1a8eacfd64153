// Draws one block of a bin with a fragment shader. Each step is a routine of its own, which is compiled once for all
// the states and programs that need it. The steps hand a list of quads from one to the next.
import { If, Loop, Return } from '../../wasm/control.ts';
import type { ModuleBuilder } from '../../wasm/module.ts';
import { I32 } from '../../wasm/scalars.ts';
import { BLOCK, PAUSED, TIMED_OUT, WORK_BETWEEN_PAUSES } from '../binning/records.ts';
import { type ColorOutputKey, generateColorOutput } from '../fragment/color-output/routine.ts';
import { generateRasteriser, type RasteriserKey } from '../quads/rasteriser.ts';
import { MAX_QUADS, QUAD_SCRATCH } from '../quads/records.ts';
import { generateLateTests, type LateTestKey } from '../quads/tests.ts';
import { type FragmentShaderKey, generateFragmentShader, widthOf } from './fragment-shader.ts';

export interface BlockRoutineKey {
  readonly rasteriser: RasteriserKey;
  readonly shader: FragmentShaderKey | undefined;
  readonly lateTests: LateTestKey | undefined;
  readonly colors: ColorOutputKey | undefined;
}

const FIVE = { params: [I32, I32, I32, I32, I32], results: [I32] } as const;
const SIX = { params: [I32, ...FIVE.params], results: [I32] } as const;

/**
 * A shader with loops may take long for any quad, and can pause only between lists of quads. So its lists are this
 * short.
 */
const STEPS_OF_LONG_SHADERS = 4;
const LONG_SHADER = WORK_BETWEEN_PAUSES / MAX_QUADS;

/** `run(block, x, y, scratch)` returns its work, PAUSED or TIMED_OUT. */
export function generateBlockRoutine(module: ModuleBuilder, key: BlockRoutineKey): void {
  const rasterise = module.importRoutine(generateRasteriser, key.rasteriser, FIVE);
  const shade = key.shader && module.importRoutine(generateFragmentShader, key.shader, FIVE);
  const test = key.lateTests && module.importRoutine(generateLateTests, key.lateTests, SIX);
  const write = key.colors && module.importRoutine(generateColorOutput, key.colors, SIX);
  const shader = key.shader?.bound.shader;
  const isLong = shader && (shader.schedule.main.hasLoops || shader.schedule.main.cost > LONG_SHADER);
  const [firstRoom, laterRoom] = isLong
    ? [1, STEPS_OF_LONG_SHADERS].map((steps) => steps * widthOf(shader))
    : [MAX_QUADS, MAX_QUADS];
  module.define('run', (block, x, y, scratch) => {
    If(I32.load(block, BLOCK.progress).eq(TIMED_OUT), () => Return(I32.of(TIMED_OUT)));
    const draw = I32.load(block, BLOCK.draw).keep();
    const [quads, colors] = [QUAD_SCRATCH.quads, QUAD_SCRATCH.colors].map((field) => scratch.add(field).keep());
    const work = I32.of(0).keep();
    // If one step was slow enough to end the call, the next call also starts with only one step.
    const room = I32.of(firstRoom).keep();
    Loop((repeat) => {
      const [count] = rasterise(block, x, y, quads, room);
      if (shade) {
        If(count, () => {
          const [spent] = shade(draw, scratch, count, x, y);
          If(spent.eq(TIMED_OUT), () => {
            // The thread that takes the tile next must not continue as if these quads had been drawn.
            spent.store(block, BLOCK.progress);
            Return(spent);
          });
          work.set(work.add(spent));
          room.set(laterRoom);
          for (const step of [test, write]) step?.(draw, quads, count, colors, x, y);
        });
      }
      If(I32.load(block, BLOCK.progress).isZero(), () => Return(work));
      repeat(work.lt(WORK_BETWEEN_PAUSES));
    });
    Return(I32.of(PAUSED));
  });
}
