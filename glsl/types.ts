// The types of GLSL ES. Every value can be flattened to scalars: a matrix column by column, an array element by
// element, a structure field by field, and a sampler as one.

export type ScalarKind = 'float' | 'int' | 'uint' | 'bool';
export type SamplerDimension = '2d' | '3d' | 'cube' | '2d-array';

/** A scalar has one column of one row, and a vector one column of several. */
export interface NumericType {
  readonly kind: 'numeric';
  readonly scalar: ScalarKind;
  readonly columns: number;
  readonly rows: number;
}

export interface SamplerType {
  readonly kind: 'sampler';
  readonly dimension: SamplerDimension;
  /** The kind of its texels' components. */
  readonly scalar: Exclude<ScalarKind, 'bool'>;
  readonly isShadow: boolean;
}

export interface ArrayType {
  readonly kind: 'array';
  readonly element: Type;
  readonly length: number;
}

export interface Field {
  readonly name: string;
  readonly type: Type;
}

/** The instance of a uniform block has such a type too. */
export interface StructType {
  readonly kind: 'struct';
  readonly name: string;
  readonly fields: readonly Field[];
}

export type Type = { readonly kind: 'void' } | NumericType | SamplerType | ArrayType | StructType;

/** How many scalars a value flattens to. */
export function sizeOf(type: Type): number {
  switch (type.kind) {
    case 'void':
      return 0;
    case 'numeric':
      return type.columns * type.rows;
    case 'sampler':
      return 1;
    case 'array':
      return type.length * sizeOf(type.element);
    case 'struct':
      return type.fields.reduce((sum, field) => sum + sizeOf(field.type), 0);
  }
}

/** The kind of each of those scalars. A sampler counts as an `int`. */
export function scalarsOf(type: Type): ScalarKind[] {
  switch (type.kind) {
    case 'void':
      return [];
    case 'numeric':
      return Array(type.columns * type.rows).fill(type.scalar);
    case 'sampler':
      return ['int'];
    case 'array':
      return Array(type.length).fill(scalarsOf(type.element)).flat();
    case 'struct':
      return type.fields.flatMap((field) => scalarsOf(field.type));
  }
}
