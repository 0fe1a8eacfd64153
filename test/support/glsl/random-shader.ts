// Seeded random shaders whose invocations take different paths. Each statement has a line of its own, for the shrinker.
import type { Stage } from '../../../glsl/tree.ts';
import type { NumericType, StructType, Type } from '../../../glsl/types.ts';
import { randomSource } from '../random.ts';
import { times } from './operators.ts';
import {
  type Callable,
  choose,
  type Declared,
  effectful,
  invoke,
  literal,
  mutation,
  pure,
  randomNumeric,
  randomScalar,
  randomType,
  type Scope,
  uniformScope,
  writable,
} from './random-expressions.ts';
import type { ShaderCase } from './shader-case.ts';
import { BOOL, declaration, hasArray, INT, leavesOf, nameOf, vector } from './type-names.ts';

/** A place for a statement. */
interface Place extends Scope {
  readonly newName: (prefix: string) => string;
  readonly returns: Type;
  readonly mayDiscard: boolean;
  readonly mayBreak: boolean;
  readonly mayContinue: boolean;
  readonly nesting: number;
}

const VOID: Type = { kind: 'void' };
const MAX_NESTING = 4;
const [WIDTH, HEIGHT] = [9, 7];

const indent = (text: string) => text.replace(/^/gm, '  ');
const braces = (head: string, body: string, tail = '') => `${head} {\n${indent(body)}\n}${tail}`.trimStart();
const withVariables = <T extends Scope>(scope: T, ...more: Declared[]): T => ({
  ...scope,
  variables: [...scope.variables, ...more],
});

/** Adds a value to the results. Integers go into a hash, so that their order counts too. */
function observe(scope: Scope, text: string, { scalar, columns, rows }: NumericType): string {
  const { random, version } = scope;
  if (columns > 1) {
    const weights = times(columns, (i) => `${i + 1}.0`).join(', ');
    return observe(scope, `(${text} * vec${columns}(${weights}))`, vector('float', rows));
  }
  const first = random.int(0, 4 - rows);
  const part = 'xyzw'.slice(first, first + rows);
  if (scalar === 'float') return `result${random.int(0, 1)}.${part} += ${text};`;
  if (version === 100) return `result${random.int(2, 3)}.${part} += ${nameOf(vector('float', rows))}(${text});`;
  if (scalar === 'uint') return `result3.${part} = result3.${part} * 33u + ${text};`;
  return `result2.${part} = result2.${part} * 31 + ${nameOf(vector('int', rows))}(${text});`;
}

const observeAll = (scope: Scope, variables: readonly Declared[]) =>
  variables.flatMap(({ name, type }) => leavesOf(name, type)).map(({ name, type }) => observe(scope, name, type));

/** True for some invocations and false for others, more often than a random expression is. */
function divergent(scope: Scope): string {
  const { pick, int } = scope.random;
  const counter = pick('0', ...scope.variables.filter(({ role }) => role === 'counter').map(({ name }) => name));
  return `${pick('x', 'y', 'x - y', 'x * y / 4')} ${pick('+', '-')} ${counter} ${pick('<', '>', '==', '!=')} ${int(0, 6)}`;
}

const condition = (scope: Scope) =>
  choose(
    scope.random,
    () => divergent(scope),
    () => `${divergent(scope)} ${scope.random.pick('&&', '||')} ${effectful(scope, BOOL, 2)}`,
    () => pure(scope, BOOL, 2),
    () => pure(uniformScope(scope), BOOL, 1),
    () => effectful(scope, BOOL, 2),
  );

const returnStatement = (place: Place) =>
  place.returns.kind === 'void' ? 'return;' : `return ${pure(place, place.returns, 2)};`;

function jump(place: Place): string {
  const { random } = place;
  return choose(
    random,
    place.mayBreak && (() => 'break;'),
    place.mayContinue && (() => 'continue;'),
    () => random.maybe(0.4, () => returnStatement(place)),
    place.mayDiscard && (() => random.maybe(0.15, () => 'discard;')),
  );
}

/** Leaving `main` or discarding would hide the rest of the shader if most invocations did it. */
function guardedJump(place: Place): string {
  const text = jump(place);
  const isFinal = text === 'discard;' || text === 'return;';
  const guard = isFinal ? `x + y * 2 == ${place.random.int(2, 16)}` : condition(place);
  return `if (${guard}) ${text}`;
}

function ifStatement(place: Place): string {
  const { random } = place;
  const branch = () => {
    const body = block(place, random.int(1, 3));
    return place.nesting > 1 && random.chance(0.25) ? `${body}\n${jump(place)}` : body;
  };
  const first = braces(`if (${condition(place)})`, branch());
  return random.chance() ? first : `${first}\n${braces('else', branch())}`;
}

function loop(place: Place): string {
  const { random, version } = place;
  const name = place.newName('i');
  const count = random.int(1, 4);
  const inside: Place = {
    ...withVariables(place, { name, type: INT, role: 'counter' }),
    repeats: place.repeats * count,
    mayBreak: true,
    mayContinue: true,
  };
  const body = block(inside, random.int(2, 4));
  const bound = () => `(${pure(random.chance(0.3) ? uniformScope(place) : place, INT, 1)} & 3)`;
  const counted = (text: string) => braces('', `int ${name} = 0;\n${text}`);
  const isFree = version === 300;
  return choose(
    random,
    () => braces(`for (int ${name} = 0; ${name} < ${count}; ${random.pick(`${name}++`, `++${name}`)})`, body),
    () => braces(`for (int ${name} = ${2 * count}; ${name} > 0; ${name} -= 2)`, body),
    isFree &&
      (() => braces(`for (int ${name} = 0; ${name} <= ${bound()}; ${name}++, ${effectful(inside, INT, 1)})`, body)),
    isFree && (() => braces(`for (int ${name} = x & 3; ${name} < ${count}; ${name}++)`, body)),
    isFree && (() => counted(braces(`while (${name}++ < ${count} && (${condition(inside)}))`, body))),
    isFree && (() => counted(braces(`while (bool ${place.newName('more')} = ${name}++ < ${bound()})`, body))),
    isFree && (() => counted(braces('do', body, ` while (++${name} < ${bound()});`))),
    isFree && (() => counted(braces('for (;;)', `if (${name}++ > ${bound()}) break;\n${body}`))),
  );
}

function switchStatement(place: Place): string {
  const { random } = place;
  const suffix = random.pick('', '', 'u');
  const labels = ['default:', ...times(5, (i) => `case ${i}${suffix}:`)];
  const inside = { ...place, mayBreak: true };
  const cases = times(random.int(1, 4), () => {
    const heads = labels.splice(random.int(0, labels.length - 1), labels.length > 4 ? random.int(1, 2) : 1);
    const ending = random.pick('', '\nbreak;', '\nbreak;', place.mayContinue ? '\ncontinue;' : '');
    return `${heads.join('\n')}\n${indent(braces('', block(inside, random.int(1, 2))) + ending)}`;
  });
  const value = random.pick('x', 'y', pure(uniformScope(place), INT, 1), effectful(place, INT, 2));
  return braces(`switch (${suffix ? `uint(${value}) % 5u` : `${value} & 3`})`, cases.join('\n'));
}

function statement(place: Place): string {
  const { random } = place;
  const nests = place.nesting < MAX_NESTING && place.repeats <= 16 && random.chance(1 - place.nesting / 5);
  const inner = { ...place, nesting: place.nesting + 1 };
  const ended = (text: string | undefined) => text && `${text};`;
  const assignment = () => {
    const { type } = random.pick(...writable(place), { type: INT } as Declared);
    const isWhole = random.chance() && (place.version === 300 || !hasArray(type));
    return ended(mutation(place, isWhole ? type : randomNumeric(place), random.int(0, 3)));
  };
  const observed = randomNumeric(place);
  return choose(
    random,
    assignment,
    assignment,
    assignment,
    () => ended(effectful(place, randomNumeric(place), 2)),
    () => ended(invoke(place, ({ isPure }) => !isPure && !place.isPure, 1)),
    !place.isPure && (() => observe(place, pure(place, observed, 3), observed)),
    () => guardedJump(place),
    nests && (() => ifStatement(inner)),
    nests && (() => ifStatement(inner)),
    nests && (() => loop(inner)),
    nests && (() => loop(inner)),
    nests && place.version === 300 && (() => switchStatement(inner)),
  );
}

/** `ending` sees the block's variables. */
function block(outer: Place, length: number, ending = (_: Place): string[] => []): string {
  const { random } = outer;
  const [lines, locals]: [string[], Declared[]] = [[], []];
  for (let i = 0; i < length; i++) {
    outer.spent.cost += outer.repeats;
    if (random.chance(0.35)) {
      const place = withVariables(outer, ...locals);
      // WebGL makes a variable that has no initialiser zeros.
      const isBare = random.chance(0.15);
      const type = randomType(place, isBare || place.version === 300);
      const name = outer.newName('v');
      const value = () => (random.chance(0.2) ? pure(uniformScope(place), type, 2) : effectful(place, type, 2));
      lines.push(`${declaration(type, name)}${isBare ? '' : ` = ${value()}`};`);
      locals.push({ name, type, role: 'local' });
    }
    lines.push(statement(withVariables(outer, ...locals)));
  }
  const observed = outer.isPure ? [] : observeAll(outer, locals);
  return [...lines, ...observed, ...ending(withVariables(outer, ...locals))].join('\n');
}

function randomFunction(global: Place): { callable: Callable; text: string } {
  const { random } = global;
  const isPure = random.chance(0.4);
  const returns = random.pick(randomType(global), INT, BOOL, vector('float'), isPure ? randomNumeric(global) : VOID);
  const parameters = times(random.int(isPure ? 1 : 0, 3), () => ({
    name: global.newName('p'),
    type: randomType(global),
    direction: isPure ? ('in' as const) : random.pick<'in' | 'out' | 'inout'>('in', 'out', 'inout'),
    role: 'local' as const,
  }));
  const place: Place = {
    ...withVariables(global, ...parameters),
    isPure,
    returns,
    mayDiscard: global.mayDiscard && !isPure,
    spent: { cost: 1 },
    nesting: 1,
  };
  // An `out` parameter starts undefined.
  const outputs = parameters.filter(({ direction }) => direction === 'out');
  const starts = outputs.map(({ name, type }) => `${name} = ${pure({ ...global, spent: place.spent }, type, 1)};`);
  const body = block(place, random.int(1, 4), (last) => [returnStatement(last)]);
  const name = global.newName('f');
  const list = parameters.map((each) => `${each.direction} ${declaration(each.type, each.name)}`).join(', ');
  return {
    callable: { name, returns, parameters, isPure, cost: place.spent.cost },
    text: braces(`${nameOf(returns)} ${name}(${list})`, [...starts, body].join('\n')),
  };
}

const members = (fields: StructType['fields'], qualifier = () => '') =>
  fields.map(({ name, type }) => `${qualifier()}${declaration(type, name)};`).join('\n');

/** A uniform block, and the variables through which a shader reads it. */
function randomBlock(place: Place): { variables: Declared[]; text: string } {
  const { random } = place;
  const fields = times(random.int(1, 4), () => ({ name: place.newName('m'), type: randomType(place) }));
  const instance = place.newName('block');
  const name = instance.replace('b', 'B');
  const order = () => random.pick('', '', 'layout(row_major) ', 'layout(column_major) ');
  const head = `layout(std140${random.pick('', ', row_major')}) uniform ${name}`;
  const prefix = random.pick('', `${instance}.`);
  return {
    variables: fields.map((field) => ({ name: prefix + field.name, type: field.type, role: 'uniform' })),
    text: braces(head, members(fields, order), prefix ? ` ${instance};` : ';'),
  };
}

export function randomShader(seed: number, version: 100 | 300, stage: Stage): ShaderCase {
  const random = randomSource(seed * 4 + (version === 300 ? 2 : 0) + (stage === 'vertex' ? 1 : 0));
  let names = 0;
  const [structs, functions, variables]: [StructType[], Callable[], Declared[]] = [[], [], []];
  const global: Place = {
    ...{ random, version, structs, functions, variables, isExact: random.chance(0.6), isPure: false },
    ...{ repeats: 1, spent: { cost: 0 }, nesting: 0, returns: VOID },
    ...{ mayDiscard: stage === 'fragment', mayBreak: false, mayContinue: false },
    newName: (prefix) => `${prefix}${names++}`,
  };
  const parts: string[] = [];
  const declare = (role: Declared['role'], type: Type, name = global.newName(role[0])) => {
    const qualifier = { uniform: 'uniform ', constant: 'const ' }[role] ?? '';
    const hasValue = role === 'constant' || (role === 'global' && (version === 300 || !hasArray(type)));
    parts.push(`${qualifier}${declaration(type, name)}${hasValue ? ` = ${literal(global, type)}` : ''};`);
    variables.push({ name, type, role });
  };

  times(random.int(0, 2), () => {
    const fields = times(random.int(1, 3), () => ({ name: global.newName('m'), type: randomType(global, true) }));
    const struct: StructType = { kind: 'struct', name: global.newName('S'), fields };
    parts.push(braces(`struct ${struct.name}`, members(fields), ';'));
    structs.push(struct);
  });
  times(random.int(0, 2), () => declare('constant', randomType(global)));
  declare('uniform', INT);
  times(random.int(1, 4), () => declare('uniform', randomType(global, true)));
  times(version === 300 ? random.int(0, 2) : 0, () => {
    const { variables: fields, text } = randomBlock(global);
    parts.push(text);
    variables.push(...fields);
  });
  times(random.int(2, 5), () => declare('global', randomType(global, true)));
  declare('input', INT, 'x');
  declare('input', INT, 'y');
  declare('input', vector('float', 4), 'position');
  times(random.int(0, 4), () => {
    const { callable, text } = randomFunction(global);
    parts.push(text);
    functions.push(callable);
  });

  const start = ['x = int(cell.x);', 'y = int(cell.y);', 'position = vec4(cell - 3.0, cell.yx * 0.5 - cell);'];
  const globals = variables.filter(({ role }) => role === 'global');
  const body = block(global, random.int(4, 8), () => observeAll(global, globals));
  parts.push(braces('void main()', [...start, body].join('\n')));

  const uniforms = variables
    .filter(({ role }) => role === 'uniform')
    .flatMap(({ name, type }) => leavesOf(name, type))
    .map(({ name, type }) => [name, times(type.columns * type.rows, () => randomScalar(global, type.scalar))]);
  return {
    version,
    stage,
    width: WIDTH,
    height: HEIGHT,
    body: parts.join('\n'),
    uniforms: Object.fromEntries(uniforms),
  };
}
