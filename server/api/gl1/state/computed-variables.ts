import type { ConstantName } from '../../../../protocol/gl/constants.ts';
import { MAX_EVAL_ORDER } from '../../../../protocol/gl1/evaluator-maps.ts';
import { MAX_CLIENT_ATTRIB_DEPTH } from '../../../../protocol/gl1/vertex-arrays.ts';
import { FORMATS, MAX_CLIP_PLANES, MAX_LIGHTS, SUBPIXEL_BITS } from '../../../renderer/device.ts';
import type { Context } from '../context.ts';
import {
  MAX_ATTRIB_DEPTH,
  MAX_LIST_NESTING,
  MAX_MATRIX_STACK_DEPTH,
  MAX_NAME_STACK_DEPTH,
  MAX_PIXEL_MAP_SIZE,
  MAX_VIEWPORT_SIDE,
  MAX_WIDTH,
  WIDTH_STEP,
} from '../limits.ts';
import { INPUT } from '../vertices/collector.ts';
import type { StateValue } from './conversion.ts';
import { top } from './transform.ts';

type Getter = (context: Context) => StateValue;

const channelBits =
  (channel: number): Getter =>
  ({ config, isIndexMode }) =>
    isIndexMode ? 0 : FORMATS[config.color].bits[channel];
const current =
  (at: number, length: number): Getter =>
  ({ stream }) =>
    stream.currentFloats.subarray(at, at + length);
const accumBits: Getter = ({ config }) => config.accumBits;

/** What the get commands answer besides the rows of the state table. */
export const COMPUTED_STATE: Partial<Record<ConstantName, Getter>> = {
  // Current values
  CURRENT_INDEX: ({ stream }) => stream.currentFloats[stream.indexAt],
  CURRENT_COLOR: ({ stream }) => stream.currentFloats.subarray(stream.colorAt, stream.colorAt + 4),
  CURRENT_TEXTURE_COORDS: current(INPUT.texCoord, 4),
  CURRENT_NORMAL: current(INPUT.normal, 3),
  EDGE_FLAG: current(INPUT.edgeFlag, 1),

  // Transformation
  MODELVIEW_MATRIX: ({ state }) => top(state.modelview),
  PROJECTION_MATRIX: ({ state }) => top(state.projection),
  TEXTURE_MATRIX: ({ state }) => top(state.textureMatrix),
  MODELVIEW_STACK_DEPTH: ({ state }) => state.modelview.length,
  PROJECTION_STACK_DEPTH: ({ state }) => state.projection.length,
  TEXTURE_STACK_DEPTH: ({ state }) => state.textureMatrix.length,

  // Miscellaneous
  ATTRIB_STACK_DEPTH: ({ savedAttributes }) => savedAttributes.length,
  CLIENT_ATTRIB_STACK_DEPTH: ({ savedClientAttributes }) => savedClientAttributes.length,
  NAME_STACK_DEPTH: ({ state }) => state.nameStack.length,
  LIST_INDEX: ({ lists }) => lists.open?.name ?? 0,
  LIST_MODE: ({ lists }) => lists.open?.mode ?? 0,

  // The implementation and the framebuffer
  MAX_ATTRIB_STACK_DEPTH: () => MAX_ATTRIB_DEPTH,
  MAX_CLIENT_ATTRIB_STACK_DEPTH: () => MAX_CLIENT_ATTRIB_DEPTH,
  MAX_NAME_STACK_DEPTH: () => MAX_NAME_STACK_DEPTH,
  MAX_PIXEL_MAP_TABLE: () => MAX_PIXEL_MAP_SIZE,
  MAX_EVAL_ORDER: () => MAX_EVAL_ORDER,
  POINT_SIZE_RANGE: () => [WIDTH_STEP, MAX_WIDTH],
  LINE_WIDTH_RANGE: () => [WIDTH_STEP, MAX_WIDTH],
  POINT_SIZE_GRANULARITY: () => WIDTH_STEP,
  LINE_WIDTH_GRANULARITY: () => WIDTH_STEP,
  MAX_LIGHTS: () => MAX_LIGHTS,
  MAX_CLIP_PLANES: () => MAX_CLIP_PLANES,
  MAX_MODELVIEW_STACK_DEPTH: () => MAX_MATRIX_STACK_DEPTH,
  MAX_PROJECTION_STACK_DEPTH: () => MAX_MATRIX_STACK_DEPTH,
  MAX_TEXTURE_STACK_DEPTH: () => MAX_MATRIX_STACK_DEPTH,
  MAX_LIST_NESTING: () => MAX_LIST_NESTING,
  MAX_TEXTURE_SIZE: ({ desktop }) => desktop.maxSide,
  SUBPIXEL_BITS: () => SUBPIXEL_BITS,
  MAX_VIEWPORT_DIMS: () => [MAX_VIEWPORT_SIDE, MAX_VIEWPORT_SIDE],
  AUX_BUFFERS: ({ config }) => config.auxBuffers,
  RGBA_MODE: ({ isIndexMode }) => !isIndexMode,
  INDEX_MODE: ({ isIndexMode }) => isIndexMode,
  DOUBLEBUFFER: ({ config }) => config.doubleBuffer,
  STEREO: ({ config }) => config.stereo,
  RED_BITS: channelBits(0),
  GREEN_BITS: channelBits(1),
  BLUE_BITS: channelBits(2),
  ALPHA_BITS: channelBits(3),
  INDEX_BITS: ({ config, isIndexMode }) => (isIndexMode ? FORMATS[config.color].bits[0] : 0),
  DEPTH_BITS: ({ config }) => config.depthBits,
  STENCIL_BITS: ({ config }) => config.stencilBits,
  ACCUM_RED_BITS: accumBits,
  ACCUM_GREEN_BITS: accumBits,
  ACCUM_BLUE_BITS: accumBits,
  ACCUM_ALPHA_BITS: accumBits,
};

/** The variables that integer queries scale as they do colours. */
export const COMPUTED_FRACTIONS: readonly string[] = ['CURRENT_COLOR', 'CURRENT_NORMAL'];
