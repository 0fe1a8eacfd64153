// Selecting colour buffers and masking writes (sections 4.2.1 and 4.2.2).
import { GL } from '../../../../protocol/gl/constants.ts';
import { enumName } from '../../../../protocol/gl/names.ts';
import type { BufferName, ColorBufferName } from '../../../../protocol/wire/options.ts';
import type { Point } from '../../../base/box.ts';
import type { ColorWrite, Surface } from '../../../renderer/device.ts';
import type { Handlers } from '../commands/handler.ts';
import type { Context } from '../context.ts';
import { invalidEnum, invalidOperation, lookUp } from '../errors.ts';

/** The buffers that each constant selects (table 4.4). Reading uses the first of them. */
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

function selectedSurfaces({ framebuffer }: Context, selection: number): Surface[] {
  const surfaces: Surface[] = [];
  for (const name of lookUp('buffer', selection, SELECTIONS)) {
    const surface = framebuffer.buffers.get(name);
    if (surface) surfaces.push(surface);
  }
  return surfaces;
}

function requireSelection(context: Context, selection: number): void {
  if (selectedSurfaces(context, selection).length === 0)
    throw invalidOperation(`the framebuffer has no ${enumName(selection)} buffer`);
}

export const drawSurfaces = (context: Context): Surface[] => selectedSurfaces(context, context.state.DRAW_BUFFER);
export const readSurface = (context: Context): Surface => selectedSurfaces(context, context.state.READ_BUFFER)[0];

export function requireSurface({ framebuffer }: Context, name: BufferName): Surface {
  const surface = framebuffer.buffers.get(name);
  if (!surface) throw invalidOperation(`the framebuffer has no ${name} buffer`);
  return surface;
}

export const highestStencil = ({ config }: Context): number => (1 << config.stencilBits) - 1;

/** Patterns such as dithering and the polygon stipple are fixed to the window. */
export const windowOrigin = ({ drawable: { window } }: Context): Point => ({ x: window.left, y: window.bottom });

export function colorWrite(context: Context): ColorWrite {
  const { COLOR_WRITEMASK: channels, INDEX_WRITEMASK, DITHER } = context.state;
  return {
    writeMask: context.isIndexMode
      ? INDEX_WRITEMASK & 0xff
      : (channels[0] ? 1 : 0) | (channels[1] ? 2 : 0) | (channels[2] ? 4 : 0) | (channels[3] ? 8 : 0),
    ditherOrigin: DITHER ? windowOrigin(context) : undefined,
  };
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
