// What the state must satisfy for any draw. Only the parts that have changed since the last draw are checked again.
import type { SamplerType } from '../glsl/types.ts';
import { GL } from '../protocol/webgl/constants.ts';
import { invalidOperation } from './errors.ts';
import { hasFeature } from './extensions.ts';
import { DEPTH_BITS, shaderTypeOf } from './formats.ts';
import type { Link, VertexAttribute } from './objects.ts';
import { imageIndex } from './objects.ts';
import { checkNotDoubleBound, rangeBytes } from './rules/buffers.ts';
import { levelRange, sampledLevels, TARGET_OF, usesMipmaps } from './sampling.ts';
import type { State, StencilFace } from './state.ts';
import { DIRTY } from './state.ts';
import { completeTargets } from './targets.ts';

export const SHADER_TYPES = { float: GL.FLOAT, int: GL.INT, uint: GL.UNSIGNED_INT, bool: GL.BOOL };

/** WebGL 1.0, "Stencil Separate Mask and Reference Value". */
const stencilKey = ({ ref, valueMask, writeMask }: StencilFace): number =>
  Math.max(0, Math.min(ref, 255)) | ((valueMask & 255) << 8) | ((writeMask & 255) << 16);

function checkOutputs(state: State, { program }: Link): void {
  const { colors, stencil } = completeTargets(state, state.drawFramebuffer);
  const { isEnabled } = state;
  if (stencil && isEnabled.stencilTest && stencilKey(state.stencilFront) !== stencilKey(state.stencilBack))
    throw invalidOperation('the two faces have different stencil references or masks');
  if (isEnabled.rasterizerDiscard || state.colorMask === 0) return;
  for (let i = 0; i < colors.length; i++) {
    const format = colors[i]?.image.format;
    if (!format || !(state.drawFramebuffer.drawBuffers & (1 << i))) continue;
    const at = program.executable.broadcastsColor ? 0 : i;
    const output = program.outputs.find(({ location, size }) => at >= location && at < location + size);
    if (output ? SHADER_TYPES[output.type.scalar] !== shaderTypeOf(format) : hasFeature(state, 'WEBGL_draw_buffers'))
      throw invalidOperation(`the fragment shader has no output that fits draw buffer ${i}`);
    if (isEnabled.blend && format.kind === 'float' && format.bits[0] === 32 && !state.extensions.EXT_float_blend)
      throw invalidOperation('blending 32-bit floats needs EXT_float_blend');
  }
}

/** The constants of the signed integer types are even, and those of the unsigned ones odd. */
const arrayType = ({ isInteger, type }: VertexAttribute): number =>
  isInteger ? (type & 1 ? GL.UNSIGNED_INT : GL.INT) : GL.FLOAT;

function checkAttributes(state: State, { program }: Link): void {
  const { attributes } = state.vertexArray;
  for (let i = 0; i < attributes.length; i++)
    if (attributes[i].isEnabled && !attributes[i].buffer) throw invalidOperation(`attribute ${i} has no buffer`);
  for (const { location, type, name } of program.attributes)
    for (let i = location; location >= 0 && i < location + type.columns; i++)
      if (SHADER_TYPES[type.scalar] !== (attributes[i].isEnabled ? arrayType(attributes[i]) : state.constantTypes[i]))
        throw invalidOperation(`the values of ${name} are not of its type`);
}

const isSameType = (a: SamplerType, b: SamplerType): boolean =>
  a.dimension === b.dimension && a.scalar === b.scalar && a.isShadow === b.isShadow;

/** Whether samplers of different types use one texture unit. */
export function hasSamplerConflict({ program, values }: Link): boolean {
  const { samplers } = program.executable;
  for (let i = 1; i < samplers.length; i++)
    for (let j = 0; j < i; j++)
      if (values[samplers[i].offset] === values[samplers[j].offset] && !isSameType(samplers[i].type, samplers[j].type))
        return true;
  return false;
}

function checkTextures(state: State, link: Link): void {
  if (hasSamplerConflict(link)) throw invalidOperation('samplers of different types use the same texture unit');
  for (const { offset, type } of link.program.executable.samplers) {
    const unit = state.units[link.values[offset]];
    const texture = unit.textures[TARGET_OF[type.dimension]];
    const format = texture?.images[imageIndex(texture.baseLevel && levelRange(texture)[0], 0)]?.format;
    if (!format) continue;
    const sampler = unit.sampler ?? texture;
    const compares = format.bits[DEPTH_BITS] > 0 && sampler.compareMode !== GL.NONE;
    const fits = compares === type.isShadow && shaderTypeOf(format) === SHADER_TYPES[type.scalar];
    // Neither check applies to an incomplete texture, but completeness is the slowest thing to find out, so it is
    // checked only when needed.
    const levels = fits && texture.holders === 0 ? undefined : sampledLevels(state, texture, sampler);
    if (!levels) continue;
    if (!fits) throw invalidOperation(`a sampler's type does not fit its texture's format, ${format.name}`);
    const last = levels[+usesMipmaps(sampler)];
    if (
      state.drawFramebuffer.attachments.some(
        (held) => held?.owner === texture && held.level >= levels[0] && held.level <= last,
      )
    )
      throw invalidOperation('a texture is both sampled and drawn to');
  }
}

function checkBlocks(state: State, { program, blockBindings }: Link): void {
  for (let i = 0; i < blockBindings.length; i++) {
    const range = state.uniformRanges[blockBindings[i]];
    if (!range || rangeBytes(range) < program.blocks[i].dataSize)
      throw invalidOperation(`the uniform block ${program.blocks[i].name} has no buffer that is large enough`);
  }
}

function checkReadBuffers(state: State, { program, blockBindings }: Link): void {
  const used = program.attributes.flatMap(({ location, type }) =>
    location < 0 ? [] : state.vertexArray.attributes.slice(location, location + type.columns),
  );
  for (const user of [
    ...used.filter(({ isEnabled }) => isEnabled),
    ...blockBindings.map((at) => state.uniformRanges[at]),
  ])
    if (user?.buffer) checkNotDoubleBound(state, user.buffer);
}

export function checkDrawState(state: State): void {
  const { unchecked } = state;
  const link = state.program?.link;
  if (!link) {
    completeTargets(state, state.drawFramebuffer);
    throw invalidOperation('no linked program is in use');
  }
  if (unchecked & (DIRTY.framebuffer | DIRTY.output | DIRTY.program)) checkOutputs(state, link);
  if (unchecked & DIRTY.vertices) checkAttributes(state, link);
  if (unchecked & (DIRTY.textures | DIRTY.framebuffer)) checkTextures(state, link);
  if (unchecked & DIRTY.blocks) checkBlocks(state, link);
  if (unchecked & (DIRTY.blocks | DIRTY.vertices) && state.feedback.ranges.length > 0) checkReadBuffers(state, link);
  state.unchecked = 0;
}
