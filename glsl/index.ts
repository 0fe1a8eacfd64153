// The front end of GLSL ES 1.00 and 3.00, with WebGL's restrictions. Neither function throws, whatever the source.
import { ShaderError } from './diagnostics.ts';
import { link } from './link/linker.ts';
import type { CompileOptions, LinkOptions } from './options.ts';
import { parseShader } from './parse/translation-unit.ts';
import { preprocess } from './preprocess/preprocessor.ts';
import type { LinkedProgram } from './reflection.ts';
import type { CompiledShader } from './shader.ts';
import type { Stage } from './tree.ts';

export type { CompileOptions, LinkOptions, ShaderLimits } from './options.ts';
export * from './reflection.ts';
export type { CompiledShader } from './shader.ts';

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

/** Runs `work`. Returns its result, or else the line that its error makes in a log. */
function attempt<T>(work: () => T): [T | undefined, string] {
  try {
    return [work(), ''];
  } catch (error) {
    if (error instanceof ShaderError) return [undefined, `ERROR: ${error.message}\n`];
    throw error;
  }
}

export function compileShader(source: string, stage: Stage, options: CompileOptions): CompileResult {
  const warnings: string[] = [];
  const [shader, error] = attempt(() => parseShader(preprocess(source, stage, options, warnings), stage, options));
  return { shader, log: warnings.map((warning) => `WARNING: ${warning}\n`).join('') + error };
}

export function linkProgram(vertex: CompiledShader, fragment: CompiledShader, options: LinkOptions): LinkResult {
  const [program, log] = attempt(() => link(vertex, fragment, options));
  return { program, log };
}
