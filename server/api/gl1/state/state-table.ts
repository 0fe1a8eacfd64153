import { GL } from '../../../../protocol/gl/constants.ts';
import { IDENTITY, type Matrix, type Vector } from '../../../../protocol/gl/matrix.ts';
import { INITIAL_PIXEL_STORE, type PixelStore } from '../../../../protocol/gl1/pixel-layout.ts';
import { type ArrayState, INITIAL_ARRAYS } from '../../../../protocol/gl1/vertex-arrays.ts';
import type { Light, Material } from '../../../renderer/device.ts';
import { MAX_CLIP_PLANES } from '../../../renderer/device.ts';
import {
  INITIAL_LIGHTS,
  INITIAL_MATERIAL,
  INITIAL_TEX_ENV,
  INITIAL_TEX_GEN,
  initialMaps,
} from './initial-parameters.ts';
import { capability, flag, fraction, fractions, mask, number, numbers, type StateRow, value } from './state-row.ts';

const ZEROS = [0, 0, 0, 0];

/**
 * Every state variable of a context. The get commands answer the rows that have a GL name, and the other rows have
 * query commands of their own. Values are plain data that is replaced and never changed, so a shallow copy saves them.
 */
const STATE_TABLE = {
  // The raster position. The other current values are the vertex stream's.
  CURRENT_RASTER_POSITION: numbers([0, 0, 0, 1], GL.CURRENT_BIT),
  CURRENT_RASTER_POSITION_VALID: flag(true, GL.CURRENT_BIT),
  CURRENT_RASTER_DISTANCE: number(0, GL.CURRENT_BIT),
  CURRENT_RASTER_COLOR: fractions([1, 1, 1, 1], GL.CURRENT_BIT),
  CURRENT_RASTER_INDEX: number(1, GL.CURRENT_BIT),
  CURRENT_RASTER_TEXTURE_COORDS: numbers([0, 0, 0, 1], GL.CURRENT_BIT),

  // Vertex arrays. The client keeps the arrays themselves.
  arrays: value<readonly ArrayState[]>(INITIAL_ARRAYS),

  // Transformation
  modelview: value<Matrix[]>([IDENTITY]),
  projection: value<Matrix[]>([IDENTITY]),
  textureMatrix: value<Matrix[]>([IDENTITY]),
  clipPlanes: value<readonly Vector[]>(Array(MAX_CLIP_PLANES).fill(ZEROS), GL.TRANSFORM_BIT),
  VIEWPORT: numbers([0, 0, 0, 0], GL.VIEWPORT_BIT),
  DEPTH_RANGE: fractions([0, 1], GL.VIEWPORT_BIT),
  MATRIX_MODE: number(GL.MODELVIEW, GL.TRANSFORM_BIT),
  NORMALIZE: capability(GL.TRANSFORM_BIT),
  CLIP_PLANE0: capability(GL.TRANSFORM_BIT),
  CLIP_PLANE1: capability(GL.TRANSFORM_BIT),
  CLIP_PLANE2: capability(GL.TRANSFORM_BIT),
  CLIP_PLANE3: capability(GL.TRANSFORM_BIT),
  CLIP_PLANE4: capability(GL.TRANSFORM_BIT),
  CLIP_PLANE5: capability(GL.TRANSFORM_BIT),

  // Colouring
  FOG: capability(GL.FOG_BIT),
  FOG_COLOR: fractions(ZEROS, GL.FOG_BIT),
  FOG_INDEX: number(0, GL.FOG_BIT),
  FOG_START: number(0, GL.FOG_BIT),
  FOG_DENSITY: number(1, GL.FOG_BIT),
  FOG_END: number(1, GL.FOG_BIT),
  FOG_MODE: number(GL.EXP, GL.FOG_BIT),
  SHADE_MODEL: number(GL.SMOOTH, GL.LIGHTING_BIT),

  // Lighting
  lights: value<readonly Light[]>(INITIAL_LIGHTS, GL.LIGHTING_BIT),
  materials: value<readonly Material[]>([INITIAL_MATERIAL, INITIAL_MATERIAL], GL.LIGHTING_BIT),
  LIGHTING: capability(GL.LIGHTING_BIT),
  COLOR_MATERIAL: capability(GL.LIGHTING_BIT),
  LIGHT0: capability(GL.LIGHTING_BIT),
  LIGHT1: capability(GL.LIGHTING_BIT),
  LIGHT2: capability(GL.LIGHTING_BIT),
  LIGHT3: capability(GL.LIGHTING_BIT),
  LIGHT4: capability(GL.LIGHTING_BIT),
  LIGHT5: capability(GL.LIGHTING_BIT),
  LIGHT6: capability(GL.LIGHTING_BIT),
  LIGHT7: capability(GL.LIGHTING_BIT),
  COLOR_MATERIAL_PARAMETER: number(GL.AMBIENT_AND_DIFFUSE, GL.LIGHTING_BIT),
  COLOR_MATERIAL_FACE: number(GL.FRONT_AND_BACK, GL.LIGHTING_BIT),
  LIGHT_MODEL_AMBIENT: fractions([0.2, 0.2, 0.2, 1].map(Math.fround), GL.LIGHTING_BIT),
  LIGHT_MODEL_LOCAL_VIEWER: flag(false, GL.LIGHTING_BIT),
  LIGHT_MODEL_TWO_SIDE: flag(false, GL.LIGHTING_BIT),

  // Rasterisation
  POINT_SIZE: number(1, GL.POINT_BIT),
  POINT_SMOOTH: capability(GL.POINT_BIT),
  LINE_WIDTH: number(1, GL.LINE_BIT),
  LINE_STIPPLE_REPEAT: number(1, GL.LINE_BIT),
  LINE_STIPPLE_PATTERN: number(0xffff, GL.LINE_BIT),
  LINE_SMOOTH: capability(GL.LINE_BIT),
  LINE_STIPPLE: capability(GL.LINE_BIT),
  CULL_FACE: capability(GL.POLYGON_BIT),
  POLYGON_SMOOTH: capability(GL.POLYGON_BIT),
  POLYGON_STIPPLE: capability(GL.POLYGON_BIT),
  POLYGON_OFFSET_POINT: capability(GL.POLYGON_BIT),
  POLYGON_OFFSET_LINE: capability(GL.POLYGON_BIT),
  POLYGON_OFFSET_FILL: capability(GL.POLYGON_BIT),
  CULL_FACE_MODE: number(GL.BACK, GL.POLYGON_BIT),
  FRONT_FACE: number(GL.CCW, GL.POLYGON_BIT),
  polygonStipple: numbers(Array(32).fill(-1), GL.POLYGON_STIPPLE_BIT),
  POLYGON_MODE: numbers([GL.FILL, GL.FILL], GL.POLYGON_BIT),
  POLYGON_OFFSET_FACTOR: number(0, GL.POLYGON_BIT),
  POLYGON_OFFSET_UNITS: number(0, GL.POLYGON_BIT),

  // Texturing
  TEXTURE_1D: capability(GL.TEXTURE_BIT),
  TEXTURE_2D: capability(GL.TEXTURE_BIT),
  TEXTURE_GEN_S: capability(GL.TEXTURE_BIT),
  TEXTURE_GEN_T: capability(GL.TEXTURE_BIT),
  TEXTURE_GEN_R: capability(GL.TEXTURE_BIT),
  TEXTURE_GEN_Q: capability(GL.TEXTURE_BIT),
  texEnv: value(INITIAL_TEX_ENV, GL.TEXTURE_BIT),
  texGen: value(INITIAL_TEX_GEN, GL.TEXTURE_BIT),
  TEXTURE_BINDING_1D: number(0, GL.TEXTURE_BIT),
  TEXTURE_BINDING_2D: number(0, GL.TEXTURE_BIT),

  // Pixel operations
  SCISSOR_TEST: capability(GL.SCISSOR_BIT),
  SCISSOR_BOX: numbers([0, 0, 0, 0], GL.SCISSOR_BIT),
  ALPHA_TEST: capability(GL.COLOR_BUFFER_BIT),
  BLEND: capability(GL.COLOR_BUFFER_BIT),
  INDEX_LOGIC_OP: capability(GL.COLOR_BUFFER_BIT),
  COLOR_LOGIC_OP: capability(GL.COLOR_BUFFER_BIT),
  DITHER: capability(GL.COLOR_BUFFER_BIT, true),
  ALPHA_TEST_FUNC: number(GL.ALWAYS, GL.COLOR_BUFFER_BIT),
  ALPHA_TEST_REF: fraction(0, GL.COLOR_BUFFER_BIT),
  BLEND_SRC: number(GL.ONE, GL.COLOR_BUFFER_BIT),
  BLEND_DST: number(GL.ZERO, GL.COLOR_BUFFER_BIT),
  LOGIC_OP_MODE: number(GL.COPY, GL.COLOR_BUFFER_BIT),
  STENCIL_TEST: capability(GL.STENCIL_BUFFER_BIT),
  STENCIL_FUNC: number(GL.ALWAYS, GL.STENCIL_BUFFER_BIT),
  STENCIL_VALUE_MASK: mask(GL.STENCIL_BUFFER_BIT),
  STENCIL_REF: number(0, GL.STENCIL_BUFFER_BIT),
  STENCIL_FAIL: number(GL.KEEP, GL.STENCIL_BUFFER_BIT),
  STENCIL_PASS_DEPTH_FAIL: number(GL.KEEP, GL.STENCIL_BUFFER_BIT),
  STENCIL_PASS_DEPTH_PASS: number(GL.KEEP, GL.STENCIL_BUFFER_BIT),
  DEPTH_TEST: capability(GL.DEPTH_BUFFER_BIT),
  DEPTH_FUNC: number(GL.LESS, GL.DEPTH_BUFFER_BIT),

  // Framebuffer control
  DRAW_BUFFER: number(GL.FRONT, GL.COLOR_BUFFER_BIT),
  INDEX_WRITEMASK: mask(GL.COLOR_BUFFER_BIT),
  COLOR_WRITEMASK: value<readonly boolean[]>([true, true, true, true], GL.COLOR_BUFFER_BIT),
  DEPTH_WRITEMASK: flag(true, GL.DEPTH_BUFFER_BIT),
  STENCIL_WRITEMASK: mask(GL.STENCIL_BUFFER_BIT),
  COLOR_CLEAR_VALUE: fractions(ZEROS, GL.COLOR_BUFFER_BIT),
  INDEX_CLEAR_VALUE: number(0, GL.COLOR_BUFFER_BIT),
  DEPTH_CLEAR_VALUE: fraction(1, GL.DEPTH_BUFFER_BIT),
  STENCIL_CLEAR_VALUE: number(0, GL.STENCIL_BUFFER_BIT),
  ACCUM_CLEAR_VALUE: fractions(ZEROS, GL.ACCUM_BUFFER_BIT),

  // Pixels
  READ_BUFFER: number(GL.FRONT, GL.PIXEL_MODE_BIT),
  MAP_COLOR: flag(false, GL.PIXEL_MODE_BIT),
  MAP_STENCIL: flag(false, GL.PIXEL_MODE_BIT),
  INDEX_SHIFT: number(0, GL.PIXEL_MODE_BIT),
  INDEX_OFFSET: number(0, GL.PIXEL_MODE_BIT),
  RED_SCALE: number(1, GL.PIXEL_MODE_BIT),
  RED_BIAS: number(0, GL.PIXEL_MODE_BIT),
  GREEN_SCALE: number(1, GL.PIXEL_MODE_BIT),
  GREEN_BIAS: number(0, GL.PIXEL_MODE_BIT),
  BLUE_SCALE: number(1, GL.PIXEL_MODE_BIT),
  BLUE_BIAS: number(0, GL.PIXEL_MODE_BIT),
  ALPHA_SCALE: number(1, GL.PIXEL_MODE_BIT),
  ALPHA_BIAS: number(0, GL.PIXEL_MODE_BIT),
  DEPTH_SCALE: number(1, GL.PIXEL_MODE_BIT),
  DEPTH_BIAS: number(0, GL.PIXEL_MODE_BIT),
  ZOOM_X: number(1, GL.PIXEL_MODE_BIT),
  ZOOM_Y: number(1, GL.PIXEL_MODE_BIT),
  mapIToI: numbers([0]),
  mapSToS: numbers([0]),
  mapIToR: numbers([0]),
  mapIToG: numbers([0]),
  mapIToB: numbers([0]),
  mapIToA: numbers([0]),
  mapRToR: numbers([0]),
  mapGToG: numbers([0]),
  mapBToB: numbers([0]),
  mapAToA: numbers([0]),
  pack: value<Readonly<PixelStore>>(INITIAL_PIXEL_STORE),
  unpack: value<Readonly<PixelStore>>(INITIAL_PIXEL_STORE),

  // Evaluators
  maps1: value(initialMaps(1)),
  maps2: value(initialMaps(2)),
  MAP1_GRID_DOMAIN: numbers([0, 1], GL.EVAL_BIT),
  MAP2_GRID_DOMAIN: numbers([0, 1, 0, 1], GL.EVAL_BIT),
  MAP1_GRID_SEGMENTS: numbers([1], GL.EVAL_BIT),
  MAP2_GRID_SEGMENTS: numbers([1, 1], GL.EVAL_BIT),
  AUTO_NORMAL: capability(GL.EVAL_BIT),
  MAP1_COLOR_4: capability(GL.EVAL_BIT),
  MAP1_INDEX: capability(GL.EVAL_BIT),
  MAP1_NORMAL: capability(GL.EVAL_BIT),
  MAP1_TEXTURE_COORD_1: capability(GL.EVAL_BIT),
  MAP1_TEXTURE_COORD_2: capability(GL.EVAL_BIT),
  MAP1_TEXTURE_COORD_3: capability(GL.EVAL_BIT),
  MAP1_TEXTURE_COORD_4: capability(GL.EVAL_BIT),
  MAP1_VERTEX_3: capability(GL.EVAL_BIT),
  MAP1_VERTEX_4: capability(GL.EVAL_BIT),
  MAP2_COLOR_4: capability(GL.EVAL_BIT),
  MAP2_INDEX: capability(GL.EVAL_BIT),
  MAP2_NORMAL: capability(GL.EVAL_BIT),
  MAP2_TEXTURE_COORD_1: capability(GL.EVAL_BIT),
  MAP2_TEXTURE_COORD_2: capability(GL.EVAL_BIT),
  MAP2_TEXTURE_COORD_3: capability(GL.EVAL_BIT),
  MAP2_TEXTURE_COORD_4: capability(GL.EVAL_BIT),
  MAP2_VERTEX_3: capability(GL.EVAL_BIT),
  MAP2_VERTEX_4: capability(GL.EVAL_BIT),

  // Hints
  PERSPECTIVE_CORRECTION_HINT: number(GL.DONT_CARE, GL.HINT_BIT),
  POINT_SMOOTH_HINT: number(GL.DONT_CARE, GL.HINT_BIT),
  LINE_SMOOTH_HINT: number(GL.DONT_CARE, GL.HINT_BIT),
  POLYGON_SMOOTH_HINT: number(GL.DONT_CARE, GL.HINT_BIT),
  FOG_HINT: number(GL.DONT_CARE, GL.HINT_BIT),

  // Miscellaneous
  LIST_BASE: number(0, GL.LIST_BIT),
  RENDER_MODE: number(GL.RENDER),
  SELECTION_BUFFER_SIZE: number(0),
  FEEDBACK_BUFFER_SIZE: number(0),
  FEEDBACK_BUFFER_TYPE: number(GL.GL_2D),
  /** The render modes that have been given a buffer. */
  bufferedModes: numbers([]),
  nameStack: numbers([]),
  /** The least and greatest depth of the hit that is not yet recorded, if there is one. */
  hit: numbers([]),
  hitCount: number(0),
} satisfies Record<string, StateRow>;

export type StateName = keyof typeof STATE_TABLE;
export type State = { [Name in StateName]: (typeof STATE_TABLE)[Name]['initial'] };
/** The names of the variables of one type. */
export type StateNameOf<T> = { [Name in StateName]: State[Name] extends T ? Name : never }[StateName];

export const STATE_ROWS = Object.entries(STATE_TABLE) as [StateName, StateRow][];

export function initialState(): State {
  const state = Object.fromEntries(STATE_ROWS.map(([name, row]) => [name, row.initial])) as State;
  // The matrix stacks are the one thing that changes in place.
  for (const stack of ['modelview', 'projection', 'textureMatrix'] as const) state[stack] = [...state[stack]];
  return state;
}
