import { reuse } from '../../../base/equality.ts';
import type {
  DrawState,
  FixedFragmentState,
  FixedUniforms,
  FixedVertexState,
  PolygonMode,
  RasterState,
} from '../../../renderer/device.ts';
import type { Context } from '../context.ts';
import { top } from '../state/transform.ts';
import { ATTRIBUTE_BITS } from '../vertices/collector.ts';
import { capturePrimitive } from '../vertices/render-modes.ts';
import { fragmentState, outputState } from './fragment-state.ts';
import { rasterState } from './raster-state.ts';
import { STALE } from './stale.ts';
import { uniformsOf, vertexState } from './vertex-state.ts';

/** The attributes that can affect what is drawn, as ATTRIBUTE_BITS. */
function attributesFor({ lighting, texGen }: FixedVertexState, { frontMode, backMode }: RasterState): number {
  const isColored = !lighting || lighting.tracked.some((names) => names.length > 0);
  const isUnfilled = (mode: PolygonMode): boolean => mode === 'line' || mode === 'point';
  return (
    (isColored ? ATTRIBUTE_BITS.color : 0) |
    (texGen ? ATTRIBUTE_BITS.texCoord : 0) |
    (lighting || texGen?.some(Boolean) ? ATTRIBUTE_BITS.normal : 0) |
    (isUnfilled(frontMode) || isUnfilled(backMode) ? ATTRIBUTE_BITS.edgeFlag : 0)
  );
}

/**
 * What the device is told of a context. Only the stale parts are derived again, and one that comes out as it was stays
 * the same object, so that a change that changes nothing costs the device nothing.
 */
export class DerivedDrawState {
  /** Bits of STALE. */
  stale = STALE.all;
  /** These two are as of the last `update`. */
  uniforms!: FixedUniforms;
  neededAttributes = 0;
  #state: DrawState<FixedUniforms> | undefined;
  #vertexState: FixedVertexState | undefined;
  #fragmentState: FixedFragmentState | undefined;
  readonly #capture: RasterState['capture'];

  constructor(private readonly context: Context) {
    this.#capture = (primitive): void => capturePrimitive(context, primitive);
  }

  /** Throws OutOfMemory, but only until it has once succeeded. */
  update(): DrawState<FixedUniforms> {
    const { stale } = this;
    if (stale > STALE.uniforms) this.#updateState(stale);
    if (stale) this.#updateUniforms();
    this.stale = 0;
    return this.#state as DrawState<FixedUniforms>;
  }

  #updateState(stale: number): void {
    const { context } = this;
    const { device } = context;
    const old = this.#state;
    const settings = stale & STALE.vertex ? reuse(this.#vertexState, vertexState(context)) : this.#vertexState;
    const shading = stale & STALE.fragment ? reuse(this.#fragmentState, fragmentState(context)) : this.#fragmentState;
    const vertex =
      old && settings === this.#vertexState ? old.vertex : device.fixedVertexStage(settings as FixedVertexState);
    const fragment =
      old && shading === this.#fragmentState ? old.fragment : device.fixedFragmentStage(shading as FixedFragmentState);
    const raster =
      old && !(stale & STALE.raster) ? old.raster : reuse(old?.raster, rasterState(context, this.#capture));
    const output = old && !(stale & STALE.output) ? old.output : reuse(old?.output, outputState(context));
    if (vertex === old?.vertex && raster === old.raster && fragment === old.fragment && output === old.output) return;
    this.#state = { vertex, raster, fragment, output };
    this.#vertexState = settings;
    this.#fragmentState = shading;
    this.neededAttributes = attributesFor(settings as FixedVertexState, raster);
  }

  #updateUniforms(): void {
    const { state } = this.context;
    const old = this.uniforms;
    const isCurrent =
      old?.modelview === top(state.modelview) &&
      old.projection === top(state.projection) &&
      old.textureMatrix === top(state.textureMatrix) &&
      (old.materials === state.materials || !state.LIGHTING);
    if (!isCurrent) this.uniforms = uniformsOf(state);
  }
}
