// Buffer objects (OpenGL ES 3.0, section 2.10, and WebGL 2.0, "Buffer Object Binding").
import { enums, GL } from '../../protocol/webgl/constants.ts';
import { checkEnum, checkIndex, checkNotNegative, invalidEnum, invalidOperation, invalidValue } from '../errors.ts';
import { checkAllocation, LIMITS } from '../limits.ts';
import type { Buffer, BufferRange } from '../objects.ts';
import type { State } from '../state.ts';
import { DIRTY } from '../state.ts';
import { hold } from './lifetime.ts';

const WEBGL1_USAGES = enums('STREAM_DRAW STATIC_DRAW DYNAMIC_DRAW');
const USAGES = [
  ...WEBGL1_USAGES,
  ...enums('STREAM_READ STREAM_COPY STATIC_READ STATIC_COPY DYNAMIC_READ DYNAMIC_COPY'),
];

const BINDINGS: Readonly<Record<number, keyof State['buffers'] | undefined>> = {
  [GL.COPY_READ_BUFFER]: 'copyRead',
  [GL.COPY_WRITE_BUFFER]: 'copyWrite',
  [GL.PIXEL_PACK_BUFFER]: 'pack',
  [GL.PIXEL_UNPACK_BUFFER]: 'unpack',
  [GL.TRANSFORM_FEEDBACK_BUFFER]: 'feedback',
  [GL.UNIFORM_BUFFER]: 'uniform',
};

function bindingOf(state: State, target: number): keyof State['buffers'] {
  const binding = target === GL.ARRAY_BUFFER ? 'array' : state.version === 2 && BINDINGS[target];
  if (!binding) throw invalidEnum('buffer target', target);
  return binding;
}

export function boundBuffer(state: State, target: number): Buffer {
  const buffer =
    target === GL.ELEMENT_ARRAY_BUFFER ? state.vertexArray.indices : state.buffers[bindingOf(state, target)];
  if (!buffer) throw invalidOperation('no buffer is bound');
  return buffer;
}

/** WebGL 2.0, "Preventing undefined behavior with Transform Feedback". */
export function checkNotDoubleBound(state: State, buffer: Buffer): void {
  const isIn = (ranges: (BufferRange | undefined)[]): boolean => ranges.some((range) => range?.buffer === buffer);
  if (!isIn(state.feedback.ranges)) return;
  if (
    isIn(state.uniformRanges) ||
    state.vertexArray.attributes.some((attribute) => attribute.buffer === buffer) ||
    Object.entries(state.buffers).some(([binding, bound]) => bound === buffer && binding !== 'feedback')
  )
    throw invalidOperation('the buffer is bound both for transform feedback and for another use');
}

export function usedBuffer(state: State, target: number): Buffer {
  const buffer = boundBuffer(state, target);
  checkNotDoubleBound(state, buffer);
  return buffer;
}

/** The bytes of a range that its buffer really has. */
export const rangeBytes = ({ buffer, offset, size }: BufferRange): number =>
  Math.max(0, Math.min(size || buffer.size, buffer.size - offset));

const holdsIndices = (buffer: Buffer): boolean => buffer.target === GL.ELEMENT_ARRAY_BUFFER;

function adopt(buffer: Buffer | null, target: number): void {
  if (!buffer) return;
  const isCopy = target === GL.COPY_READ_BUFFER || target === GL.COPY_WRITE_BUFFER;
  if (buffer.target && !isCopy && holdsIndices(buffer) !== (target === GL.ELEMENT_ARRAY_BUFFER))
    throw invalidOperation('a buffer cannot hold both indices and other data');
  buffer.target ||= target;
}

function checkRange(buffer: Buffer, offset: number, size: number): void {
  checkNotNegative('the offset and the size', offset, size);
  if (offset + size > buffer.size) throw invalidValue(`the range ends after the buffer's ${buffer.size} bytes`);
}

export function indexedRanges(state: State, target: number, index: number): (BufferRange | undefined)[] {
  if (state.version === 1 || (target !== GL.UNIFORM_BUFFER && target !== GL.TRANSFORM_FEEDBACK_BUFFER))
    throw invalidEnum('indexed target', target);
  const isUniform = target === GL.UNIFORM_BUFFER;
  checkIndex('the index', index, isUniform ? LIMITS.uniformBindings : LIMITS.feedbackBuffers);
  return isUniform ? state.uniformRanges : state.feedback.ranges;
}

function bindRange(state: State, target: number, index: number, buffer: Buffer | null, offset = 0, size = 0): void {
  const ranges = indexedRanges(state, target, index);
  if (target !== GL.UNIFORM_BUFFER && state.feedback.program) throw invalidOperation('transform feedback is active');
  adopt(buffer, target);
  hold(state, ranges[index]?.buffer, buffer);
  ranges[index] = buffer ? { buffer, offset, size } : undefined;
  state.buffers[bindingOf(state, target)] = buffer;
  state.touch(DIRTY.blocks);
}

export const BUFFER_RULES = {
  bindBuffer(state: State, target: number, buffer: Buffer | null) {
    const binding = target === GL.ELEMENT_ARRAY_BUFFER ? undefined : bindingOf(state, target);
    adopt(buffer, target);
    if (buffer === (binding ? state.buffers[binding] : state.vertexArray.indices)) return;
    if (binding) state.buffers[binding] = buffer;
    else state.vertexArray.indices = hold(state, state.vertexArray.indices, buffer);
    state.touch(binding ? DIRTY.other : DIRTY.vertices);
  },

  bindBufferBase: (state: State, target: number, index: number, buffer: Buffer | null) =>
    bindRange(state, target, index, buffer),

  bindBufferRange(state: State, target: number, index: number, buffer: Buffer | null, offset: number, size: number) {
    indexedRanges(state, target, index);
    if (buffer) {
      if (offset < 0 || size <= 0) throw invalidValue('the offset must not be negative, and the size must be positive');
      if (target === GL.UNIFORM_BUFFER ? offset % LIMITS.uniformAlignment : offset % 4 || size % 4)
        throw invalidValue('the range is not aligned');
    }
    bindRange(state, target, index, buffer, offset, size);
  },

  /** `data` is either empty or exactly `size` bytes long. */
  bufferData(state: State, target: number, size: number, usage: number, data: Uint8Array) {
    const buffer = usedBuffer(state, target);
    checkEnum('usage', usage, state.version === 2 ? USAGES : WEBGL1_USAGES);
    checkNotNegative('the size', size);
    if (data.length && data.length !== size) throw invalidValue('the data is not of the given size');
    if (buffer.recorders > 0) throw invalidOperation('an active transform feedback has the buffer');
    checkAllocation(size);
    buffer.size = size;
    buffer.usage = usage;
    state.touch(DIRTY.vertices | DIRTY.blocks);
    return state.backend?.defineBuffer(buffer, data.length ? data : undefined);
  },

  bufferSubData(state: State, target: number, offset: number, data: Uint8Array) {
    const buffer = usedBuffer(state, target);
    checkRange(buffer, offset, data.length);
    return data.length ? state.backend?.writeBuffer(buffer, offset, data) : undefined;
  },

  copyBufferSubData(state: State, readTarget: number, writeTarget: number, from: number, to: number, size: number) {
    const [source, target] = [usedBuffer(state, readTarget), usedBuffer(state, writeTarget)];
    checkRange(source, from, size);
    checkRange(target, to, size);
    if (source === target && Math.abs(from - to) < size) throw invalidValue('the ranges overlap');
    if (holdsIndices(source) !== holdsIndices(target)) throw invalidOperation('only one of the buffers holds indices');
    return size ? state.backend?.copyBuffer(source, from, target, to, size) : undefined;
  },

  getBufferSubData(state: State, target: number, offset: number, size: number) {
    const buffer = usedBuffer(state, target);
    if (target === GL.TRANSFORM_FEEDBACK_BUFFER && state.feedback.program)
      throw invalidOperation('transform feedback is active');
    checkRange(buffer, offset, size);
    return size ? state.backend?.readBuffer(buffer, offset, size) : undefined;
  },
};
