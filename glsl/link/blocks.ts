// Uniform blocks, in the std140 layout of OpenGL ES 3.0, section 2.12.6.4. Such a block and all its members are active
// even if no code refers to them.
import { elementOf, lengthOf, scalarCount, structOf } from '../check/type-rules.ts';
import { failLink } from '../diagnostics.ts';
import type { ShaderLimits } from '../options.ts';
import type { ActiveBlock, ActiveUniform } from '../reflection.ts';
import type { CompiledShader, UniformBlock } from '../shader.ts';
import type { NumericType, Type } from '../types.ts';
import { describeUniform, type UniformTable } from './uniforms.ts';
import { checkMatch } from './variables.ts';

const VECTOR_BYTES = 16;

interface Layout {
  readonly uniforms: ActiveUniform[];
  /** The position of each scalar of the flattened members, in words. */
  readonly offsets: number[];
  readonly bytes: number;
}

function layOut(block: UniformBlock, blockIndex: number, maxBytes: number): Layout {
  const uniforms: ActiveUniform[] = [];
  const offsets: number[] = [];
  let bytes = 0;
  const align = (alignment: number) => {
    bytes = Math.ceil(bytes / alignment) * alignment;
  };

  function addNumeric(name: string, type: Type, inRowMajor: boolean): void {
    const { columns, rows } = elementOf(type) as NumericType;
    const isArray = type.kind === 'array';
    const isRowMajor = inRowMajor && columns > 1;
    const isPadded = isArray || columns > 1;
    const stride = isPadded ? (isRowMajor ? rows : columns) * VECTOR_BYTES : rows * 4;
    align(isPadded || rows > 2 ? VECTOR_BYTES : stride);
    const offset = bytes;
    bytes += stride * lengthOf(type);
    if (bytes > maxBytes)
      failLink(block.name, `the block is larger than the ${maxBytes} bytes of MAX_UNIFORM_BLOCK_SIZE`);
    for (let start = offset; start < bytes; start += stride) {
      for (let column = 0; column < columns; column++) {
        for (let row = 0; row < rows; row++)
          offsets.push(start / 4 + (isRowMajor ? row * 4 + column : column * 4 + row));
      }
    }
    const arrayStride = isArray ? stride : 0;
    const matrixStride = columns > 1 ? VECTOR_BYTES : 0;
    uniforms.push(describeUniform(name, type, -1, { blockIndex, offset, arrayStride, matrixStride, isRowMajor }));
  }

  function add(name: string, type: Type, isRowMajor: boolean): void {
    const struct = structOf(type);
    if (!struct) return addNumeric(name, type, isRowMajor);
    align(VECTOR_BYTES);
    for (let index = 0; index < lengthOf(type); index++) {
      const path = type.kind === 'array' ? `${name}[${index}]` : name;
      for (const field of struct.fields) add(`${path}.${field.name}`, field.type, isRowMajor);
      align(VECTOR_BYTES);
    }
  }

  const prefix = block.hasInstanceName ? `${block.name}.` : '';
  for (const { name, type, isRowMajor } of block.members) add(prefix + name, type, isRowMajor);
  align(VECTOR_BYTES);
  return { uniforms, offsets, bytes };
}

function checkCount(shaders: CompiledShader[], most: number, limit: string): void {
  const count = shaders.flatMap(({ blocks }) => blocks).reduce((sum, { type }) => sum + lengthOf(type), 0);
  if (count > most) failLink(`MAX_${limit}_UNIFORM_BLOCKS`, `there are ${count} uniform blocks, and can be ${most}`);
}

export function linkBlocks(
  vertex: CompiledShader,
  fragment: CompiledShader,
  limits: ShaderLimits,
  { bindings, uniforms }: UniformTable,
): ActiveBlock[] {
  checkCount([vertex], limits.maxVertexUniformBlocks, 'VERTEX');
  checkCount([fragment], limits.maxFragmentUniformBlocks, 'FRAGMENT');
  checkCount([vertex, fragment], limits.maxCombinedUniformBlocks, 'COMBINED');
  const blocks: ActiveBlock[] = [];
  for (const name of new Set([...vertex.blocks, ...fragment.blocks].map((block) => block.name))) {
    const [inVertex, inFragment] = [vertex, fragment].map((shader) =>
      shader.blocks.find((block) => block.name === name),
    );
    if (inVertex && inFragment) {
      checkMatch(name, inVertex, inFragment, true);
      if (inVertex.hasInstanceName !== inFragment.hasInstanceName) {
        failLink(name, 'the block has an instance name in only one shader');
      }
    }
    const declared = (inVertex ?? inFragment) as UniformBlock;
    const layout = layOut(declared, blocks.length, limits.maxUniformBlockSize);
    for (const block of [inVertex, inFragment]) {
      let first = 0;
      for (const variable of block?.variables ?? []) {
        const end = declared.hasInstanceName ? layout.offsets.length : first + scalarCount(variable.type);
        bindings.set(variable, { block: blocks.length, offsets: layout.offsets.slice(first, end) });
        first = end;
      }
    }
    const uniformIndices = layout.uniforms.map((uniform) => uniforms.push(uniform) - 1);
    const isInVertex = inVertex?.variables.some((variable) => vertex.active.has(variable)) ?? false;
    const isInFragment = inFragment?.variables.some((variable) => fragment.active.has(variable)) ?? false;
    for (let index = 0; index < lengthOf(declared.type); index++) {
      const element = declared.type.kind === 'array' ? `${name}[${index}]` : name;
      blocks.push({ name: element, dataSize: layout.bytes, uniformIndices, isInVertex, isInFragment });
    }
  }
  return blocks;
}
