// Framebuffer and renderbuffer objects (OpenGL ES 3.0, sections 4.2.1, 4.3.1 and 4.4).
import { GL } from '../../protocol/webgl/constants.ts';
import type { Task } from '../backend.ts';
import { checkIndex, checkNotNegative, invalidEnum, invalidOperation, invalidValue } from '../errors.ts';
import { hasFeature } from '../extensions.ts';
import { renderbufferFormat } from '../format-support.ts';
import type { Format } from '../formats.ts';
import { isColor, isInteger } from '../formats.ts';
import { checkAllocation, LIMITS } from '../limits.ts';
import type { Attachment, Framebuffer, Renderbuffer, Texture } from '../objects.ts';
import { POINT } from '../objects.ts';
import type { State } from '../state.ts';
import { DIRTY } from '../state.ts';
import { hold } from './lifetime.ts';
import { checkLevel, imageBytes, isLayered, splitTarget } from './textures.ts';

export function boundFramebuffer(state: State, target: number): Framebuffer {
  if (target === GL.FRAMEBUFFER || (state.version === 2 && target === GL.DRAW_FRAMEBUFFER))
    return state.drawFramebuffer;
  if (state.version === 2 && target === GL.READ_FRAMEBUFFER) return state.readFramebuffer;
  throw invalidEnum('framebuffer target', target);
}

function checkRenderbufferTarget(target: number): void {
  if (target !== GL.RENDERBUFFER) throw invalidEnum('renderbuffer target', target);
}

export function boundRenderbuffer(state: State, target: number): Renderbuffer {
  checkRenderbufferTarget(target);
  if (!state.renderbuffer) throw invalidOperation('no renderbuffer is bound');
  return state.renderbuffer;
}

/** The positions in a framebuffer's attachments that an attachment point stands for. */
export function pointsOf(state: State, attachment: number): number[] {
  const color = attachment - GL.COLOR_ATTACHMENT0;
  if (color >= 0 && color < (hasFeature(state, 'WEBGL_draw_buffers') ? LIMITS.drawBuffers : 1)) return [color];
  if (attachment === GL.DEPTH_ATTACHMENT) return [POINT.depth];
  if (attachment === GL.STENCIL_ATTACHMENT) return [POINT.stencil];
  if (attachment !== GL.DEPTH_STENCIL_ATTACHMENT) throw invalidEnum('attachment', attachment);
  return state.version === 2 ? [POINT.depth, POINT.stencil] : [POINT.depthStencil];
}

/** Whether a constant names a colour attachment, even one that the context does not have. */
export const isColorAttachment = (value: number): boolean =>
  value >= GL.COLOR_ATTACHMENT0 && value < GL.COLOR_ATTACHMENT0 + 32;

function attach(state: State, target: number, point: number, attachment: Attachment | null): void {
  const { attachments, name } = boundFramebuffer(state, target);
  const points = pointsOf(state, point);
  if (name === 0) throw invalidOperation('no framebuffer is bound');
  for (const at of points) {
    hold(state, attachments[at]?.owner, attachment?.owner);
    attachments[at] = attachment ?? undefined;
  }
  state.touchImages();
}

export const maxSamplesOf = (format: Format): number => (isColor(format) && isInteger(format) ? 0 : LIMITS.samples);

export function defineRenderbuffer(
  state: State,
  renderbuffer: Renderbuffer,
  format: Format,
  internalFormat: number,
  width: number,
  height: number,
  samples: number,
): Task | undefined {
  const old = renderbuffer.image;
  renderbuffer.image = { format, internalFormat, type: 0, width, height, depth: 1, samples, level: 0, face: 0 };
  state.touchImages();
  return state.backend?.defineImage(renderbuffer, renderbuffer.image, old);
}

export const FRAMEBUFFER_RULES = {
  bindFramebuffer(state: State, target: number, framebuffer: Framebuffer | null) {
    boundFramebuffer(state, target);
    if (framebuffer) framebuffer.target = GL.FRAMEBUFFER;
    const next = framebuffer ?? state.drawingBuffer;
    if (target !== GL.DRAW_FRAMEBUFFER && next !== state.readFramebuffer) {
      state.readFramebuffer = next;
      state.touch(DIRTY.other);
    }
    if (target === GL.READ_FRAMEBUFFER || next === state.drawFramebuffer) return;
    state.drawFramebuffer = next;
    state.touch(DIRTY.framebuffer);
  },

  bindRenderbuffer(state: State, target: number, renderbuffer: Renderbuffer | null) {
    checkRenderbufferTarget(target);
    if (renderbuffer) renderbuffer.target = target;
    state.renderbuffer = renderbuffer;
  },

  renderbufferStorageMultisample(
    state: State,
    target: number,
    samples: number,
    id: number,
    width: number,
    height: number,
  ) {
    const renderbuffer = boundRenderbuffer(state, target);
    const format = renderbufferFormat(state, id);
    checkNotNegative('the samples and the size', samples, width, height);
    if (Math.max(width, height) > state.maxSide) throw invalidValue(`the sides may be at most ${state.maxSide}`);
    if (samples > (id === GL.DEPTH_STENCIL ? 0 : maxSamplesOf(format)))
      throw invalidOperation(`${format.name} cannot have ${samples} samples`);
    checkAllocation(imageBytes(format, width * height * (samples ? LIMITS.samples : 1)));
    return defineRenderbuffer(state, renderbuffer, format, id, width, height, samples && LIMITS.samples);
  },

  framebufferRenderbuffer(state: State, target: number, point: number, ownTarget: number, owner: Renderbuffer | null) {
    checkRenderbufferTarget(ownTarget);
    if (owner && !owner.target) throw invalidOperation('the renderbuffer has never been bound');
    attach(state, target, point, owner && { owner, level: 0, face: 0, layer: 0 });
  },

  framebufferTexture2D(
    state: State,
    target: number,
    point: number,
    imageTarget: number,
    owner: Texture | null,
    level: number,
  ) {
    boundFramebuffer(state, target);
    pointsOf(state, point);
    const [textureTarget, face] = splitTarget(imageTarget);
    if (owner) {
      if (level !== 0 && !hasFeature(state, 'OES_fbo_render_mipmap')) throw invalidValue('the level must be 0');
      checkLevel(state, textureTarget, level);
      if (owner.target !== textureTarget) throw invalidOperation('the texture does not have that target');
    }
    attach(state, target, point, owner && { owner, level, face, layer: 0 });
  },

  framebufferTextureLayer(
    state: State,
    target: number,
    point: number,
    owner: Texture | null,
    level: number,
    layer: number,
  ) {
    if (owner) {
      if (!isLayered(owner.target)) throw invalidOperation('the texture is neither 3D nor an array');
      checkLevel(state, owner.target, level);
      checkIndex('the layer', layer, owner.target === GL.TEXTURE_3D ? LIMITS.side3d : LIMITS.layers);
    }
    attach(state, target, point, owner && { owner, level, face: 0, layer });
  },

  drawBuffers(state: State, buffers: Int32Array) {
    const framebuffer = state.drawFramebuffer;
    if (buffers.length > LIMITS.drawBuffers) throw invalidValue(`there are only ${LIMITS.drawBuffers} draw buffers`);
    let mask = 0;
    for (const [i, buffer] of buffers.entries()) {
      if (buffer === GL.NONE) continue;
      if (buffer !== GL.BACK && !isColorAttachment(buffer)) throw invalidEnum('draw buffer', buffer >>> 0);
      if (buffer !== (framebuffer.name ? GL.COLOR_ATTACHMENT0 + i : GL.BACK))
        throw invalidOperation(
          `draw buffer ${i} must be NONE or ${framebuffer.name ? `COLOR_ATTACHMENT${i}` : 'BACK'}`,
        );
      mask |= 1 << i;
    }
    if (framebuffer.name === 0 && buffers.length !== 1)
      throw invalidOperation('the drawing buffer has one draw buffer');
    if (mask !== framebuffer.drawBuffers) state.touch(DIRTY.framebuffer);
    framebuffer.drawBuffers = mask;
  },

  readBuffer(state: State, buffer: number) {
    const framebuffer = state.readFramebuffer;
    if (buffer !== GL.NONE && buffer !== GL.BACK && !isColorAttachment(buffer))
      throw invalidEnum('read buffer', buffer);
    const index = buffer === GL.NONE ? -1 : buffer === GL.BACK ? 0 : buffer - GL.COLOR_ATTACHMENT0;
    if (index >= LIMITS.drawBuffers || (index >= 0 && (buffer === GL.BACK) !== (framebuffer.name === 0)))
      throw invalidOperation('the framebuffer has no such buffer');
    framebuffer.readBuffer = index;
  },
};
