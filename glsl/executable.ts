// A linked program as a compiler or an interpreter needs it: the two shaders, and where each of their variables lies.
import type { ShaderCode, Variable } from './tree.ts';
import type { SamplerType } from './types.ts';

/** Where the scalars of a uniform variable lie, as positions of 32-bit words. A `bool` is false where its word is 0. */
export interface UniformBinding {
  /**
   * The index of the uniform block, or undefined for the default block. For an array of blocks, it is that of the first
   * element.
   */
  readonly block: number | undefined;
  /** The position of each scalar of the flattened variable. For an array of blocks, they are those of one element. */
  readonly offsets: readonly number[];
}

/** An output of the vertex shader that the fragment shader reads. */
export interface Varying {
  readonly output: Variable;
  readonly input: Variable;
  readonly interpolation: 'smooth' | 'centroid' | 'flat';
}

/** Scalars of a vertex shader's output, built-in ones included, that transform feedback writes. */
export interface FeedbackVarying {
  readonly output: Variable;
  readonly first: number;
  readonly count: number;
  /** The index of the buffer. Varyings that share a buffer are interleaved in order. */
  readonly buffer: number;
}

export interface Executable {
  readonly vertex: ShaderCode;
  readonly fragment: ShaderCode;
  /**
   * The first location of each active attribute. A matrix has one location for each column. An attribute that is not
   * listed reads zeros.
   */
  readonly attributes: ReadonlyMap<Variable, number>;
  /** An input of the fragment shader that is not here reads zeros. */
  readonly varyings: readonly Varying[];
  readonly feedback: readonly FeedbackVarying[];
  /** The first draw buffer of each of the fragment shader's own outputs. */
  readonly outputs: ReadonlyMap<Variable, number>;
  /** Whether gl_FragColor goes to every draw buffer, as it does with GL_EXT_draw_buffers, or only to the first. */
  readonly broadcastsColor: boolean;
  /**
   * Every uniform variable that either shader refers to. A uniform that both shaders have lies in the same place for
   * both.
   */
  readonly uniforms: ReadonlyMap<Variable, UniformBinding>;
  /** The size of the default uniform block. */
  readonly uniformWords: number;
  /** Every active sampler. `offset` is its word in the default block, which holds its texture unit. */
  readonly samplers: readonly { readonly offset: number; readonly type: SamplerType }[];
}
