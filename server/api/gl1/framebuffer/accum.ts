// The accumulation buffer (section 4.2.4).
import { GL } from '../../../../protocol/gl1/constants.ts';
import { type AccumFactors, accumulate, restore } from '../../../renderer/images/accumulation.ts';
import type { Handlers } from '../commands/handler.ts';
import { lookUp } from '../errors.ts';
import { colorWriteMask, drawPlanes, readPlane, requirePlane, roundingThresholds } from './buffers.ts';

const OPERATIONS = new Map<number, (value: number) => AccumFactors>([
  [GL.ACCUM, (gain) => ({ keep: 1, gain, bias: 0 })],
  [GL.LOAD, (gain) => ({ keep: 0, gain, bias: 0 })],
  [GL.MULT, (keep) => ({ keep, gain: 0, bias: 0 })],
  [GL.ADD, (bias) => ({ keep: 1, gain: 0, bias })],
]);

export const accumHandlers = {
  *accum(context, op, value) {
    const factors = op === GL.RETURN ? undefined : lookUp('operation', op, OPERATIONS)(value);
    const accum = requirePlane(context, 'accum');
    const { framebuffer, writable } = context;
    if (factors) return yield* accumulate(framebuffer, accum, readPlane(context), writable, factors);
    const restoration = { gain: value, mask: colorWriteMask(context), thresholds: roundingThresholds(context) };
    for (const plane of drawPlanes(context)) yield* restore(framebuffer, accum, plane, writable, restoration);
  },
} satisfies Handlers;
