// What the parts of the linker share: matching declarations across stages, and listing them as GL does.
import { elementOf, lengthOf, nameOf, scalarCount, structOf } from '../check/type-rules.ts';
import { failLink } from '../diagnostics.ts';
import type { ActiveVariable } from '../reflection.ts';
import type { CompiledShader, DeclaredVariable, Precision } from '../shader.ts';
import type { NumericType, SamplerType, Type } from '../types.ts';

export type BasicType = NumericType | SamplerType;

/** GL's constants for types, as runs of consecutive values. Each run is listed with its first value. */
const GL_TYPES = new Map(
  Object.entries({
    int: 0x1404,
    'uint float': 0x1405,
    'vec2 vec3 vec4 ivec2 ivec3 ivec4 bool bvec2 bvec3 bvec4 mat2 mat3 mat4': 0x8b50,
    'sampler2D sampler3D samplerCube': 0x8b5e,
    sampler2DShadow: 0x8b62,
    'mat2x3 mat2x4 mat3x2 mat3x4 mat4x2 mat4x3': 0x8b65,
    sampler2DArray: 0x8dc1,
    'sampler2DArrayShadow samplerCubeShadow uvec2 uvec3 uvec4': 0x8dc4,
    'isampler2D isampler3D isamplerCube': 0x8dca,
    isampler2DArray: 0x8dcf,
    'usampler2D usampler3D usamplerCube': 0x8dd2,
    usampler2DArray: 0x8dd7,
  }).flatMap(([names, first]) => names.split(' ').map((name, index) => [name, first + index] as const)),
);

/** A value of a basic type, or an array of one, as GL lists it. */
export function describeActive<T extends BasicType>(name: string, type: Type): ActiveVariable<T> {
  const element = elementOf(type) as T;
  return { name, size: lengthOf(type), glType: GL_TYPES.get(nameOf(element)) as number, type: element };
}

export function listedName(name: string, type: Type): string {
  return type.kind === 'array' ? `${name}[0]` : name;
}

export function declaredAs(shader: CompiledShader, storage: DeclaredVariable['storage']): DeclaredVariable[] {
  return [...shader.variables.values()].filter((variable) => variable.storage === storage);
}

/** A part of a variable that is of a basic type, or an array of one. */
export interface Leaf {
  readonly name: string;
  readonly type: Type;
  /** The position of its first scalar in the flattened variable. */
  readonly first: number;
}

export function leavesOf(name: string, type: Type, first = 0, leaves: Leaf[] = []): Leaf[] {
  const struct = structOf(type);
  if (!struct) leaves.push({ name, type, first });
  for (let index = 0, next = first; struct && index < lengthOf(type); index++) {
    const path = type.kind === 'array' ? `${name}[${index}]` : name;
    for (const field of struct.fields) {
      leavesOf(`${path}.${field.name}`, field.type, next, leaves);
      next += scalarCount(field.type);
    }
  }
  return leaves;
}

interface Declaration {
  readonly name: string;
  readonly type: Type;
  readonly precision?: Precision;
  readonly isRowMajor?: boolean;
}

/** Fails unless the two stages declare a variable alike: GLSL ES 3.00, sections 4.2.5 and 4.5.3. */
export function checkMatch(path: string, vertex: Declaration, fragment: Declaration, comparesPrecision: boolean): void {
  const differ = (what: string, first: unknown, second: unknown) => {
    if (first !== second)
      failLink(path, `its ${what} is ${first} in the vertex shader and ${second} in the fragment shader`);
  };
  differ('name', vertex.name, fragment.name);
  differ('type', nameOf(vertex.type), nameOf(fragment.type));
  if (comparesPrecision && elementOf(vertex.type).kind !== 'sampler')
    differ('precision', vertex.precision, fragment.precision);
  const [firstLayout, secondLayout] = [vertex, fragment].map(({ isRowMajor }) =>
    isRowMajor ? 'row_major' : 'column_major',
  );
  differ('layout', firstLayout, secondLayout);
  const [first, second] = [vertex, fragment].map(({ type }) => structOf(type)?.fields ?? []);
  differ('number of fields', first.length, second.length);
  for (const [index, field] of first.entries())
    checkMatch(`${path}.${field.name}`, field, second[index], comparesPrecision);
}
