import { itself, RecentResults } from '../../../base/equality.ts';
import type {
  DrawState,
  FixedFragmentState,
  FixedUniforms,
  FixedVertexState,
  OutputState,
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

/** How many different values of each part, and how many whole states, are recognised when they come back. */
const RECENT_PARTS = 8;
const RECENT_STATES = 16;

type FixedDrawState = DrawState<FixedUniforms>;

const hasSameParts = (a: FixedDrawState, b: FixedDrawState): boolean =>
  a.vertex === b.vertex && a.raster === b.raster && a.fragment === b.fragment && a.output === b.output;

/**
 * The draw state that the device gets for a context. Only the stale parts are derived again. A state that equals a
 * recent one is that same object, so the device can use again all that it has prepared for it.
 */
export class DerivedDrawState {
  /** The parts that must be derived again, as bits of STALE. */
  stale = STALE.all;
  /** These two hold what the last `update` found. */
  uniforms!: FixedUniforms;
  neededAttributes = 0;
  #state: FixedDrawState | undefined;
  #vertexState!: FixedVertexState;
  readonly #capture: RasterState['capture'];
  readonly #vertexStages: RecentResults<FixedVertexState, FixedDrawState['vertex']>;
  readonly #fragmentStages: RecentResults<FixedFragmentState, FixedDrawState['fragment']>;
  readonly #rasterStates = new RecentResults<RasterState, RasterState>(RECENT_PARTS, itself);
  readonly #outputStates = new RecentResults<OutputState, OutputState>(RECENT_PARTS, itself);
  readonly #states = new RecentResults<FixedDrawState, FixedDrawState>(RECENT_STATES, itself, hasSameParts);

  constructor(private readonly context: Context) {
    this.#capture = (primitive): void => capturePrimitive(context, primitive);
    this.#vertexStages = new RecentResults(RECENT_PARTS, (state) => context.device.fixedVertexStage(state));
    this.#fragmentStages = new RecentResults(RECENT_PARTS, (state) => context.device.fixedFragmentStage(state));
  }

  /** This may throw OutOfMemory, but only until it has succeeded once. */
  update(): FixedDrawState {
    const { stale } = this;
    if (stale > STALE.uniforms) this.#updateState(stale);
    if (stale) this.#updateUniforms();
    this.stale = 0;
    return this.#state as FixedDrawState;
  }

  #updateState(stale: number): void {
    const { context } = this;
    // Every part is stale until there is a state.
    let { vertex, raster, fragment, output } = this.#state ?? ({} as FixedDrawState);
    if (stale & STALE.vertex) {
      this.#vertexState = vertexState(context);
      vertex = this.#vertexStages.get(this.#vertexState);
    }
    if (stale & STALE.raster) raster = this.#rasterStates.get(rasterState(context, this.#capture));
    if (stale & STALE.fragment) fragment = this.#fragmentStages.get(fragmentState(context));
    if (stale & STALE.output) output = this.#outputStates.get(outputState(context));
    this.#state = this.#states.get({ vertex, raster, fragment, output });
    this.neededAttributes = attributesFor(this.#vertexState, raster);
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
