// Turns a context's state into the device's draws. It derives only the parts that are dirty. If a part comes out
// unchanged, the old object is kept, so that the device recognises it.
import type { Draw } from '../../../../webgl/backend.ts';
import type { Buffer, BufferRange, Link } from '../../../../webgl/objects.ts';
import type { State } from '../../../../webgl/state.ts';
import { DIRTY } from '../../../../webgl/state.ts';
import { targetsOf } from '../../../../webgl/targets.ts';
import { reuse } from '../../../base/equality.ts';
import type { Task } from '../../../base/task.ts';
import type {
  Attribute,
  Device,
  DrawState,
  Indices,
  OutputState,
  RasterState,
  ShaderUniforms,
  VertexBuffer,
} from '../../../renderer/device.ts';
import { TOPOLOGIES } from '../../enums.ts';
import type { Buffers } from '../buffers.ts';
import { contentsOf, memoryOf } from '../buffers.ts';
import type { Images } from '../images.ts';
import type { Queries } from '../queries.ts';
import { Attributes } from './attributes.ts';
import { outputState } from './output-state.ts';
import { rasterState } from './raster-state.ts';
import type { Stages } from './stages.ts';
import { StageCache } from './stages.ts';
import { SampledTextures } from './textures.ts';

const startOf = ({ buffer, offset }: BufferRange) => ({ buffer: memoryOf(buffer) as VertexBuffer, offset });

function indicesOf(buffer: Buffer, indexBytes: number): Indices {
  const bytes = contentsOf(buffer);
  if (indexBytes === 1) return bytes;
  const Elements = indexBytes === 2 ? Uint16Array : Uint32Array;
  return new Elements(bytes.buffer as ArrayBuffer, bytes.byteOffset, Math.floor(bytes.length / indexBytes));
}

function* nothing(): Task {}

export class Drawing {
  readonly #stageCache: StageCache;
  readonly #attributeSources: Attributes;
  #raster!: RasterState;
  #output!: OutputState;
  #stages!: Stages;
  #attributes: readonly Attribute[] = [];
  #blocks: ShaderUniforms['blocks'] = [];
  #uniforms: ShaderUniforms | undefined;
  /** The version of the buffers' contents that the uniforms were made with. */
  #contentVersion = 0;

  constructor(
    private readonly device: Device,
    private readonly state: State,
    private readonly buffers: Buffers,
    private readonly images: Images,
    private readonly queries: Queries,
  ) {
    this.#stageCache = new StageCache(device, state, new SampledTextures(state, images));
    this.#attributeSources = new Attributes(device, state, buffers);
  }

  /** This throws OutOfMemory and ShaderTooComplex. The task that it returns may also throw ShaderTimeout. */
  draw({ mode, first, count, instances, indexBytes, drawId, feedback }: Draw): Task {
    const { state } = this;
    const link = state.program?.link as Link;
    if (state.dirty) this.#derive(link, state.dirty);
    if (this.#raster.discards && !feedback) return nothing();
    const uniforms = this.#uniformsOf(link, drawId);
    if (feedback) this.buffers.contentVersion++;
    return this.device.draw(this.#drawState(), {
      attributes: this.#attributes,
      first: indexBytes ? first / indexBytes : first,
      indices: indexBytes ? indicesOf(state.vertexArray.indices as Buffer, indexBytes) : undefined,
      ranges: [{ topology: TOPOLOGIES[mode], before: 0, count, isLast: true }],
      runs: [{ end: count, uniforms }],
      instances,
      restarts: indexBytes > 0 && state.version === 2,
      feedback: feedback?.map(startOf),
    }) as Task;
  }

  forget(link: Link): void {
    this.#stageCache.forget(link);
  }

  close(): void {
    this.#attributeSources.close();
  }

  #derive(link: Link, dirty: number): void {
    const { state } = this;
    if (dirty & (DIRTY.raster | DIRTY.framebuffer))
      this.#raster = reuse(this.#raster, rasterState(state, targetsOf(state, state.drawFramebuffer)));
    if (dirty & (DIRTY.output | DIRTY.framebuffer)) {
      const occlusion = state.queries.occlusion ? this.queries.counterOf(state.queries.occlusion) : undefined;
      const targets = targetsOf(state, state.drawFramebuffer);
      this.#output = reuse(this.#output, outputState(state, targets, this.images, occlusion));
    }
    if (dirty & (DIRTY.program | DIRTY.textures)) this.#stages = this.#stageCache.stagesOf(link);
    if (dirty & DIRTY.vertices) this.#attributes = this.#attributeSources.derive();
    if (dirty & (DIRTY.program | DIRTY.blocks))
      this.#blocks = link.blockBindings.map((binding) => startOf(state.uniformRanges[binding] as BufferRange));
    if (dirty & (DIRTY.program | DIRTY.uniforms | DIRTY.blocks | DIRTY.raster)) this.#uniforms = undefined;
    state.dirty = 0;
  }

  #drawState(): DrawState<ShaderUniforms> {
    const stages = this.#stages;
    if (stages.drawState?.raster !== this.#raster || stages.drawState.output !== this.#output)
      stages.drawState = {
        vertex: stages.vertex,
        raster: this.#raster,
        fragment: stages.fragment,
        output: this.#output,
      };
    return stages.drawState;
  }

  #uniformsOf({ values }: Link, drawId: number): ShaderUniforms {
    const { contentVersion } = this.buffers;
    const mayBlocksDiffer = this.#blocks.length > 0 && contentVersion !== this.#contentVersion;
    this.#contentVersion = contentVersion;
    if (this.#uniforms?.drawId !== drawId || mayBlocksDiffer)
      this.#uniforms = { values, blocks: this.#blocks, drawId, depthRange: this.#raster.depthRange };
    return this.#uniforms;
  }
}
