// The model of the shader compiler: it walks the typed tree for one invocation at a time.
import type { Expression, FunctionDefinition, ShaderCode, Statement, Variable } from '../../../glsl/tree.ts';
import { type NumericType, sizeOf } from '../../../glsl/types.ts';
import { builtin } from './builtins.ts';
import { binary, componentwise, construct, type Operand, times, unary, type Value } from './operators.ts';
import { isExact, monotonic, nearest, type Scalar, subtract } from './scalars.ts';

export type Outcome =
  /** The outputs and built-in variables that the invocation touched, by name. */
  | { readonly kind: 'finished'; readonly outputs: ReadonlyMap<string, Value> }
  | { readonly kind: 'discarded' }
  /** A branch or an index depended on a value that has no one right answer, or a loop did not end. */
  | { readonly kind: 'unknown' };

/** The values of uniforms, inputs and built-in variables. One that has none is zeros. */
export type Inputs = (variable: Variable) => Value | undefined;

/** What an l-value names: some scalars of one variable. */
interface Reference {
  readonly storage: Scalar[];
  readonly positions: readonly number[];
}

/** How a statement ended, if not by running to its end. A value is what `return` gave. */
type Jump = 'break' | 'continue' | Value | undefined;

const MAX_ITERATIONS = 100_000;

class Stop extends Error {
  readonly kind: 'discarded' | 'unknown';

  constructor(kind: Stop['kind']) {
    super(kind);
    this.kind = kind;
  }
}

const zeros = (variable: Variable): Scalar[] => Array(sizeOf(variable.type)).fill(0);
const read = ({ storage, positions }: Reference): Value => positions.map((position) => storage[position]);

function write({ storage, positions }: Reference, value: Value): Value {
  for (const [i, position] of positions.entries()) storage[position] = value[i];
  return value;
}

class Invocation {
  /** No function is recursive, so a variable has one value at a time. */
  readonly variables = new Map<Variable, Scalar[]>();
  readonly #inputs: Inputs;
  #iterations = 0;

  constructor(inputs: Inputs) {
    this.#inputs = inputs;
  }

  #storageOf(variable: Variable): Scalar[] {
    if (!this.variables.has(variable)) this.variables.set(variable, this.#inputs(variable)?.slice() ?? zeros(variable));
    return this.variables.get(variable);
  }

  /** A scalar on which the invocation's course depends. */
  #decide(expression: Expression): number {
    const [value] = this.#evaluate(expression);
    if (!isExact(value)) throw new Stop('unknown');
    return value;
  }

  #operand(expression: Expression): Operand {
    return { type: expression.type as NumericType, value: this.#evaluate(expression) };
  }

  /** An expression that is no l-value gets storage of its own. */
  #locate(expression: Expression): Reference {
    if (expression.kind !== 'index' && expression.kind !== 'field' && expression.kind !== 'swizzle') {
      const isVariable = expression.kind === 'variable';
      const storage = isVariable ? this.#storageOf(expression.variable) : [...this.#evaluate(expression)];
      return { storage, positions: storage.map((_, i) => i) };
    }
    const { storage, positions } = this.#locate(expression.base);
    if (expression.kind === 'swizzle') return { storage, positions: expression.components.map((i) => positions[i]) };
    const size = sizeOf(expression.type);
    let first = 0;
    if (expression.kind === 'index') {
      first = Math.min(Math.max(this.#decide(expression.index) * size, 0), positions.length - size);
    } else if (expression.base.type.kind === 'struct') {
      for (const field of expression.base.type.fields.slice(0, expression.field)) first += sizeOf(field.type);
    }
    return { storage, positions: positions.slice(first, first + size) };
  }

  #evaluate(expression: Expression): Value {
    const type = expression.type as NumericType;
    switch (expression.kind) {
      case 'constant':
        return expression.values;
      case 'variable':
      case 'index':
      case 'field':
      case 'swizzle':
        return read(this.#locate(expression));
      case 'unary':
        return unary(expression.operator, this.#operand(expression.operand));
      case 'binary': {
        const { operator, left, right } = expression;
        if (operator === '&&') return this.#decide(left) ? this.#evaluate(right) : [0];
        if (operator === '||') return this.#decide(left) ? [1] : this.#evaluate(right);
        return binary(operator, this.#operand(left), this.#operand(right));
      }
      case 'assign': {
        // Section 5.8 has the left side evaluated first.
        const target = this.#locate(expression.target);
        const before = { type, value: read(target) };
        const right = this.#operand(expression.value);
        return write(target, expression.operator ? binary(expression.operator, before, right) : right.value);
      }
      case 'increment': {
        const target = this.#locate(expression.target);
        const before = read(target);
        const after = write(target, binary('+', { type, value: before }, { type, value: [expression.step] }));
        return expression.isPrefix ? after : before;
      }
      case 'conditional':
        return this.#evaluate(this.#decide(expression.condition) ? expression.ifTrue : expression.ifFalse);
      case 'sequence':
        return expression.expressions.map((each) => this.#evaluate(each)).at(-1);
      case 'construct':
        return construct(
          type,
          expression.args.map((arg) => this.#operand(arg)),
        );
      case 'call':
        return this.call(expression.callee, expression.args);
      case 'builtin': {
        const { name, args } = expression;
        const value =
          name === 'modf'
            ? this.#modf(args)
            : builtin(
                name,
                args.map((arg) => this.#operand(arg)),
              );
        return type.scalar === 'float' ? value.map(nearest) : value;
      }
    }
  }

  #modf([argument, target]: readonly Expression[]): Value {
    const value = this.#evaluate(argument);
    const whole = times(value.length, (i) => monotonic(Math.trunc, value[i]));
    return componentwise(subtract, value, write(this.#locate(target), whole));
  }

  /** Section 6.1.1: arguments are evaluated once, from left to right, and are copied in and out. */
  call({ parameters, returns, body }: FunctionDefinition, args: readonly Expression[]): Value {
    const passed = parameters.map(({ variable, direction }, i) => {
      const reference = this.#locate(args[i]);
      return { variable, direction, reference, value: direction === 'out' ? zeros(variable) : [...read(reference)] };
    });
    for (const { variable, value } of passed) this.variables.set(variable, value);
    const result = this.run([body]);
    for (const { variable, direction, reference } of passed) {
      if (direction !== 'in') write(reference, this.#storageOf(variable));
    }
    return typeof result === 'object' ? result : Array(sizeOf(returns)).fill(0);
  }

  run(statements: readonly Statement[]): Jump {
    for (const statement of statements) {
      const jump = this.#execute(statement);
      if (jump) return jump;
    }
  }

  #execute(statement: Statement): Jump {
    switch (statement.kind) {
      case 'block':
        return this.run(statement.statements);
      case 'declare': {
        const { variable, value } = statement;
        this.variables.set(variable, value ? [...this.#evaluate(value)] : zeros(variable));
        return;
      }
      case 'expression':
        this.#evaluate(statement.expression);
        return;
      case 'if': {
        const branch = this.#decide(statement.condition) ? statement.ifTrue : statement.ifFalse;
        return branch && this.#execute(branch);
      }
      case 'loop':
        return this.#loop(statement);
      case 'switch': {
        const selector = this.#decide(statement.selector);
        const { cases } = statement;
        const first = cases.find(({ labels }) => labels.includes(selector)) ?? cases.find((each) => each.isDefault);
        const jump = first && this.run(cases.slice(cases.indexOf(first)).flatMap((each) => each.statements));
        return jump === 'break' ? undefined : jump;
      }
      case 'break':
      case 'continue':
        return statement.kind;
      case 'discard':
        throw new Stop('discarded');
      case 'return':
        return statement.value ? this.#evaluate(statement.value) : [];
    }
  }

  #loop({ condition, step, body, testsFirst }: Extract<Statement, { kind: 'loop' }>): Jump {
    for (let tests = testsFirst; !tests || !condition || this.#decide(condition); tests = true) {
      if (++this.#iterations > MAX_ITERATIONS) throw new Stop('unknown');
      const jump = this.#execute(body);
      if (jump === 'break') return;
      if (typeof jump === 'object') return jump;
      if (step) this.#evaluate(step);
    }
  }
}

export function interpret(code: ShaderCode, inputs: Inputs): Outcome {
  const invocation = new Invocation(inputs);
  try {
    invocation.run(code.globals);
    invocation.call(code.main, []);
  } catch (error) {
    if (error instanceof Stop) return { kind: error.kind };
    throw error;
  }
  const outputs = [...invocation.variables].filter(([{ storage }]) => storage === 'out' || storage === 'builtin');
  return { kind: 'finished', outputs: new Map(outputs.map(([{ name }, value]) => [name, value])) };
}
