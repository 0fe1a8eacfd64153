// Shaders and programs (OpenGL ES 3.0, section 2.12).
import type { ActiveUniform } from '../../glsl/index.ts';
import { compileShader, linkProgram } from '../../glsl/index.ts';
import { sizeOf } from '../../glsl/types.ts';
import { GL } from '../../protocol/webgl/constants.ts';
import type { Task } from '../backend.ts';
import { checkEnum, checkIndex, GlError, invalidOperation, invalidValue } from '../errors.ts';
import { LIMITS, SHADER_LIMITS } from '../limits.ts';
import type { Compilation, Link, LinkSettings, Program, Shader } from '../objects.ts';
import type { State } from '../state.ts';
import { DIRTY } from '../state.ts';
import { hold, OBJECT_BYTES } from './lifetime.ts';

const PROGRAM_BITS = DIRTY.program | DIRTY.textures | DIRTY.vertices | DIRTY.uniforms | DIRTY.blocks;
const MAX_NAMES = 4096;
/** Roughly how many bytes a typed tree takes for each character of its source. */
const TREE_BYTES = 16;

/**
 * WebGL 1.0, "Characters Outside the GLSL Source Character Set" and "Maximum Uniform and Attribute Location Lengths".
 */
export function checkName(state: State, name: string): void {
  const most = state.version === 2 ? 1024 : 256;
  if (name.length > most) throw invalidValue(`the name is longer than ${most} characters`);
  if (/[^\t-\r -~]|["$'@\\`]/.test(name)) throw invalidValue('the name has a character that GLSL does not');
}

export function linkOf(program: Program): Link {
  if (!program.link) throw invalidOperation('the program is not linked');
  return program.link;
}

export function compile(state: State, type: number, source: string, extensions: readonly string[]) {
  const { shader, log } = (state.backend?.compile ?? compileShader)(
    source,
    type === GL.VERTEX_SHADER ? 'vertex' : 'fragment',
    {
      webglVersion: state.version as 1 | 2,
      extensions: new Set(extensions),
      limits: SHADER_LIMITS,
    },
  );
  return { log, compiled: shader && { source, extensions, shader } };
}

export function link(
  state: State,
  vertex: Compilation,
  fragment: Compilation,
  settings: LinkSettings,
): { log: string; link?: Link } {
  const { program, log } = (state.backend?.link ?? linkProgram)(vertex.shader, fragment.shader, {
    limits: SHADER_LIMITS,
    attributeBindings: new Map(settings.attributeNames.map((name, i) => [name, settings.attributeLocations[i]])),
    feedbackVaryings: settings.feedbackVaryings,
    feedbackMode: settings.feedbackMode === GL.SEPARATE_ATTRIBS ? 'separate' : 'interleaved',
  });
  if (!program) return { log };
  const { uniformWords } = program.executable;
  const uniformAt: (ActiveUniform | undefined)[] = Array(uniformWords).fill(undefined);
  for (const uniform of program.uniforms)
    for (let i = 0; uniform.word >= 0 && i < uniform.size; i++)
      uniformAt[uniform.word + i * sizeOf(uniform.type)] = uniform;
  const [values, blockBindings] = [new Int32Array(uniformWords), program.blocks.map(() => 0)];
  return { log, link: { vertex, fragment, settings, program, uniformAt, values, blockBindings } };
}

const treeBytes = (compiled: Compilation | undefined): number => TREE_BYTES * (compiled?.source.length ?? 0);

/** About how much memory the plain state of a shader or a program takes. */
export function textBytes(object: Shader | Program): number {
  const own = OBJECT_BYTES + object.log.length;
  if (object.kind === 'Shader') return own + 2 * object.source.length + treeBytes(object.compiled);
  const { link, settings } = object;
  const names = [...settings.attributeNames, ...settings.feedbackVaryings].reduce(
    (sum, name) => sum + 64 + name.length,
    0,
  );
  return own + names + treeBytes(link?.vertex) + treeBytes(link?.fragment) + 12 * (link?.values.length ?? 0);
}

const account = (state: State, object: Shader | Program): void => state.backend?.account(object, textBytes(object));

const stageOf = (shader: Shader) => (shader.target === GL.VERTEX_SHADER ? 'vertex' : 'fragment');

/** Compiling and linking are long, so the server may turn to another session after each. */
function* pause(): Task {
  yield;
}

function checkNameCount(count: number): void {
  if (count > MAX_NAMES) throw new GlError(GL.OUT_OF_MEMORY, `a program may be given at most ${MAX_NAMES} names`);
}

export const PROGRAM_RULES = {
  shaderSource(state: State, shader: Shader, source: string) {
    shader.source = source;
    account(state, shader);
  },

  compileShader(state: State, shader: Shader) {
    Object.assign(shader, compile(state, shader.target, shader.source, Object.keys(state.extensions)));
    account(state, shader);
    return state.backend && pause();
  },

  attachShader(state: State, program: Program, shader: Shader) {
    const stage = stageOf(shader);
    if (program[stage]) throw invalidOperation(`the program has a ${stage} shader already`);
    program[stage] = hold(state, null, shader);
  },

  detachShader(state: State, program: Program, shader: Shader) {
    if (program[stageOf(shader)] !== shader) throw invalidOperation('the shader is not attached');
    program[stageOf(shader)] = hold(state, shader, null);
  },

  bindAttribLocation(state: State, program: Program, index: number, name: string) {
    checkName(state, name);
    if (/^(_?web)?gl_/.test(name)) throw invalidOperation('the name has a reserved prefix');
    checkIndex('the attribute', index, LIMITS.attributes);
    const attributeNames = [...new Set(program.settings.attributeNames).add(name)];
    checkNameCount(attributeNames.length);
    const attributeLocations = [...program.settings.attributeLocations];
    attributeLocations[attributeNames.indexOf(name)] = index;
    program.settings = { ...program.settings, attributeNames, attributeLocations };
    account(state, program);
  },

  /** Each name ends with a line feed. */
  transformFeedbackVaryings(state: State, program: Program, names: string, feedbackMode: number) {
    checkEnum('buffer mode', feedbackMode, [GL.INTERLEAVED_ATTRIBS, GL.SEPARATE_ATTRIBS]);
    const feedbackVaryings = names.split('\n', MAX_NAMES + 2).slice(0, -1);
    checkNameCount(feedbackVaryings.length);
    if (feedbackMode === GL.SEPARATE_ATTRIBS && feedbackVaryings.length > LIMITS.feedbackBuffers)
      throw invalidValue(`at most ${LIMITS.feedbackBuffers} varyings can have separate buffers`);
    program.settings = { ...program.settings, feedbackVaryings, feedbackMode };
    account(state, program);
  },

  linkProgram(state: State, program: Program) {
    // A program's other holders are the transform feedback objects that are active with it.
    if (program.holders > +(state.program === program))
      throw invalidOperation('transform feedback is using the program');
    const [vertex, fragment, old] = [program.vertex?.compiled, program.fragment?.compiled, program.link];
    const result =
      vertex && fragment
        ? link(state, vertex, fragment, program.settings)
        : { log: `ERROR: no compiled ${vertex ? 'fragment' : 'vertex'} shader is attached\n` };
    program.log = result.log;
    program.link = result.link;
    program.isValidated = false;
    if (state.program === program) state.touch(PROGRAM_BITS);
    account(state, program);
    state.backend?.relink(old, program.link);
    return state.backend && pause();
  },

  useProgram(state: State, program: Program | null) {
    if (program?.isDeleted) throw invalidOperation('the program has been deleted');
    if (program) linkOf(program);
    if (state.feedback.program && !state.feedback.isPaused) throw invalidOperation('transform feedback is active');
    if (program === state.program) return;
    state.program = hold(state, state.program, program);
    state.touch(PROGRAM_BITS);
  },

  uniformBlockBinding(state: State, program: Program, block: number, binding: number) {
    const bindings = program.link?.blockBindings ?? [];
    checkIndex('the uniform block', block, bindings.length);
    checkIndex('the binding', binding, LIMITS.uniformBindings);
    bindings[block] = binding;
    state.touch(DIRTY.blocks);
  },
};
