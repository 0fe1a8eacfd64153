// A shader for each built-in function, over seeded inputs and those at the edges of its domain.
import { randomSource } from '../random.ts';
import { times } from './operators.ts';
import type { ShaderCase } from './shader-case.ts';

/**
 * A name, the interval of most inputs, and up to two `vec4` expressions, one `ivec4` and one `uvec4`. They read the
 * floats `a` to `d`, the signed integers `i` and `j`, and the unsigned `u` and `v`.
 */
type Row = [name: string, interval: [number, number], ...expressions: string[]];

const [WIDTH, HEIGHT] = [16, 8];
const FLOAT_EDGES = [
  ...[0, 2 ** -140, 2 ** -126, 2 ** -64, 2 ** -12, 0.5 - 2 ** -25, 0.5, 1 - 2 ** -24, 1, 1 + 2 ** -23, 1.5, 2, 2.5],
  ...[Math.SQRT1_2, Math.SQRT2, Math.PI / 4, Math.PI / 2, Math.PI, 2 * Math.PI, 88, 127, 65504],
  ...[2 ** 22 + 0.5, 2 ** 23 - 0.5, 2 ** 23 + 1, 2 ** 24, 2 ** 31 - 128, 2 ** 31, 2 ** 32 - 256, 2 ** 126, 3.4e38],
  ...[Infinity, Number.NaN],
].flatMap((edge) => [Math.fround(edge), -Math.fround(edge)]);
const INTEGER_EDGES = [0, 1, 2, 31, 0x7bff, 0x7c00, 0x7fff, 0x8000, 0xffff, 2 ** 24 + 1, 2 ** 31 - 1, 2 ** 31].flatMap(
  (edge) => [edge | 0, -edge | 0],
);

const WIDE: [number, number] = [-10, 10];
const UNIT: [number, number] = [-1, 1];
const POSITIVE: [number, number] = [0, 4];
const MATRICES = { 2: 'mat2(a)', 3: 'mat3(a, b, c.x)', 4: 'mat4(a, b, c, d)' };

const ofOne = (interval: [number, number], names: string) =>
  names.split(' ').map((f): Row => [f, interval, `${f}(a)`, `vec4(${f}(b.x), ${f}(b.yzw))`]);
const ofEachSize = (call: (part: string) => string) => `vec4(${['x', 'xy', 'xyz', 'xyzw'].map(call).join(', ')})`;
const ofIntegers = (f: string) => [
  `ivec4(${f}(i.xy, j.xy), ${f}(i.zw, j.z))`,
  `uvec4(${f}(u.xy, v.xy), ${f}(u.zw, v.z))`,
];

const ROWS: Row[] = [
  ...ofOne([-Math.PI, Math.PI], 'sin cos tan'),
  ...ofOne(UNIT, 'asin acos atanh'),
  ...ofOne(WIDE, 'radians degrees sinh cosh tanh asinh exp exp2 floor ceil trunc round roundEven fract'),
  ...ofOne(POSITIVE, 'log log2 sqrt inversesqrt'),
  ...ofOne([1, 10], 'acosh'),
  ['atan', WIDE, 'atan(a)', 'atan(b, c)'],
  ['pow', POSITIVE, 'pow(a, b)', 'pow(c, -d)'],
  ['pow', POSITIVE, 'pow(a, vec4(2.0, 0.5, 5.0, 1.0 / 2.4))', 'pow(vec4(2.0, 10.0, 0.5, 1.0), b)'],
  ...['abs', 'sign'].map((f): Row => [f, WIDE, `${f}(a)`, `ivec4(${f}(i))`]),
  ...['min', 'max'].map((f): Row => [f, WIDE, `${f}(a, b)`, `${f}(c, d.x)`, ...ofIntegers(f)]),
  ['mod', WIDE, 'mod(a, b)', 'mod(c, d.x)'],
  ['modf', WIDE, 'modf(a, result1)', 'result1'],
  [
    'clamp',
    WIDE,
    'clamp(a, min(b, c), max(b, c))',
    'clamp(d, 0.0, 1.0)',
    'ivec4(clamp(i, min(j, 0), max(j, 0)))',
    'uvec4(clamp(u, v.x / 2u, v.x))',
  ],
  ['mix', UNIT, 'mix(a, b, c)', 'vec4(mix(a.xy, b.xy, d.x), mix(a.zw, b.zw, lessThan(i.xy, j.xy)))'],
  ['step', WIDE, 'step(a, b)', 'step(c.x, vec4(c.x, d.yzw))'],
  ['smoothstep', WIDE, 'smoothstep(min(a, b), max(a, b), c)', 'smoothstep(-2.0, 7.0, d)'],
  ...['isnan', 'isinf'].map((f): Row => [f, WIDE, `ivec4(${f}(a))`]),
  ['floatBitsToInt', WIDE, 'ivec4(floatBitsToInt(a))'],
  ['floatBitsToUint', WIDE, 'uvec4(floatBitsToUint(a))'],
  ['intBitsToFloat', WIDE, 'intBitsToFloat(i)'],
  ['uintBitsToFloat', WIDE, 'uintBitsToFloat(u)'],
  ...['Snorm', 'Unorm'].map((kind): Row => {
    const packed = ['a.xy', 'a.zw', 'b.xy', 'b.zw'].map((pair) => `pack${kind}2x16(${pair})`);
    return [`pack${kind}2x16`, [-1.2, 1.2], `uvec4(${packed.join(', ')})`];
  }),
  ['packHalf2x16', WIDE, `uvec4(${[1, 8, 64, 2048].map((scale) => `packHalf2x16(floor(a.xy * 64.0) / ${scale}.0)`)})`],
  ...['Snorm', 'Unorm', 'Half'].map((kind): Row => {
    const f = `unpack${kind}2x16`;
    return [f, WIDE, `vec4(${f}(u.x), ${f}(u.y))`, `vec4(${f}(v.x), ${f}(v.y))`];
  }),
  ['length', WIDE, ofEachSize((part) => `length(a.${part})`)],
  ...['distance', 'dot'].map((f): Row => [f, WIDE, ofEachSize((part) => `${f}(a.${part}, b.${part})`)]),
  ['cross', WIDE, 'cross(a.xyz, b.xyz).xyzx'],
  ['normalize', WIDE, 'normalize(a)', 'vec4(normalize(b.x), normalize(b.yzw))'],
  ['faceforward', WIDE, 'faceforward(a, b, c)', 'vec4(faceforward(a.x, b.x, d.x), faceforward(a.yzw, b.yzw, d.yzw))'],
  ['reflect', WIDE, 'reflect(a, b)', 'vec4(reflect(c.x, d.x), reflect(c.yzw, d.yzw))'],
  ['refract', UNIT, 'refract(a, b, 1.0 + c.x)', 'refract(normalize(a.xyz), normalize(d.xyz), 0.75).xyzx'],
  ['matrixCompMult', WIDE, 'vec4(matrixCompMult(mat2(a), mat2(b)))', 'matrixCompMult(mat2x4(a, b), mat2x4(c, d))[1]'],
  ['outerProduct', WIDE, 'vec4(outerProduct(a.xy, b.xy))', 'outerProduct(c, d.xyz)[n % 3]'],
  ['transpose', WIDE, `transpose(${MATRICES[4]})[n % 4]`, 'transpose(mat4x2(a, b))[n % 2]'],
  ['determinant', WIDE, `vec3(${Object.values(MATRICES).map((m) => `determinant(${m})`)}).xyzx`],
  ['inverse', WIDE, `vec4(inverse(${MATRICES[2]}))`, `inverse(${MATRICES[3]})[n % 3].xyzx`],
  ['inverse', WIDE, `inverse(${MATRICES[4]})[n % 4]`],
  ...['lessThan', 'lessThanEqual', 'greaterThan', 'greaterThanEqual', 'equal', 'notEqual'].map(
    (f): Row => [
      f,
      WIDE,
      `vec4(${f}(a, vec4(a.x, b.yzw)))`,
      `ivec4(${f}(i, ivec4(i.x, j.yzw)))`,
      `uvec4(${f}(u, uvec4(u.x, v.yzw)))`,
    ],
  ),
  ...['any', 'all'].map((f): Row => [f, WIDE, `ivec4(${f}(bvec2(i & 1)), ${f}(bvec3(i & 2)), ${f}(bvec4(i & 4)), 1)`]),
  ['not', WIDE, 'ivec4(not(bvec4(i & 1)))'],
  ['float arithmetic', WIDE, 'a * b + c', 'a - d'],
  ['float division', WIDE, 'a / b', 'c / vec4(3.0, 0.1, 7.0, 255.0)'],
  ['integer division', WIDE, 'ivec4(i.xy / j.xy, i.zw / ivec2(7, -4))', 'uvec4(u.xy / v.xy, u.zw / uvec2(7, 4))'],
  ['remainders', WIDE, 'ivec4(abs(i) % ivec4(abs(j.xy), 7, 4))', 'uvec4(u % uvec4(v.xy, 7, 4))'],
  [
    'shifts',
    WIDE,
    'ivec4(i.xy << (j.xy & 31), i.zw >> (v.zw & 31u))',
    'uvec4(u.xy << (v.xy & 31u), u.zw >> (j.zw & 31))',
  ],
  ['conversions', WIDE, 'vec4(i)', 'vec4(u)', 'ivec4(a)', 'uvec4(abs(b))'],
];

export interface BuiltinCase {
  readonly name: string;
  readonly shader: Omit<ShaderCase, 'stage'>;
  /** Which of the four results it writes. */
  readonly written: readonly number[];
  readonly assignments: readonly string[];
}

function caseOf([name, [from, to], ...expressions]: Row, seed: number): BuiltinCase {
  const random = randomSource(seed);
  const count = WIDTH * HEIGHT;
  // Every edge is among the first components of each input. Later ones are of any size, and then within the interval.
  const float = (input: number, at: number) => {
    if (at < FLOAT_EDGES.length) return input % 2 ? FLOAT_EDGES[(at * 7 + seed) % FLOAT_EDGES.length] : FLOAT_EDGES[at];
    if (at < 128) return random.chance(0.3) ? random.pick(...FLOAT_EDGES) : random.real(from, to);
    return Math.fround(random.real(from, to) * (at < 224 ? 2 ** random.int(-24, 24) : 1));
  };
  const integer = () =>
    random.chance(0.2) ? random.pick(...INTEGER_EDGES) : random.int(0, 2 ** 32 - 1) >> random.pick(0, 0, 12, 26);
  const uniforms = [
    ...times(4 * count, (k) => [`floats[${k}]`, times(4, (c) => float(k % 4, (k & ~3) + c))]),
    ...times(2 * count, (k) => [`integers[${k}]`, times(4, integer)]),
  ];
  let floats = 0;
  const written = expressions.map((text) => ({ ivec4: 2, uvec4: 3 })[text.slice(0, 5)] ?? floats++);
  const assignments = expressions.map((text, k) => `  result${written[k]} = ${text};`);
  const body = [
    `layout(std140) uniform Inputs { vec4 floats[${4 * count}]; ivec4 integers[${2 * count}]; };`,
    'void main() {',
    `  int n = int(cell.y) * ${WIDTH} + int(cell.x);`,
    '  vec4 a = floats[4 * n], b = floats[4 * n + 1], c = floats[4 * n + 2], d = floats[4 * n + 3];',
    '  ivec4 i = integers[2 * n], j = integers[2 * n + 1];',
    '  uvec4 u = uvec4(i), v = uvec4(j);',
    ...assignments,
    '}',
  ].join('\n');
  return {
    name,
    written,
    assignments,
    shader: { version: 300, width: WIDTH, height: HEIGHT, body, uniforms: Object.fromEntries(uniforms) },
  };
}

export const builtinCases = (seed: number) => ROWS.map((row) => caseOf(row, seed));

/** What one pixel reads, as text for the report of a failure. */
export const inputsAt = ({ uniforms }: BuiltinCase['shader'], pixel: number) =>
  [...'abcd']
    .map((name, k) => `${name} = ${uniforms[`floats[${4 * pixel + k}]`]}`)
    .concat([...'ij'].map((name, k) => `${name} = ${uniforms[`integers[${2 * pixel + k}]`]}`));

/** The shader of one pixel with its inputs written as constants, unless one of them has no literal. */
export function withConstants({ shader, assignments }: BuiltinCase, pixel: number): ShaderCase | undefined {
  const floats = times(4, (k) => shader.uniforms[`floats[${4 * pixel + k}]`]);
  if (!floats.flat().every(Number.isFinite)) return undefined;
  const integers = times(2, (k) => shader.uniforms[`integers[${2 * pixel + k}]`]);
  const body = [
    `const int n = ${pixel};`,
    ...floats.map((values, k) => `const vec4 ${'abcd'[k]} = vec4(${values.map((x) => x.toExponential())});`),
    ...integers.map((values, k) => `const ivec4 ${'ij'[k]} = ivec4(${values.map((x) => `${x >>> 0}u`)});`),
    'const uvec4 u = uvec4(i), v = uvec4(j);',
    'void main() {',
    ...assignments,
    '}',
  ].join('\n');
  return { version: 300, stage: 'vertex', width: 1, height: 1, body, uniforms: {} };
}
