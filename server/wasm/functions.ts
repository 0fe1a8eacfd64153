// Functions of any parameters and results: their types, their bodies, and calls of them.
import { Body, emit } from './body.ts';
import { type Code, vector } from './encoding.ts';
import { declare, type Value, type ValueClass } from './value.ts';

/**
 * The classes of a function's parameters and results, such as `{ params: [I32, F32x4], results: [F32x4] } as const`.
 */
export interface Signature {
  readonly params: readonly ValueClass[];
  readonly results: readonly ValueClass[];
}

type Instance<Class> = Class extends ValueClass<infer T> ? T : never;
type Values<Classes extends readonly ValueClass[]> = { -readonly [I in keyof Classes]: Instance<Classes[I]> };
type Operands<Classes extends readonly ValueClass[]> = {
  -readonly [I in keyof Classes]: Instance<Classes[I]> | number;
};

/** Generates a function's statements, and returns the results that it has if it runs to its end. */
export type FunctionGenerator<S extends Signature> = (...params: Values<S['params']>) => Operands<S['results']>;

/** Emits a call of a function, and returns its results in variables. */
export type Call<S extends Signature> = (...args: Operands<S['params']>) => Values<S['results']>;

const FUNCTION_TYPE = 0x60;

export const functionType = ({ params, results }: Signature): Code => [
  FUNCTION_TYPE,
  vector(params.map(({ type }) => type)),
  vector(results.map(({ type }) => type)),
];

/** Leaves values on WebAssembly's stack. `what` names them in an error. */
function push(classes: readonly ValueClass[], operands: readonly (Value | number)[], what: string): void {
  if (operands.length !== classes.length)
    throw new Error(`${what}: expected ${classes.length}, got ${operands.length}`);
  emit(operands.map((operand, i) => (typeof operand === 'number' ? classes[i].of(operand) : operand).code));
}

export function generateBody<S extends Signature>(name: string, signature: S, generate: FunctionGenerator<S>): Body {
  const body = new Body();
  body.record(() => {
    const params = signature.params.map((Class) => declare(Class)) as Values<S['params']>;
    push(signature.results, generate(...params), `the results of ${name}`);
  });
  return body;
}

/** `indexOf` is asked for the function's index when the module is encoded. */
export function caller<S extends Signature>(name: string, signature: S, indexOf: () => number): Call<S> {
  return (...args) => {
    push(signature.params, args, `the arguments of ${name}`);
    Body.current.writeCall(indexOf);
    // The results are on the stack, with the last on top. So each is stored in a variable by keeping an expression that
    // has no code of its own.
    const results = signature.results.toReversed().map((Class) => new Class([]).keep());
    return results.reverse() as Values<S['results']>;
  };
}
