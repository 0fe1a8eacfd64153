// Joins two shaders into a program: OpenGL ES 3.0, section 2.12.3.
import { failLink } from '../diagnostics.ts';
import type { LinkOptions } from '../options.ts';
import type { ActiveOutput, LinkedProgram } from '../reflection.ts';
import type { CompiledShader } from '../shader.ts';
import type { NumericType } from '../types.ts';
import { linkAttributes } from './attributes.ts';
import { linkBlocks } from './blocks.ts';
import { linkDefaultBlock, type UniformTable } from './uniforms.ts';
import { declaredAs, describeActive, listedName } from './variables.ts';
import { linkFeedback, linkVaryings } from './varyings.ts';

function listOutputs(fragment: CompiledShader): ActiveOutput[] {
  const builtins = declaredAs(fragment, 'builtin').filter(
    (variable) => /^gl_Frag(Color|Data)$/.test(variable.name) && fragment.active.has(variable),
  );
  return [...declaredAs(fragment, 'out'), ...builtins].map(({ name, type, location = 0 }) => ({
    ...describeActive<NumericType>(listedName(name, type), type),
    isArray: type.kind === 'array',
    location,
  }));
}

export function link(vertex: CompiledShader, fragment: CompiledShader, options: LinkOptions): LinkedProgram {
  if (vertex.stage !== 'vertex' || fragment.stage !== 'fragment') {
    failLink('program', 'it needs a vertex shader and a fragment shader');
  }
  if (vertex.version !== fragment.version) failLink('#version', 'the shaders are in different versions of GLSL ES');
  const { locations, attributes } = linkAttributes(vertex, options);
  const varyings = linkVaryings(vertex, fragment, options);
  const { feedback, feedbackVaryings, feedbackStrides } = linkFeedback(vertex, options);
  const table: UniformTable = { bindings: new Map(), uniforms: [] };
  const { uniformWords, samplers } = linkDefaultBlock(vertex, fragment, options.limits, table);
  const blocks = linkBlocks(vertex, fragment, options.limits, table);
  return {
    executable: {
      vertex: vertex.code,
      fragment: fragment.code,
      attributes: locations,
      varyings,
      feedback,
      outputs: new Map(declaredAs(fragment, 'out').map((output) => [output, output.location ?? 0])),
      broadcastsColor: fragment.broadcastsColor,
      uniforms: table.bindings,
      uniformWords,
      samplers,
    },
    attributes,
    uniforms: table.uniforms,
    blocks,
    outputs: listOutputs(fragment),
    feedbackVaryings,
    feedbackStrides,
  };
}
