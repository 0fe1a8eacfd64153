// Types as a shader's source spells them.
import type { NumericType, ScalarKind, Type } from '../../../glsl/types.ts';
import { times } from './operators.ts';

export const vector = (scalar: ScalarKind, rows = 1): NumericType => ({ kind: 'numeric', scalar, columns: 1, rows });
export const matrix = (columns: number, rows: number): NumericType => ({ ...vector('float', rows), columns });
export const [FLOAT, INT, UINT, BOOL] = (['float', 'int', 'uint', 'bool'] as const).map((scalar) => vector(scalar));

export function nameOf(type: Type): string {
  if (type.kind === 'array') return `${nameOf(type.element)}[${type.length}]`;
  if (type.kind === 'struct') return type.name;
  if (type.kind !== 'numeric') return type.kind;
  const { scalar, columns, rows } = type;
  if (columns > 1) return columns === rows ? `mat${rows}` : `mat${columns}x${rows}`;
  return rows === 1 ? scalar : `${scalar === 'float' ? '' : scalar[0]}vec${rows}`;
}

export const declaration = (type: Type, name: string) =>
  type.kind === 'array' ? `${nameOf(type.element)} ${name}[${type.length}]` : `${nameOf(type)} ${name}`;

export const hasArray = (type: Type): boolean =>
  type.kind === 'array' || (type.kind === 'struct' && type.fields.some((field) => hasArray(field.type)));

/** The scalars, vectors and matrices within a variable, in order. */
export function leavesOf(name: string, type: Type): { name: string; type: NumericType }[] {
  if (type.kind === 'array') return times(type.length, (i) => leavesOf(`${name}[${i}]`, type.element)).flat();
  if (type.kind === 'struct') return type.fields.flatMap((field) => leavesOf(`${name}.${field.name}`, field.type));
  return [{ name, type: type as NumericType }];
}
