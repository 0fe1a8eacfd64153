// The context as a whole, and its drawing buffer (WebGL 1.0, section 2.2).
import { GL } from '../../protocol/webgl/constants.ts';
import { FRAME_FORMATS } from '../../protocol/wire/options.ts';
import type { Clear, Task, View } from '../backend.ts';
import { inTurn } from '../backend.ts';
import { invalidEnum, invalidOperation, invalidValue } from '../errors.ts';
import type { ExtensionName } from '../extensions.ts';
import { extensionsOf, hasFeature, IMPLIED } from '../extensions.ts';
import { isRenderable } from '../format-support.ts';
import type { Format } from '../formats.ts';
import { FORMATS, SIZED_FORMATS } from '../formats.ts';
import { LIMITS } from '../limits.ts';
import type { Renderbuffer } from '../objects.ts';
import { newObject, POINT } from '../objects.ts';
import type { State } from '../state.ts';
import { completeTargets } from '../targets.ts';
import { defineRenderbuffer } from './framebuffers.ts';

const pictureOf = (state: State): View => completeTargets(state, state.drawingBuffer).colors[0] as View;

function drawingBufferFormat(state: State, id: number): Format {
  const isAllowed = state.attributes.alpha
    ? id === GL.RGBA8 ||
      (id === GL.SRGB8_ALPHA8 && hasFeature(state, 'EXT_sRGB')) ||
      (id === GL.RGBA16F && isRenderable(state, FORMATS.RGBA16F))
    : id === GL.RGB8;
  if (!isAllowed) throw invalidEnum('format for the drawing buffer', id);
  return SIZED_FORMATS.get(id) as Format;
}

export const CONTEXT_RULES = {
  initialize(state: State, version: number, ...flags: boolean[]) {
    if (version !== 1 && version !== 2) throw invalidValue(`there is no WebGL ${version}`);
    const [alpha, depth, stencil, antialias, premultipliedAlpha] = flags;
    state.version = version;
    state.attributes = { alpha, depth, stencil, antialias, premultipliedAlpha };
    const attachment = () => ({ owner: newObject('Renderbuffer', 0), level: 0, face: 0, layer: 0 });
    const { attachments } = state.drawingBuffer;
    attachments[0] = attachment();
    if (depth) attachments[POINT.depth] = attachment();
    if (stencil) attachments[POINT.stencil] = attachments[POINT.depth] ?? attachment();
  },

  enableExtension(state: State, wanted: string) {
    const supported = extensionsOf(state.version);
    let name: ExtensionName | undefined = supported.find((extension) => extension === wanted);
    if (!name) throw invalidValue('there is no such extension');
    for (; name && supported.includes(name); name = IMPLIED[name]) state.extensions[name] = true;
    state.touchImages();
  },

  drawingBufferStorage(state: State, id: number, width: number, height: number): Task | undefined {
    const color = drawingBufferFormat(state, id);
    if (Math.min(width, height) < 1 || Math.max(width, height) > state.maxSide)
      throw invalidValue(`the sides of the drawing buffer must be from 1 to ${state.maxSide}`);
    const { depth, stencil, antialias } = state.attributes;
    const other = FORMATS[depth ? (stencil ? 'DEPTH24_STENCIL8' : 'DEPTH_COMPONENT24') : 'STENCIL_INDEX8'];
    const owners = new Set(state.drawingBuffer.attachments.flatMap((held) => (held?.owner ?? []) as Renderbuffer[]));
    return inTurn(
      [...owners].map((owner, i) => {
        const format = i === 0 ? color : other;
        return defineRenderbuffer(state, owner, format, format.id, width, height, antialias ? LIMITS.samples : 0);
      }),
    );
  },

  /** The client sends it before the first use of a drawing buffer that has been shown and is not preserved. */
  clearDrawingBuffer(state: State): Task | undefined {
    const { colors, depth, stencil, width, height } = completeTargets(state, state.drawingBuffer);
    const clears: Clear[] = [{ view: colors[0] as View, aspect: 'color', values: [0, 0, 0, 0], writeMask: 15 }];
    if (depth) clears.push({ view: depth, aspect: 'depth', values: [1], writeMask: 1 });
    if (stencil) clears.push({ view: stencil, aspect: 'stencil', values: [0], writeMask: 255 });
    return state.backend?.clear(clears, { x: 0, y: 0, width, height });
  },

  present: (state: State) => state.backend?.present(pictureOf(state)),
  readCanvas: (state: State) => state.backend?.readCanvas(pictureOf(state)),
  finish: (state: State) => state.backend?.finish(),

  frame(state: State, format: string, quality: number, alpha: boolean) {
    if (!FRAME_FORMATS.some((known) => known === format))
      throw invalidOperation(`the format must be one of ${FRAME_FORMATS.join(', ')}`);
    if (quality < 1 || quality > 100) throw invalidValue('the quality must be from 1 to 100');
    return state.backend?.frame(pictureOf(state), format, quality, alpha);
  },
};
