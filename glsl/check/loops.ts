// The form that WebGL requires of a loop in GLSL ES 1.00: Appendix A, section 4.
import { fail, type Token } from '../diagnostics.ts';
import type { DeclaredVariable } from '../shader.ts';
import type { Expression, Statement } from '../tree.ts';
import { FLOAT, INT } from './type-rules.ts';

/** Checks a `for` loop's header, and keeps the body from changing the index. */
export function checkLoopHeader(
  at: Token,
  start: readonly Statement[],
  condition: Expression | undefined,
  step: Expression | undefined,
): void {
  const [first] = start;
  if (start.length !== 1 || first.kind !== 'declare' || first.value?.kind !== 'constant') {
    fail(at, 'the loop must declare one index, with a constant initializer');
  }
  const index: DeclaredVariable = first.variable;
  if (index.type !== INT && index.type !== FLOAT) fail(at, "the loop's index must be an int or a float");
  const isIndex = (expression: Expression) => expression.kind === 'variable' && expression.variable === index;
  if (condition?.kind !== 'binary' || !isIndex(condition.left) || condition.right.kind !== 'constant') {
    fail(at, "the loop's condition must compare its index with a constant");
  }
  const isByConstant =
    step?.kind === 'assign' && (step.operator === '+' || step.operator === '-') && step.value.kind === 'constant';
  if (!(isByConstant || step?.kind === 'increment') || !isIndex(step.target)) {
    fail(at, "the loop's step must add a constant to its index, or subtract one");
  }
  index.isLoopIndex = true;
  index.readOnlyAs = "a loop's index";
}
