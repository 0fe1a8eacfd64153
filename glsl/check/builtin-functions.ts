// The signatures of the built-in functions: chapter 8 of both specifications.
//
// A signature is the result and then the parameters. `f`, `i`, `u` and `b` are scalars, and with a digit, vectors. As
// capitals they all have the same size, from 1 to 4, or from 2 if the signature begins with `vectors`. A sampler is
// named by its dimension, with `-shadow` if it compares, and `g4` is a vector of its kind. `bias` is a float that a
// fragment shader may add.
import type { Extension } from '../preprocess/preprocessor.ts';
import type { Stage } from '../tree.ts';
import type { NumericType, ScalarKind, Type } from '../types.ts';
import type { Context } from './context.ts';
import { FLOAT, numeric } from './type-rules.ts';

/** Works out a result that a signature cannot describe, from the arguments. */
type MatrixRule = (args: NumericType[]) => NumericType | false;
type Table = Record<string, string | MatrixRule>;

type Arguments = readonly { readonly type: Type }[];

interface Builtin {
  /** The function's name in GLSL ES 3.00. */
  readonly name: string;
  /** The type of its result. */
  readonly type: NumericType;
  readonly parameters: readonly Type[];
}

interface Overloads {
  readonly name: string;
  readonly signatures: string | MatrixRule;
  readonly stage: Stage | undefined;
  readonly extension: Extension | undefined;
  /** The overloads that have already been called, so that the signatures need not be matched again. */
  readonly resolved: Record<Stage, Builtin[]>;
}

const isSquare = (type: NumericType) => type.columns > 1 && type.columns === type.rows;
const isFloatVector = (type: NumericType) => type.scalar === 'float' && type.columns === 1 && type.rows > 1;

const IN_BOTH: Table = {
  'radians degrees sin cos tan asin acos exp log exp2 log2 sqrt inversesqrt abs sign floor ceil fract normalize': 'F F',
  atan: 'F F,F F F',
  'pow reflect': 'F F F',
  'mod min max': 'F F F,F F f',
  clamp: 'F F F F,F F f f',
  mix: 'F F F F,F F F f',
  step: 'F F F,F f F',
  smoothstep: 'F F F F,F f f F',
  length: 'f F',
  'distance dot': 'f F F',
  cross: 'f3 f3 f3',
  faceforward: 'F F F F',
  refract: 'F F F f',
  matrixCompMult: (args) => args.length === 2 && args[0].columns > 1 && args[0] === args[1] && args[0],
  'lessThan lessThanEqual greaterThan greaterThanEqual equal notEqual': 'vectors B F F,vectors B I I,vectors B U U',
  'equal notEqual': 'vectors B B B',
  'any all': 'vectors b B',
  not: 'vectors B B',
};

const DERIVATIVES: Table = { 'dFdx dFdy fwidth': 'F F' };

const IN_300: Table = {
  'sinh cosh tanh asinh acosh atanh trunc round roundEven': 'F F',
  'abs sign': 'I I',
  modf: 'F F F',
  'min max': 'I I I,I I i,U U U,U U u',
  clamp: 'I I I I,I I i i,U U U U,U U u u',
  mix: 'F F F B',
  'isnan isinf': 'B F',
  floatBitsToInt: 'I F',
  floatBitsToUint: 'U F',
  intBitsToFloat: 'F I',
  uintBitsToFloat: 'F U',
  'packSnorm2x16 packUnorm2x16 packHalf2x16': 'u f2',
  'unpackSnorm2x16 unpackUnorm2x16 unpackHalf2x16': 'f2 u',
  outerProduct: (args) =>
    args.length === 2 && args.every(isFloatVector) && numeric('float', args[0].rows, args[1].rows),
  transpose: (args) => args.length === 1 && args[0].columns > 1 && numeric('float', args[0].columns, args[0].rows),
  determinant: (args) => args.length === 1 && isSquare(args[0]) && FLOAT,
  inverse: (args) => args.length === 1 && isSquare(args[0]) && args[0],
  textureSize: 'i2 2d i,i3 3d i,i2 cube i,i3 2d-array i,i2 2d-shadow i,i2 cube-shadow i,i3 2d-array-shadow i',
  texture:
    'g4 2d f2 bias,g4 3d f3 bias,g4 cube f3 bias,g4 2d-array f3 bias,f 2d-shadow f3 bias,f cube-shadow f4 bias,f 2d-array-shadow f4',
  textureProj: 'g4 2d f3 bias,g4 2d f4 bias,g4 3d f4 bias,f 2d-shadow f4 bias',
  textureLod: 'g4 2d f2 f,g4 3d f3 f,g4 cube f3 f,g4 2d-array f3 f,f 2d-shadow f3 f',
  textureOffset: 'g4 2d f2 i2 bias,g4 3d f3 i3 bias,g4 2d-array f3 i2 bias,f 2d-shadow f3 i2 bias',
  texelFetch: 'g4 2d i2 i,g4 3d i3 i,g4 2d-array i3 i',
  texelFetchOffset: 'g4 2d i2 i i2,g4 3d i3 i i3,g4 2d-array i3 i i2',
  textureProjOffset: 'g4 2d f3 i2 bias,g4 2d f4 i2 bias,g4 3d f4 i3 bias,f 2d-shadow f4 i2 bias',
  textureLodOffset: 'g4 2d f2 f i2,g4 3d f3 f i3,g4 2d-array f3 f i2,f 2d-shadow f3 f i2',
  textureProjLod: 'g4 2d f3 f,g4 2d f4 f,g4 3d f4 f,f 2d-shadow f4 f',
  textureProjLodOffset: 'g4 2d f3 f i2,g4 2d f4 f i2,g4 3d f4 f i3,f 2d-shadow f4 f i2',
  textureGrad:
    'g4 2d f2 f2 f2,g4 3d f3 f3 f3,g4 cube f3 f3 f3,g4 2d-array f3 f2 f2,f 2d-shadow f3 f2 f2,f cube-shadow f4 f3 f3,f 2d-array-shadow f4 f2 f2',
  textureGradOffset:
    'g4 2d f2 f2 f2 i2,g4 3d f3 f3 f3 i3,g4 2d-array f3 f2 f2 i2,f 2d-shadow f3 f2 f2 i2,f 2d-array-shadow f4 f2 f2 i2',
  textureProjGrad: 'g4 2d f3 f2 f2,g4 2d f4 f2 f2,g4 3d f4 f3 f3,f 2d-shadow f4 f2 f2',
  textureProjGradOffset: 'g4 2d f3 f2 f2 i2,g4 2d f4 f2 f2 i2,g4 3d f4 f3 f3 i3,f 2d-shadow f4 f2 f2 i2',
};

const LOOKUPS_100: Table = {
  texture2D: 'f4 2d f2 bias',
  texture2DProj: 'f4 2d f3 bias,f4 2d f4 bias',
  textureCube: 'f4 cube f3 bias',
};

const lodLookups = (suffix: string): Table => ({
  [`texture2DLod${suffix}`]: 'f4 2d f2 f',
  [`texture2DProjLod${suffix}`]: 'f4 2d f3 f,f4 2d f4 f',
  [`textureCubeLod${suffix}`]: 'f4 cube f3 f',
});

const GRADIENT_LOOKUPS: Table = {
  texture2DGradEXT: 'f4 2d f2 f2 f2',
  texture2DProjGradEXT: 'f4 2d f3 f2 f2,f4 2d f4 f2 f2',
  textureCubeGradEXT: 'f4 cube f3 f3 f3',
};

const FUNCTIONS = { 100: new Map<string, Overloads[]>(), 300: new Map<string, Overloads[]>() };

function define(version: 100 | 300, table: Table, stage?: Stage, extension?: Extension): void {
  for (const [names, signatures] of Object.entries(table)) {
    for (const name of names.split(' ')) {
      const resolved = { vertex: [], fragment: [] };
      const overloads = { name: name.replace(/2D|Cube|EXT/g, ''), signatures, stage, extension, resolved };
      FUNCTIONS[version].set(name, [...(FUNCTIONS[version].get(name) ?? []), overloads]);
    }
  }
}

define(100, { ...IN_BOTH, ...LOOKUPS_100 });
define(100, lodLookups(''), 'vertex');
define(100, lodLookups('EXT'), 'fragment', 'GL_EXT_shader_texture_lod');
define(100, GRADIENT_LOOKUPS, undefined, 'GL_EXT_shader_texture_lod');
define(100, DERIVATIVES, 'fragment', 'GL_OES_standard_derivatives');
define(300, IN_BOTH);
define(300, IN_300);
define(300, DERIVATIVES, 'fragment');

const KINDS: Record<string, ScalarKind> = { f: 'float', i: 'int', u: 'uint', b: 'bool' };

/** The result's type, if the arguments fit the signature. */
function match(signature: string, args: readonly Type[], stage: Stage): NumericType | false {
  const words = signature.split(' ');
  const smallest = words[0] === 'vectors' ? 2 : 1;
  const [result, ...parameters] = words.slice(smallest - 1);
  if (parameters.at(-1) === 'bias') {
    parameters.pop();
    if (stage === 'fragment' && args.length > parameters.length) parameters.push('f');
  }
  if (parameters.length !== args.length) return false;
  const generic = args[parameters.findIndex((word) => word.toLowerCase() !== word)];
  const size = generic?.kind === 'numeric' ? generic.rows : 1;
  const typeOf = (word: string) => {
    const letter = word[0].toLowerCase();
    const scalar = letter === 'g' && args[0].kind === 'sampler' ? args[0].scalar : KINDS[letter];
    return scalar !== undefined && numeric(scalar, letter === word[0] ? Number(word[1] ?? 1) : size);
  };
  const fits = (type: Type, index: number) =>
    type.kind === 'sampler'
      ? parameters[index] === type.dimension + (type.isShadow ? '-shadow' : '')
      : type === typeOf(parameters[index]);
  return size >= smallest && args.every(fits) && typeOf(result);
}

function isAvailable({ stage, extension }: Overloads, context: Context): boolean {
  return (!stage || stage === context.stage) && (!extension || context.extensions.has(extension));
}

export function isBuiltinName(context: Context, name: string): boolean {
  return FUNCTIONS[context.version].get(name)?.some((overloads) => isAvailable(overloads, context)) ?? false;
}

function resolve({ name, signatures, resolved }: Overloads, stage: Stage, args: Arguments): Builtin | undefined {
  for (const known of resolved[stage]) {
    const { parameters } = known;
    let index = 0;
    while (index < args.length && args[index].type === parameters[index]) index++;
    if (index === args.length && index === parameters.length) return known;
  }
  const parameters = args.map(({ type }) => type);
  let type: NumericType | false = false;
  if (typeof signatures === 'string') {
    for (const signature of signatures.split(',')) type ||= match(signature, parameters, stage);
  } else type = parameters.every((parameter) => parameter.kind === 'numeric') && signatures(parameters);
  if (!type) return undefined;
  const builtin = { name, type, parameters };
  resolved[stage].push(builtin);
  return builtin;
}

export function findBuiltin(context: Context, name: string, args: Arguments): Builtin | undefined {
  for (const overloads of FUNCTIONS[context.version].get(name) ?? []) {
    const builtin = isAvailable(overloads, context) && resolve(overloads, context.stage, args);
    if (builtin) return builtin;
  }
  return undefined;
}
