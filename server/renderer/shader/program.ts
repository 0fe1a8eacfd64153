// Compiles a program's two shaders together, so that the vertex shader computes only what is read afterwards.
import type { Executable } from '../../../glsl/executable.ts';
import { sizeOf } from '../../../glsl/types.ts';
import { STORED_VERTEX, type VertexLayout, vertexLayout } from '../vertex/records.ts';
import { CompiledShader } from './compiled-shader.ts';
import { ShaderTooComplex } from './errors.ts';
import type { Node } from './ir/node.ts';
import { liveNodes } from './ir/schedule.ts';
import type { Scalars } from './lowering/flow.ts';
import { range } from './lowering/operators.ts';
import { LoweredShader } from './lowering/statements.ts';

/**
 * The outputs are four channels for each of `drawBuffers`, and then the depth and the discarded lanes if it has them.
 */
export interface FragmentUse {
  /** Where each scalar of the varyings lies in a stored vertex, if it is read. */
  readonly varyings: readonly (number | undefined)[];
  readonly drawBuffers: readonly number[];
  /** Whether its one colour goes to every draw buffer. */
  readonly broadcasts: boolean;
  readonly writesDepth: boolean;
  readonly mayDiscard: boolean;
}

/** The outputs are the position, the words of the layout's varyings, and then the point's size if it has one. */
export interface VertexUse {
  readonly layout: VertexLayout;
  readonly sizesPoints: boolean;
}

const INTERPOLATIONS: readonly string[] = ['smooth', 'centroid', 'flat'];

/** The channels of each draw buffer that the shader writes. */
function colorsOf({ outputs }: Executable, shader: LoweredShader): Map<number, Scalars> {
  const { graph } = shader;
  const colors = new Map<number, Scalars>();
  const add = (first: number, scalars: Scalars, size: number, opaque: Node): void => {
    for (let i = 0; i * size < scalars.length; i++)
      colors.set(
        first + i,
        range(4).map((c) => (c < size ? scalars[i * size + c] : c < 3 ? graph.false : opaque)),
      );
  };
  add(0, shader.output('gl_FragColor') ?? shader.output('gl_FragData') ?? [], 4, graph.false);
  for (const [variable, location] of outputs) {
    const type = variable.type.kind === 'array' ? variable.type.element : variable.type;
    const isFloat = type.kind === 'numeric' && type.scalar === 'float';
    add(location, shader.output(variable) ?? [], sizeOf(type), isFloat ? graph.float(1) : graph.int(1));
  }
  return colors;
}

function compileFragment(executable: Executable): CompiledShader<FragmentUse> {
  const shader = new LoweredShader(executable, executable.fragment);
  const { graph, discarded } = shader;
  const colors = colorsOf(executable, shader);
  const depth = shader.output('gl_FragDepth') ?? [];
  const mayDiscard = discarded !== graph.false;
  const outputs = [...[...colors.values()].flat(), ...depth, ...(mayDiscard ? [discarded] : [])];
  const read = liveNodes(graph, outputs).flatMap(({ operation }) =>
    operation.kind === 'input' && INTERPOLATIONS.includes(operation.name) ? operation.index : [],
  );
  const varyings: (number | undefined)[] = [];
  for (const [word, index] of read.sort((a, b) => a - b).entries()) varyings[index] = STORED_VERTEX.size + 4 * word;
  return new CompiledShader(graph, outputs, {
    varyings,
    drawBuffers: [...colors.keys()],
    broadcasts: executable.broadcastsColor && shader.output('gl_FragColor') !== undefined,
    writesDepth: depth.length > 0,
    mayDiscard,
  });
}

/** A compiled program. It holds no session's memory, so sessions can share it. */
export class ShaderProgram {
  readonly vertex: CompiledShader<VertexUse>;
  readonly fragment: CompiledShader<FragmentUse>;
  /** For each buffer of transform feedback, where its words lie in a stored vertex. */
  readonly feedback: number[][] = [];

  /** Throws ShaderTooComplex. */
  constructor(readonly executable: Executable) {
    try {
      this.fragment = compileFragment(executable);
      this.vertex = this.#compileVertex();
    } catch (error) {
      // Deeply nested calls and blocks can overflow JavaScript's stack.
      throw error instanceof RangeError
        ? new ShaderTooComplex('the shader is nested too deeply', { cause: error })
        : error;
    }
  }

  #compileVertex(): CompiledShader<VertexUse> {
    const { executable } = this;
    const shader = new LoweredShader(executable, executable.vertex);
    const zeros = (count: number): Node[] => Array(count).fill(shader.graph.false);
    const words = executable.varyings
      .flatMap(({ output }) => shader.output(output) ?? zeros(sizeOf(output.type)))
      .filter((_, index) => this.fragment.use.varyings[index] !== undefined);
    for (const { output, first, count, buffer } of executable.feedback) {
      this.feedback[buffer] ??= [];
      for (const node of shader.output(output)?.slice(first, first + count) ?? zeros(count))
        this.feedback[buffer].push(STORED_VERTEX.size + 4 * (words.push(node) - 1));
    }
    words.push(...zeros(-words.length & 3));
    const size = shader.output('gl_PointSize') ?? [];
    return new CompiledShader(shader.graph, [...(shader.output('gl_Position') ?? zeros(4)), ...words, ...size], {
      layout: vertexLayout(range(words.length / 4).map(String)),
      sizesPoints: size.length > 0,
    });
  }
}
