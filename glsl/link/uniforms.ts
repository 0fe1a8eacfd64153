// The default uniform block, whose words are those of its active uniforms, flattened and without gaps.
import { elementOf, lengthOf, scalarCount } from '../check/type-rules.ts';
import { failLink } from '../diagnostics.ts';
import type { UniformBinding } from '../executable.ts';
import { tabulate } from '../fold/operators.ts';
import type { ShaderLimits } from '../options.ts';
import type { ActiveUniform } from '../reflection.ts';
import type { CompiledShader, DeclaredVariable } from '../shader.ts';
import type { Variable } from '../tree.ts';
import type { SamplerType, Type } from '../types.ts';
import { fitsInVectors } from './packing.ts';
import { checkMatch, declaredAs, describeActive, leavesOf, listedName } from './variables.ts';

/** The table that is filled in while the uniforms are linked. */
export interface UniformTable {
  readonly bindings: Map<Variable, UniformBinding>;
  readonly uniforms: ActiveUniform[];
}

type BlockPlace = Pick<ActiveUniform, 'blockIndex' | 'offset' | 'arrayStride' | 'matrixStride' | 'isRowMajor'>;

const NOT_IN_BLOCK: BlockPlace = { blockIndex: -1, offset: -1, arrayStride: -1, matrixStride: -1, isRowMajor: false };

export function describeUniform(name: string, type: Type, word: number, place: BlockPlace): ActiveUniform {
  return Object.assign(describeActive(listedName(name, type), type), { isArray: type.kind === 'array', word }, place);
}

function activeUniforms(shader: CompiledShader): DeclaredVariable[] {
  return declaredAs(shader, 'uniform').filter((variable) => !variable.block && shader.active.has(variable));
}

/** The two stages have one set of uniform names, so a name must mean the same in both. */
function checkSharedNames(vertex: CompiledShader, fragment: CompiledShader): void {
  for (const uniform of declaredAs(fragment, 'uniform')) {
    const { name, block } = uniform;
    const other = vertex.variables.get(name);
    if (!other || block?.hasInstanceName || other.block?.hasInstanceName) continue;
    if (other.storage !== 'uniform') continue;
    if (other.block?.name !== block?.name) failLink(name, 'the uniform is in a different block in each shader');
    // As in Chromium, precisions have to agree only where both shaders use the uniform.
    if (!block) checkMatch(name, other, uniform, Boolean(other.isUsed && uniform.isUsed));
  }
}

/** Returns how many samplers the stage uses. */
function checkStageLimits(shader: CompiledShader, vectors: number, units: number): number {
  const types = activeUniforms(shader).flatMap((uniform) => leavesOf('', uniform.type).map(({ type }) => type));
  const stage = shader.stage.toUpperCase();
  if (!fitsInVectors(types, vectors))
    failLink(`MAX_${stage}_UNIFORM_VECTORS`, `the uniforms do not fit in ${vectors} vectors`);
  const samplers = types.reduce((sum, type) => sum + (elementOf(type).kind === 'sampler' ? lengthOf(type) : 0), 0);
  if (samplers > units) {
    const limit = shader.stage === 'vertex' ? 'MAX_VERTEX_TEXTURE_IMAGE_UNITS' : 'MAX_TEXTURE_IMAGE_UNITS';
    failLink(limit, `the ${shader.stage} shader uses ${samplers} samplers, and can have ${units}`);
  }
  return samplers;
}

export function linkDefaultBlock(
  vertex: CompiledShader,
  fragment: CompiledShader,
  limits: ShaderLimits,
  { bindings, uniforms }: UniformTable,
): { uniformWords: number; samplers: { offset: number; type: SamplerType }[] } {
  checkSharedNames(vertex, fragment);
  const units =
    checkStageLimits(vertex, limits.maxVertexUniformVectors, limits.maxVertexTextureImageUnits) +
    checkStageLimits(fragment, limits.maxFragmentUniformVectors, limits.maxTextureImageUnits);
  if (units > limits.maxCombinedTextureImageUnits) {
    const cause = `the shaders use ${units} samplers, and can have ${limits.maxCombinedTextureImageUnits}`;
    failLink('MAX_COMBINED_TEXTURE_IMAGE_UNITS', cause);
  }

  const byName = new Map<string, UniformBinding>();
  const samplers: { offset: number; type: SamplerType }[] = [];
  let uniformWords = 0;
  const allocate = (variable: Variable): UniformBinding => {
    const start = uniformWords;
    uniformWords += scalarCount(variable.type);
    for (const { name, type, first } of leavesOf(variable.name, variable.type, start)) {
      const uniform = describeUniform(name, type, first, NOT_IN_BLOCK);
      uniforms.push(uniform);
      if (uniform.type.kind !== 'sampler') continue;
      for (let index = 0; index < uniform.size; index++) samplers.push({ offset: first + index, type: uniform.type });
    }
    return { block: undefined, offsets: tabulate(uniformWords - start, (index) => start + index) };
  };
  for (const variable of [vertex, fragment].flatMap(activeUniforms)) {
    const binding = byName.get(variable.name) ?? allocate(variable);
    byName.set(variable.name, binding);
    bindings.set(variable, binding);
  }
  // OpenGL ES 3.0, section 2.12.6: built-in uniforms are listed too, although they have no location.
  const depthRange = [vertex, fragment]
    .flatMap(({ active }) => [...active])
    .find(({ name }) => name === 'gl_DepthRange');
  for (const { name, type } of depthRange ? leavesOf(depthRange.name, depthRange.type) : [])
    uniforms.push(describeUniform(name, type, -1, NOT_IN_BLOCK));
  return { uniformWords, samplers };
}
