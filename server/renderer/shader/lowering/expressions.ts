import type { Executable } from '../../../../glsl/executable.ts';
import type { Expression, FunctionDefinition, Stage, Variable } from '../../../../glsl/tree.ts';
import { type StructType, scalarsOf, sizeOf, type Type } from '../../../../glsl/types.ts';
import type { Graph } from '../ir/graph.ts';
import type { Node } from '../ir/node.ts';
import { BUILTINS } from './builtins.ts';
import type { Flow, Scalars } from './flow.ts';
import { areEqual, arithmetic, compare, construct, numeric, type Typed, unary } from './operators.ts';
import { Place } from './places.ts';
import type { Storage } from './storage.ts';
import { isTextureFunction, sampleTexture } from './textures.ts';

type Of<Kind> = Extract<Expression, { kind: Kind }>;

const EXPRESSION_WORK = 8;

export interface Context {
  readonly executable: Executable;
  readonly stage: Stage;
  readonly graph: Graph;
  readonly flow: Flow;
  readonly storage: Storage;
  /** Builds a function's body, whose parameters have their values, and gives its result. */
  inline(callee: FunctionDefinition): Scalars;
}

export const temporary = (type: Type): Variable => ({ name: '', type, storage: 'local' });

/** Turns expressions into nodes. Side effects take place from left to right. */
export class Expressions {
  readonly #constants = new Map<Expression, Scalars>();

  constructor(private readonly context: Context) {}

  condition(expression: Expression): Node {
    return this.evaluate(expression)[0];
  }

  evaluate(expression: Expression): Scalars {
    const { graph, storage } = this.context;
    graph.spend(EXPRESSION_WORK);
    switch (expression.kind) {
      case 'constant':
        return this.#constant(expression);
      case 'variable':
      case 'index':
      case 'field':
      case 'swizzle':
        return storage.read(this.#place(expression), expression.type);
      case 'unary':
        return unary(expression.operator, this.#typed(expression.operand));
      case 'binary':
        return this.#binary(expression);
      case 'assign':
        return this.#assign(expression);
      case 'increment':
        return this.#increment(expression);
      case 'conditional': {
        const { type, condition, ifTrue, ifFalse } = expression;
        return this.#choose(
          type,
          this.condition(condition),
          () => this.evaluate(ifTrue),
          () => this.evaluate(ifFalse),
        );
      }
      case 'sequence':
        return expression.expressions.map((each) => this.evaluate(each)).at(-1) as Scalars;
      case 'construct':
        return construct(
          expression.type,
          expression.args.map((arg) => this.#typed(arg)),
        );
      case 'call':
        return this.#call(expression);
      case 'builtin':
        return this.#builtin(expression);
    }
  }

  #typed(expression: Expression): Typed {
    return { type: expression.type, scalars: this.evaluate(expression) };
  }

  #constant(expression: Of<'constant'>): Scalars {
    const { graph } = this.context;
    const { type, values } = expression;
    let scalars = this.#constants.get(expression);
    if (scalars) return scalars;
    graph.spend(EXPRESSION_WORK * values.length);
    scalars = scalarsOf(type).map((kind, i) =>
      kind === 'float' ? graph.float(values[i]) : graph.int(kind === 'bool' ? -values[i] : values[i]),
    );
    this.#constants.set(expression, scalars);
    return scalars;
  }

  #place(expression: Expression): Place {
    const size = sizeOf(expression.type);
    switch (expression.kind) {
      case 'variable':
        return new Place(expression.variable, size);
      case 'swizzle':
        return this.#place(expression.base).swizzled(expression.components);
      case 'field': {
        const before = (expression.base.type as StructType).fields.slice(0, expression.field);
        return this.#place(expression.base).part(
          before.reduce((sum, { type }) => sum + sizeOf(type), 0),
          size,
        );
      }
      case 'index': {
        const { base, index } = expression;
        return this.#place(base).element(this.evaluate(index)[0], numeric(index).scalar === 'int', size);
      }
      default:
        return new Place(this.evaluate(expression), size);
    }
  }

  #choose(type: Type, condition: Node, ifTrue: () => Scalars, ifFalse: () => Scalars): Scalars {
    const { flow } = this.context;
    const result = temporary(type);
    const giving = (side: () => Scalars) => (): void => {
      const value = side();
      flow.values.set(result, value);
    };
    flow.branch(condition, giving(ifTrue), giving(ifFalse));
    const value = flow.values.get(result) as Scalars;
    flow.values.delete(result);
    return value;
  }

  #binary({ operator, type, left, right }: Of<'binary'>): Scalars {
    const { graph } = this.context;
    const a = this.#typed(left);
    if (operator === '&&')
      return this.#choose(
        type,
        a.scalars[0],
        () => this.evaluate(right),
        () => [graph.false],
      );
    if (operator === '||')
      return this.#choose(
        type,
        a.scalars[0],
        () => [graph.true],
        () => this.evaluate(right),
      );
    const b = this.#typed(right);
    switch (operator) {
      case '^^':
        return [a.scalars[0].xor(b.scalars[0])];
      case '==':
        return [areEqual(a, b)];
      case '!=':
        return [areEqual(a, b).not()];
      case '<':
      case '>':
      case '<=':
      case '>=':
        return [compare(operator, numeric(a).scalar, a.scalars[0], b.scalars[0])];
      default:
        return arithmetic(operator, a, b);
    }
  }

  #assign({ operator, type, target, value }: Of<'assign'>): Scalars {
    const { storage } = this.context;
    const place = this.#place(target);
    const given = this.#typed(value);
    const scalars = operator
      ? arithmetic(operator, { type, scalars: storage.read(place, type) }, given)
      : given.scalars;
    storage.write(place, scalars);
    return scalars;
  }

  #increment({ step, isPrefix, type, target }: Of<'increment'>): Scalars {
    const { storage } = this.context;
    const place = this.#place(target);
    const old = storage.read(place, type);
    const stepped = old.map((each) =>
      numeric(target).scalar === 'float' ? each.add(step) : each.applyInt('intAdd', step),
    );
    storage.write(place, stepped);
    return isPrefix ? stepped : old;
  }

  /** Section 6.1.1. */
  #call({ callee, args }: Of<'call'>): Scalars {
    const { flow, storage, inline } = this.context;
    const passed = callee.parameters.map(({ variable, direction }, i) => {
      const place = direction === 'in' ? undefined : this.#place(args[i]);
      if (!place) return { variable, place, value: this.evaluate(args[i]) };
      return {
        variable,
        place,
        value: direction === 'out' ? storage.zeros(variable) : storage.read(place, variable.type),
      };
    });
    for (const { variable, value } of passed) flow.values.set(variable, value);
    const result = inline(callee);
    for (const { variable, place } of passed) {
      if (place) storage.write(place, flow.values.get(variable) as Scalars);
      flow.values.delete(variable);
    }
    return result;
  }

  #builtin({ name, type, args }: Of<'builtin'>): Scalars {
    const { executable, stage, storage } = this.context;
    if (name === 'modf') {
      const value = this.evaluate(args[0]);
      const whole = value.map((each) => each.apply('trunc'));
      storage.write(this.#place(args[1]), whole);
      return value.map((each, i) => each.sub(whole[i]));
    }
    const values = args.map((arg) => this.#typed(arg));
    return isTextureFunction(name)
      ? sampleTexture(executable, stage, name, values, sizeOf(type))
      : BUILTINS[name](...values);
  }
}
