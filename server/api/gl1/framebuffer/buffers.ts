// Selecting colour buffers and masking writes (sections 4.2.1 and 4.2.2).
import { GL } from '../../../../protocol/gl1/constants.ts';
import { enumName } from '../../../../protocol/gl1/names.ts';
import type { BufferName, ColorBufferName } from '../../../../protocol/wire/options.ts';
import { ditherThreshold, highestLevels, NO_DITHER, packLevels } from '../../../renderer/images/formats.ts';
import type { Plane } from '../../../renderer/images/surface.ts';
import type { Handlers } from '../commands/handler.ts';
import type { Context } from '../context.ts';
import { invalidEnum, invalidOperation, lookUp } from '../errors.ts';

/** Table 4.4. Reading takes the first of each. */
const SELECTIONS = new Map<number, readonly ColorBufferName[]>([
  [GL.NONE, []],
  [GL.FRONT_LEFT, ['front']],
  [GL.FRONT_RIGHT, ['front-right']],
  [GL.BACK_LEFT, ['back']],
  [GL.BACK_RIGHT, ['back-right']],
  [GL.FRONT, ['front', 'front-right']],
  [GL.BACK, ['back', 'back-right']],
  [GL.LEFT, ['front', 'back']],
  [GL.RIGHT, ['front-right', 'back-right']],
  [GL.FRONT_AND_BACK, ['front', 'back', 'front-right', 'back-right']],
  [GL.AUX0, ['aux0']],
  [GL.AUX1, ['aux1']],
  [GL.AUX2, ['aux2']],
  [GL.AUX3, ['aux3']],
]);

function selectedPlanes({ framebuffer }: Context, selection: number): Plane[] {
  const planes: Plane[] = [];
  for (const name of lookUp('buffer', selection, SELECTIONS)) {
    const plane = framebuffer.planes.get(name);
    if (plane) planes.push(plane);
  }
  return planes;
}

function requireSelection(context: Context, selection: number): void {
  if (selectedPlanes(context, selection).length === 0)
    throw invalidOperation(`the framebuffer has no ${enumName(selection)} buffer`);
}

export const drawPlanes = (context: Context): Plane[] => selectedPlanes(context, context.state.DRAW_BUFFER);
export const readPlane = (context: Context): Plane => selectedPlanes(context, context.state.READ_BUFFER)[0];

export function requirePlane({ framebuffer }: Context, name: BufferName): Plane {
  const plane = framebuffer.planes.get(name);
  if (!plane) throw invalidOperation(`the framebuffer has no ${name} buffer`);
  return plane;
}

/** The bits of a colour pixel that may change. */
export function colorWriteMask({ state, config, isIndexMode }: Context): number {
  if (isIndexMode) return state.INDEX_WRITEMASK & 0xff;
  return packLevels(highestLevels(config.color).map((level, channel) => (state.COLOR_WRITEMASK[channel] ? level : 0)));
}

export const highestStencil = ({ config }: Context): number => (1 << config.stencilBits) - 1;

/** Eight-bit channels are never dithered. */
export const isDithering = ({ state, config }: Context): boolean => state.DITHER && config.color === 'rgb565';

/** Rounding thresholds for the framebuffer's x and y modulo 4. The pattern is fixed to the window. */
export function roundingThresholds(context: Context): number[] {
  const { left, bottom } = context.surface.window;
  const isDithered = isDithering(context);
  return Array.from({ length: 16 }, (_, i) =>
    isDithered ? ditherThreshold((i & 3) - left, (i >> 2) - bottom) : NO_DITHER,
  );
}

export const bufferHandlers = {
  drawBuffer(context, buffer) {
    if (buffer !== GL.NONE) requireSelection(context, buffer);
    context.state.DRAW_BUFFER = buffer;
  },

  readBuffer(context, buffer) {
    if (buffer === GL.NONE || buffer === GL.FRONT_AND_BACK) throw invalidEnum('buffer to read', buffer);
    requireSelection(context, buffer);
    context.state.READ_BUFFER = buffer;
  },

  colorMask({ state }, ...channels) {
    state.COLOR_WRITEMASK = channels;
  },

  indexMask({ state }, mask) {
    state.INDEX_WRITEMASK = mask;
  },

  depthMask({ state }, flag) {
    state.DEPTH_WRITEMASK = flag;
  },

  stencilMask({ state }, mask) {
    state.STENCIL_WRITEMASK = mask;
  },
} satisfies Handlers;
