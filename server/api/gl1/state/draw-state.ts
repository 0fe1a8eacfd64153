// What the lower layers are told of a context.
import { GL } from '../../../../protocol/gl1/constants.ts';
import type { Task } from '../../../base/task.ts';
import type { DrawState, LightingState, PolygonState, VertexState } from '../../../renderer/fixed-function/state.ts';
import { MAX_CLIP_PLANES, MAX_LIGHTS } from '../../../renderer/fixed-function/uniforms.ts';
import type { FragmentState, TextureState } from '../../../renderer/fragment/fragment-state.ts';
import { clamp } from '../../../renderer/images/formats.ts';
import { Pipeline } from '../../../renderer/pipeline.ts';
import type { Context } from '../context.ts';
import { colorWriteMask, drawPlanes, highestStencil, isDithering, roundingThresholds } from '../framebuffer/buffers.ts';
import { MAX_WIDTH, WIDTH_STEP } from '../limits.ts';
import { baseFormatOf, type Level, type Texture } from '../textures/objects.ts';
import { boundTexture } from '../textures/state.ts';
import { sinkOf } from '../vertices/render-modes.ts';
import { FACES, trackedColors } from './lighting.ts';
import type { State, StateNameOf } from './state-table.ts';
import { top } from './transform.ts';

/** The smallest offset that is sure to separate two polygons: interpolation in floats can be off by a unit. */
const RESOLVABLE_DEPTH = 2;

const numbered = (prefix: string, count: number): StateNameOf<boolean>[] =>
  Array.from({ length: count }, (_, i) => `${prefix}${i}` as StateNameOf<boolean>);
const LIGHTS = numbered('LIGHT', MAX_LIGHTS);
const CLIP_PLANES = numbered('CLIP_PLANE', MAX_CLIP_PLANES);
const GENERATORS = ['TEXTURE_GEN_S', 'TEXTURE_GEN_T', 'TEXTURE_GEN_R', 'TEXTURE_GEN_Q'] as const;

function lightingState({ state, isIndexMode }: Context): LightingState {
  return {
    lights: state.lights.filter((_, i) => state[LIGHTS[i]]),
    ambient: state.LIGHT_MODEL_AMBIENT,
    isLocalViewer: state.LIGHT_MODEL_LOCAL_VIEWER,
    sides: state.materials
      .slice(0, state.LIGHT_MODEL_TWO_SIDE ? 2 : 1)
      .map((material, side) => ({ material, tracked: isIndexMode ? [] : trackedColors(state, side) })),
  };
}

export function texCoordState(state: State): VertexState['texCoords'] {
  const generators = state.texGen.map(({ TEXTURE_GEN_MODE: [mode], OBJECT_PLANE, EYE_PLANE }, i) =>
    state[GENERATORS[i]] ? { mode, plane: mode === GL.EYE_LINEAR ? EYE_PLANE : OBJECT_PLANE } : undefined,
  );
  return { matrix: top(state.textureMatrix), generators };
}

export const usesTexCoords = ({ state }: Context): boolean =>
  state.TEXTURE_1D || state.TEXTURE_2D || state.RENDER_MODE === GL.FEEDBACK;

export function vertexState(context: Context): VertexState {
  const { state, surface } = context;
  const [x, y, width, height] = state.VIEWPORT;
  const [near, far] = state.DEPTH_RANGE.map((depth) => depth * context.depthUnits);
  return {
    modelview: top(state.modelview),
    projection: top(state.projection),
    viewportScale: [width / 2, height / 2, (far - near) / 2],
    viewportOffset: [surface.window.left + x + width / 2, surface.window.bottom + y + height / 2, (far + near) / 2],
    clipPlanes: state.clipPlanes.filter((_, i) => state[CLIP_PLANES[i]]),
    normalizes: state.NORMALIZE,
    isIndexMode: context.isIndexMode,
    hasFog: state.FOG,
    lighting: state.LIGHTING ? lightingState(context) : undefined,
    texCoords: usesTexCoords(context) ? texCoordState(state) : undefined,
  };
}

function polygonState({ state }: Context): PolygonState {
  const culled = (state.CULL_FACE && FACES.get(state.CULL_FACE_MODE)) || [];
  return {
    isFrontCounterClockwise: state.FRONT_FACE === GL.CCW,
    modes: state.POLYGON_MODE.map((mode, side) => (culled.includes(side) ? undefined : mode)),
    offsetModes: [state.POLYGON_OFFSET_POINT ? GL.POINT : 0, state.POLYGON_OFFSET_LINE ? GL.LINE : 0],
    offsetFactor: state.POLYGON_OFFSET_FACTOR,
    offsetUnits: state.POLYGON_OFFSET_UNITS * RESOLVABLE_DEPTH,
  };
}

/** A 2D texture overrides a 1D one, even if it is incomplete. Colour-index mode has no texturing (section 3.8). */
function enabledTexture(context: Context): Texture | undefined {
  const { TEXTURE_1D, TEXTURE_2D } = context.state;
  return (TEXTURE_1D || TEXTURE_2D) && !context.isIndexMode
    ? boundTexture(context, TEXTURE_2D ? GL.TEXTURE_2D : GL.TEXTURE_1D)
    : undefined;
}

function textureState({ state }: Context, texture: Texture): TextureState | undefined {
  const lastLevel = texture.prepare();
  if (lastLevel < 0) return undefined;
  const { TEXTURE_MIN_FILTER, TEXTURE_MAG_FILTER, TEXTURE_WRAP_S, TEXTURE_WRAP_T } = texture.parameters;
  return {
    levels: texture.table,
    lastLevel,
    is1D: texture.target === GL.TEXTURE_1D,
    minFilter: TEXTURE_MIN_FILTER[0],
    magFilter: TEXTURE_MAG_FILTER[0],
    repeats: [TEXTURE_WRAP_S[0] === GL.REPEAT, TEXTURE_WRAP_T[0] === GL.REPEAT],
    baseFormat: baseFormatOf(texture.levels[0] as Level),
    envMode: state.texEnv.TEXTURE_ENV_MODE[0],
    envColor: state.texEnv.TEXTURE_ENV_COLOR,
  };
}

/** The pattern is fixed to the window, and the rasteriser works in the framebuffer. */
function placedStipple({ state, surface }: Context): number[] {
  const { left, bottom } = surface.window;
  return state.polygonStipple.map(
    (_, y, rows) => (rows[(y - bottom) & 31] << left) | (rows[(y - bottom) & 31] >>> -left),
  );
}

/** A test whose buffer is missing always passes (sections 4.1.4 and 4.1.5). */
function depthAndStencil(context: Context): Pick<FragmentState, 'depth' | 'stencil'> {
  const { state, framebuffer } = context;
  const depths = state.DEPTH_TEST ? framebuffer.planes.get('depth') : undefined;
  const stencils = state.STENCIL_TEST ? framebuffer.planes.get('stencil') : undefined;
  return {
    depth: depths && { plane: depths, func: state.DEPTH_FUNC, isWritten: state.DEPTH_WRITEMASK },
    stencil: stencils && {
      plane: stencils,
      func: state.STENCIL_FUNC,
      ref: state.STENCIL_REF,
      valueMask: state.STENCIL_VALUE_MASK,
      writeMask: state.STENCIL_WRITEMASK,
      highest: highestStencil(context),
      ops: [state.STENCIL_FAIL, state.STENCIL_PASS_DEPTH_FAIL, state.STENCIL_PASS_DEPTH_PASS],
    },
  };
}

function fragmentState(context: Context, texture: Texture | undefined): FragmentState {
  const { state, isIndexMode } = context;
  const writeMask = colorWriteMask(context);
  const hasLogicOp = isIndexMode ? state.INDEX_LOGIC_OP : state.COLOR_LOGIC_OP;
  const wholeWidth = (width: number): number => clamp(Math.round(width), 1, MAX_WIDTH);
  const { depth, stencil } = depthAndStencil(context);
  return {
    format: context.config.color,
    colorPlanes: writeMask === 0 ? [] : drawPlanes(context),
    writeMask,
    region: context.writable,
    viewport: context.surface.locate(state.VIEWPORT),
    highestDepth: context.depthUnits,
    isFlat: state.SHADE_MODEL === GL.FLAT,
    pointSize: wholeWidth(state.POINT_SIZE),
    lineWidth: wholeWidth(state.LINE_WIDTH),
    lineStipple: state.LINE_STIPPLE
      ? { pattern: state.LINE_STIPPLE_PATTERN, repeat: state.LINE_STIPPLE_REPEAT }
      : undefined,
    polygonStipple: state.POLYGON_STIPPLE ? placedStipple(context) : undefined,
    polygonOffset: state.POLYGON_OFFSET_FILL
      ? { factor: state.POLYGON_OFFSET_FACTOR, units: state.POLYGON_OFFSET_UNITS * RESOLVABLE_DEPTH }
      : undefined,
    texture: texture && textureState(context, texture),
    fog: state.FOG
      ? {
          mode: state.FOG_MODE,
          density: state.FOG_DENSITY,
          start: state.FOG_START,
          end: state.FOG_END,
          color: state.FOG_COLOR,
          index: state.FOG_INDEX,
        }
      : undefined,
    alphaTest:
      state.ALPHA_TEST && !isIndexMode ? { func: state.ALPHA_TEST_FUNC, ref: state.ALPHA_TEST_REF } : undefined,
    stencil,
    depth,
    blend: state.BLEND && !isIndexMode && !hasLogicOp ? [state.BLEND_SRC, state.BLEND_DST] : undefined,
    ditherThresholds: isDithering(context) ? roundingThresholds(context) : undefined,
    logicOp: hasLogicOp ? state.LOGIC_OP_MODE : undefined,
  };
}

function smoothState({ state }: Context): DrawState['smooth'] {
  const supported = (width: number): number =>
    clamp(Math.round(width / WIDTH_STEP) * WIDTH_STEP, WIDTH_STEP, MAX_WIDTH);
  return {
    point: state.POINT_SMOOTH ? supported(state.POINT_SIZE) : undefined,
    line: state.LINE_SMOOTH ? supported(state.LINE_WIDTH) : undefined,
    triangle: state.POLYGON_SMOOTH ? 0 : undefined,
  };
}

/** Throws OutOfMemory. */
export function* drawState(context: Context): Task<DrawState> {
  if (!context.rasterState) {
    const texture = enabledTexture(context);
    if (texture && !texture.isPrepared) yield* Pipeline.of(context.framebuffer).finish();
    context.rasterState = {
      polygons: polygonState(context),
      fragment: fragmentState(context, texture),
      smooth: smoothState(context),
      sink: sinkOf(context),
    };
  }
  context.vertexState ??= vertexState(context);
  return { vertex: context.vertexState, ...context.rasterState };
}
