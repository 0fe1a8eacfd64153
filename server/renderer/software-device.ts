import type { Executable } from '../../glsl/executable.ts';
import type { Box, Region } from '../base/box.ts';
import type { Budget } from '../base/budget.ts';
import { Heap } from '../base/heap.ts';
import type { Task } from '../base/task.ts';
import { type Routine, RoutineCache } from '../wasm/cache.ts';
import { DrawQueue } from './binning/queue.ts';
import type { Helpers } from './binning/tile-work.ts';
import type {
  AccumFactors,
  ChangeTracker,
  ClearValue,
  ColorWrite,
  Device,
  DrawState,
  Filter,
  FixedFragmentState,
  FixedUniforms,
  FixedVertexState,
  FragmentStage,
  Geometry,
  Image,
  ImageShape,
  OcclusionQuery,
  PixelRectangle,
  Program,
  ShaderTexture,
  ShaderUniforms,
  Surface,
  VertexBuffer,
  VertexStage,
} from './device.ts';
import { FixedFragmentStage } from './fixed-function/fragment-stage.ts';
import { FixedUniformBlock } from './fixed-function/uniforms.ts';
import { FixedVertexStage } from './fixed-function/vertex-stage.ts';
import { generateAccumulate, generateResolveSums, writeAccumulate, writeResolveSums } from './images/accumulation.ts';
import { Blitter } from './images/blit/blitter.ts';
import { SurfaceChangeTracker } from './images/change-tracker.ts';
import { generateCopy, generateFill, NEEDS_PIXELS, writeFill } from './images/fill.ts';
import { FORMATS } from './images/formats.ts';
import { HeapImage } from './images/image.ts';
import { generateRgbSpan, RGB_SPAN, RGB_SPAN_BYTES } from './images/rgb-rows.ts';
import type { HeapSurface } from './images/surface.ts';
import { slices, TILE } from './images/tiles.ts';
import { HeapQuery } from './occlusion.ts';
import { drawPasses } from './passes.ts';
import { Pipeline } from './pipeline.ts';
import { ShaderMemory } from './shader/bindings.ts';
import { ShaderFragmentStage } from './shader/fragment-stage.ts';
import { ShaderProgram } from './shader/program.ts';
import { ShaderVertexStage } from './shader/vertex-stage.ts';
import { HeapBuffer } from './vertex/buffer.ts';

/** Room for the record or the result of one routine that works on whole surfaces. */
const SCRATCH_BYTES = Math.max(128, RGB_SPAN_BYTES);
/** A pause costs more than a small fill does. Each box counts as at least one tile. */
const PIXELS_BETWEEN_PAUSES = 1 << 17;

/** The device, in a memory that no other session has. A session that only clears never gets a queue or a pipeline. */
export class SoftwareDevice implements Device {
  readonly #heap: Heap;
  readonly #routines: RoutineCache;
  readonly #scratch: number;
  readonly #shaderMemory: ShaderMemory;
  #queue: DrawQueue | undefined;
  #pipeline: Pipeline | undefined;
  #blitter: Blitter | undefined;
  #fixedUniforms: FixedUniformBlock | undefined;
  /** The images that were destroyed while queued work used them. */
  #destroyed: HeapImage[] = [];
  #pixelsSincePause = 0;

  /** Throws OutOfMemory. */
  constructor(
    readonly budget: Budget,
    private readonly helpers?: Helpers,
  ) {
    this.#heap = new Heap(budget);
    this.#routines = new RoutineCache(this.#heap.memory);
    this.#shaderMemory = new ShaderMemory(this.#heap, this.#routines);
    this.#scratch = this.#heap.allocate(SCRATCH_BYTES);
  }

  createBuffer(size: number): VertexBuffer {
    return new HeapBuffer(this.#heap, size);
  }

  createImage(shape: ImageShape): Image {
    const image = new HeapImage(this.#heap, shape);
    try {
      if (shape.isEager) image.requirePixels();
      return image;
    } catch (error) {
      image.free();
      throw error;
    }
  }

  destroy(image: Image): void {
    if (this.#isInUse(image as HeapImage, 'write')) this.#destroyed.push(image as HeapImage);
    else (image as HeapImage).free();
  }

  fixedVertexStage(state: FixedVertexState): VertexStage<FixedUniforms> {
    this.#fixedUniforms ??= new FixedUniformBlock(this.#heap);
    return new FixedVertexStage(state, this.#fixedUniforms, this.#routines);
  }

  fixedFragmentStage(state: FixedFragmentState): FragmentStage {
    return new FixedFragmentStage(state, this.#heap, this.#routines);
  }

  createProgram(executable: Executable): Program {
    return new ShaderProgram(executable);
  }

  vertexShader(program: Program, textures: readonly ShaderTexture[]): VertexStage<ShaderUniforms> {
    return new ShaderVertexStage(this.#shaderMemory, program as ShaderProgram, textures);
  }

  fragmentShader(program: Program, textures: readonly ShaderTexture[]): FragmentStage {
    return new ShaderFragmentStage(this.#shaderMemory, program as ShaderProgram, textures);
  }

  createQuery(): OcclusionQuery {
    return new HeapQuery(this.#heap);
  }

  draw<Uniforms>(state: DrawState<Uniforms>, geometry: Geometry<Uniforms>): Task<unknown> {
    const pipeline = this.#requirePipeline();
    return state.output.shader ? drawPasses(this.#heap, pipeline, state, geometry) : pipeline.draw(state, geometry);
  }

  drawPixels<Uniforms>(state: DrawState<Uniforms>, rectangle: PixelRectangle): Task {
    return this.#requirePipeline().drawPixels(state, rectangle);
  }

  *clear(target: Surface, region: Region, value: ClearValue): Task {
    const surface = target as HeapSurface;
    if (region.length === 0 || FORMATS[surface.format].maskBits(value.writeMask) === 0) return;
    if (this.#isInUse(surface.image, 'write')) return yield* this.#requirePipeline().clear(surface, region, value);
    writeFill(this.#heap, this.#scratch, surface.format, value);
    yield* this.#write(this.#routines.get(generateFill, undefined), surface, region, this.#scratch);
  }

  *copy(source: Surface, target: Surface, region: Region): Task {
    yield* this.#accessBoth(source, target);
    yield* this.#write(this.#routines.get(generateCopy, undefined), target, region, (source as HeapSurface).address);
  }

  *blit(source: Surface, target: Surface, from: Box, to: Box, region: Region, filter: Filter): Task {
    yield* this.#accessBoth(source, target);
    yield* this.#requireBlitter().blit(source as HeapSurface, target as HeapSurface, from, to, region, filter);
  }

  *downsample(source: Image, target: Image): Task {
    yield* this.#accessBoth(source.surfaces[0], target.surfaces[0]);
    yield* this.#requireBlitter().downsample(source as HeapImage, target as HeapImage);
  }

  *accumulate(sums: Surface, color: Surface, region: Region, factors: AccumFactors): Task {
    yield* this.#accessBoth(color, sums);
    if (region.length > 0) (sums.image as HeapImage).requirePixels();
    writeAccumulate(this.#heap, this.#scratch, color.format, factors);
    yield* this.#write(this.#routines.get(generateAccumulate, undefined), sums, region, (color as HeapSurface).address);
  }

  *resolveSums(sums: Surface, color: Surface, region: Region, gain: number, write: ColorWrite): Task {
    yield* this.#accessBoth(sums, color);
    if (region.length > 0) (color.image as HeapImage).requirePixels();
    writeResolveSums(this.#heap, this.#scratch, color.format, gain, write);
    yield* this.#write(
      this.#routines.get(generateResolveSums, undefined),
      color,
      region,
      (sums as HeapSurface).address,
    );
  }

  *access(image: Image, mode: 'read' | 'write'): Task {
    if (this.#isInUse(image as HeapImage, mode)) yield* this.finish();
  }

  readRgb(surface: Surface, left: number, right: number, y: number, bytes: Uint8Array, at: number): boolean {
    const { run } = this.#routines.get(generateRgbSpan, undefined);
    const scratch = this.#scratch;
    let isOpaque = true;
    for (let x = left; x < right; x += RGB_SPAN) {
      const count = Math.min(RGB_SPAN, right - x);
      if (!run((surface as HeapSurface).address, x, x + count, y, scratch)) isOpaque = false;
      bytes.set(this.#heap.bytes.subarray(scratch, scratch + 3 * count), at + 3 * (x - left));
    }
    return isOpaque;
  }

  trackChanges(surface: Surface): ChangeTracker {
    return new SurfaceChangeTracker(surface as HeapSurface, this.#routines, this.#scratch);
  }

  get isBusy(): boolean {
    return this.#queue?.isEmpty === false || this.#destroyed.length > 0;
  }

  *finish(): Task {
    if (this.#queue) yield* this.#queue.drain();
    this.#freeDestroyed();
  }

  abandon(): void {
    this.#queue?.discard();
    this.#freeDestroyed();
  }

  #freeDestroyed(): void {
    for (const image of this.#destroyed.splice(0)) image.free();
  }

  #requirePipeline(): Pipeline {
    this.#queue ??= new DrawQueue(this.#heap, this.helpers);
    this.#pipeline ??= new Pipeline(this.#heap, this.#routines, this.#queue);
    return this.#pipeline;
  }

  #requireBlitter(): Blitter {
    this.#blitter ??= new Blitter(this.#heap, this.#routines);
    return this.#blitter;
  }

  /** Whether queued work stands in the way of reading an image, or of writing it. */
  #isInUse({ lastRead, lastWritten }: HeapImage, mode: 'read' | 'write'): boolean {
    return this.#queue?.isPending(mode === 'read' ? lastWritten : Math.max(lastRead, lastWritten)) ?? false;
  }

  *#accessBoth(source: Surface, target: Surface): Task {
    yield* this.access(source.image, 'read');
    yield* this.access(target.image, 'write');
  }

  /** Runs a routine that writes boxes of a surface: `run(surface, left, bottom, right, top, argument, scratch)`. */
  *#write({ run }: Routine, target: Surface, region: Region, argument: number): Task {
    const { address, image } = target as HeapSurface;
    image.apron = undefined;
    for (const { left, bottom, right, top } of slices(region)) {
      while (run(address, left, bottom, right, top, argument, this.#scratch) === NEEDS_PIXELS) image.requirePixels();
      this.#pixelsSincePause += Math.max((right - left) * (top - bottom), TILE * TILE);
      if (this.#pixelsSincePause < PIXELS_BETWEEN_PAUSES) continue;
      this.#pixelsSincePause = 0;
      yield;
    }
  }
}
