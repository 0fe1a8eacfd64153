import { isSame } from '../../base/equality.ts';
import type { Routine } from '../../wasm/cache.ts';
import type { ModuleBuilder } from '../../wasm/module.ts';
import { F32x4, type I32x4 } from '../../wasm/vectors.ts';
import { TIMED_OUT } from '../binning/records.ts';
import type { ShaderTexture, ShaderUniforms } from '../draw-state.ts';
import { SAMPLE } from '../sampling/requests.ts';
import type { VertexStage } from '../stages.ts';
import type { VertexLayout } from '../vertex/records.ts';
import { defineVertexRoutine, type VertexKey } from '../vertex/routine.ts';
import { BoundShader, type BoundShaderKey, importSamplers, type ShaderMemory } from './bindings.ts';
import { ShaderTimeout } from './errors.ts';
import { Emitter } from './ir/emitter.ts';
import type { InputName } from './ir/node.ts';
import type { ShaderProgram, VertexUse } from './program.ts';

/** If each vertex costs more than this, a whole chunk takes over a millisecond. */
const LONG_SHADER = 10_000;

interface VertexShaderKey {
  readonly bound: BoundShaderKey<VertexUse>;
  readonly vertex: VertexKey;
}

/** The caller must leave room for a SAMPLE record just before the shader's record. */
function generateVertexShader(module: ModuleBuilder, { bound, vertex }: VertexShaderKey): void {
  const { schedule, record: recordLayout, use } = bound.shader;
  const sample = importSamplers(module, bound);
  defineVertexRoutine(module, vertex, use.layout, (record, fetch, { elements, instances, active }) => {
    // An attribute's components are fetched together, so the fetch must not be moved into a branch that may be skipped.
    const attributes = vertex.formats.map((_, location) =>
      [0, 1, 2, 3].some((i) => bound.shader.reads('attribute', 4 * location + i)) ? fetch(location) : [],
    );
    const inputs: Partial<Record<InputName, I32x4>> = { active, vertexId: elements, instanceId: instances };
    const samples = record.sub(SAMPLE.size).keep();
    const emitter = new Emitter(schedule, recordLayout, {
      width: 1,
      record,
      samples,
      input: (name, index) => inputs[name] ?? attributes[index >> 2][index & 3].asI32x4,
      sample: (operation) => sample(operation, record, samples, 1),
    });
    const outputs = schedule.outputs.map((node) => emitter.read(node, 0).asF32x4);
    return {
      clip: outputs.slice(0, 4).map((value) => value.keep()),
      varyings: Object.fromEntries(
        Object.keys(use.layout.offsets).map((name, i) => [name, outputs.slice(4 * i + 4, 4 * i + 8)]),
      ),
      pointSize: use.sizesPoints ? outputs.at(-1) : undefined,
      work: schedule.main.hasLoops || schedule.main.cost > LONG_SHADER ? emitter.work : undefined,
      eye: () => outputs,
      edgeFlag: () => F32x4.of(1),
    };
  });
}

export class ShaderVertexStage implements VertexStage<ShaderUniforms> {
  readonly layout: VertexLayout;
  readonly sampled: readonly ShaderTexture[];
  readonly feedback: readonly (readonly number[])[];
  readonly sizesPoints: boolean;
  readonly #bound: BoundShader<VertexUse>;
  #last: { readonly key: VertexKey; readonly routine: Routine } | undefined;

  constructor(
    private readonly memory: ShaderMemory,
    { vertex, feedback }: ShaderProgram,
    textures: readonly ShaderTexture[],
  ) {
    this.#bound = new BoundShader(memory, vertex, textures);
    ({ layout: this.layout, sizesPoints: this.sizesPoints } = vertex.use);
    [this.sampled, this.feedback] = [this.#bound.textures, feedback];
  }

  shade(key: VertexKey, uniforms: ShaderUniforms, job: number, first: number, count: number): number {
    const { routines, vertexRecord } = this.memory;
    const bound = this.#bound;
    const record = vertexRecord.reserve(SAMPLE.size + bound.recordBytes) + SAMPLE.size;
    if (first === 0) bound.writeRecord(record, uniforms);
    if (!this.#last || !isSame(key, this.#last.key))
      this.#last = { key, routine: routines.get(generateVertexShader, { bound: bound.key, vertex: key }) };
    const next = this.#last.routine.run(job, record, first, first + count);
    if (next === TIMED_OUT) throw new ShaderTimeout();
    return next;
  }
}
