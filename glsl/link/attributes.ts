// The locations of attributes: OpenGL ES 3.0, section 2.12.5.
import { failLink } from '../diagnostics.ts';
import type { LinkOptions } from '../options.ts';
import type { ActiveAttribute } from '../reflection.ts';
import type { CompiledShader, DeclaredVariable } from '../shader.ts';
import type { Variable } from '../tree.ts';
import type { NumericType } from '../types.ts';
import { declaredAs, describeActive } from './variables.ts';

const columnsOf = (variable: Variable) => (variable.type as NumericType).columns;

export function linkAttributes(
  vertex: CompiledShader,
  { limits: { maxVertexAttribs }, attributeBindings }: LinkOptions,
): { locations: Map<Variable, number>; attributes: ActiveAttribute[] } {
  const locations = new Map<Variable, number>();
  const owners: (string | undefined)[] = Array(maxVertexAttribs).fill(undefined);
  const ownerOf = (first: number, count: number) => owners.slice(first, first + count).find((owner) => owner);
  const place = (variable: DeclaredVariable, first: number) => {
    const { name } = variable;
    const count = columnsOf(variable);
    if (first < 0 || first + count > maxVertexAttribs) {
      failLink(name, `the attribute does not fit in the ${maxVertexAttribs} locations of MAX_VERTEX_ATTRIBS`);
    }
    const owner = ownerOf(first, count);
    if (owner) failLink(name, `the attribute shares a location with ${owner}`);
    owners.fill(name, first, first + count);
    if (vertex.active.has(variable)) locations.set(variable, first);
  };

  // GLSL ES 3.00, section 12.46, forbids aliasing even of attributes that are not active.
  const declared = declaredAs(vertex, 'in').filter((variable) => vertex.version === 300 || vertex.active.has(variable));
  for (const variable of declared) {
    const first = variable.location ?? attributeBindings?.get(variable.name);
    if (first !== undefined) place(variable, first);
  }
  const active = declared.filter((variable) => vertex.active.has(variable));
  for (const variable of active) {
    if (locations.has(variable)) continue;
    place(
      variable,
      owners.findIndex((_, first) => !ownerOf(first, columnsOf(variable))),
    );
  }

  const builtins = declaredAs(vertex, 'builtin').filter(
    (variable) => /^gl_(Vertex|Instance)ID$/.test(variable.name) && vertex.active.has(variable),
  );
  const attributes = [...active, ...builtins].map((variable) => ({
    ...describeActive<NumericType>(variable.name, variable.type),
    location: locations.get(variable) ?? -1,
  }));
  return { locations, attributes };
}
