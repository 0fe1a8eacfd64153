// The built-in functions of GLSL ES 3.00 chapter 8, apart from texture lookups and derivatives. Each has the error that
// section 4.5.1 allows it, or inherits that of the equation which defines it.
import { componentwise, dot, type Operand, times, type Value } from './operators.ts';
import { PACKING } from './packing.ts';
import * as real from './scalars.ts';
import { add, divide, high, isExact, low, monotonic, multiply, type Scalar, subtract, UNDEFINED } from './scalars.ts';

// The specification sets no precision for trigonometry, so these two bounds are the project's own.
const SINE_ERROR = 2 ** -11;
const ANGLE_ULPS = 4096;

/** `peak` is an angle at which the function is 1. Reducing a large angle may cost as much as rounding it twice. */
function wave(f: (x: number) => number, peak: number, x: Scalar): Scalar {
  const passes = (angle: number) =>
    Math.floor((low(x) - angle) / (2 * Math.PI)) !== Math.floor((high(x) - angle) / (2 * Math.PI));
  const extremes = [...(passes(peak) ? [1] : []), ...(passes(peak + Math.PI) ? [-1] : [])];
  return real.widened(real.hull(monotonic(f, x), ...extremes), SINE_ERROR + real.ulp(real.magnitude(x)));
}

function atan(y: Scalar, x: Scalar = 1): Scalar {
  const meetsCut = low(x) <= 0 && low(y) <= 0 && high(y) >= 0;
  if (meetsCut || real.magnitude(x) > 2 ** 126 || real.magnitude(y) > 2 ** 126) return UNDEFINED;
  return real.withinUlps(real.corners(Math.atan2, y, x), ANGLE_ULPS);
}

function logarithm(f: (x: number) => number, x: Scalar): Scalar {
  if (low(x) <= 0) return UNDEFINED;
  const relative = real.withinUlps(monotonic(f, x), 3);
  return high(x) < 0.5 || low(x) > 2 ? relative : real.hull(relative, real.widened(monotonic(f, x), 2 ** -21));
}

const sin = (x: Scalar) => wave(Math.sin, Math.PI / 2, x);
const cos = (x: Scalar) => wave(Math.cos, 0, x);
const exponential = (f: (x: number) => number, x: Scalar) =>
  real.withinUlps(monotonic(f, x), 3 + 2 * real.magnitude(x));
const exp = (x: Scalar) => exponential(Math.exp, x);
const exp2 = (x: Scalar) => exponential((power) => 2 ** power, x);
const log = (x: Scalar) => logarithm(Math.log, x);
const log2 = (x: Scalar) => logarithm(Math.log2, x);
const inversesqrt = (x: Scalar) =>
  low(x) <= 0
    ? UNDEFINED
    : real.withinUlps(
        monotonic((bound) => bound ** -0.5, x),
        2,
      );
const sqrt = (x: Scalar) => (x === 0 ? 0 : divide(1, inversesqrt(x)));
const sinh = (x: Scalar) => divide(subtract(exp(x), exp(real.negate(x))), 2);
const cosh = (x: Scalar) => divide(add(exp(x), exp(real.negate(x))), 2);
const floor = (x: Scalar) => monotonic(Math.floor, x);
const min = (x: Scalar, y: Scalar) => real.corners(Math.min, x, y);
const max = (x: Scalar, y: Scalar) => real.corners(Math.max, x, y);
const abs = (x: Scalar) => max(max(x, real.negate(x)), 0);
const clamp = (x: Scalar, from: Scalar, to: Scalar) => (high(from) > low(to) ? UNDEFINED : min(max(x, from), to));
const halfUp = (x: number) => Math.round(x);
const halfDown = (x: number) => -Math.round(-x);

/** A function of one argument that is right if it agrees with either its equation or its true value. */
const definedBy = (f: (x: number) => number, equation: (x: Scalar) => Scalar) => (x: Scalar) =>
  real.hull(equation(x), real.withinUlps(monotonic(f, x), 4));

function smoothstep(from: Scalar, to: Scalar, x: Scalar): Scalar {
  if (high(from) >= low(to)) return UNDEFINED;
  const t = clamp(divide(subtract(x, from), subtract(to, from)), 0, 1);
  return real.product(t, t, subtract(3, multiply(2, t)));
}

const COMPONENTWISE: Record<string, (...xs: Scalar[]) => Scalar> = {
  radians: (x) => multiply(x, real.withinUlps(Math.PI / 180, 1)),
  degrees: (x) => multiply(x, real.withinUlps(180 / Math.PI, 1)),
  sin,
  cos,
  tan: (x) => divide(sin(x), cos(x)),
  asin: (x) => real.widened(monotonic(Math.asin, x), ANGLE_ULPS * real.ulp(1)),
  acos: (x) => real.widened(monotonic(Math.acos, x), ANGLE_ULPS * real.ulp(1)),
  atan,
  sinh,
  cosh,
  tanh: definedBy(Math.tanh, (x) => divide(sinh(x), cosh(x))),
  asinh: definedBy(Math.asinh, (x) => log(add(x, sqrt(add(multiply(x, x), 1))))),
  acosh: definedBy(Math.acosh, (x) =>
    log(add(x, sqrt(real.hull(multiply(add(x, 1), subtract(x, 1)), subtract(multiply(x, x), 1))))),
  ),
  atanh: definedBy(Math.atanh, (x) => divide(log(divide(add(1, x), subtract(1, x))), 2)),
  pow: (x, y) => (x === 0 && low(y) > 0 && real.isBounded(y) ? 0 : exp2(multiply(y, log2(x)))),
  exp,
  exp2,
  log,
  log2,
  sqrt,
  inversesqrt,
  sign: (x) => monotonic(Math.sign, x),
  floor,
  ceil: (x) => monotonic(Math.ceil, x),
  trunc: (x) => monotonic(Math.trunc, x),
  round: (x) => real.hull(monotonic(halfDown, x), monotonic(halfUp, x)),
  roundEven: (x) => monotonic((bound) => (halfUp(bound) % 2 === 0 ? halfUp(bound) : halfDown(bound)), x),
  // For a tiny negative number the equation rounds to 1, which implementations may avoid.
  fract: (x) => real.hull(subtract(x, floor(x)), min(subtract(x, floor(x)), 1 - 2 ** -24)),
  mod: (x, y) => subtract(x, multiply(y, floor(divide(x, y)))),
  min,
  max,
  clamp,
  step: real.lessOrEqual,
  smoothstep,
  isnan: (x) => (x === UNDEFINED ? real.range(0, 1) : Number(Number.isNaN(x))),
  isinf: (x) => (x === UNDEFINED ? real.range(0, 1) : Number(x === Infinity || x === -Infinity)),
  matrixCompMult: multiply,
  lessThan: real.less,
  lessThanEqual: real.lessOrEqual,
  greaterThan: (x, y) => real.less(y, x),
  greaterThanEqual: (x, y) => real.lessOrEqual(y, x),
  equal: real.equal,
  notEqual: (x, y) => real.not(real.equal(x, y)),
  not: real.not,
};

/** Implementations use either form, and the conformance tests accept both. */
const blend = (x: Scalar, y: Scalar, a: Scalar) =>
  real.hull(add(multiply(x, subtract(1, a)), multiply(y, a)), add(x, multiply(subtract(y, x), a)));
const length = (x: Value) => (x.length === 1 ? real.hull(abs(x[0]), sqrt(dot(x, x))) : sqrt(dot(x, x)));

function refract(incident: Value, normal: Value, [eta]: Value): Value {
  const cosine = dot(normal, incident);
  const k = subtract(1, real.product(eta, eta, subtract(1, multiply(cosine, cosine))));
  if (high(k) < 0) return incident.map(() => 0);
  const along = add(multiply(eta, cosine), sqrt(k));
  return incident.map((x, i) => subtract(multiply(eta, x), multiply(along, normal[i])));
}

function minor(matrix: Value, column: number, row: number): Value {
  const size = Math.sqrt(matrix.length);
  return matrix.filter((_, i) => Math.floor(i / size) !== column && i % size !== row);
}

/** The signed products whose sum is the determinant. */
function permutations(matrix: Value): Scalar[] {
  if (matrix.length === 1) return [...matrix];
  return times(Math.sqrt(matrix.length), (row) =>
    permutations(minor(matrix, 0, row)).map((rest) => multiply(row % 2 ? real.negate(matrix[row]) : matrix[row], rest)),
  ).flat();
}

/** It may be expanded in any way, so any partial product may overflow or underflow, and any partial sum be rounded. */
function determinant(matrix: Value): Scalar {
  const order = Math.sqrt(matrix.length);
  const largestProduct = Math.max(...matrix.map(real.magnitude)) ** order;
  if (largestProduct > 2 ** 120) return UNDEFINED;
  const terms = permutations(matrix);
  const size = terms.reduce<number>((total, term) => total + real.magnitude(term), 0);
  return real.widened(real.sum(terms), 2 * order * real.ulp(size) + largestProduct * 2 ** -120);
}

function inverse(matrix: Value): Value {
  const [size, whole] = [Math.sqrt(matrix.length), determinant(matrix)];
  return matrix.map((_, i) => {
    const [column, row] = [Math.floor(i / size), i % size];
    const cofactor = determinant(minor(matrix, row, column));
    return divide((column + row) % 2 ? real.negate(cofactor) : cofactor, whole);
  });
}

const ON_VECTORS: Record<string, (...args: Value[]) => Value> = {
  ...PACKING,
  length: (x) => [length(x)],
  distance: (a, b) => [length(componentwise(subtract, a, b))],
  dot: (a, b) => [dot(a, b)],
  cross: (a, b) =>
    times(3, (i) => subtract(multiply(a[(i + 1) % 3], b[(i + 2) % 3]), multiply(b[(i + 1) % 3], a[(i + 2) % 3]))),
  normalize: (x) => componentwise(divide, x, [length(x)]),
  faceforward: (normal, incident, reference) =>
    normal.map((x) => real.select(real.less(dot(reference, incident), 0), x, real.negate(x))),
  reflect: (incident, normal) => incident.map((x, i) => subtract(x, real.product(2, dot(normal, incident), normal[i]))),
  refract,
  outerProduct: (column, row) => row.flatMap((y) => column.map((x) => multiply(x, y))),
  determinant: (matrix) => [determinant(matrix)],
  inverse,
  any: (x) => [real.any(x)],
  all: (x) => [real.all(x)],
};

/** The interpreter itself runs `modf`, which has an `out` parameter. */
export const BUILTIN_NAMES = [...Object.keys({ ...COMPONENTWISE, ...ON_VECTORS }), 'abs', 'mix', 'transpose', 'modf'];

export function builtin(name: string, args: readonly Operand[]): Value {
  const values = args.map(({ value }) => value);
  const { scalar, columns, rows } = args[0].type;
  switch (name) {
    case 'abs':
      return values[0].map((x) => (scalar === 'float' ? abs(x) : isExact(x) ? Math.abs(x) | 0 : UNDEFINED));
    case 'mix':
      return componentwise(args[2].type.scalar === 'bool' ? (x, y, a) => real.select(a, y, x) : blend, ...values);
    case 'transpose':
      return values[0].map((_, i) => values[0][(i % columns) * rows + Math.floor(i / columns)]);
  }
  if (name in COMPONENTWISE) return componentwise(COMPONENTWISE[name], ...values);
  if (name in ON_VECTORS) return ON_VECTORS[name](...values);
  throw new Error(`the interpreter has no ${name}`);
}
