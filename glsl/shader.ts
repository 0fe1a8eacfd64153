// What the linker needs to know of a shader besides its code.
import type { Token } from './diagnostics.ts';
import type { ShaderCode, Stage, Variable } from './tree.ts';
import type { Field, Type } from './types.ts';

export type Precision = 'lowp' | 'mediump' | 'highp';
export type Interpolation = 'smooth' | 'centroid' | 'flat';

/** Every variable in a tree is one of these. */
export interface DeclaredVariable extends Variable {
  readonly declaredAt?: Token;
  readonly precision?: Precision;
  readonly interpolation?: Interpolation;
  readonly location?: number;
  /** The uniform block, if the variable is a block's instance or one of its members. */
  readonly block?: UniformBlock;
  /** Why it cannot be assigned to, if it cannot. */
  readOnlyAs?: string;
  isInvariant?: boolean;
  isLoopIndex?: boolean;
  /** Whether any code names it, even code that `main` never calls. */
  isUsed?: boolean;
}

export interface Member extends Field {
  readonly precision: Precision | undefined;
  /** This applies only in a uniform block, where it also covers the matrices inside a structure. */
  readonly isRowMajor: boolean;
}

export interface UniformBlock {
  readonly name: string;
  readonly members: readonly Member[];
  /** The structure of its members, or an array of that. */
  readonly type: Type;
  readonly hasInstanceName: boolean;
  /** The block's instance variable, or its members if it has no instance name. */
  readonly variables: DeclaredVariable[];
}

/** It never changes, and any number of programs may share it. */
export interface CompiledShader {
  readonly stage: Stage;
  readonly version: 100 | 300;
  readonly code: ShaderCode;
  /** Its uniforms, inputs and outputs in order, and the built-in variables of its stage, by name. */
  readonly variables: ReadonlyMap<string, DeclaredVariable>;
  readonly blocks: readonly UniformBlock[];
  /** The variables outside functions that `main` refers to, directly or through calls. */
  readonly active: ReadonlySet<Variable>;
  readonly broadcastsColor: boolean;
}
