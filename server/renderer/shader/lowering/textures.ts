// The texture functions (GLSL ES 3.00, section 8.8). A sampler's value is its number among the program's samplers.
import type { Executable } from '../../../../glsl/executable.ts';
import type { Stage } from '../../../../glsl/tree.ts';
import type { SamplerType } from '../../../../glsl/types.ts';
import { isSame } from '../../../base/equality.ts';
import { SAMPLE, type SampleRequest } from '../../sampling/requests.ts';
import type { Node } from '../ir/node.ts';
import type { Scalars } from './flow.ts';
import { range, type Typed } from './operators.ts';

export const isTextureFunction = (name: string): boolean => name.startsWith('tex');

/** A request, with the values for each field of a SAMPLE record that it needs. */
interface Call {
  readonly request: SampleRequest;
  readonly fields: Partial<Record<keyof typeof SAMPLE, Scalars>>;
}

function coordinatesOf(name: string, { dimension, isShadow }: SamplerType, position: Scalars): Call['fields'] {
  const count = dimension === '2d' ? 2 : 3;
  const q = position[position.length - 1];
  const projected = name.includes('Proj') ? position.map((each) => each.div(q)) : position;
  return { coordinates: projected.slice(0, count), reference: isShadow ? [projected[count]] : [] };
}

function callOf(name: string, stage: Stage, type: SamplerType, [position, ...rest]: Scalars[]): Call {
  if (name === 'textureSize')
    return { request: { type, operation: 'size', offset: undefined }, fields: { lod: position } };
  const fields = coordinatesOf(name, type, position);
  let operation: SampleRequest['operation'] = stage === 'vertex' ? 'base' : 'implicit';
  if (name.includes('Grad')) [operation, fields.dx, fields.dy] = ['gradient', rest.shift(), rest.shift()];
  else if (name.includes('Lod')) [operation, fields.lod] = ['lod', rest.shift()];
  else if (name.includes('Fetch')) [operation, fields.lod] = ['fetch', rest.shift()];
  const offset = name.includes('Offset') ? rest.shift()?.map(({ bits }) => bits ?? 0) : undefined;
  if (rest.length > 0) [operation, fields.lod] = ['bias', rest[0]];
  if (fields.lod?.[0].bits === 0 && (operation === 'lod' || operation === 'bias'))
    [operation, fields.lod] = [operation === 'lod' ? 'base' : 'implicit', []];
  return { request: { type, operation, offset }, fields };
}

/** Gives `count` components. */
export function sampleTexture(
  { samplers }: Executable,
  stage: Stage,
  name: string,
  [sampler, ...args]: readonly Typed[],
  count: number,
): Scalars {
  const type = sampler.type as SamplerType;
  const [number] = sampler.scalars;
  const { graph } = number;
  const { request, fields: given } = callOf(
    name,
    stage,
    type,
    args.map(({ scalars }) => scalars),
  );
  const entries = Object.entries(given) as [keyof typeof SAMPLE, Scalars][];
  const fields = entries.flatMap(([field, values]) => values.map((_, i) => SAMPLE[field] + 16 * i));
  const operands = entries.flatMap(([, values]) => values);
  const texelOf = (index: number): Node[] => {
    const sample = graph.node({ kind: 'sample', sampler: index, request, fields }, operands);
    // All four texel nodes are made at once, so that they stay right after the sample even if it is used again
    // elsewhere.
    return range(4).map((component) => graph.node({ kind: 'texel', component }, [sample]));
  };
  // GLSL ES 1.00 lets a loop's counter pick from an array of samplers.
  const candidates = range(samplers.length).filter((index) =>
    number.bits === undefined ? isSame(samplers[index].type, type) : index === number.bits,
  );
  return candidates.reduce((others: Node[], index) => {
    const isPicked = number.applyInt('intEq', index);
    let texel: Node[] = [];
    if (isPicked === graph.true) return texelOf(index).slice(0, count);
    const region = graph.enclose('guard', () => {
      texel = texelOf(index);
      return isPicked;
    });
    return others.map((other, i) => isPicked.select(graph.result(region, texel[i]), other));
  }, Array(count).fill(graph.false));
}
