// What a stage's inputs and outputs may be: sections 4.3 and 4.6 of both specifications.
import { fail, type Token } from '../diagnostics.ts';
import type { DeclaredVariable } from '../shader.ts';
import type { Type } from '../types.ts';
import type { Context } from './context.ts';
import { elementOf, isInteger, lengthOf, nameOf, structOf } from './type-rules.ts';

export function isVarying({ stage }: Context, storage: string | undefined): boolean {
  return storage === (stage === 'vertex' ? 'out' : 'in');
}

export function checkInputOrOutput(context: Context, at: Token, variable: DeclaredVariable): void {
  const { type, storage } = variable;
  const element = elementOf(type);
  const isBasic = (part: Type) =>
    part.kind === 'numeric' && (context.version === 100 ? part.scalar === 'float' : part.scalar !== 'bool');
  const refuse = (role: string) => fail(at, `${role} cannot be of type ${nameOf(type)}`);
  if (isVarying(context, storage)) {
    const struct = context.version === 300 && type.kind === 'struct' ? structOf(type) : undefined;
    const parts = struct?.fields.map((field) => field.type) ?? [element];
    if (!parts.every(isBasic)) refuse('a varying');
    if (parts.some(isInteger) && variable.interpolation !== 'flat') fail(at, 'a varying with integers must be flat');
  } else if (storage === 'in') {
    if (!isBasic(type)) refuse('an attribute');
  } else if (!isBasic(element) || (element.kind === 'numeric' && element.columns > 1)) refuse('an output');
}

export function checkCanBeInvariant(
  context: Context,
  at: Token,
  { name, storage, readOnlyAs }: DeclaredVariable,
): void {
  const isOutput = storage === 'out' || (storage === 'builtin' && !readOnlyAs);
  const isFragmentInput = isVarying(context, storage) || name === 'gl_FragCoord' || name === 'gl_PointCoord';
  if (!isOutput && !(context.version === 100 && isFragmentInput)) fail(at, 'the variable cannot be invariant');
}

/** GLSL ES 1.00, section 7.2, and GLSL ES 3.00, section 4.3.8.2. */
export function checkFragmentOutputs({ variables, options }: Context, end: Token): void {
  if (variables.get('gl_FragColor')?.isUsed && variables.get('gl_FragData')?.isUsed) {
    fail({ ...end, text: 'gl_FragData' }, 'a shader cannot use both it and gl_FragColor');
  }
  const outputs = [...variables.values()].filter(({ storage }) => storage === 'out');
  const owners: string[] = [];
  for (const { name, type, location, declaredAt = end } of outputs) {
    if (location === undefined && outputs.length > 1) fail(declaredAt, 'each of several outputs needs a location');
    const first = location ?? 0;
    const { maxDrawBuffers } = options.limits;
    if (first + lengthOf(type) > maxDrawBuffers) fail(declaredAt, `there are only ${maxDrawBuffers} draw buffers`);
    for (let buffer = first; buffer < first + lengthOf(type); buffer++) {
      if (owners[buffer]) fail(declaredAt, `location ${buffer} is taken by ${owners[buffer]}`);
      owners[buffer] = name;
    }
  }
}
