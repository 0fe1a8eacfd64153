// A shader under test, the program around it, and what the interpreter expects of it.
import { compileShader, linkProgram } from '../../../dist/glsl/index.js';
import type { ShaderCode, Stage, Variable } from '../../../glsl/tree.ts';
import { interpret, type Outcome } from './interpreter.ts';
import { times, type Value } from './operators.ts';
import { allows, high, isExact, low, magnitude, type Scalar } from './scalars.ts';
import { leavesOf } from './type-names.ts';

/** It runs once for each pixel of a small target, as a fragment of one triangle or as the vertex of a point. */
export interface ShaderCase {
  readonly version: 100 | 300;
  readonly stage: Stage;
  readonly width: number;
  readonly height: number;
  /**
   * It reads `cell`, the centre of its pixel, and writes `result0` to `result3`, which start as zeros. They are of type
   * `vec4`, except that in version 300 the last two are an `ivec4` and a `uvec4`.
   */
  readonly body: string;
  /** By the name of each scalar, vector and matrix. The instance of a block `Name` must be called `name`. */
  readonly uniforms: Readonly<Record<string, readonly number[]>>;
}

export interface Job extends ShaderCase {
  readonly sources: Readonly<Record<Stage, string>>;
  /** What the targets hold before the draw. */
  readonly background: number;
}

const BACKGROUND = 12345;
export const OPTIONS = {
  extensions: new Set(['WEBGL_draw_buffers']),
  limits: {
    ...{ maxVertexAttribs: 16, maxVertexUniformVectors: 1024, maxFragmentUniformVectors: 1024, maxVaryingVectors: 30 },
    ...{ maxVertexTextureImageUnits: 16, maxTextureImageUnits: 16, maxCombinedTextureImageUnits: 32 },
    ...{ maxDrawBuffers: 8, minProgramTexelOffset: -8, maxProgramTexelOffset: 7, maxUniformBlockSize: 16384 },
    ...{ maxVertexUniformBlocks: 12, maxFragmentUniformBlocks: 12, maxCombinedUniformBlocks: 24 },
    maxTransformFeedbackInterleavedComponents: 64,
    maxTransformFeedbackSeparateAttribs: 4,
    maxTransformFeedbackSeparateComponents: 4,
  },
};

export function jobOf(shader: ShaderCase): Job {
  const isNew = shader.version === 300;
  const types = isNew ? ['vec4', 'vec4', 'ivec4', 'uvec4'] : times(4, () => 'vec4');
  const each = (line: (i: number) => string) => times(4, line).join('\n');
  const source = (stage: Stage, ...parts: string[]) => {
    const extension = stage === 'fragment' ? '#extension GL_EXT_draw_buffers : require' : '';
    return [isNew ? '#version 300 es' : extension, 'precision highp float; precision highp int;', ...parts].join('\n');
  };
  const attribute = `${isNew ? 'in' : 'attribute'} vec2 cell; ${isNew ? 'in' : 'attribute'} vec2 corner;`;
  const place = 'gl_Position = vec4(corner, 0.0, 1.0); gl_PointSize = 1.0;';
  const main = (start: string) =>
    shader.body.replace('void main() {', `$& ${start} ${types.map((type, i) => `result${i} = ${type}(0);`).join(' ')}`);
  const targets = (name: string) =>
    each((i) =>
      isNew ? `layout(location = ${i}) out ${types[i]} ${name}${i};` : `#define ${name}${i} gl_FragData[${i}]`,
    );
  const varyings = (direction: string) =>
    each((i) => `${isNew ? `flat ${direction}` : 'varying'} ${types[i]} result${i};`);
  const sources =
    shader.stage === 'vertex'
      ? {
          vertex: source('vertex', attribute, varyings('out'), main(place)),
          fragment: source(
            'fragment',
            varyings('in'),
            targets('color'),
            `void main() {\n${each((i) => `color${i} = result${i};`)}\n}`,
          ),
        }
      : {
          vertex: source('vertex', attribute, `void main() { ${place} }`),
          fragment: source('fragment', '#define cell gl_FragCoord.xy', targets('result'), main('')),
        };
  return { ...shader, sources, background: BACKGROUND };
}

function codeOf({ sources, version, stage }: Job): ShaderCode {
  const [vertex, fragment] = (['vertex', 'fragment'] as const).map((each) => {
    const { shader, log } = compileShader(sources[each], each, { ...OPTIONS, webglVersion: version === 300 ? 2 : 1 });
    if (!shader) throw new Error(`${log}\n${sources[each]}`);
    return shader;
  });
  const { program, log } = linkProgram(vertex, fragment, OPTIONS);
  if (!program) throw new Error(`${log}\n${sources[stage]}`);
  return program.executable[stage];
}

function resultsOf(outcome: Outcome): Value | undefined {
  if (outcome.kind === 'unknown') return undefined;
  if (outcome.kind === 'discarded') return times(16, () => BACKGROUND);
  return outcome.outputs.get('gl_FragData')?.slice(0, 16) ?? times(4, (i) => outcome.outputs.get(`result${i}`)).flat();
}

/** The 16 scalars of each pixel's results, or undefined where the language leaves the invocation's course open. */
export function predict(job: Job): (Value | undefined)[] {
  const code = codeOf(job);
  const known = new Map<Variable, Value>();
  const uniform = (variable: Variable) => {
    if (!known.has(variable)) {
      known.set(
        variable,
        leavesOf(variable.name, variable.type).flatMap(({ name }) => job.uniforms[name]),
      );
    }
    return known.get(variable);
  };
  return times(job.width * job.height, (i) => {
    const cell = [(i % job.width) + 0.5, Math.floor(i / job.width) + 0.5];
    const inputs = { cell, gl_FragCoord: [...cell, 0.5, 1] };
    return resultsOf(
      interpret(code, (variable) => (variable.storage === 'uniform' ? uniform(variable) : inputs[variable.name])),
    );
  });
}

export interface Disagreement {
  readonly pixel: number;
  readonly result: string;
  readonly actual: number;
  readonly expected: Scalar;
}

/** `actual` is what was drawn, or a second prediction, of which only the exact results are judged. */
export const disagreements = (
  expected: readonly (Value | undefined)[],
  actual: readonly (Value | undefined)[],
): Disagreement[] =>
  expected.flatMap((results = [], pixel) =>
    results.flatMap((scalar, i) =>
      !isExact(actual[pixel]?.[i]) || allows(scalar, actual[pixel][i])
        ? []
        : { pixel, result: `result${i >> 2}.${'xyzw'[i & 3]}`, actual: actual[pixel][i], expected: scalar },
    ),
  );

/** The share of the results that are known to within a hundredth. The others could hide a fault. */
export function sharpness(expected: readonly (Value | undefined)[], among = [0, 1, 2, 3]): number {
  const isSharp = (x: Scalar) => magnitude(x) < Infinity && high(x) - low(x) <= 0.01 * Math.max(magnitude(x), 1);
  const sharp = expected.flatMap((results = []) => results.filter((x, i) => among.includes(i >> 2) && isSharp(x)));
  return sharp.length / (4 * among.length * expected.length);
}
