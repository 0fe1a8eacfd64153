// Clearing the buffers (section 4.2.3). Only ownership, the scissor test, dithering and the write masks apply.
import { GL } from '../../../../protocol/gl/constants.ts';
import { clamp } from '../../../base/numbers.ts';
import type { ClearValue } from '../../../renderer/device.ts';
import type { Handlers } from '../commands/handler.ts';
import type { Context } from '../context.ts';
import { invalidValue } from '../errors.ts';
import { colorWrite, drawSurfaces, highestStencil } from './buffers.ts';

const CLEAR_BITS = GL.COLOR_BUFFER_BIT | GL.DEPTH_BUFFER_BIT | GL.STENCIL_BUFFER_BIT | GL.ACCUM_BUFFER_BIT;

function colorValue(context: Context): ClearValue {
  const { INDEX_CLEAR_VALUE, COLOR_CLEAR_VALUE } = context.state;
  const { writeMask, ditherOrigin } = colorWrite(context);
  return { values: context.isIndexMode ? [Math.floor(INDEX_CLEAR_VALUE)] : COLOR_CLEAR_VALUE, writeMask, ditherOrigin };
}

const depthValue = ({ state }: Context): ClearValue => ({
  values: [state.DEPTH_CLEAR_VALUE],
  writeMask: Number(state.DEPTH_WRITEMASK),
});

function stencilValue(context: Context): ClearValue {
  const { STENCIL_CLEAR_VALUE, STENCIL_WRITEMASK } = context.state;
  const unusedBits = ~highestStencil(context);
  // Bits that the buffer lacks are always zero, so they are added to the mask. A clear of all bits is the cheapest
  // kind.
  return {
    values: [STENCIL_CLEAR_VALUE],
    writeMask: STENCIL_WRITEMASK & ~unusedBits ? STENCIL_WRITEMASK | unusedBits : 0,
  };
}

const accumValue = ({ state }: Context): ClearValue => ({ values: state.ACCUM_CLEAR_VALUE, writeMask: 0b1111 });

const ANCILLARY = [
  { bit: GL.DEPTH_BUFFER_BIT, name: 'depth', valueFor: depthValue },
  { bit: GL.STENCIL_BUFFER_BIT, name: 'stencil', valueFor: stencilValue },
  { bit: GL.ACCUM_BUFFER_BIT, name: 'accum', valueFor: accumValue },
] as const;

export const clearHandlers = {
  *clear(context, mask) {
    if (mask & ~CLEAR_BITS)
      throw invalidValue(`the mask has bits that name no buffer: 0x${((mask & ~CLEAR_BITS) >>> 0).toString(16)}`);
    const { device, framebuffer, writable } = context;
    if (mask & GL.COLOR_BUFFER_BIT)
      for (const surface of drawSurfaces(context)) yield* device.clear(surface, writable, colorValue(context));
    for (const { bit, name, valueFor } of ANCILLARY) {
      const surface = mask & bit ? framebuffer.buffers.get(name) : undefined;
      if (surface) yield* device.clear(surface, writable, valueFor(context));
    }
  },

  clearColor({ state }, ...color) {
    state.COLOR_CLEAR_VALUE = color.map((value) => clamp(value));
  },

  clearIndex({ state, isIndexMode }, index) {
    const whole = Math.floor(index);
    // RGBA mode has no index bits to mask with, and keeps the value as it is.
    state.INDEX_CLEAR_VALUE = isIndexMode ? (whole & 0xff) + (index - whole || 0) : index;
  },

  clearDepth({ state }, depth) {
    state.DEPTH_CLEAR_VALUE = clamp(depth);
  },

  clearStencil(context, value) {
    context.state.STENCIL_CLEAR_VALUE = value & highestStencil(context);
  },

  clearAccum({ state }, ...color) {
    state.ACCUM_CLEAR_VALUE = color.map((value) => clamp(value || 0, -1, 1));
  },
} satisfies Handlers;
