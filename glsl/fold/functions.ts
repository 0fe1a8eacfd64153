// Built-in functions on constants: GLSL ES 3.00, chapter 8. They work in doubles, and the caller rounds the result.
import { componentOf, dot, type NumericConstant, tabulate, type Values } from './operators.ts';

const clamp = (x: number, low: number, high: number) => Math.min(Math.max(x, low), high);

function roundEven(x: number): number {
  const rounded = Math.round(x);
  return rounded - x === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

const floatToBits = (x: number) => new Uint32Array(Float32Array.of(x).buffer)[0];
const bitsToFloat = (bits: number) => new Float32Array(Uint32Array.of(bits).buffer)[0];

function floatToHalf(x: number): number {
  if (Number.isNaN(x)) return 0x7e00;
  const magnitude = Math.min(Math.abs(x), 65536);
  const exponent = Math.max(Math.floor(Math.log2(magnitude)), -14);
  // A mantissa that rounds up carries into the exponent, as far as infinity.
  const bits = (exponent + 14) * 1024 + roundEven(magnitude * 2 ** (10 - exponent));
  return ((floatToBits(x) >>> 16) & 0x8000) | bits;
}

function halfToFloat(half: number): number {
  const exponent = (half >> 10) & 31;
  const mantissa = half & 1023;
  const sign = half & 0x8000 ? -1 : 1;
  if (exponent === 31) return mantissa ? Number.NaN : sign * Number.POSITIVE_INFINITY;
  return sign * (exponent ? 1024 + mantissa : 2 * mantissa) * 2 ** (exponent - 25);
}

const { sin, cos, tan, asin, acos, sinh, cosh, tanh, asinh, acosh, atanh } = Math;
const { pow, exp, log, log2, sqrt, abs, sign, floor, ceil, trunc, min, max } = Math;

const OF_COMPONENTS: Record<string, ((...components: number[]) => number | boolean) | undefined> = {
  ...{ sin, cos, tan, asin, acos, sinh, cosh, tanh, asinh, acosh, atanh },
  ...{ pow, exp, log, log2, sqrt, abs, sign, floor, ceil, trunc, min, max, clamp, roundEven },
  radians: (x) => (x * Math.PI) / 180,
  degrees: (x) => (x * 180) / Math.PI,
  atan: (y, x = 1) => Math.atan2(y, x),
  exp2: (x) => 2 ** x,
  inversesqrt: (x) => 1 / sqrt(x),
  round: roundEven,
  fract: (x) => x - floor(x),
  mod: (x, y) => x - y * floor(x / y),
  mix: (x, y, a) => (a === 0 ? x : a === 1 ? y : x * (1 - a) + y * a),
  step: (edge, x) => x >= edge,
  smoothstep: (low, high, x) => {
    const t = clamp((x - low) / (high - low), 0, 1);
    return t * t * (3 - 2 * t);
  },
  isnan: Number.isNaN,
  isinf: (x) => abs(x) === Number.POSITIVE_INFINITY,
  floatBitsToInt: floatToBits,
  floatBitsToUint: floatToBits,
  intBitsToFloat: bitsToFloat,
  uintBitsToFloat: bitsToFloat,
  matrixCompMult: (x, y) => x * y,
  lessThan: (x, y) => x < y,
  lessThanEqual: (x, y) => x <= y,
  greaterThan: (x, y) => x > y,
  greaterThanEqual: (x, y) => x >= y,
  equal: (x, y) => x === y,
  notEqual: (x, y) => x !== y,
  not: (x) => !x,
  dFdx: () => 0,
  dFdy: () => 0,
  fwidth: () => 0,
};

/** The signed determinant of a square matrix without one of its columns and one of its rows. */
function cofactor(matrix: Values, column: number, row: number): number {
  const side = sqrt(matrix.length);
  const minor = matrix.filter((_, index) => floor(index / side) !== column && index % side !== row);
  return ((column + row) % 2 ? -1 : 1) * determinant(minor);
}

function determinant(matrix: Values): number {
  if (matrix.length === 1) return matrix[0];
  return matrix.slice(0, sqrt(matrix.length)).reduce((sum, value, row) => sum + value * cofactor(matrix, 0, row), 0);
}

const pack = (convert: (x: number) => number) => (pair: Values) => [
  (convert(pair[0]) & 0xffff) | (convert(pair[1]) << 16),
];
const unpack = (convert: (half: number) => number) => (word: Values) => [word[0] & 0xffff, word[0] >>> 16].map(convert);

const OF_VECTORS: Record<string, ((...args: Values[]) => Values) | undefined> = {
  length: (x) => [Math.hypot(...x)],
  distance: (x, y) => [Math.hypot(...x.map((value, index) => value - y[index]))],
  dot: (x, y) => [dot(x, y)],
  cross: (x, y) => tabulate(3, (axis) => x[(axis + 1) % 3] * y[(axis + 2) % 3] - x[(axis + 2) % 3] * y[(axis + 1) % 3]),
  normalize: (x) => x.map((value) => value / Math.hypot(...x)),
  faceforward: (normal, incident, reference) => normal.map((value) => (dot(reference, incident) < 0 ? value : -value)),
  reflect: (incident, normal) => incident.map((value, index) => value - 2 * dot(normal, incident) * normal[index]),
  refract: (incident, normal, [eta]) => {
    const cosine = dot(normal, incident);
    const k = 1 - eta * eta * (1 - cosine * cosine);
    return incident.map((value, index) => (k < 0 ? 0 : eta * value - (eta * cosine + sqrt(k)) * normal[index]));
  },
  outerProduct: (column, row) => row.flatMap((factor) => column.map((value) => value * factor)),
  determinant: (matrix) => [determinant(matrix)],
  inverse: (matrix) => {
    const side = sqrt(matrix.length);
    const whole = determinant(matrix);
    return matrix.map((_, index) => cofactor(matrix, index % side, floor(index / side)) / whole);
  },
  any: (x) => [Number(x.includes(1))],
  all: (x) => [Number(!x.includes(0))],
  packSnorm2x16: pack((x) => roundEven(clamp(x, -1, 1) * 32767)),
  packUnorm2x16: pack((x) => roundEven(clamp(x, 0, 1) * 65535)),
  packHalf2x16: pack(floatToHalf),
  unpackSnorm2x16: unpack((half) => max(((half << 16) >> 16) / 32767, -1)),
  unpackUnorm2x16: unpack((half) => half / 65535),
  unpackHalf2x16: unpack(halfToFloat),
};

/** Evaluates a built-in function. Returns undefined for one that is never constant, such as a texture lookup. */
export function foldFunction(name: string, args: readonly NumericConstant[]): Values | undefined {
  const values = args.map((argument) => argument.values);
  if (name === 'transpose') {
    const { columns, rows } = args[0].type;
    return tabulate(columns * rows, (index) => values[0][(index % columns) * rows + floor(index / columns)]);
  }
  const ofComponents = OF_COMPONENTS[name];
  if (!ofComponents) return OF_VECTORS[name]?.(...values);
  const length = max(...values.map((argument) => argument.length));
  return tabulate(length, (index) => Number(ofComponents(...values.map((argument) => componentOf(argument, index)))));
}
