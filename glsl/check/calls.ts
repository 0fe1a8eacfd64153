// Constructors, and calls of functions.
import { fail, type Token } from '../diagnostics.ts';
import { foldFunction } from '../fold/functions.ts';
import { foldConstructor, type NumericConstant, toScalar } from '../fold/operators.ts';
import type { NumericType, Type } from '../types.ts';
import { checkAssignable } from './access.ts';
import { findBuiltin, isBuiltinName } from './builtin-functions.ts';
import { type Checked, type Context, constant, HOLDS, isConstant } from './context.ts';
import { checkConvertible } from './operators.ts';
import { arrayOf, hasArray, hasSampler, nameOf, scalarCount, VOID } from './type-rules.ts';

/** Checks the components that a numeric constructor is given (GLSL ES 3.00, section 5.4.2). */
function checkComponents(at: Token, type: NumericType, args: readonly Checked[]): void {
  const needed = type.columns * type.rows;
  let given = 0;
  for (const { type: source } of args) {
    if (source.kind !== 'numeric') fail(at, `cannot convert from ${nameOf(source)} to ${nameOf(type)}`);
    if (type.columns > 1 && source.columns > 1) {
      if (args.length > 1) fail(at, 'a matrix that is made from a matrix takes no other arguments');
      return;
    }
    if (given >= needed) fail(at, 'the constructor has too many arguments');
    given += source.columns * source.rows;
  }
  if (given !== 1 && given < needed) fail(at, `the constructor needs ${needed} components, not ${given}`);
}

export function checkConstructor(context: Context, at: Token, written: Type, args: Checked[]): Checked {
  const type = written.kind === 'array' && written.length === 0 ? arrayOf(at, written.element, args.length) : written;
  if (type === VOID || hasSampler(type)) fail(at, `${nameOf(type)} cannot be constructed`);
  if (args.length === 0) fail(at, 'the constructor has no arguments');
  if (type.kind === 'numeric') {
    checkComponents(at, type, args);
    if (args.every(isConstant)) return constant(type, foldConstructor(type, args as NumericConstant[]));
  } else if (type.kind === 'array' || type.kind === 'struct') {
    const count = type.kind === 'array' ? type.length : type.fields.length;
    if (args.length !== count) fail(at, `the constructor takes ${count} arguments, not ${args.length}`);
    for (const [index, argument] of args.entries()) {
      checkConvertible(at, argument.type, type.kind === 'array' ? type.element : type.fields[index].type);
    }
    if (args.every(isConstant) && !(context.version === 100 && hasArray(type))) {
      context.countFolded(at, scalarCount(type));
      return constant(
        type,
        args.flatMap(({ values }) => values),
      );
    }
  }
  return context.make(at, { kind: 'construct', type, args }, args);
}

/** GLSL ES 3.00, section 8.8. The offset is the last argument, or comes before a bias. */
function checkTexelOffset({ options: { limits } }: Context, at: Token, args: readonly Checked[]): void {
  const offset = args.findLast(({ type }) => type.kind === 'numeric' && type.scalar === 'int');
  if (offset?.kind !== 'constant') fail(at, 'the offset must be constant');
  const { minProgramTexelOffset: low, maxProgramTexelOffset: high } = limits;
  if (offset.values.some((value) => value < low || value > high)) fail(at, `the offset must be from ${low} to ${high}`);
}

export function checkCall(context: Context, at: Token, args: Checked[]): Checked {
  const meaning = context.lookUp(at.text);
  if (meaning && meaning.kind !== 'function') fail(at, 'not a function');
  const callee = meaning?.overloads.get(context.signatureOf(args));
  if (callee) {
    for (const [index, { direction }] of callee.parameters.entries()) {
      if (direction !== 'in') checkAssignable(at, args[index]);
    }
    context.usage.calls.push({ at, callee });
    const holds = HOLDS.dynamic | HOLDS.runtime | HOLDS.effect;
    return context.make(at, { kind: 'call', type: callee.returns, callee, args }, args, holds);
  }
  const builtin = findBuiltin(context, at.text, args);
  if (!builtin) {
    if (!meaning && !isBuiltinName(context, at.text)) {
      fail(at, 'no such function is declared, or built into this stage and version with these extensions');
    }
    fail(
      at,
      `no matching overloaded function takes (${args
        .slice(0, 16)
        .map(({ type }) => nameOf(type))
        .join(', ')})`,
    );
  }
  const { name, type } = builtin;
  let holds = args[0].type.kind === 'sampler' ? HOLDS.runtime : 0;
  if (name.endsWith('Offset')) checkTexelOffset(context, at, args);
  if (name === 'modf') {
    checkAssignable(at, args[1]);
    holds = HOLDS.runtime | HOLDS.effect;
  }
  const values = args.every(isConstant) && foldFunction(name, args as NumericConstant[]);
  if (values)
    return constant(
      type,
      values.map((value) => toScalar(type.scalar, value)),
    );
  return context.make(at, { kind: 'builtin', type, name, args }, args, holds);
}
