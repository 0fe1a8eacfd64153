// Queries and transform feedback (OpenGL ES 3.0, sections 2.14 and 2.15).
import { enums, GL } from '../../protocol/webgl/constants.ts';
import type { Task } from '../backend.ts';
import { checkEnum, invalidEnum, invalidOperation } from '../errors.ts';
import type { Query, TransformFeedback } from '../objects.ts';
import type { State } from '../state.ts';
import { DIRTY } from '../state.ts';
import { hold } from './lifetime.ts';

export function querySlot(target: number): keyof State['queries'] {
  if (target === GL.TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN) return 'feedback';
  if (target === GL.ANY_SAMPLES_PASSED || target === GL.ANY_SAMPLES_PASSED_CONSERVATIVE) return 'occlusion';
  throw invalidEnum('query target', target);
}

export const isActive = (state: State, query: Query): boolean => Object.values(state.queries).includes(query);

function activeFeedback({ feedback }: State): TransformFeedback {
  if (!feedback.program) throw invalidOperation('transform feedback is not active');
  return feedback;
}

export const FEEDBACK_RULES = {
  beginQuery(state: State, target: number, query: Query) {
    const slot = querySlot(target);
    if (state.queries[slot]) throw invalidOperation('a query of this kind is active already');
    if (query.target && query.target !== target) throw invalidOperation('the query has had another target');
    query.target = target;
    query.primitives = 0;
    state.queries[slot] = query;
    state.touch(DIRTY.output);
    return slot === 'occlusion' ? state.backend?.beginQuery(query) : undefined;
  },

  endQuery(state: State, target: number) {
    const slot = querySlot(target);
    if (state.queries[slot]?.target !== target) throw invalidOperation('no such query is active');
    state.queries[slot] = null;
    state.touch(DIRTY.output);
  },

  /** Whether an occlusion query has seen a fragment. The client counts the primitives of transform feedback itself. */
  queryResult(state: State, query: Query): Task<boolean> | undefined {
    if (!query.target || isActive(state, query)) throw invalidOperation('the query has not ended');
    return querySlot(query.target) === 'occlusion' ? state.backend?.hasPassed(query) : undefined;
  },

  bindTransformFeedback(state: State, target: number, feedback: TransformFeedback | null) {
    if (target !== GL.TRANSFORM_FEEDBACK) throw invalidEnum('target', target);
    if (state.feedback.program && !state.feedback.isPaused) throw invalidOperation('transform feedback is active');
    if (feedback) feedback.target = target;
    state.feedback = feedback ?? state.defaultFeedback;
    state.touch(DIRTY.blocks);
  },

  beginTransformFeedback(state: State, mode: number) {
    checkEnum('primitive mode', mode, enums('POINTS LINES TRIANGLES'));
    const { feedback, program } = state;
    if (feedback.program) throw invalidOperation('transform feedback is active already');
    const strides = program?.link?.program.feedbackStrides ?? [];
    if (strides.length === 0) throw invalidOperation('no program with feedback varyings is in use');
    if (strides.some((_, i) => !feedback.ranges[i])) throw invalidOperation('a varying has no buffer');
    const buffers = feedback.ranges.flatMap((range) => range?.buffer ?? []);
    if (new Set(buffers).size < buffers.length) throw invalidOperation('a buffer is bound to two indices');
    for (const buffer of buffers) buffer.recorders++;
    Object.assign(feedback, { program: hold(state, null, program), mode, vertices: 0 });
  },

  pauseTransformFeedback(state: State) {
    if (activeFeedback(state).isPaused) throw invalidOperation('transform feedback is paused already');
    state.feedback.isPaused = true;
  },

  resumeTransformFeedback(state: State) {
    if (!activeFeedback(state).isPaused) throw invalidOperation('transform feedback is not paused');
    if (state.feedback.program !== state.program) throw invalidOperation('another program is in use');
    state.feedback.isPaused = false;
  },

  endTransformFeedback(state: State) {
    const feedback = activeFeedback(state);
    feedback.program = hold(state, feedback.program, null);
    feedback.isPaused = false;
    for (const range of feedback.ranges) if (range) range.buffer.recorders--;
  },
};
