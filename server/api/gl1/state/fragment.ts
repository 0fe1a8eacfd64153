// The state of the per-fragment operations (section 4.1).
import { GL } from '../../../../protocol/gl/constants.ts';
import { clamp } from '../../../base/numbers.ts';
import type { Handlers } from '../commands/handler.ts';
import { STALE } from '../drawing/stale.ts';
import { enumRange, requireEnum, requireSize } from '../errors.ts';
import { highestStencil } from '../framebuffer/buffers.ts';

const COMPARISONS = enumRange(GL.NEVER, 8);
const LOGIC_OPS = enumRange(GL.CLEAR, 16);
const STENCIL_OPS = [GL.KEEP, GL.ZERO, GL.REPLACE, GL.INCR, GL.DECR, GL.INVERT];
const COMMON_FACTORS = [GL.ZERO, GL.ONE, GL.SRC_ALPHA, GL.ONE_MINUS_SRC_ALPHA, GL.DST_ALPHA, GL.ONE_MINUS_DST_ALPHA];
// Tables 4.1 and 4.2: in OpenGL 1.1 neither side may be weighted by its own colour.
const SOURCE_FACTORS = [...COMMON_FACTORS, GL.DST_COLOR, GL.ONE_MINUS_DST_COLOR, GL.SRC_ALPHA_SATURATE];
const DESTINATION_FACTORS = [...COMMON_FACTORS, GL.SRC_COLOR, GL.ONE_MINUS_SRC_COLOR];

export const fragmentHandlers = {
  scissor({ state }, x, y, width, height) {
    requireSize(width, height);
    state.SCISSOR_BOX = [x, y, width, height];
  },

  alphaFunc({ state }, func, ref) {
    requireEnum('comparison', func, COMPARISONS);
    state.ALPHA_TEST_FUNC = func;
    state.ALPHA_TEST_REF = clamp(ref);
  },

  stencilFunc(context, func, ref, mask) {
    requireEnum('comparison', func, COMPARISONS);
    const { state } = context;
    state.STENCIL_FUNC = func;
    state.STENCIL_REF = clamp(ref, 0, highestStencil(context));
    state.STENCIL_VALUE_MASK = mask;
  },

  stencilOp({ state }, ...ops) {
    for (const op of ops) requireEnum('stencil operation', op, STENCIL_OPS);
    [state.STENCIL_FAIL, state.STENCIL_PASS_DEPTH_FAIL, state.STENCIL_PASS_DEPTH_PASS] = ops;
  },

  depthFunc(context, func) {
    requireEnum('comparison', func, COMPARISONS);
    context.change('DEPTH_FUNC', func, STALE.output);
  },

  blendFunc(context, source, destination) {
    requireEnum('source factor', source, SOURCE_FACTORS);
    requireEnum('destination factor', destination, DESTINATION_FACTORS);
    context.change('BLEND_SRC', source, STALE.output);
    context.change('BLEND_DST', destination, STALE.output);
  },

  logicOp({ state }, opcode) {
    requireEnum('logic operation', opcode, LOGIC_OPS);
    state.LOGIC_OP_MODE = opcode;
  },
} satisfies Handlers;
