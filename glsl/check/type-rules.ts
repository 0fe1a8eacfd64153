// Making, naming and comparing types. There is one object for each numeric and sampler type and each structure.
import { BOUNDS } from '../bounds.ts';
import { checkBound, fail, type Token } from '../diagnostics.ts';
import type { Member } from '../shader.ts';
import { type NumericType, type ScalarKind, type StructType, sizeOf, type Type } from '../types.ts';

/**
 * Every structure in a tree is one of these. It keeps totals over its fields, which would be slow to work out at each
 * use.
 */
export interface DeclaredStruct extends StructType {
  readonly fields: readonly Member[];
  /** The index of each field, and the position of its first scalar. */
  readonly places: ReadonlyMap<string, { readonly index: number; readonly first: number }>;
  readonly size: number;
  readonly nesting: number;
  readonly hasArray: boolean;
  readonly hasSampler: boolean;
}

export const VOID: Type = { kind: 'void' };

const byName = new Map<string, Type>([['void', VOID]]);
const numerics: Record<ScalarKind, NumericType[][]> = { float: [], int: [], uint: [], bool: [] };

for (const scalar of ['float', 'int', 'uint', 'bool'] as const) {
  const prefix = scalar === 'float' ? '' : scalar[0];
  for (let columns = 1; columns <= (prefix ? 1 : 4); columns++) {
    numerics[scalar][columns] = [];
    for (let rows = Math.min(columns, 2); rows <= 4; rows++) {
      const type: NumericType = { kind: 'numeric', scalar, columns, rows };
      numerics[scalar][columns][rows] = type;
      byName.set(columns > 1 ? `mat${columns}x${rows}` : rows > 1 ? `${prefix}vec${rows}` : scalar, type);
      if (columns > 1 && columns === rows) byName.set(`mat${rows}`, type);
    }
  }
  if (scalar === 'bool') continue;
  for (const [suffix, dimension] of [
    ['2D', '2d'],
    ['3D', '3d'],
    ['Cube', 'cube'],
    ['2DArray', '2d-array'],
  ] as const) {
    byName.set(`${prefix}sampler${suffix}`, { kind: 'sampler', dimension, scalar, isShadow: false });
    if (prefix || dimension === '3d') continue;
    byName.set(`sampler${suffix}Shadow`, { kind: 'sampler', dimension, scalar, isShadow: true });
  }
}

/** The types that are keywords in GLSL ES 3.00. */
export const BUILTIN_TYPES: ReadonlyMap<string, Type> = byName;
const NAMES = new Map([...byName].map(([name, type]) => [type, name]));

export function numeric(scalar: ScalarKind, rows = 1, columns = 1): NumericType {
  return numerics[scalar][columns][rows];
}

export const FLOAT = numeric('float');
export const INT = numeric('int');
export const UINT = numeric('uint');
export const BOOL = numeric('bool');

export function nameOf(type: Type): string {
  if (type.kind === 'array') return `${nameOf(type.element)}[${type.length}]`;
  return type.kind === 'struct' ? type.name || 'struct' : (NAMES.get(type) as string);
}

export function isSameType(a: Type, b: Type): boolean {
  return a === b || (a.kind === 'array' && b.kind === 'array' && a.length === b.length && a.element === b.element);
}

/** The type of an array's elements, or any other type itself. There are no arrays of arrays. */
export function elementOf(type: Type): Type {
  return type.kind === 'array' ? type.element : type;
}

/** The length of an array, or 1. */
export function lengthOf(type: Type): number {
  return type.kind === 'array' ? type.length : 1;
}

/** The structure that a type is, or is an array of. */
export function structOf(type: Type): DeclaredStruct | undefined {
  const element = elementOf(type);
  return element.kind === 'struct' ? (element as DeclaredStruct) : undefined;
}

export function scalarCount(type: Type): number {
  return lengthOf(type) * (structOf(type)?.size ?? sizeOf(elementOf(type)));
}

export function hasArray(type: Type): boolean {
  return type.kind === 'array' || (structOf(type)?.hasArray ?? false);
}

export function hasSampler(type: Type): boolean {
  return structOf(type)?.hasSampler ?? elementOf(type).kind === 'sampler';
}

export function isInteger(type: Type): boolean {
  return type.kind === 'numeric' && (type.scalar === 'int' || type.scalar === 'uint');
}

/** A length of 0 stands for `[]`, until an initializer or a constructor's arguments give the length. */
export function arrayOf(at: Token, element: Type, length: number): Type {
  if (element.kind === 'array' || element === VOID) fail(at, `there are no arrays of ${nameOf(element)}`);
  checkBound(at, length * scalarCount(element), BOUNDS.typeScalars, 'scalars in an array');
  return { kind: 'array', element, length };
}

export function structWith(at: Token, name: string, fields: readonly Member[]): DeclaredStruct {
  const places = new Map<string, { index: number; first: number }>();
  let size = 0;
  let nesting = 1;
  for (const field of fields) {
    if (places.has(field.name)) fail({ ...at, text: field.name }, 'two fields have this name');
    places.set(field.name, { index: places.size, first: size });
    size += scalarCount(field.type);
    nesting = Math.max(nesting, 1 + (structOf(field.type)?.nesting ?? 0));
  }
  checkBound(at, nesting, BOUNDS.structNesting, 'levels of structures');
  checkBound(at, size, BOUNDS.typeScalars, 'scalars in a structure');
  return {
    kind: 'struct',
    name,
    fields,
    places,
    size,
    nesting,
    hasArray: fields.some((field) => hasArray(field.type)),
    hasSampler: fields.some((field) => hasSampler(field.type)),
  };
}
