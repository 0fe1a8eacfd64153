// What a loop's body may do, as far as the tree shows without running it.
import type { Expression, FunctionDefinition, Statement, Variable } from '../../../../glsl/tree.ts';

export interface Effects {
  readonly assigned: Set<Variable>;
  /** A rough count of its operations, with functions inlined. */
  size: number;
  /** Whether it has a `break` or a `return` of its own. */
  mayLeave: boolean;
  mayDiscard: boolean;
}

type Part = Expression | Statement;

const BUILTIN_SIZE = 4;
/** How many turns an inner loop is assumed to make. */
const USUAL_TURNS = 4;

function partsOf(part: Part): readonly (Part | undefined)[] {
  switch (part.kind) {
    case 'index':
      return [part.base, part.index];
    case 'field':
    case 'swizzle':
      return [part.base];
    case 'unary':
      return [part.operand];
    case 'binary':
      return [part.left, part.right];
    case 'assign':
      return [part.target, part.value];
    case 'increment':
      return [part.target];
    case 'conditional':
    case 'if':
      return [part.condition, part.ifTrue, part.ifFalse];
    case 'sequence':
      return part.expressions;
    case 'construct':
    case 'call':
    case 'builtin':
      return part.args;
    case 'block':
      return part.statements;
    case 'declare':
    case 'return':
      return [part.value];
    case 'expression':
      return [part.expression];
    case 'loop':
      return [part.condition, part.step, part.body];
    case 'switch':
      return [part.selector, ...part.cases.flatMap(({ statements }) => statements)];
    default:
      return [];
  }
}

function targetsOf(part: Part): readonly Expression[] {
  if (part.kind === 'assign' || part.kind === 'increment') return [part.target];
  if (part.kind === 'call') return part.args.filter((_, i) => part.callee.parameters[i].direction !== 'in');
  return part.kind === 'builtin' && part.name === 'modf' ? [part.args[1]] : [];
}

function variableOf(target: Expression): Variable | undefined {
  return target.kind === 'variable' ? target.variable : 'base' in target ? variableOf(target.base) : undefined;
}

const KNOWN = new WeakMap<Part, Effects>();

function addCall(callee: FunctionDefinition, effects: Effects): void {
  const { assigned, size, mayDiscard } = effectsOf(callee.body);
  effects.mayDiscard ||= mayDiscard;
  for (const variable of assigned)
    if (variable.storage !== 'local' && variable.storage !== 'parameter') effects.assigned.add(variable);
  effects.size += size;
}

function add(part: Part, effects: Effects, weight: number, breaksOut: boolean): void {
  for (const variable of targetsOf(part).map(variableOf)) if (variable) effects.assigned.add(variable);
  if (part.kind === 'call') addCall(part.callee, effects);
  if (part.kind === 'return' || (part.kind === 'break' && breaksOut)) effects.mayLeave = true;
  effects.mayDiscard ||= part.kind === 'discard';
  effects.size += weight * (part.kind === 'builtin' ? BUILTIN_SIZE : Number(part.kind === 'binary'));
  const isLoop = part.kind === 'loop';
  for (const each of partsOf(part))
    if (each)
      add(each, effects, isLoop ? weight * USUAL_TURNS : weight, breaksOut && !isLoop && part.kind !== 'switch');
}

export function effectsOf(part: Part): Effects {
  let effects = KNOWN.get(part);
  if (effects) return effects;
  effects = { assigned: new Set(), size: 1, mayLeave: false, mayDiscard: false };
  add(part, effects, 1, true);
  KNOWN.set(part, effects);
  return effects;
}
