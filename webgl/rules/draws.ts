// Drawing (OpenGL ES 3.0, sections 2.9.3 and 2.15.2). Each command stands for the method without instances too.
import { GL } from '../../protocol/webgl/constants.ts';
import type { Backend, Task } from '../backend.ts';
import { checkDrawState } from '../draw-checks.ts';
import { invalidEnum, invalidOperation, invalidValue } from '../errors.ts';
import { hasFeature } from '../extensions.ts';
import type { BufferRange } from '../objects.ts';
import type { State } from '../state.ts';
import { checkNotDoubleBound, rangeBytes } from './buffers.ts';

const isRecording = ({ feedback }: State): boolean => feedback.program !== null && !feedback.isPaused;
const stridesOf = (state: State): readonly number[] => state.program?.link?.program.feedbackStrides ?? [];

/** With transform feedback the mode is POINTS, LINES or TRIANGLES. */
const cornersOf = (mode: number): number => (mode === GL.TRIANGLES ? 3 : mode + 1);
const recordedVertices = (mode: number, count: number, instances: number): number =>
  (count - (count % cornersOf(mode))) * instances;

function indexBytesOf(state: State, type: number): number {
  if (type === GL.UNSIGNED_SHORT) return 2;
  if (type === GL.UNSIGNED_BYTE) return 1;
  if (type === GL.UNSIGNED_INT && hasFeature(state, 'OES_element_index_uint')) return 4;
  throw invalidEnum('index type', type);
}

function checkMode(mode: number): void {
  if (mode > GL.TRIANGLE_FAN) throw invalidEnum('mode', mode);
}

function checkRange(state: State, indexBytes: number, first: number, count: number, instances: number): void {
  if (first < 0 || count < 0 || instances < 0) throw invalidValue('the offset and the counts must not be negative');
  if (indexBytes === 0) {
    if (first + count > 2 ** 31) throw invalidOperation('the last vertex has no 32-bit number');
    return;
  }
  const { indices } = state.vertexArray;
  if (first % indexBytes) throw invalidOperation(`the offset must be a multiple of ${indexBytes}`);
  if (!indices) throw invalidOperation('no buffer is bound to ELEMENT_ARRAY_BUFFER');
  if (count > 0 && instances > 0 && first + count * indexBytes > indices.size)
    throw invalidOperation('the indices do not lie within their buffer');
}

function checkRecording(state: State, mode: number, indexBytes: number, vertices: number): void {
  const { feedback } = state;
  if (indexBytes) throw invalidOperation('transform feedback cannot record a draw with indices');
  if (mode !== feedback.mode) throw invalidOperation('transform feedback has another primitive mode');
  for (const [i, stride] of stridesOf(state).entries()) {
    const range = feedback.ranges[i];
    if (range) checkNotDoubleBound(state, range.buffer);
    if (!range || (feedback.vertices + vertices) * stride * 4 > rangeBytes(range))
      throw invalidOperation('a transform feedback buffer is too small');
  }
}

/** Counts a draw's vertices as written, and returns where they go. */
function record(state: State, vertices: number): BufferRange[] {
  const { feedback, queries } = state;
  const ranges = stridesOf(state).map((stride, i) => {
    const { buffer, offset } = feedback.ranges[i] as BufferRange;
    return { buffer, offset: offset + feedback.vertices * stride * 4, size: vertices * stride * 4 };
  });
  feedback.vertices += vertices;
  if (queries.feedback) queries.feedback.primitives += vertices / cornersOf(feedback.mode);
  return ranges;
}

function draw(state: State, mode: number, indexBytes: number, first: number, count: number, instances: number) {
  checkMode(mode);
  checkRange(state, indexBytes, first, count, instances);
  checkDrawState(state);
  let feedback: BufferRange[] | undefined;
  if (isRecording(state)) {
    const vertices = recordedVertices(mode, count, instances);
    checkRecording(state, mode, indexBytes, vertices);
    feedback = record(state, vertices);
  }
  if (count === 0 || instances === 0) return undefined;
  return state.backend?.draw({ mode, first, count, instances, indexBytes, drawId: 0, feedback });
}

function* drawEach(state: State, backend: Backend, mode: number, indexBytes: number, draws: Int32Array): Task {
  for (let at = 0; at < draws.length; at += 3) {
    const [first, count, instances] = draws.subarray(at, at + 3);
    const feedback = isRecording(state) ? record(state, recordedVertices(mode, count, instances)) : undefined;
    if (count && instances)
      yield* backend.draw({ mode, first, count, instances, indexBytes, drawId: at / 3, feedback });
    yield;
  }
}

export const DRAW_RULES = {
  drawArraysInstanced: (state: State, mode: number, first: number, count: number, instances: number) =>
    draw(state, mode, 0, first, count, instances),

  drawElementsInstanced: (state: State, mode: number, count: number, type: number, offset: number, instances: number) =>
    draw(state, mode, indexBytesOf(state, type), offset, count, instances),

  /**
   * WEBGL_multi_draw. The type is -1 without indices. Each draw has its first vertex or offset, count and instances.
   */
  multiDraw(state: State, mode: number, type: number, draws: Int32Array) {
    checkMode(mode);
    const indexBytes = type === -1 ? 0 : indexBytesOf(state, type);
    if (draws.length % 3) throw invalidValue('each draw needs three numbers');
    let vertices = 0;
    for (let at = 0; at < draws.length; at += 3) {
      checkRange(state, indexBytes, draws[at], draws[at + 1], draws[at + 2]);
      vertices += recordedVertices(mode, draws[at + 1], draws[at + 2]);
    }
    checkDrawState(state);
    if (isRecording(state)) checkRecording(state, mode, indexBytes, vertices);
    if (state.backend) return drawEach(state, state.backend, mode, indexBytes, draws);
    if (isRecording(state)) record(state, vertices);
    return undefined;
  },
};
