// The checks that need all of a shader's functions: recursion, the inlined size, and what `main` reaches.
import { BOUNDS } from '../bounds.ts';
import { checkBound, fail, type Token } from '../diagnostics.ts';
import type { Variable } from '../tree.ts';
import type { Context, DeclaredFunction, Usage } from './context.ts';

interface Cost {
  readonly size: number;
  readonly depth: number;
}

const NESTING = 'levels of nesting with calls inlined';

/** Checks every function's calls, and returns the variables that are active. */
export function checkCallGraph(context: Context, at: Token, main: DeclaredFunction): Set<Variable> {
  const costs = new Map<Usage, Cost | 'open'>();
  const active = new Set<Variable>();

  function visit(call: Token, usage: Usage | undefined, outerDepth: number, isReached: boolean): Cost {
    if (!usage) fail(call, 'the function is called but never defined');
    const known = costs.get(usage);
    if (known === 'open') fail(call, 'recursion is not allowed');
    if (known) return known;
    checkBound(call, outerDepth + usage.depth, BOUNDS.inlinedNesting, NESTING);
    costs.set(usage, 'open');
    if (isReached) for (const variable of usage.variables) active.add(variable);
    const cost = { size: usage.size, depth: usage.depth };
    for (const { at, callee } of usage.calls) {
      const { size, depth } = visit(at, callee.usage, outerDepth + usage.depth, isReached);
      cost.size += size;
      cost.depth = Math.max(cost.depth, usage.depth + depth);
    }
    costs.set(usage, cost);
    return cost;
  }

  const globals = visit(at, context.globalUsage, 0, true);
  const { size, depth } = visit(at, main.usage, 0, true);
  checkBound(at, depth, BOUNDS.inlinedNesting, NESTING);
  checkBound(at, globals.size + size, BOUNDS.inlinedSize, 'operations with calls inlined');
  for (const { usage } of context.functions) if (usage) visit(at, usage, 0, false);
  return active;
}
