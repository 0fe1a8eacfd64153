// Clearing the buffers (section 4.2.3). Only ownership, the scissor test, dithering and the write masks apply.
import { GL } from '../../../../protocol/gl1/constants.ts';
import type { Fill } from '../../../display/framebuffer.ts';
import {
  clamp,
  floatBits,
  highestDepth,
  highestLevels,
  NO_DITHER,
  packLevels,
} from '../../../renderer/images/formats.ts';
import type { Plane } from '../../../renderer/images/surface.ts';
import { ACCUM_ONE } from '../../../renderer/images/tile-kernels.ts';
import type { Handlers } from '../commands/handler.ts';
import type { Context } from '../context.ts';
import { invalidValue } from '../errors.ts';
import { colorWriteMask, drawPlanes, highestStencil, isDithering, roundingThresholds } from './buffers.ts';

const CLEAR_BITS = GL.COLOR_BUFFER_BIT | GL.DEPTH_BUFFER_BIT | GL.STENCIL_BUFFER_BIT | GL.ACCUM_BUFFER_BIT;
const ALL_BITS = -1;
const IN_EVERY_BYTE = 0x01010101;

function colorFill(context: Context): Fill {
  const { state, config } = context;
  const mask = colorWriteMask(context);
  if (context.isIndexMode)
    return { words: [Math.floor(state.INDEX_CLEAR_VALUE)], mask: mask === 0xff ? ALL_BITS : mask };
  const levels = highestLevels(config.color);
  const pixel = (threshold: number): number =>
    packLevels(
      levels.map((level, channel) => Math.floor(Math.fround(state.COLOR_CLEAR_VALUE[channel] * level) + threshold)),
    );
  const words = isDithering(context) ? roundingThresholds(context).map(pixel) : [pixel(NO_DITHER)];
  return {
    words: words.every((word) => word === words[0]) ? [words[0]] : words,
    // The bits that a format lacks are always zero, so writing them too changes nothing and lets whole tiles turn solid.
    mask: mask === packLevels(levels) ? ALL_BITS : mask,
  };
}

function depthFill({ state, config }: Context): Fill {
  const depth = Math.round(state.DEPTH_CLEAR_VALUE * highestDepth(config.depthBits));
  return { words: [floatBits(depth)], mask: state.DEPTH_WRITEMASK ? ALL_BITS : 0 };
}

function stencilFill(context: Context): Fill {
  const { STENCIL_CLEAR_VALUE, STENCIL_WRITEMASK } = context.state;
  const highest = highestStencil(context);
  const mask = STENCIL_WRITEMASK & highest;
  return {
    words: [Math.imul(STENCIL_CLEAR_VALUE, IN_EVERY_BYTE)],
    mask: mask === highest ? ALL_BITS : Math.imul(mask, IN_EVERY_BYTE),
  };
}

function accumFill({ state }: Context): Fill {
  const [red, green, blue, alpha] = state.ACCUM_CLEAR_VALUE.map((value) => Math.round(value * ACCUM_ONE) & 0xffff);
  return { words: [red | (green << 16), blue | (alpha << 16)], mask: ALL_BITS };
}

const ANCILLARY = [
  { bit: GL.DEPTH_BUFFER_BIT, name: 'depth', fillOf: depthFill },
  { bit: GL.STENCIL_BUFFER_BIT, name: 'stencil', fillOf: stencilFill },
  { bit: GL.ACCUM_BUFFER_BIT, name: 'accum', fillOf: accumFill },
] as const;

function fillsFor(context: Context, mask: number): { plane: Plane; fill: Fill }[] {
  const fills: { plane: Plane; fill: Fill }[] = [];
  if (mask & GL.COLOR_BUFFER_BIT) {
    const fill = colorFill(context);
    for (const plane of drawPlanes(context)) fills.push({ plane, fill });
  }
  for (const { bit, name, fillOf } of ANCILLARY) {
    const plane = mask & bit ? context.framebuffer.planes.get(name) : undefined;
    if (plane) fills.push({ plane, fill: fillOf(context) });
  }
  return fills;
}

export const clearHandlers = {
  *clear(context, mask) {
    if (mask & ~CLEAR_BITS)
      throw invalidValue(`the mask has bits that name no buffer: 0x${((mask & ~CLEAR_BITS) >>> 0).toString(16)}`);
    const region = context.writable;
    for (const { plane, fill } of fillsFor(context, mask)) {
      if (fill.mask !== 0) yield* context.framebuffer.fill(plane, region, fill);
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
