// The front end of GLSL ES 1.00 and 3.00, with WebGL's restrictions. Neither function throws, whatever it is given.
import type { CompileOptions, LinkOptions } from './options.ts';
import type { LinkedProgram } from './reflection.ts';
import type { Stage } from './tree.ts';

export type { CompileOptions, LinkOptions, ShaderLimits } from './options.ts';
export * from './reflection.ts';

/** It never changes, and any number of programs may share it. */
export interface CompiledShader {
  readonly stage: Stage;
  readonly version: 100 | 300;
}

/** `shader` is undefined after an error. The log may hold warnings either way. */
export interface CompileResult {
  readonly shader: CompiledShader | undefined;
  readonly log: string;
}

/** `program` is undefined after an error, which the log explains. */
export interface LinkResult {
  readonly program: LinkedProgram | undefined;
  readonly log: string;
}

export function compileShader(_source: string, _stage: Stage, _options: CompileOptions): CompileResult {
  return { shader: undefined, log: 'ERROR: this build has no shader compiler\n' };
}

export function linkProgram(_vertex: CompiledShader, _fragment: CompiledShader, _options: LinkOptions): LinkResult {
  return { program: undefined, log: 'ERROR: this build has no linker\n' };
}
