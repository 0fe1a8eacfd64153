// The routine that runs a fragment shader on a list of quads.
import { For, Return } from '../../wasm/control.ts';
import type { ModuleBuilder } from '../../wasm/module.ts';
import { I32 } from '../../wasm/scalars.ts';
import { declare } from '../../wasm/value.ts';
import { F32x4, I32x4 } from '../../wasm/vectors.ts';
import { FACES_AWAY, WORK_BETWEEN_PAUSES } from '../binning/records.ts';
import { DRAW } from '../fragment/draw-record.ts';
import { LANE_X, LANE_Y, MAX_WIDTH, QUAD, QUAD_COLOR_BYTES, QUAD_SCRATCH } from '../quads/records.ts';
import { type BoundShaderKey, importSamplers } from './bindings.ts';
import type { CompiledShader } from './compiled-shader.ts';
import { Emitter } from './ir/emitter.ts';
import type { InputName } from './ir/node.ts';
import type { FragmentUse } from './program.ts';

export interface FragmentShaderKey {
  readonly bound: BoundShaderKey<FragmentUse>;
  /** Without multisampling a centroid is its pixel's centre. */
  readonly hasCentroids: boolean;
}

/** V8 compiles a function of many more nodes than this slowly, and allocates its registers badly. */
const MAX_EMITTED = 8000;
/**
 * The limit for a shader without loops. Running more quads side by side pays only while the code fits in the
 * processor's cache of decoded instructions.
 */
const MAX_DECODED = 3000;

/** How many quads a shader takes at once. */
export function widthOf({ schedule: { main, divergent } }: CompiledShader): number {
  if (MAX_WIDTH * divergent.size <= (main.hasLoops ? MAX_EMITTED : MAX_DECODED)) return MAX_WIDTH;
  return 2 * divergent.size <= MAX_EMITTED ? 2 : 1;
}

/** One quad's inputs. */
class QuadInputs {
  readonly #vertices: I32[];
  readonly #firstValue = declare(F32x4);

  constructor(
    private readonly key: FragmentShaderKey,
    private readonly quad: I32,
    private readonly draw: I32,
    private readonly tile: readonly I32[],
  ) {
    this.#vertices = [QUAD.a, QUAD.b, QUAD.c].map((field) => I32.load(quad, field).keep());
  }

  read(name: InputName, index: number): I32x4 {
    const { quad } = this;
    const field = this.key.bound.shader.use.varyings[index] as number;
    switch (name) {
      case 'flat':
        return I32x4.loadSplat(I32.load(quad, QUAD.provoking).and(~FACES_AWAY), field);
      case 'frontFacing':
        return I32x4.loadSplat(quad, QUAD.provoking).and(FACES_AWAY).eq(0);
      case 'pointCoord':
        return I32x4.load(quad, index ? QUAD.weightC : QUAD.weightB);
      case 'fragCoord':
        return this.#fragCoord(index).asI32x4;
      default:
        return this.#interpolated(field, name === 'centroid' && this.key.hasCentroids).asI32x4;
    }
  }

  /** Interpolating the differences from the first vertex keeps a varying exact where all three vertices agree. */
  #interpolated(field: number, atCentroid: boolean): F32x4 {
    const [a, b, c] = this.#vertices.map((vertex) => F32x4.loadSplat(vertex, field));
    const fields = atCentroid ? [QUAD.centroidB, QUAD.centroidC] : [QUAD.weightB, QUAD.weightC];
    const [weightB, weightC] = fields.map((at) => F32x4.load(this.quad, at));
    const first = this.#firstValue;
    first.set(a);
    return first.add(b.sub(first).mul(weightB).add(c.sub(first).mul(weightC)));
  }

  #fragCoord(axis: number): F32x4 {
    const { quad } = this;
    if (axis === 3) return F32x4.load(quad, QUAD.inverseW);
    if (axis === 2) return F32x4.load(quad, QUAD.depth).div(F32x4.loadSplat(this.draw, DRAW.depthSteps)).clamp(0, 1);
    const corner = I32x4.splat(I32.load(quad, axis ? QUAD.y : QUAD.x).add(this.tile[axis]));
    return corner.toF32x4().add(F32x4.of(...(axis ? LANE_Y : LANE_X).map((lane) => lane + 0.5)));
  }
}

function writeOutputs(
  { drawBuffers, writesDepth, mayDiscard }: FragmentUse,
  outputs: I32x4[],
  draw: I32,
  quad: I32,
  colors: I32,
): void {
  const channels = 4 * drawBuffers.length;
  for (const [i, channel] of outputs.slice(0, channels).entries()) channel.store(colors, 16 * i);
  if (writesDepth) {
    outputs[channels].asF32x4.mul(F32x4.loadSplat(draw, DRAW.depthSteps)).store(quad, QUAD.depth);
    for (const slope of [QUAD.depthDx, QUAD.depthDy]) I32.of(0).store(quad, slope);
  }
  if (mayDiscard)
    I32x4.load(quad, QUAD.coverage)
      .andNot(outputs[outputs.length - 1])
      .store(quad, QUAD.coverage);
}

/** `run(draw, scratch, count, tileX, tileY)` shades the quads of a QUAD_SCRATCH. It returns its work, or TIMED_OUT. */
export function generateFragmentShader(module: ModuleBuilder, key: FragmentShaderKey): void {
  const { shader } = key.bound;
  const { schedule, use } = shader;
  const width = widthOf(shader);
  const sample = importSamplers(module, key.bound);
  module.define('run', (draw, scratch, count, tileX, tileY) => {
    const [record, samples] = [draw.add(DRAW.size).keep(), scratch.add(QUAD_SCRATCH.samples).keep()];
    const work = I32.of(0).keep();
    For(0, count, width, (first) => {
      // The last quad fills the vectors that are left over.
      const numbers = Array.from({ length: width }, (_, i) => first.add(i).min(count.sub(1)).keep());
      const quads = numbers.map((number) => scratch.add(number.mul(QUAD.size)).add(QUAD_SCRATCH.quads).keep());
      const inputs = quads.map((quad) => new QuadInputs(key, quad, draw, [tileX, tileY]));
      const emitter = new Emitter(schedule, shader.record, {
        width,
        record,
        samples,
        input: (name, index, vector) => inputs[vector].read(name, index),
        sample: (operation) => sample(operation, record, samples, width),
      });
      for (const [i, quad] of quads.entries()) {
        const colors = scratch
          .add(numbers[i].mul(use.drawBuffers.length * QUAD_COLOR_BYTES))
          .add(QUAD_SCRATCH.colors)
          .keep();
        writeOutputs(
          use,
          schedule.outputs.map((node) => emitter.read(node, i)),
          draw,
          quad,
          colors,
        );
      }
      work.set(work.add(emitter.work.min(WORK_BETWEEN_PAUSES)));
    });
    Return(work);
  });
}
