// Random expressions of a given type. Side effects stand only where the language fixes their order.
import type { NumericType, ScalarKind, StructType, Type } from '../../../glsl/types.ts';
import type { randomSource } from '../random.ts';
import { times } from './operators.ts';
import { BOOL, FLOAT, hasArray, INT, matrix, nameOf, UINT, vector } from './type-names.ts';

export type Random = ReturnType<typeof randomSource>;

export interface Declared {
  readonly name: string;
  readonly type: Type;
  readonly role: 'constant' | 'uniform' | 'input' | 'counter' | 'global' | 'local';
}

export interface Callable {
  readonly name: string;
  readonly returns: Type;
  readonly parameters: readonly { readonly type: Type; readonly direction: 'in' | 'out' | 'inout' }[];
  readonly isPure: boolean;
  /** About how many statements a call runs. */
  readonly cost: number;
}

export interface Scope {
  readonly random: Random;
  readonly version: 100 | 300;
  /** Whether to keep to the operations that have one right result. */
  readonly isExact: boolean;
  readonly structs: readonly StructType[];
  readonly functions: readonly Callable[];
  readonly variables: readonly Declared[];
  /** A pure function changes only its own variables. */
  readonly isPure: boolean;
  /** How often the loops around this place may run it. */
  readonly repeats: number;
  /** The cost of the function so far, which keeps both its run and its inlined code short. */
  readonly spent: { cost: number };
}

/** A way to write an expression, or false where it does not apply. It may still give up, with undefined. */
type Form = false | (() => string | undefined);

const MAX_COST = 600;

export function choose(random: Random, ...forms: Form[]): string {
  const possible = forms.filter((form) => form !== false);
  for (;;) {
    const text = random.pick(...possible)();
    if (text) return text;
  }
}

export function randomNumeric({ random, version }: Scope): NumericType {
  if (random.chance(0.12)) {
    const columns = random.int(2, 4);
    return matrix(columns, version === 300 ? random.int(2, 4) : columns);
  }
  const scalar = random.pick<ScalarKind>('float', 'float', 'int', 'int', 'bool', version === 300 ? 'uint' : 'float');
  return vector(scalar, random.pick(1, 1, 2, 3, 4));
}

/** GLSL ES 1.00 cannot assign, compare or return an array, so a value there never has one. */
export function randomType(scope: Scope, mayHaveArray = scope.version === 300): Type {
  const { random } = scope;
  const structs = scope.structs.filter((struct) => mayHaveArray || !hasArray(struct));
  const element = structs.length && random.chance(0.15) ? random.pick(...structs) : randomNumeric(scope);
  return mayHaveArray && random.chance(0.2) ? { kind: 'array', element, length: random.int(1, 4) } : element;
}

export function randomScalar({ random, version }: Scope, scalar: ScalarKind): number {
  if (scalar === 'bool') return random.int(0, 1);
  if (scalar === 'float') return random.chance(0.2) ? random.int(-1, 2) : random.int(-16, 16) / 4;
  const isLarge = version === 300 && random.chance(0.1);
  const value = isLarge ? random.pick(2 ** 31 - 1, -(2 ** 31) + 1, -1, random.int(0, 2 ** 32)) : random.int(-4, 9);
  return scalar === 'int' ? value | 0 : isLarge ? value >>> 0 : Math.abs(value);
}

const call = (name: string, ...args: string[]) => `${name}(${args.join(', ')})`;

function construct(type: Type, part: (type: Type) => string): string {
  if (type.kind === 'array') return call(nameOf(type), ...times(type.length, () => part(type.element)));
  if (type.kind === 'struct') return call(type.name, ...type.fields.map((field) => part(field.type)));
  const { scalar, columns, rows } = type as NumericType;
  const parts = columns > 1 ? times(columns, () => vector(scalar, rows)) : times(rows, () => vector(scalar));
  return call(nameOf(type), ...parts.map(part));
}

export function literal(scope: Scope, type: Type): string {
  if (type.kind !== 'numeric' || type.rows > 1) return construct(type, (part) => literal(scope, part));
  const value = randomScalar(scope, type.scalar);
  const text = { bool: `${value === 1}`, float: value.toFixed(2), int: `${value}`, uint: `${value}u` }[type.scalar];
  return value < 0 ? `(${text})` : text;
}

function contains(type: Type, wanted: Type, isWritten: boolean): boolean {
  if (nameOf(type) === nameOf(wanted)) return true;
  if (type.kind === 'array') return contains(type.element, wanted, isWritten);
  if (type.kind === 'struct') return type.fields.some((field) => contains(field.type, wanted, isWritten));
  if (type.kind !== 'numeric' || wanted.kind !== 'numeric') return false;
  const fits = type.rows > 1 && (!isWritten || wanted.rows <= type.rows);
  return fits && type.scalar === wanted.scalar && wanted.columns === 1;
}

/** WebGL 1 takes only constants and loop counters as indices. One that is not constant may be out of range. */
function index(scope: Scope, length: number, depth: number): string {
  const { random } = scope;
  const roles = scope.version === 100 ? ['counter'] : ['counter', 'input', 'uniform', 'local'];
  const bases = scope.variables.filter(({ type, role }) => nameOf(type) === 'int' && roles.includes(role));
  if (!bases.length || random.chance(0.4)) return `${random.int(0, length - 1)}`;
  const { name } = random.pick(...bases);
  if (scope.version === 100 || depth <= 0) return random.pick(name, `${name} - 1`, `${name} / 2`);
  const sum = `(${name} + ${pure(scope, INT, depth - 1)})`;
  return random.pick(sum, `${sum} & 3`, `uint(${sum}) % ${length}u`);
}

function descend(scope: Scope, text: string, type: Type, wanted: Type, isWritten: boolean, depth: number): string {
  const { random } = scope;
  const isVector = type.kind === 'numeric' && type.columns === 1 && type.rows > 1;
  if (nameOf(type) === nameOf(wanted) && !(isVector && random.chance(0.3))) return text;
  const into = (suffix: string, part: Type) => descend(scope, text + suffix, part, wanted, isWritten, depth);
  if (type.kind === 'array') return into(`[${index(scope, type.length, depth)}]`, type.element);
  if (type.kind === 'struct') {
    const field = random.pick(...type.fields.filter((each) => contains(each.type, wanted, isWritten)));
    return into(`.${field.name}`, field.type);
  }
  const { scalar, columns, rows } = type as NumericType;
  if (columns > 1) return into(`[${index(scope, columns, depth)}]`, vector(scalar, rows));
  const least = (wanted as NumericType).rows;
  if (least === 1 && random.chance(0.4)) return `${text}[${index(scope, rows, depth)}]`;
  const count = random.chance(0.85) ? least : random.int(least, isWritten ? rows : 4);
  const letters = [...random.pick('xyzw', 'rgba', 'stpq').slice(0, rows)];
  const take = () => (isWritten ? letters.splice(random.int(0, letters.length - 1), 1)[0] : random.pick(...letters));
  return into(`.${times(count, take).join('')}`, vector(scalar, count));
}

/** Part of a variable. Those declared last are preferred, so that values flow from one statement to the next. */
function access(scope: Scope, type: Type, depth: number, among = scope.variables, isWritten = false) {
  const candidates = among.filter((variable) => contains(variable.type, type, isWritten));
  if (!candidates.length) return undefined;
  const variable = scope.random.pick(...candidates, ...candidates.slice(-4));
  return descend(scope, variable.name, variable.type, type, isWritten, depth);
}

export const writable = (scope: Scope) =>
  scope.variables.filter(({ role }) => role === 'local' || (role === 'global' && !scope.isPure));

/** Keeps to what every invocation has in common, since the compiler treats that differently. */
export const uniformScope = (scope: Scope): Scope => ({
  ...scope,
  functions: [],
  variables: scope.variables.filter(({ role }) => role === 'uniform' || role === 'constant' || role === 'counter'),
});

export function invoke(scope: Scope, accepts: (callee: Callable) => boolean, depth: number): string | undefined {
  const isAffordable = ({ cost }: Callable) => scope.spent.cost + cost * scope.repeats < MAX_COST;
  const callee = scope.random.pick(...scope.functions.filter((each) => accepts(each) && isAffordable(each)));
  if (!callee) return undefined;
  scope.spent.cost += callee.cost * scope.repeats;
  // The order in which arguments are copied out is undefined, so no two of them are of one variable.
  let free = writable(scope);
  const args = callee.parameters.map(({ type, direction }) => {
    if (direction === 'in') return pure(scope, type, depth);
    const target = access(scope, type, depth, free, true);
    free = free.filter(({ name }) => name !== target?.match(/^\w+/)[0]);
    return target;
  });
  return args.includes(undefined) ? undefined : call(callee.name, ...args);
}

type Make = (type?: Type) => string;

function floatForms({ random, version, isExact }: Scope, type: NumericType, make: Make): Form[] {
  const { pick } = random;
  const isNew = version === 300;
  const either = () => make(pick(type, FLOAT));
  const positive = () => `(abs(${make()}) + 0.5)`;
  const unit = () => `clamp(${make()}, -0.75, 0.75)`;
  const size = random.int(2, 4);
  const inner = isNew ? size : type.rows;
  const other = vector('float', size);
  const exact: Form[] = [
    () => `(${make()} ${pick('+', '-', '*')} ${either()})`,
    () => `(${either()} ${pick('+', '-', '*')} ${make()})`,
    () => `(${make()} / ${pick('2.0', '4.0', '0.5', '(-8.0)')})`,
    () => call(pick('abs', 'sign', 'floor', 'ceil', 'fract', ...(isNew ? ['trunc', 'roundEven'] : [])), make()),
    () => pick(call('min', make(), either()), call('max', make(), either()), call('step', either(), make())),
    () => pick(call('clamp', make(), '-2.5', '3.0'), call('mod', make(), pick('2.0', '4.0', '(-0.5)'))),
    () => call('mix', make(), make(), isNew && random.chance() ? make(vector('bool', type.rows)) : either()),
    type.rows === 1 && (() => call('dot', make(other), make(other))),
    type.rows === 3 && (() => call('cross', make(), make())),
    type.rows > 1 && (() => `(${make(matrix(inner, type.rows))} * ${make(vector('float', inner))})`),
    type.rows > 1 && (() => `(${make(vector('float', inner))} * ${make(matrix(type.rows, inner))})`),
    () => pick(call('reflect', make(), make()), call('faceforward', make(), make(), make())),
  ];
  const inexact: Form[] = [
    () => `(${either()} / ${positive()})`,
    () => call(pick('sin', 'cos', 'atan', 'radians'), make()),
    () => call(pick('sqrt', 'inversesqrt', 'log', 'log2', 'normalize'), positive()),
    () => call(pick('exp', 'exp2', 'tan', 'asin', 'acos', ...(isNew ? ['sinh', 'tanh', 'atanh'] : [])), unit()),
    () => pick(call('pow', positive(), unit()), call('smoothstep', '-1.0', '2.0', make())),
    type.rows === 1 && (() => pick(call('length', make(other)), call('distance', make(other), make(other)))),
  ];
  return isExact ? exact : [...exact, () => choose(random, ...inexact), () => choose(random, ...inexact)];
}

function matrixForms({ random, version }: Scope, type: NumericType, make: Make): Form[] {
  const { columns, rows } = type;
  const inner = version === 300 ? random.int(2, 4) : rows;
  const other = random.int(2, 4);
  return [
    () => `(${make()} ${random.pick('+', '-')} ${make(random.pick(type, FLOAT))})`,
    () => random.pick(`(${make(FLOAT)} * ${make()})`, `(${make()} / 2.0)`),
    () => `(${make(matrix(inner, rows))} * ${make(matrix(columns, inner))})`,
    () => call('matrixCompMult', make(), make()),
    () => call(nameOf(type), make(random.pick(FLOAT, matrix(other, version === 300 ? inner : other)))),
    version === 300 && (() => call('transpose', make(matrix(rows, columns)))),
    version === 300 && (() => call('outerProduct', make(vector('float', rows)), make(vector('float', columns)))),
  ];
}

function integerForms({ random, version }: Scope, type: NumericType, make: Make): Form[] {
  const { pick } = random;
  const either = () => make(pick(type, vector(type.scalar)));
  const number = (value: number) => `${value}${type.scalar === 'uint' ? 'u' : ''}`;
  const divisor = () =>
    version === 300 && random.chance() ? `((${either()} & ${number(7)}) + ${number(1)})` : number(random.int(1, 9));
  const shift = () => pick(`${random.int(0, 31)}`, `(${make(INT)} & 31)`, `(${make(vector('uint', type.rows))} & 7u)`);
  const both: Form[] = [
    () => `(${make()} ${pick('+', '-', '*')} ${either()})`,
    () => `(${either()} ${pick('+', '-', '*')} ${make()})`,
    () => `(${make()} / ${divisor()})`,
  ];
  if (version === 100) return both;
  return [
    ...both,
    () => `(${make()} ${pick('&', '|', '^')} ${either()})`,
    () => `(${make()} ${pick('<<', '>>')} ${shift()})`,
    () => `(${type.scalar === 'int' ? `(${make()} & 0x7fffffff)` : make()} % ${divisor()})`,
    () => `(~${make()})`,
    () => pick(call(pick('min', 'max'), make(), either()), call('clamp', make(), number(1), number(6))),
    type.scalar === 'int' && (() => call(pick('abs', 'sign'), make())),
  ];
}

function booleanForms(scope: Scope, { rows }: NumericType, make: Make): Form[] {
  const { pick, int } = scope.random;
  const ordered = vector(pick('float', 'int', scope.version === 300 ? 'uint' : 'int'), rows);
  if (rows > 1) {
    const names = ['lessThan', 'lessThanEqual', 'greaterThan', 'greaterThanEqual', 'equal', 'notEqual'];
    return [
      () => call(pick(...names), make(ordered), make(ordered)),
      () => pick(call('not', make()), call(pick('equal', 'notEqual'), make(), make())),
    ];
  }
  const compare = () => `(${make(ordered)} ${pick('<', '>', '<=', '>=')} ${make(ordered)})`;
  const compared = randomType(scope);
  return [
    compare,
    compare,
    compare,
    () => `(${make(compared)} ${pick('==', '!=')} ${make(compared)})`,
    () => `(${make()} ${pick('&&', '||', '^^')} ${make()})`,
    () => `(!${make()})`,
    () => call(pick('any', 'all'), make(vector('bool', int(2, 4)))),
  ];
}

function numericForms(scope: Scope, type: NumericType, make: Make): Form[] {
  const { random } = scope;
  const { scalar, columns, rows } = type;
  if (columns > 1) return matrixForms(scope, type, make);
  const converted = (count: number) => {
    const from = randomNumeric(scope).scalar;
    const text = make(vector(from, count));
    return from === 'float' && scalar === 'uint' ? call('abs', text) : text;
  };
  const split = random.int(1, Math.max(rows - 1, 1));
  return [
    ...{ float: floatForms, int: integerForms, uint: integerForms, bool: booleanForms }[scalar](scope, type, make),
    scalar !== 'bool' && (() => `(${random.pick('-', '-', '+')}${make()})`),
    () => call(nameOf(type), converted(random.pick(1, rows, 4))),
    rows > 1 && (() => call(nameOf(type), converted(split), converted(rows - split))),
  ];
}

/** WebGL allows neither `?:` nor the comma operator on arrays, nor `?:` on structures. */
const isSelectable = (type: Type) => type.kind === 'numeric';

/** An expression with no side effects. */
export function pure(scope: Scope, type: Type, depth: number): string {
  const { random } = scope;
  const make: Make = (part = type) => pure(scope, part, depth - random.int(1, 2));
  if (depth <= 0) {
    const inputs = scope.variables.filter(({ role }) => role === 'input');
    const variable = random.maybe(0.85, () => access(scope, type, depth, random.chance(0.25) ? inputs : undefined));
    if (variable) return variable;
    return (type.kind === 'numeric' && type.rows === 1) || depth < -2 ? literal(scope, type) : construct(type, make);
  }
  const container = randomType(scope);
  return choose(
    random,
    ...(type.kind === 'numeric' ? numericForms(scope, type, make) : []),
    () => access(scope, type, depth),
    (type.kind !== 'numeric' || type.rows > 1) && (() => construct(type, make)),
    isSelectable(type) && (() => `(${make(BOOL)} ? ${make()} : ${make()})`),
    () => invoke(scope, ({ isPure, returns }) => isPure && nameOf(returns) === nameOf(type), depth - 1),
    contains(container, type, false) && (() => descend(scope, `(${make(container)})`, container, type, false, 0)),
  );
}

/** An assignment, increment or decrement of something of this type, if there is any. */
export function mutation(scope: Scope, type: Type, depth: number): string | undefined {
  const { random, version } = scope;
  const target = access(scope, type, depth - 1, writable(scope), true);
  if (!target) return undefined;
  const value = (of = type) => pure(scope, of, depth);
  if (type.kind !== 'numeric' || type.scalar === 'bool') return `${target} = ${value()}`;
  const either = () => value(random.pick(type, vector(type.scalar)));
  const isFloat = type.scalar === 'float';
  const hasBits = version === 300 && !isFloat;
  const step = random.pick('++', '--');
  const square = type.columns > 1 ? type.columns : type.rows;
  return choose(
    random,
    () => `${target} = ${value()}`,
    () => `${target} ${random.pick('+=', '-=')} ${either()}`,
    () =>
      `${target} *= ${isFloat && square > 1 && random.chance() ? value(matrix(square, square)) : value(vector(type.scalar))}`,
    () => `${target} /= ${nameOf(vector(type.scalar))}(${isFloat ? 4 : random.int(2, 5)})`,
    () => random.pick(`${target}${step}`, `${step}${target}`),
    hasBits && (() => `${target} ${random.pick('&=', '|=', '^=')} ${either()}`),
    hasBits && (() => `${target} ${random.pick('<<=', '>>=')} ${value(UINT)} % 5u`),
    hasBits && type.scalar === 'uint' && (() => `${target} %= ${either()} | 1u`),
  );
}

/** An expression that may have side effects. */
export function effectful(scope: Scope, type: Type, depth: number): string {
  if (depth <= 0) return pure(scope, type, 1);
  const { random } = scope;
  const make: Make = (part = type) => effectful(scope, part, depth - 1);
  const changed = () => {
    const text = mutation(scope, type, 1);
    return text && `(${text})`;
  };
  const called = () =>
    invoke(scope, ({ isPure, returns }) => (isPure || !scope.isPure) && nameOf(returns) === nameOf(type), 1);
  const isBoolean = nameOf(type) === 'bool';
  const ordered = random.pick(INT, FLOAT);
  return choose(
    random,
    () => pure(scope, type, 2),
    changed,
    called,
    called,
    isSelectable(type) && (() => `(${make(BOOL)} ? ${make()} : ${make()})`),
    !hasArray(type) && (() => `(${make(randomNumeric(scope))}, ${make()})`),
    isBoolean && (() => `(${make()} && ${make()})`),
    isBoolean && (() => `(${make()} || ${make()})`),
    isBoolean && (() => `(${make(ordered)} ${random.pick('<', '>')} ${literal(scope, ordered)})`),
  );
}
