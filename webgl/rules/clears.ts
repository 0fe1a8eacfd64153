// Clearing buffers (OpenGL ES 3.0, section 4.2.3).
import { GL } from '../../protocol/webgl/constants.ts';
import type { Clear, Task } from '../backend.ts';
import { checkIndex, invalidEnum, invalidOperation, invalidValue } from '../errors.ts';
import { shaderTypeOf } from '../formats.ts';
import { LIMITS } from '../limits.ts';
import type { State } from '../state.ts';
import { completeTargets, writableArea } from '../targets.ts';
import { clampToUnit } from './fixed-state.ts';

export function checkBufferMask(mask: number): void {
  if (mask & ~(GL.COLOR_BUFFER_BIT | GL.DEPTH_BUFFER_BIT | GL.STENCIL_BUFFER_BIT))
    throw invalidValue('the mask has bits that stand for no buffer');
}

interface Values {
  /** `buffers` has a bit for each draw buffer, and `type` is FLOAT, INT or UNSIGNED_INT. */
  color?: { buffers: number; type: number; values: readonly number[] };
  depth?: number;
  stencil?: number;
}

function clear(state: State, { color, depth, stencil }: Values): Task | undefined {
  const targets = completeTargets(state, state.drawFramebuffer);
  const clears: Clear[] = [];
  for (const [i, view] of targets.colors.entries()) {
    if (!view || !color || !(color.buffers & state.drawFramebuffer.drawBuffers & (1 << i))) continue;
    if (shaderTypeOf(view.image.format) !== color.type)
      throw invalidOperation(`the values are not of the kind that ${view.image.format.name} holds`);
    clears.push({ view, aspect: 'color', values: color.values, writeMask: state.colorMask });
  }
  if (targets.depth && depth !== undefined)
    clears.push({ view: targets.depth, aspect: 'depth', values: [clampToUnit(depth)], writeMask: +state.depthMask });
  if (targets.stencil && stencil !== undefined) {
    const writeMask = state.stencilFront.writeMask & 255;
    clears.push({ view: targets.stencil, aspect: 'stencil', values: [stencil & 255], writeMask });
  }
  const area = writableArea(state, targets);
  const written = clears.filter(({ writeMask }) => writeMask);
  return area && written.length && !state.isEnabled.rasterizerDiscard ? state.backend?.clear(written, area) : undefined;
}

export const CLEAR_RULES = {
  clear(state: State, mask: number) {
    checkBufferMask(mask);
    return clear(state, {
      color: mask & GL.COLOR_BUFFER_BIT ? { buffers: -1, type: GL.FLOAT, values: state.clearColor } : undefined,
      depth: mask & GL.DEPTH_BUFFER_BIT ? state.clearDepth : undefined,
      stencil: mask & GL.STENCIL_BUFFER_BIT ? state.clearStencil : undefined,
    });
  },

  /** clearBufferfv, clearBufferiv and clearBufferuiv, by the type of their values. */
  clearBuffer(state: State, type: number, buffer: number, drawBuffer: number, words: Int32Array) {
    const isColor = buffer === GL.COLOR;
    if (!isColor && !(buffer === GL.DEPTH && type === GL.FLOAT) && !(buffer === GL.STENCIL && type === GL.INT))
      throw invalidEnum('buffer', buffer);
    if (words.length < (isColor ? 4 : 1)) throw invalidValue('there are too few values');
    checkIndex('the draw buffer', drawBuffer, isColor ? LIMITS.drawBuffers : 1);
    const Elements = type === GL.FLOAT ? Float32Array : type === GL.INT ? Int32Array : Uint32Array;
    const values = [...new Elements(words.slice(0, 4).buffer)];
    if (isColor) return clear(state, { color: { buffers: 1 << drawBuffer, type, values } });
    return clear(state, buffer === GL.DEPTH ? { depth: values[0] } : { stencil: values[0] });
  },

  clearBufferfi(state: State, buffer: number, drawBuffer: number, depth: number, stencil: number) {
    if (buffer !== GL.DEPTH_STENCIL) throw invalidEnum('buffer', buffer);
    checkIndex('the draw buffer', drawBuffer, 1);
    return clear(state, { depth, stencil });
  },
};
