import type { ConstantName } from '../../protocol/constants.ts';
import { CHANNEL_BITS } from '../raster/formats.ts';
import type { Context } from './context.ts';
import type { StateValue } from './conversion.ts';
import { MAX_VIEWPORT_SIDE } from './limits.ts';

type Getter = (context: Context) => StateValue;

const channelBits =
  (channel: number): Getter =>
  ({ config, isIndexMode }) =>
    isIndexMode ? 0 : CHANNEL_BITS[config.color][channel];
const accumBits: Getter = ({ config }) => config.accumBits;

/** What the get commands answer besides the rows of the state table. */
export const DERIVED_STATE: Partial<Record<ConstantName, Getter>> = {
  // Tables 6.20 to 6.22: the implementation and the framebuffer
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
  INDEX_BITS: ({ config, isIndexMode }) => (isIndexMode ? CHANNEL_BITS[config.color][0] : 0),
  DEPTH_BITS: ({ config }) => config.depthBits,
  STENCIL_BITS: ({ config }) => config.stencilBits,
  ACCUM_RED_BITS: accumBits,
  ACCUM_GREEN_BITS: accumBits,
  ACCUM_BLUE_BITS: accumBits,
  ACCUM_ALPHA_BITS: accumBits,
};
