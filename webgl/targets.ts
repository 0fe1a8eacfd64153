// Whether a framebuffer is complete, and which images it stands for.
import { GL } from '../protocol/webgl/constants.ts';
import type { Rect, View } from './backend.ts';
import { GlError, invalidOperation } from './errors.ts';
import { isRenderable } from './format-support.ts';
import { DEPTH_BITS, isColor, STENCIL_BITS } from './formats.ts';
import type { Attachment, Framebuffer, Image } from './objects.ts';
import { imageIndex, POINT } from './objects.ts';
import { isCubeComplete, isMipmapComplete, levelRange } from './sampling.ts';
import type { State } from './state.ts';

/**
 * The attachments of a framebuffer. This object is replaced and never changed. Its other fields are meaningful only if
 * the status is FRAMEBUFFER_COMPLETE.
 */
export interface Targets {
  readonly status: number;
  readonly width: number;
  readonly height: number;
  readonly samples: number;
  /** The colour views by attachment, whether or not they are drawn to. */
  readonly colors: readonly (View | undefined)[];
  readonly depth: View | undefined;
  readonly stencil: View | undefined;
}

export const imageOf = ({ owner, level, face }: Attachment): Image | undefined =>
  owner.kind === 'Texture' ? owner.images[imageIndex(level, face)] : owner.image;

export const isSameView = (a: View, b: View): boolean => a.image === b.image && a.layer === b.layer;

/** OpenGL ES 3.0, section 4.4.4.1, and WebGL 1.0, "Framebuffer Object Attachments". */
function completeView(state: State, attachment: Attachment, point: number): View | undefined {
  const { owner, layer, level } = attachment;
  const image = imageOf(attachment);
  if (!image?.width || !image.height || layer >= image.depth) return undefined;
  if (owner.kind === 'Texture' && !owner.immutableLevels) {
    if (!isCubeComplete(owner, levelRange(owner)[0])) return undefined;
    const [base, last] = levelRange(owner);
    if (state.version === 2 && level !== base && (level < base || level > last || !isMipmapComplete(owner)))
      return undefined;
  }
  const { format } = image;
  const [hasDepth, hasStencil] = [format.bits[DEPTH_BITS] > 0, format.bits[STENCIL_BITS] > 0];
  const fits =
    point < POINT.depth
      ? isColor(format) && (owner.name === 0 || isRenderable(state, format))
      : state.version === 2 || owner.name === 0
        ? [hasDepth, hasStencil][point - POINT.depth]
        : hasDepth === (point !== POINT.stencil) && hasStencil === (point !== POINT.depth);
  return fits ? { owner, image, layer } : undefined;
}

function statusOf(state: State, framebuffer: Framebuffer, views: (View | undefined)[]): number {
  if (framebuffer.attachments.some((attachment, point) => attachment && !views[point]))
    return GL.FRAMEBUFFER_INCOMPLETE_ATTACHMENT;
  const all = views.filter((view) => view !== undefined);
  if (all.length === 0) return GL.FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT;
  const { width, height, samples } = all[0].image;
  if (all.some(({ image }) => image.width !== width || image.height !== height))
    return GL.FRAMEBUFFER_INCOMPLETE_DIMENSIONS;
  if (all.some(({ image }) => image.samples !== samples)) return GL.FRAMEBUFFER_INCOMPLETE_MULTISAMPLE;
  const colors = views.slice(0, POINT.depth).filter((view) => view !== undefined);
  const others = all.slice(colors.length);
  const isMixed = others.length > 1 && (state.version === 1 || !isSameView(others[0], others[1]));
  const isRepeated = colors.some((view, i) => colors.findIndex((other) => isSameView(view, other)) < i);
  return isRepeated || (isMixed && framebuffer.name !== 0) ? GL.FRAMEBUFFER_UNSUPPORTED : GL.FRAMEBUFFER_COMPLETE;
}

const known = new WeakMap<Framebuffer, { version: number; targets: Targets }>();

/** Returns the same object for as long as `state.imageVersion` stays the same. */
export function targetsOf(state: State, framebuffer: Framebuffer): Targets {
  const cached = known.get(framebuffer);
  if (cached?.version === state.imageVersion) return cached.targets;
  const views = Array.from(framebuffer.attachments, (held, point) => held && completeView(state, held, point));
  const { width = 0, height = 0, samples = 0 } = views.find(Boolean)?.image ?? {};
  const targets = {
    status: statusOf(state, framebuffer, views),
    width,
    height,
    samples,
    colors: views.slice(0, POINT.depth),
    depth: views[POINT.depth] ?? views[POINT.depthStencil],
    stencil: views[POINT.stencil] ?? views[POINT.depthStencil],
  };
  known.set(framebuffer, { version: state.imageVersion, targets });
  return targets;
}

export function completeTargets(state: State, framebuffer: Framebuffer): Targets {
  const targets = targetsOf(state, framebuffer);
  if (targets.status !== GL.FRAMEBUFFER_COMPLETE)
    throw new GlError(GL.INVALID_FRAMEBUFFER_OPERATION, 'the framebuffer is not complete');
  return targets;
}

/** The colours that readPixels and copyTexImage2D read. */
export function readView(state: State): View {
  const { readFramebuffer } = state;
  const { colors, samples } = completeTargets(state, readFramebuffer);
  if (samples && readFramebuffer.name) throw invalidOperation('the read framebuffer is multisampled');
  const view = colors[readFramebuffer.readBuffer];
  if (!view) throw invalidOperation('the read buffer has no image');
  return view;
}

/** The part of a rectangle that lies within an image of the given size, if there is any. */
export function clip({ x, y, width, height }: Rect, size: Pick<Rect, 'width' | 'height'>): Rect | undefined {
  const [left, bottom] = [Math.max(x, 0), Math.max(y, 0)];
  const [right, top] = [Math.min(x + width, size.width), Math.min(y + height, size.height)];
  return right > left && top > bottom ? { x: left, y: bottom, width: right - left, height: top - bottom } : undefined;
}

/** The pixels of the targets that pass the scissor test. */
export function writableArea(state: State, targets: Targets): Rect | undefined {
  const [x, y, width, height] = state.isEnabled.scissorTest ? state.scissor : [0, 0, targets.width, targets.height];
  return clip({ x, y, width, height }, targets);
}
