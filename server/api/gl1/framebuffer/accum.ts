// The accumulation buffer (section 4.2.4).
import { GL } from '../../../../protocol/gl/constants.ts';
import type { AccumFactors } from '../../../renderer/device.ts';
import type { Handlers } from '../commands/handler.ts';
import { lookUp } from '../errors.ts';
import { colorWrite, drawSurfaces, readSurface, requireSurface } from './buffers.ts';

const OPERATIONS = new Map<number, (value: number) => AccumFactors>([
  [GL.ACCUM, (gain) => ({ keep: 1, gain, bias: 0 })],
  [GL.LOAD, (gain) => ({ keep: 0, gain, bias: 0 })],
  [GL.MULT, (keep) => ({ keep, gain: 0, bias: 0 })],
  [GL.ADD, (bias) => ({ keep: 1, gain: 0, bias })],
]);

export const accumHandlers = {
  *accum(context, op, value) {
    const factors = op === GL.RETURN ? undefined : lookUp('operation', op, OPERATIONS)(value);
    const accum = requireSurface(context, 'accum');
    const { device, writable } = context;
    if (factors) return yield* device.accumulate(accum, readSurface(context), writable, factors);
    for (const color of drawSurfaces(context))
      yield* device.resolveSums(accum, color, writable, value, colorWrite(context));
  },
} satisfies Handlers;
