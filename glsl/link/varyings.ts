// What passes from the vertex shader to the fragment shader and to transform feedback.
import { elementOf, lengthOf, scalarCount, structOf } from '../check/type-rules.ts';
import { failLink } from '../diagnostics.ts';
import type { FeedbackVarying, Varying } from '../executable.ts';
import type { LinkOptions } from '../options.ts';
import type { ActiveVariable } from '../reflection.ts';
import type { CompiledShader } from '../shader.ts';
import { fitsInVectors } from './packing.ts';
import { checkMatch, declaredAs, describeActive, leavesOf } from './variables.ts';

/** GLSL ES 1.00, section 4.6.4. */
function checkBuiltinInvariance(vertex: CompiledShader, fragment: CompiledShader): void {
  for (const [input, output] of [
    ['gl_FragCoord', 'gl_Position'],
    ['gl_PointCoord', 'gl_PointSize'],
  ]) {
    if (fragment.variables.get(input)?.isInvariant && !vertex.variables.get(output)?.isInvariant) {
      failLink(input, `it can be invariant only if ${output} is`);
    }
  }
}

export function linkVaryings(vertex: CompiledShader, fragment: CompiledShader, { limits }: LinkOptions): Varying[] {
  const varyings: Varying[] = [];
  for (const input of declaredAs(fragment, 'in')) {
    const { name, interpolation = 'smooth' } = input;
    const output = vertex.variables.get(name);
    if (output?.storage !== 'out') {
      if (input.isUsed)
        failLink(name, 'the fragment shader reads the varying, but the vertex shader does not declare it');
      continue;
    }
    checkMatch(name, output, input, false);
    if ((output.interpolation === 'flat') !== (interpolation === 'flat'))
      failLink(name, 'it is flat in only one shader');
    if (vertex.version === 100 && output.isInvariant !== input.isInvariant) {
      failLink(name, 'it is invariant in only one shader');
    }
    if (fragment.active.has(input)) varyings.push({ output, input, interpolation });
  }
  checkBuiltinInvariance(vertex, fragment);
  const types = varyings.flatMap(({ input }) => leavesOf('', input.type).map(({ type }) => type));
  if (!fitsInVectors(types, limits.maxVaryingVectors)) {
    failLink('MAX_VARYING_VECTORS', `the varyings do not fit in ${limits.maxVaryingVectors} vectors`);
  }
  return varyings;
}

/** OpenGL ES 3.0, section 2.12.8. */
export function linkFeedback(
  vertex: CompiledShader,
  { limits, feedbackVaryings: names = [], feedbackMode }: LinkOptions,
): { feedback: FeedbackVarying[]; feedbackVaryings: ActiveVariable[]; feedbackStrides: number[] } {
  const isSeparate = feedbackMode === 'separate';
  const most = isSeparate
    ? limits.maxTransformFeedbackSeparateComponents
    : limits.maxTransformFeedbackInterleavedComponents;
  const feedback: FeedbackVarying[] = [];
  const feedbackVaryings: ActiveVariable[] = [];
  const feedbackStrides: number[] = [];
  for (const name of names) {
    const [, base = '', index] = /^(\w+)(?:\[(\d+)\])?$/.exec(name) ?? [];
    const output = vertex.variables.get(base);
    if (
      !output ||
      output.readOnlyAs ||
      (index && !(output.type.kind === 'array' && Number(index) < lengthOf(output.type)))
    ) {
      failLink(name, 'the vertex shader has no such output for transform feedback');
    }
    if (structOf(output.type)) failLink(name, 'transform feedback cannot write a structure');
    const type = index ? elementOf(output.type) : output.type;
    const count = scalarCount(type);
    const first = Number(index ?? 0) * count;
    if (
      feedback.some(
        (other) => other.output === output && other.first < first + count && first < other.first + other.count,
      )
    ) {
      failLink(name, 'it is named twice for transform feedback');
    }
    const buffer = isSeparate ? feedback.length : 0;
    if (buffer >= limits.maxTransformFeedbackSeparateAttribs) {
      failLink(name, `transform feedback has only ${limits.maxTransformFeedbackSeparateAttribs} buffers`);
    }
    feedbackStrides[buffer] = (feedbackStrides[buffer] ?? 0) + count;
    if (feedbackStrides[buffer] > most)
      failLink(name, `transform feedback writes at most ${most} components to a buffer`);
    feedback.push({ output, first, count, buffer });
    feedbackVaryings.push(describeActive(name, type));
  }
  return { feedback, feedbackVaryings, feedbackStrides };
}
