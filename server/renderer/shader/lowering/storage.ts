import type { Executable, UniformBinding } from '../../../../glsl/executable.ts';
import type { Variable } from '../../../../glsl/tree.ts';
import { scalarsOf, sizeOf, type Type } from '../../../../glsl/types.ts';
import type { Graph } from '../ir/graph.ts';
import {
  BUILTIN_BLOCK,
  BUILTIN_WORDS,
  DEFAULT_BLOCK,
  FIRST_NAMED_BLOCK,
  type InputName,
  type Node,
} from '../ir/node.ts';
import type { Flow, Scalars } from './flow.ts';
import { convert, numeric, range } from './operators.ts';
import type { Place } from './places.ts';

const BUILTIN_INPUTS: Readonly<Record<string, InputName>> = {
  gl_VertexID: 'vertexId',
  gl_InstanceID: 'instanceId',
  gl_FragCoord: 'fragCoord',
  gl_FrontFacing: 'frontFacing',
  gl_PointCoord: 'pointCoord',
};

const hasSamplers = (type: Type): boolean =>
  type.kind === 'array'
    ? hasSamplers(type.element)
    : type.kind === 'sampler' || (type.kind === 'struct' && type.fields.some((field) => hasSamplers(field.type)));

/** Reads and writes variables of every kind of storage. */
export class Storage {
  readonly #inputs = new Map<Variable, Scalars>();

  constructor(
    private readonly graph: Graph,
    private readonly flow: Flow,
    private readonly executable: Executable,
  ) {}

  zeros({ type }: { readonly type: Type }): Scalars {
    const size = sizeOf(type);
    this.graph.spend(size);
    return Array(size).fill(this.graph.false);
  }

  read(place: Place, type: Type): Scalars {
    const { source } = place;
    if (!('storage' in source)) return place.read(this.graph, source);
    const binding = this.executable.uniforms.get(source);
    if (binding && !hasSamplers(type)) return this.#readUniform(place, binding, type);
    return place.read(this.graph, this.#whole(source));
  }

  write(place: Place, value: Scalars): void {
    const variable = place.source as Variable;
    this.flow.values.set(variable, place.written(this.graph, this.#whole(variable), value));
  }

  #whole(variable: Variable): Scalars {
    const known = this.flow.values.get(variable) ?? this.#inputs.get(variable);
    if (known) return known;
    const scalars = this.#input(variable) ?? this.zeros(variable);
    this.#inputs.set(variable, scalars);
    return scalars;
  }

  #input(variable: Variable): Scalars | undefined {
    const { graph, executable } = this;
    const size = sizeOf(variable.type);
    if (variable.storage === 'builtin') return this.#builtin(variable.name, size);
    const binding = executable.uniforms.get(variable);
    if (binding) return this.#withSamplers(binding, variable.type);
    const location = executable.attributes.get(variable);
    if (location !== undefined) {
      const { rows } = numeric(variable);
      return range(size).map((i) => graph.input('attribute', 4 * (location + Math.floor(i / rows)) + (i % rows)));
    }
    let first = 0;
    for (const { input, interpolation } of executable.varyings) {
      if (input === variable) return range(size).map((i) => graph.input(interpolation, first + i));
      first += sizeOf(input.type);
    }
    return undefined;
  }

  #builtin(name: string, size: number): Scalars | undefined {
    const { graph } = this;
    if (name in BUILTIN_INPUTS) return range(size).map((i) => graph.input(BUILTIN_INPUTS[name], i));
    const [near, far, drawId] = [BUILTIN_WORDS.near, BUILTIN_WORDS.far, BUILTIN_WORDS.drawId].map((word) =>
      graph.node({ kind: 'uniform', block: BUILTIN_BLOCK, word }, []),
    );
    return name === 'gl_DepthRange' ? [near, far, far.sub(near)] : name === 'gl_DrawID' ? [drawId] : undefined;
  }

  /** A whole uniform of the default block. */
  #withSamplers({ offsets }: UniformBinding, type: Type): Scalars {
    const { graph } = this;
    const numbers = new Map(this.executable.samplers.map(({ offset }, number) => [offset, number]));
    return scalarsOf(type).map((kind, i) => {
      const number = numbers.get(offsets[i]);
      if (number !== undefined) return graph.int(number);
      const word = graph.node({ kind: 'uniform', block: DEFAULT_BLOCK, word: offsets[i] }, []);
      return kind === 'bool' ? convert(word, 'int', kind) : word;
    });
  }

  #readUniform(place: Place, { block: named, offsets }: UniformBinding, type: Type): Scalars {
    const { graph } = this;
    const { positions } = place;
    const wordOf = (position: number): number => offsets[position % offsets.length];
    const block =
      named === undefined ? DEFAULT_BLOCK : FIRST_NAMED_BLOCK + named + Math.floor(positions[0] / offsets.length);
    const moved = place.displacement(graph, wordOf);
    let load = (word: number): Node => graph.node({ kind: 'uniform', block, word }, moved.bits === 0 ? [] : [moved]);
    if (moved.isVarying) {
      graph.spend(offsets.length);
      const first = offsets.reduce((least, each) => Math.min(least, each));
      const table = graph.table({ block, first, end: offsets.reduce((most, each) => Math.max(most, each)) + 1 });
      load = (word) => graph.node({ kind: 'gather', table, word: word - first }, [moved]);
    }
    return scalarsOf(type).map((kind, i) => {
      const word = load(wordOf(positions[i]));
      return kind === 'bool' ? convert(word, 'int', kind) : word;
    });
  }
}
