// Methods that ask about shaders and programs.
import type { ActiveUniform, ActiveVariable } from '../../../glsl/index.ts';
import { findBlockIndex, findOutputLocation, findUniform, findUniformIndex } from '../../../glsl/index.ts';
import { sizeOf } from '../../../glsl/types.ts';
import { enums, GL } from '../../../protocol/webgl/constants.ts';
import { hasSamplerConflict, SHADER_TYPES } from '../../../webgl/draw-checks.ts';
import { checkEnum, checkIndex, invalidOperation } from '../../../webgl/errors.ts';
import type { Program, Shader } from '../../../webgl/objects.ts';
import { checkName, linkOf } from '../../../webgl/rules/programs.ts';
import type { State } from '../../../webgl/state.ts';
import { toUint } from '../conversions.ts';
import type { Location } from '../objects.ts';
import { instanceOf, wrapperOf } from '../objects.ts';
import { choose, getter, onlyIf, typedValues } from './getters.ts';
import type { Methods } from './method.ts';

function entryAt<Entry>(list: readonly Entry[] = [], index: number): Entry {
  checkIndex('the index', index, list.length);
  return list[index];
}

const activeInfo = ({ name, size, glType }: ActiveVariable<unknown>) =>
  instanceOf({ kind: 'ActiveInfo', name, size, type: glType });

/** Returns the linked program in which a name is to be looked up. */
function searched(state: State, program: Program, name: string) {
  checkName(state, name);
  return linkOf(program).program;
}

function getUniform(_state: State, program: Program, { link, uniform: { type }, word }: Location): unknown {
  if (link !== program.link) throw invalidOperation('the location is not of this program');
  const words = link.values.subarray(word, word + sizeOf(type));
  const scalar = type.kind === 'sampler' ? 'int' : type.scalar;
  const values = scalar === 'bool' ? Array.from(words, Boolean) : typedValues(SHADER_TYPES[scalar], words);
  return values.length === 1 ? values[0] : values;
}

function getProgramParameter(state: State, program: Program, name: number): unknown {
  const { link } = program;
  return choose(name, {
    [GL.DELETE_STATUS]: program.isDeleted,
    [GL.LINK_STATUS]: link !== undefined,
    [GL.VALIDATE_STATUS]: program.isValidated,
    [GL.ATTACHED_SHADERS]: [program.vertex, program.fragment].filter(Boolean).length,
    [GL.ACTIVE_ATTRIBUTES]: link?.program.attributes.length ?? 0,
    [GL.ACTIVE_UNIFORMS]: link?.program.uniforms.length ?? 0,
    ...onlyIf(state.version === 2, {
      [GL.ACTIVE_UNIFORM_BLOCKS]: link?.program.blocks.length ?? 0,
      [GL.TRANSFORM_FEEDBACK_BUFFER_MODE]: link?.settings.feedbackMode ?? GL.INTERLEAVED_ATTRIBS,
      [GL.TRANSFORM_FEEDBACK_VARYINGS]: link?.program.feedbackVaryings.length ?? 0,
    }),
  });
}

/** Every precision is that of 32-bit floats and integers. */
function getShaderPrecisionFormat(_state: State, shaderType: number, precisionType: number): unknown {
  checkEnum('shader type', shaderType, [GL.VERTEX_SHADER, GL.FRAGMENT_SHADER]);
  checkEnum('precision type', precisionType, enums('LOW_FLOAT MEDIUM_FLOAT HIGH_FLOAT LOW_INT MEDIUM_INT HIGH_INT'));
  const [rangeMin, rangeMax, precision] = precisionType < GL.LOW_INT ? [127, 127, 23] : [31, 30, 0];
  return instanceOf({ kind: 'ShaderPrecisionFormat', rangeMin, rangeMax, precision });
}

export const PROGRAM_GETTERS: Methods = {
  getActiveAttrib: getter('Pu', (_, { link }: Program, i: number) => activeInfo(entryAt(link?.program.attributes, i))),
  getActiveUniform: getter('Pu', (_, { link }: Program, i: number) => activeInfo(entryAt(link?.program.uniforms, i))),
  getAttachedShaders: getter('P', (_, { vertex, fragment }: Program) =>
    [vertex, fragment].map(wrapperOf).filter(Boolean),
  ),
  getAttribLocation: getter(
    'Ps',
    (state, program: Program, name: string) =>
      searched(state, program, name).attributes.find((attribute) => attribute.name === name)?.location ?? -1,
    -1,
  ),
  getProgramInfoLog: getter('P', (_, program: Program) => program.log),
  getProgramParameter: getter('Pu', getProgramParameter),
  getShaderInfoLog: getter('S', (_, shader: Shader) => shader.log),
  getShaderParameter: getter('Su', (_, shader: Shader, name: number) =>
    choose(name, {
      [GL.SHADER_TYPE]: shader.target,
      [GL.DELETE_STATUS]: shader.isDeleted,
      [GL.COMPILE_STATUS]: shader.compiled !== undefined,
    }),
  ),
  getShaderPrecisionFormat: getter('uu', getShaderPrecisionFormat),
  getShaderSource: getter('S', (_, shader: Shader) => shader.source),
  getUniform: getter('PL', getUniform),
  getUniformLocation: getter('Ps', (state, program: Program, name: string) => {
    const found = findUniform(searched(state, program, name), name);
    return found
      ? instanceOf({ kind: 'UniformLocation', link: program.link, uniform: found.uniform, word: found.word })
      : null;
  }),
  validateProgram: [
    'P',
    (_, program: Program) => {
      program.isValidated = program.link !== undefined && !hasSamplerConflict(program.link);
      if (program.link && !program.isValidated)
        program.log = 'ERROR: samplers of different types use the same texture unit\n';
    },
  ],
};

const UNIFORM_FIELDS: Readonly<Record<number, keyof ActiveUniform>> = {
  [GL.UNIFORM_TYPE]: 'glType',
  [GL.UNIFORM_SIZE]: 'size',
  [GL.UNIFORM_BLOCK_INDEX]: 'blockIndex',
  [GL.UNIFORM_OFFSET]: 'offset',
  [GL.UNIFORM_ARRAY_STRIDE]: 'arrayStride',
  [GL.UNIFORM_MATRIX_STRIDE]: 'matrixStride',
  [GL.UNIFORM_IS_ROW_MAJOR]: 'isRowMajor',
};

export const WEBGL2_PROGRAM_GETTERS: Methods = {
  getActiveUniformBlockName: getter(
    'Pu',
    (_, program: Program, i: number) => entryAt(linkOf(program).program.blocks, i).name,
  ),
  getActiveUniformBlockParameter: getter('Puu', (_, program: Program, index: number, name: number) => {
    const link = linkOf(program);
    const block = entryAt(link.program.blocks, index);
    return choose(name, {
      [GL.UNIFORM_BLOCK_BINDING]: link.blockBindings[index],
      [GL.UNIFORM_BLOCK_DATA_SIZE]: block.dataSize,
      [GL.UNIFORM_BLOCK_ACTIVE_UNIFORMS]: block.uniformIndices.length,
      [GL.UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES]: Uint32Array.from(block.uniformIndices),
      [GL.UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER]: block.isInVertex,
      [GL.UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER]: block.isInFragment,
    });
  }),
  getActiveUniforms: getter('Pqu', (_, { link }: Program, indices: unknown[], name: number) => {
    const field = choose(name, UNIFORM_FIELDS) as keyof ActiveUniform;
    return indices.map((index) => entryAt(link?.program.uniforms, toUint(index))[field]);
  }),
  getFragDataLocation: getter(
    'Ps',
    (state, program: Program, name: string) => findOutputLocation(searched(state, program, name), name),
    -1,
  ),
  getTransformFeedbackVarying: getter('Pu', (_, program: Program, i: number) =>
    activeInfo(entryAt(linkOf(program).program.feedbackVaryings, i)),
  ),
  getUniformBlockIndex: getter(
    'Ps',
    (state, { link }: Program, name: string) => {
      checkName(state, name);
      return (link ? findBlockIndex(link.program, name) : -1) >>> 0;
    },
    GL.INVALID_INDEX,
  ),
  getUniformIndices: getter('Pq', (_, { link }: Program, names: unknown[]) =>
    names.map((name) => (link ? findUniformIndex(link.program, `${name}`) : -1) >>> 0),
  ),
};
