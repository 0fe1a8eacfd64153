// What a linked program tells about itself. The position of an entry in its list is its index in GL.
import type { Executable } from './executable.ts';
import type { NumericType, SamplerType } from './types.ts';

/**
 * What getActiveAttrib, getActiveUniform and getTransformFeedbackVarying return, together with the front end's own
 * type.
 */
export interface ActiveVariable<T = NumericType> {
  readonly name: string;
  /** The array's length, or 1. */
  readonly size: number;
  /** GL's constant for the type, such as FLOAT_VEC3. */
  readonly glType: number;
  /** The type of one element. */
  readonly type: T;
}

export interface ActiveAttribute extends ActiveVariable {
  /** The first location. A matrix has one for each column. It is -1 for gl_VertexID and gl_InstanceID. */
  readonly location: number;
}

/** Structures are listed field by field. The name of an array ends in `[0]`. */
export interface ActiveUniform extends ActiveVariable<NumericType | SamplerType> {
  readonly isArray: boolean;
  /** Its first word in the default block, or -1 in a named one. Elements and columns follow without gaps. */
  readonly word: number;
  /**
   * This field and the next three are -1 in the default block, as getActiveUniforms reports them. The next three are in
   * bytes.
   */
  readonly blockIndex: number;
  readonly offset: number;
  readonly arrayStride: number;
  readonly matrixStride: number;
  readonly isRowMajor: boolean;
}

/** Each element of an array of blocks is a block of its own, with a name such as `Lights[1]`. */
export interface ActiveBlock {
  readonly name: string;
  /** The block's size in bytes. */
  readonly dataSize: number;
  readonly uniformIndices: readonly number[];
  readonly isInVertex: boolean;
  readonly isInFragment: boolean;
}

/** An element of a uniform of the default block. */
export interface UniformElement {
  readonly uniform: ActiveUniform;
  readonly element: number;
  /** Where the element starts in the default block. */
  readonly word: number;
}

/** A named output of a GLSL ES 3.00 fragment shader, or gl_FragColor or gl_FragData if the shader uses it. */
export interface ActiveOutput extends ActiveVariable {
  readonly isArray: boolean;
  readonly location: number;
}

export interface LinkedProgram {
  readonly executable: Executable;
  readonly attributes: readonly ActiveAttribute[];
  readonly uniforms: readonly ActiveUniform[];
  readonly blocks: readonly ActiveBlock[];
  readonly outputs: readonly ActiveOutput[];
  readonly feedbackVaryings: readonly ActiveVariable[];
  /** For each transform feedback buffer, the words that one vertex writes. */
  readonly feedbackStrides: readonly number[];
}

/** Finds `name`, `name[0]` or `name[3]` among variables whose arrays are listed as `name[0]`. */
function findElement<T extends ActiveVariable<unknown> & { readonly isArray: boolean }>(
  list: readonly T[],
  name: string,
): [T, number] | undefined {
  const [, base = name, index] = /^(.*)\[(\d+)\]$/.exec(name) ?? [];
  const arrayName = `${base}[0]`;
  const found = list.find((entry) => entry.name === (entry.isArray ? arrayName : name));
  const element = Number(index ?? 0);
  return found && element < found.size ? [found, element] : undefined;
}

/** Looks a name up as getUniformLocation does. */
export function findUniform(program: LinkedProgram, name: string): UniformElement | undefined {
  const [uniform, element = 0] = findElement(program.uniforms, name) ?? [];
  if (!uniform || uniform.word < 0) return undefined;
  const words = uniform.type.kind === 'sampler' ? 1 : uniform.type.columns * uniform.type.rows;
  return { uniform, element, word: uniform.word + element * words };
}

/** Looks a name up as getUniformIndices does, and returns -1 if there is no such uniform. */
export function findUniformIndex(program: LinkedProgram, name: string): number {
  const [uniform, element] = findElement(program.uniforms, name) ?? [];
  return uniform && element === 0 ? program.uniforms.indexOf(uniform) : -1;
}

/** Looks a name up as getUniformBlockIndex does, and returns -1 if there is no such block. */
export function findBlockIndex(program: LinkedProgram, name: string): number {
  return program.blocks.findIndex((block) => block.name === name || block.name === `${name}[0]`);
}

/** Looks a name up as getFragDataLocation does. */
export function findOutputLocation(program: LinkedProgram, name: string): number {
  const [output, element = 0] = findElement(program.outputs, name) ?? [];
  return output && !name.startsWith('gl_') ? output.location + element : -1;
}
