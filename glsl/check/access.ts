// Variables and their parts: indices, fields and swizzles, and which of them can be assigned to.
import { fail, type Token } from '../diagnostics.ts';
import type { DeclaredVariable } from '../shader.ts';
import type { Expression } from '../tree.ts';
import type { Type } from '../types.ts';
import { type Checked, type Context, constant, HOLDS, isConstant } from './context.ts';
import {
  type DeclaredStruct,
  elementOf,
  hasSampler,
  INT,
  nameOf,
  numeric,
  scalarCount,
  structOf,
  UINT,
} from './type-rules.ts';

export function checkVariable(context: Context, at: Token, variable: DeclaredVariable): Checked {
  const { storage, type } = variable;
  variable.isUsed = true;
  let holds = variable.isLoopIndex ? 0 : HOLDS.dynamic;
  if (storage !== 'local' && storage !== 'parameter') {
    context.usage.variables.add(variable);
    holds |= storage === 'global' || storage === 'uniform' ? HOLDS.global : HOLDS.runtime;
  }
  return context.make(at, { kind: 'variable', type, variable }, [], holds);
}

/** The variable that an expression is, or is a part of. */
function rootOf(expression: Expression): DeclaredVariable | undefined {
  if ('base' in expression) return rootOf(expression.base);
  return expression.kind === 'variable' ? expression.variable : undefined;
}

/** The instance name of a block is not a value. Only its members are. */
export function checkNotBlock(at: Token, value: Checked): Checked {
  const struct = structOf(value.type);
  const block = struct && rootOf(value)?.block;
  if (block && struct === structOf(block.type))
    fail({ ...at, text: block.name }, 'a block can be used only by its members');
  return value;
}

/** GLSL ES 3.00, section 5.8. */
export function checkAssignable(at: Token, target: Expression): void {
  const root = rootOf(target) ?? fail(at, 'l-value required: only a variable or a part of one can be assigned to');
  const readOnlyAs = hasSampler(root.type) ? 'a sampler, or what holds one,' : root.readOnlyAs;
  if (readOnlyAs) fail({ ...at, text: root.name }, `l-value required: ${readOnlyAs} cannot be assigned to`);
  for (let part = target; 'base' in part; part = part.base) {
    if (part.kind === 'swizzle' && new Set(part.components).size < part.components.length) {
      fail(at, 'l-value required: the swizzle repeats a component');
    }
  }
}

function checkDynamicIndex(context: Context, at: Token, base: Checked, index: Checked): void {
  const root = rootOf(base);
  const isOfSamplers = elementOf(base.type).kind === 'sampler';
  if (context.version === 100) {
    if (root?.name === 'gl_FragData' && base.kind === 'variable' && context.options.webglVersion === 2) {
      fail(at, 'the index of gl_FragData must be the constant 0');
    }
    // Appendix A, section 5.
    const isFree = context.stage === 'vertex' && root?.storage === 'uniform' && !isOfSamplers;
    if (!isFree && index.holds & HOLDS.dynamic) fail(at, 'the index may hold only constants and loop indices');
    return;
  }
  if (isOfSamplers) fail(at, 'the index of an array of samplers must be constant');
  if (base.kind !== 'variable' || base.type.kind !== 'array') return;
  if (root?.block?.hasInstanceName) fail(at, 'the index of an array of blocks must be constant');
  if (root?.storage === 'out' && context.stage === 'fragment') fail(at, 'the index of an output must be constant');
}

/** The type and the number of the parts that an index chooses among. */
function partsOf(at: Token, type: Type): [Type, number] {
  if (type.kind === 'array') return [type.element, type.length];
  if (type.kind !== 'numeric' || type.rows === 1) fail(at, `${nameOf(type)} cannot be indexed`);
  return type.columns > 1 ? [numeric('float', type.rows), type.columns] : [numeric(type.scalar), type.rows];
}

function sliceOf(context: Context, at: Token, values: readonly number[], first: number, type: Type): Checked {
  const size = scalarCount(type);
  context.countFolded(at, size);
  return constant(type, values.slice(first, first + size));
}

export function checkIndex(context: Context, at: Token, base: Checked, index: Checked): Checked {
  const [type, count] = partsOf(at, base.type);
  if (index.type !== INT && index.type !== UINT) fail(at, `an index must be an integer, not ${nameOf(index.type)}`);
  if (isConstant(index)) {
    const [position] = index.values;
    if (position < 0 || position >= count) fail(at, `index ${position} is out of range for ${nameOf(base.type)}`);
    if (isConstant(base)) return sliceOf(context, at, base.values, position * scalarCount(type), type);
  } else checkDynamicIndex(context, at, base, index);
  return context.make(at, { kind: 'index', type, base, index }, [base, index]);
}

/** Caches the valid swizzles that have been parsed. There can be at most 1,020. */
const SWIZZLES = new Map<string, readonly number[]>();

function readSwizzle(text: string): readonly number[] | undefined {
  const letters = ['xyzw', 'rgba', 'stpq'].find((set) => set.includes(text[0])) ?? '';
  const components = text.split('').map((letter) => letters.indexOf(letter));
  if (components.length > 4 || components.includes(-1)) return undefined;
  SWIZZLES.set(text, components);
  return components;
}

/** A field or a swizzle. */
export function checkSelection(context: Context, name: Token, base: Checked): Checked {
  if (base.type.kind === 'struct') {
    const struct = base.type as DeclaredStruct;
    const { index, first } = struct.places.get(name.text) ?? fail(name, `${nameOf(struct)} has no such field`);
    const { type } = struct.fields[index];
    if (isConstant(base)) return sliceOf(context, name, base.values, first, type);
    return context.make(name, { kind: 'field', type, base, field: index }, [base]);
  }
  if (base.type.kind !== 'numeric' || base.type.rows === 1 || base.type.columns > 1) {
    fail(name, `${nameOf(base.type)} has no fields`);
  }
  const components = SWIZZLES.get(name.text) ?? readSwizzle(name.text);
  if (!components || Math.max(...components) >= base.type.rows)
    fail(name, `${nameOf(base.type)} has no such components`);
  const type = numeric(base.type.scalar, components.length);
  if (isConstant(base))
    return constant(
      type,
      components.map((component) => base.values[component]),
    );
  return context.make(name, { kind: 'swizzle', type, base, components }, [base]);
}

/** `array.length()` is constant, unless the array comes from an expression that has to run. */
export function checkLength(context: Context, at: Token, base: Checked): Checked {
  context.require300(at);
  if (base.type.kind !== 'array') fail(at, 'only an array has a length');
  const length = constant(INT, [base.type.length]);
  if (!(base.holds & HOLDS.effect)) return length;
  return context.make(at, { kind: 'sequence', type: INT, expressions: [base, length] }, [base]);
}
