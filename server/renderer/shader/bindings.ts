// What a shader reads from outside: its uniforms and its textures.
import type { Heap } from '../../base/heap.ts';
import type { Routine, RoutineCache } from '../../wasm/cache.ts';
import type { ModuleBuilder } from '../../wasm/module.ts';
import { I32 } from '../../wasm/scalars.ts';
import type { ShaderTexture, ShaderUniforms } from '../draw-state.ts';
import {
  generateShaderSampler,
  type ShaderSamplerKey,
  samplerKey,
  textureRecordBytes,
  writeTextureRecord,
} from '../sampling/shader-sampler.ts';
import type { HeapBuffer } from '../vertex/buffer.ts';
import { type CompiledShader, generatePrologue } from './compiled-shader.ts';
import type { SampleOperation } from './ir/emitter.ts';
import { BUILTIN_BLOCK, BUILTIN_WORDS, DEFAULT_BLOCK, FIRST_NAMED_BLOCK } from './ir/node.ts';

const BUILTIN_BYTES = 16;

/** Memory that holds one thing at a time, and grows to fit. */
export class Workspace {
  #address = 0;
  #size = 0;

  constructor(private readonly heap: Heap) {}

  /** Throws OutOfMemory. */
  reserve(bytes: number): number {
    if (bytes <= this.#size) return this.#address;
    const address = this.heap.allocate(2 * bytes);
    this.heap.free(this.#address);
    [this.#address, this.#size] = [address, 2 * bytes];
    return address;
  }
}

/** What all of a session's shaders share. */
export class ShaderMemory {
  /** For the record of the vertex shader that is running. */
  readonly vertexRecord: Workspace;
  readonly #uniforms: Workspace;
  #loaded: ShaderUniforms | undefined;
  #blocks = 0;

  constructor(
    readonly heap: Heap,
    readonly routines: RoutineCache,
  ) {
    [this.vertexRecord, this.#uniforms] = [new Workspace(heap), new Workspace(heap)];
  }

  /** Puts uniforms where a prologue can read them, and returns the list of their blocks' addresses. */
  load(uniforms: ShaderUniforms): number {
    if (uniforms === this.#loaded) return this.#blocks;
    const { heap } = this;
    const { values, blocks, drawId, depthRange } = uniforms;
    const listBytes = 4 * (FIRST_NAMED_BLOCK + blocks.length);
    const list = this.#uniforms.reserve(listBytes + BUILTIN_BYTES + values.byteLength);
    const builtins = list + listBytes;
    heap.setInt(list + 4 * BUILTIN_BLOCK, builtins);
    heap.setInt(list + 4 * DEFAULT_BLOCK, builtins + BUILTIN_BYTES);
    for (const [index, { buffer, offset }] of blocks.entries())
      heap.setInt(list + 4 * (FIRST_NAMED_BLOCK + index), (buffer as HeapBuffer).address + offset);
    heap.setFloat(builtins + 4 * BUILTIN_WORDS.near, depthRange[0]);
    heap.setFloat(builtins + 4 * BUILTIN_WORDS.far, depthRange[1]);
    heap.setInt(builtins + 4 * BUILTIN_WORDS.drawId, drawId);
    heap.setBytes(builtins + BUILTIN_BYTES, new Uint8Array(values.buffer, values.byteOffset, values.byteLength));
    [this.#loaded, this.#blocks] = [uniforms, list];
    return list;
  }
}

/** A shader with the code of each of its `samples`. */
export interface BoundShaderKey<Use> {
  readonly shader: CompiledShader<Use>;
  readonly samplers: readonly ShaderSamplerKey[];
}

/**
 * A shader together with its textures. Its record has the prologue's values, then the address of the texture record for
 * each sample, and then those texture records.
 */
export class BoundShader<Use> {
  readonly key: BoundShaderKey<Use>;
  /** The textures that the shader samples. */
  readonly textures: readonly ShaderTexture[];
  readonly recordBytes: number;
  /** For each sample, its place among `textures`. */
  readonly #places: number[];
  readonly #offsets: number[] = [];
  #prologue: Routine | undefined;

  constructor(
    private readonly memory: ShaderMemory,
    shader: CompiledShader<Use>,
    all: readonly ShaderTexture[],
  ) {
    const { samples, record } = shader;
    this.key = { shader, samplers: samples.map(({ sampler, request }) => samplerKey(all[sampler], request)) };
    this.textures = [...new Set(samples.map(({ sampler }) => all[sampler]))];
    this.#places = samples.map(({ sampler }) => this.textures.indexOf(all[sampler]));
    this.recordBytes = (record.size + 4 * samples.length + 15) & -16;
    for (const texture of this.textures) {
      this.#offsets.push(this.recordBytes);
      this.recordBytes += textureRecordBytes(texture);
    }
  }

  /** The textures must be ready to sample. */
  writeRecord(address: number, uniforms: ShaderUniforms): void {
    const { heap, routines } = this.memory;
    const { shader } = this.key;
    const blocks = this.memory.load(uniforms);
    this.#prologue ??= routines.get(generatePrologue, shader);
    this.#prologue.run(address, blocks);
    for (const { block, first, end, offset } of shader.record.copies) {
      const start = heap.getInt(blocks + 4 * block);
      heap.setBytes(address + offset, heap.bytes.subarray(start + 4 * first, start + 4 * end));
    }
    for (let i = 0; i < this.textures.length; i++)
      writeTextureRecord(heap, address + this.#offsets[i], this.textures[i]);
    for (let i = 0; i < this.#places.length; i++)
      heap.setInt(address + shader.record.size + 4 * i, address + this.#offsets[this.#places[i]]);
  }
}

/** Imports a shader's samplers. The function that it returns generates a call of one, for `count` SAMPLE records. */
export function importSamplers(
  module: ModuleBuilder,
  { shader, samplers }: BoundShaderKey<unknown>,
): (operation: SampleOperation, record: I32, samples: I32, count: number) => void {
  const calls = samplers.map((key) =>
    module.importRoutine(generateShaderSampler, key, { params: [I32, I32, I32], results: [I32] }),
  );
  return (operation, record, samples, count) => {
    const number = shader.numberOf(operation);
    calls[number](I32.load(record, shader.record.size + 4 * number), samples, count);
  };
}
