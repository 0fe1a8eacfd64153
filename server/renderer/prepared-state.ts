import type { Heap } from '../base/heap.ts';
import { scaledWithin } from '../base/numbers.ts';
import type { RoutineCache } from '../wasm/cache.ts';
import { BoundDraw } from './binning/bound-draw.ts';
import { type DrawQueue, type Extent, extentOf } from './binning/queue.ts';
import { drawSetup } from './binning/setups.ts';
import type { DrawState, PrimitiveKind, ShaderUniforms } from './draw-state.ts';
import { attachmentsOf, type RectangleContent } from './fragment/key.ts';
import type { HeapImage } from './images/image.ts';
import { CaptureSink } from './vertex/capture.ts';
import { type Clipper, ClipVolume } from './vertex/clipper.ts';
import { hasUnfilledPolygons, PrimitiveStage } from './vertex/primitive-stage.ts';
import { VERTEX_JOB } from './vertex/records.ts';
import { type ViewportTransform, viewportTransform } from './vertex/viewport.ts';

/** All that the pipeline derives from one DrawState. Each part is made when a draw first needs it. */
export class PreparedState {
  readonly viewport: ViewportTransform;
  readonly extent: Extent;
  readonly attachments: readonly HeapImage[];
  readonly hasUnfilledPolygons: boolean;
  readonly captureSink: CaptureSink | undefined;
  readonly #draws = new Map<PrimitiveKind | RectangleContent, BoundDraw>();
  #primitiveStage: PrimitiveStage | undefined;
  #uniforms: unknown;

  constructor(
    readonly state: DrawState,
    private readonly heap: Heap,
    private readonly routines: RoutineCache,
    private readonly queue: DrawQueue,
    private readonly clipper: Clipper,
  ) {
    const { vertex, raster, output } = state;
    this.viewport = viewportTransform(raster, output);
    this.extent = extentOf(raster.region, state.fragment.recordBytes);
    this.attachments = raster.capture ? [] : attachmentsOf(output).map(({ image }) => image as HeapImage);
    this.hasUnfilledPolygons = hasUnfilledPolygons(raster);
    this.captureSink =
      raster.capture && new CaptureSink(heap, clipper, vertex.layout, this.viewport.depthSteps, raster.capture);
  }

  get primitiveStage(): PrimitiveStage {
    const { raster } = this.state;
    this.#primitiveStage ??= new PrimitiveStage(
      this.heap,
      this.clipper,
      new ClipVolume(this.viewport, raster.clipPlanes),
      raster,
    );
    return this.#primitiveStage;
  }

  /** Makes this the current state of the clipper and of a VERTEX_JOB. */
  apply(job: number): void {
    const { heap, viewport, state } = this;
    this.clipper.use(viewport, state.vertex.layout.size);
    heap.setFloats(job + VERTEX_JOB.viewportScale, viewport.scale);
    heap.setFloats(job + VERTEX_JOB.viewportOffset, viewport.offset);
    // Only the ratios of a plane's coefficients count, so any that were doubles can be made to fit floats.
    for (const [i, plane] of state.raster.clipPlanes.entries())
      heap.setFloats(job + VERTEX_JOB.clipPlanes + 16 * i, scaledWithin(plane, Number.POSITIVE_INFINITY, 1));
  }

  /**
   * Gives a fragment shader the uniforms of the next draw. Even if they are the same object, the contents of a uniform
   * buffer may have changed.
   */
  useUniforms(uniforms: ShaderUniforms): void {
    if (uniforms === this.#uniforms && uniforms.blocks.length === 0) return;
    this.#uniforms = uniforms;
    for (const draw of this.#draws.values()) draw.renew(uniforms);
  }

  drawOf(kind: PrimitiveKind, content?: RectangleContent): BoundDraw {
    let draw = this.#draws.get(content ?? kind);
    if (!draw) {
      draw = new BoundDraw(this.heap, this.queue, drawSetup(this.heap, this.routines, this.state, kind, content));
      draw.renew(this.#uniforms);
      this.#draws.set(content ?? kind, draw);
    }
    return draw;
  }
}
