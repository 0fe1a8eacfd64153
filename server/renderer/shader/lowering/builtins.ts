// The built-in functions of GLSL ES 3.00, sections 8.1 to 8.7 and 8.9. The texture functions and modf are elsewhere.
import type { Node } from '../ir/node.ts';
import type { Scalars } from './flow.ts';
import { compare, componentwise, dot, numeric, type Relation, range, type Typed } from './operators.ts';
import { atan, cos, exp, exp2, log, log2, pow, sin } from './transcendental.ts';

type Builtin = (...args: Typed[]) => Scalars;

const onScalars =
  (operate: (...values: Scalars[]) => Scalars): Builtin =>
  (...args) =>
    operate(...args.map(({ scalars }) => scalars));

const each = (operate: (...components: Node[]) => Node): Builtin =>
  onScalars((...values) => componentwise(values, operate));

/** A function that depends on the kind of one argument's scalars. */
const byKind =
  (operations: Partial<Record<string, (...components: Node[]) => Node>>, deciding = 0): Builtin =>
  (...args) =>
    each(operations[numeric(args[deciding]).scalar] as (...components: Node[]) => Node)(...args);

const relation =
  (operator: Relation): Builtin =>
  (...args) =>
    each((a, b) => compare(operator, numeric(args[0]).scalar, a, b))(...args);

const length = (vector: Scalars): Node => (vector.length === 1 ? vector[0].abs() : dot(vector, vector).sqrt());
const scaled = (vector: Scalars, factor: Node): Node[] => vector.map((component) => component.mul(factor));
const minus = (a: Scalars, b: Scalars): Node[] => a.map((component, i) => component.sub(b[i]));
const otherSide = (x: Node): Node => x.subFrom(1).mul(x.add(1)).sqrt();

function smoothstep(low: Node, high: Node, x: Node): Node {
  const t = x.sub(low).div(high.sub(low)).clamp(0, 1);
  return t.mul(t).mul(t.add(t).subFrom(3));
}

function tanh(x: Node): Node {
  const decay = exp(x.abs().mul(-2));
  return decay.subFrom(1).div(decay.add(1)).xor(x.signBit());
}

function refract(incident: Scalars, normal: Scalars, [eta]: Scalars): Scalars {
  const cosine = dot(normal, incident);
  const k = eta.mul(eta).mul(cosine.mul(cosine).subFrom(1)).subFrom(1);
  const bent = minus(scaled(incident, eta), scaled(normal, eta.mul(cosine).add(k.sqrt())));
  return bent.map((component) => component.andNot(k.lt(0)));
}

/** A square matrix without one column and one row. */
function minor(matrix: Scalars, column: number, row: number): Scalars {
  const size = Math.sqrt(matrix.length);
  return matrix.filter((_, i) => Math.floor(i / size) !== column && i % size !== row);
}

function cofactor(matrix: Scalars, column: number, row: number): Node {
  const value = determinant(minor(matrix, column, row));
  return (column + row) % 2 ? value.neg() : value;
}

function determinant(matrix: Scalars): Node {
  if (matrix.length === 1) return matrix[0];
  const cofactors = range(Math.sqrt(matrix.length)).map((row) => cofactor(matrix, 0, row));
  return dot(cofactors, matrix);
}

function inverse(matrix: Scalars): Scalars {
  const size = Math.sqrt(matrix.length);
  const adjugate = matrix.map((_, i) => cofactor(matrix, i % size, Math.floor(i / size)));
  return scaled(adjugate, determinant(matrix).inverse());
}

function transpose(matrix: Typed): Scalars {
  const { columns, rows } = numeric(matrix);
  return matrix.scalars.map((_, i) => matrix.scalars[(i % columns) * rows + Math.floor(i / columns)]);
}

const pack = (toBits: (value: Node) => Node): Builtin =>
  onScalars(([x, y]) => [toBits(x).applyInt('and', 0xffff).or(toBits(y).applyInt('shl', 16))]);

const unpack = (shift: 'shr' | 'shrUnsigned', fromBits: (bits: Node) => Node): Builtin =>
  onScalars(([word]) => [word.applyInt('shl', 16), word].map((high) => fromBits(high.applyInt(shift, 16))));

const quantised = (value: Node, low: number, highest: number): Node =>
  value.clamp(low, 1).mul(highest).apply('nearest').apply('toInt');

const same = onScalars((value) => value);

// biome-ignore format: one function to a line
export const BUILTINS: Readonly<Record<string, Builtin>> = {
  radians: each((x) => x.mul(Math.PI / 180)),
  degrees: each((x) => x.mul(180 / Math.PI)),
  sin: each(sin),
  cos: each(cos),
  tan: each((x) => sin(x).div(cos(x))),
  asin: each((x) => atan(x, otherSide(x))),
  acos: each((x) => atan(otherSide(x), x)),
  atan: each((y, x = y.graph.float(1)) => atan(y, x)),
  sinh: each((x) => exp(x).sub(exp(x.neg())).mul(0.5)),
  cosh: each((x) => exp(x).add(exp(x.neg())).mul(0.5)),
  tanh: each(tanh),
  asinh: each((x) => log(x.abs().add(x.mul(x).add(1).sqrt())).xor(x.signBit())),
  acosh: each((x) => log(x.add(x.sub(1).mul(x.add(1)).sqrt()))),
  atanh: each((x) => log(x.add(1).div(x.subFrom(1))).mul(0.5)),

  pow: each(pow),
  exp: each(exp),
  log: each(log),
  exp2: each(exp2),
  log2: each(log2),
  sqrt: each((x) => x.sqrt()),
  inversesqrt: each((x) => x.sqrt().inverse()),

  abs: byKind({ float: (x) => x.abs(), int: (x) => x.apply('intAbs') }),
  sign: byKind({ float: (x) => x.gt(0).and(1).or(x.lt(0).and(-1)), int: (x) => x.applyInt('intMax', -1).applyInt('intMin', 1) }),
  floor: each((x) => x.floor()),
  trunc: each((x) => x.apply('trunc')),
  round: each((x) => x.apply('nearest')),
  roundEven: each((x) => x.apply('nearest')),
  ceil: each((x) => x.apply('ceil')),
  fract: each((x) => x.sub(x.floor())),
  mod: each((x, y) => x.sub(y.mul(x.div(y).floor()))),
  // Graphics processors return the operand that is not NaN. These operations return the first, so the operand that is
  // more likely to be a plain bound goes first.
  min: byKind({ float: (x, y) => (x.isVarying ? y.min(x) : x.min(y)), int: (x, y) => x.apply('intMin', y), uint: (x, y) => x.apply('uintMin', y) }),
  max: byKind({ float: (x, y) => (x.isVarying ? y.max(x) : x.max(y)), int: (x, y) => x.apply('intMax', y), uint: (x, y) => x.apply('uintMax', y) }),
  clamp: byKind({ float: (x, low, high) => x.clamp(low, high), int: (x, low, high) => x.apply('intMax', low).apply('intMin', high), uint: (x, low, high) => x.apply('uintMax', low).apply('uintMin', high) }),
  mix: byKind({ float: (x, y, a) => x.mul(a.subFrom(1)).add(y.mul(a)), bool: (x, y, a) => a.select(y, x) }, 2),
  step: each((edge, x) => x.lt(edge).select(0, 1)),
  smoothstep: each(smoothstep),
  isnan: each((x) => x.apply('ne', x)),
  isinf: each((x) => x.abs().eq(Number.POSITIVE_INFINITY)),
  floatBitsToInt: same,
  floatBitsToUint: same,
  intBitsToFloat: same,
  uintBitsToFloat: same,

  packSnorm2x16: pack((x) => quantised(x, -1, 32767)),
  packUnorm2x16: pack((x) => quantised(x, 0, 65535)),
  packHalf2x16: pack((x) => x.apply('toHalf')),
  unpackSnorm2x16: unpack('shr', (bits) => bits.apply('fromInt').div(32767).max(-1)),
  unpackUnorm2x16: unpack('shrUnsigned', (bits) => bits.apply('fromInt').div(65535)),
  unpackHalf2x16: unpack('shrUnsigned', (bits) => bits.apply('fromHalf')),

  length: onScalars((x) => [length(x)]),
  distance: onScalars((a, b) => [length(minus(a, b))]),
  dot: onScalars((a, b) => [dot(a, b)]),
  cross: onScalars((a, b) => [1, 2, 0].map((i) => a[i].mul(b[(i + 1) % 3]).sub(b[i].mul(a[(i + 1) % 3])))),
  normalize: onScalars((x) => scaled(x, length(x).inverse())),
  faceforward: onScalars((normal, incident, reference) => normal.map((n) => dot(reference, incident).lt(0).select(n, n.neg()))),
  reflect: onScalars((incident, normal) => minus(incident, scaled(normal, dot(normal, incident).mul(2)))),
  refract: onScalars(refract),

  matrixCompMult: each((x, y) => x.mul(y)),
  outerProduct: onScalars((column, row) => row.flatMap((factor) => scaled(column, factor))),
  transpose,
  determinant: onScalars((matrix) => [determinant(matrix)]),
  inverse: onScalars(inverse),

  lessThan: relation('<'),
  lessThanEqual: relation('<='),
  greaterThan: relation('>'),
  greaterThanEqual: relation('>='),
  equal: relation('=='),
  notEqual: relation('!='),
  any: onScalars((x) => [x.reduce((any, one) => any.or(one))]),
  all: onScalars((x) => [x.reduce((all, one) => all.and(one))]),
  not: each((x) => x.not()),

  dFdx: each((x) => x.apply('dFdx')),
  dFdy: each((x) => x.apply('dFdy')),
  fwidth: each((x) => x.apply('dFdx').abs().add(x.apply('dFdy').abs())),
};
