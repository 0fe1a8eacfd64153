// The interface through which the rules have their effects on the server. A rule calls the backend only after all its
// checks have passed and it has changed the state, so every argument is valid and in range. Any call may throw for lack
// of memory. The client's and the server's copies of the state then differ, so the context must be lost.
import type { compileShader, linkProgram } from '../glsl/index.ts';
import type { Buffer, BufferRange, GlObject, Image, Link, Query, Renderbuffer, Texture } from './objects.ts';
import type { PixelLayout } from './pixel-layout.ts';

/** Work that may be long, which does nothing until it is stepped through. */
export type Task<Result = void> = Generator<void, Result, void>;

export interface Rect {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export interface Cuboid extends Rect {
  readonly z: number;
  readonly depth: number;
}

/** One layer of an image that has pixels. Each face of a cube map is an image of its own, with only the layer 0. */
export interface View {
  readonly owner: Texture | Renderbuffer;
  readonly image: Image;
  readonly layer: number;
}

export type Aspect = 'color' | 'depth' | 'stencil';

export interface Pixels extends PixelLayout {
  /** Bytes are valid until the task ends, and may start at any address. */
  readonly data: Uint8Array | Buffer;
  /**
   * The format and type that the program gave, except that HALF_FLOAT_OES becomes HALF_FLOAT, and the formats of
   * EXT_sRGB become RGB and RGBA. Pixels from an image of the host are really RGBA of `imageType`, and must first be
   * converted to this format and type.
   */
  readonly format: number;
  readonly type: number;
  /** UNSIGNED_BYTE or UNSIGNED_SHORT, for an image of the host. */
  readonly imageType?: number;
  /** What is to be done to the colours with their alpha. */
  readonly alpha: 'keep' | 'multiply' | 'divide';
}

export interface Clear {
  readonly view: View;
  readonly aspect: Aspect;
  /** Four channels, not yet clamped to the format's range; a depth from 0 to 1; or a stencil value of 8 bits. */
  readonly values: readonly number[];
  /** A bit for each channel, or for stencil each bit. It is never 0. */
  readonly writeMask: number;
}

export interface Blit {
  /** A colour source is repeated for each draw buffer. */
  readonly copies: readonly { readonly source: View; readonly target: View; readonly aspect: Aspect }[];
  /** The boxes as x0, y0, x1 and y1, as the program gave them. Neither box is empty. */
  readonly from: readonly number[];
  readonly to: readonly number[];
  readonly isLinear: boolean;
  /** The part of the targets that may be written. */
  readonly area: Rect;
}

/**
 * One draw. Everything else about it is in the state, whose program is linked and whose draw framebuffer is complete.
 * The indices lie within their buffer. The vertices need not: an attribute's buffer may be too short for even one, and
 * then reads as zeros.
 */
export interface Draw {
  readonly mode: number;
  /** The first vertex, or with indices their offset in bytes. */
  readonly first: number;
  /** The count and the number of instances are never 0. */
  readonly count: number;
  readonly instances: number;
  /** The size of an index, which is 1, 2 or 4, or 0 without indices. Only WebGL 2 restarts primitives. */
  readonly indexBytes: number;
  readonly drawId: number;
  /** Where transform feedback continues writing. The ranges have room for this draw. */
  readonly feedback: readonly BufferRange[] | undefined;
}

export interface Backend {
  /**
   * Notes that the object's plain state now takes about this many bytes. It is first called when the object is created.
   */
  account(object: GlObject, bytes: number): void;
  /** The object has been deleted, and nothing holds it any more. */
  release(object: GlObject): void;

  /** Gives the buffer new storage of its `size`, which holds `data` if there is any, and otherwise zeros. */
  defineBuffer(buffer: Buffer, data: Uint8Array | undefined): Task;
  writeBuffer(buffer: Buffer, offset: number, data: Uint8Array): Task;
  copyBuffer(source: Buffer, sourceOffset: number, target: Buffer, targetOffset: number, size: number): Task;
  readBuffer(buffer: Buffer, offset: number, size: number): Task<Uint8Array>;

  /** `image` has taken the place of `old` in its owner. Colours and stencil start at 0, and depth at 1. */
  defineImage(owner: Texture | Renderbuffer, image: Image, old: Image | undefined): Task;
  /** The box is never empty, here or below. */
  writePixels(texture: Texture, image: Image, box: Cuboid, pixels: Pixels): Task;
  /** The blocks of the image's format that cover the box follow one another from `offset`. */
  writeBlocks(texture: Texture, image: Image, box: Cuboid, data: Uint8Array | Buffer, offset: number): Task;
  /** Copies colours to (x, y) of another view, converting them. `from` lies within the source. */
  copyPixels(source: View, from: Rect, target: View, x: number, y: number): Task;
  /** Fills each level after `base`, up to `last`, from the one before, for every face. They have been defined. */
  generateMipmaps(texture: Texture, base: number, last: number): Task;
  /** Gives the rows of `from`, which lies within the source, from the lowest and with nothing between them. */
  readPixels(source: View, from: Rect, format: number, type: number): Task<Uint8Array>;
  readPixelsToBuffer(source: View, from: Rect, format: number, type: number, target: Buffer, at: PixelLayout): Task;

  /** These replace the functions of glsl/, so that their results can be cached. They must give the same results. */
  readonly compile?: typeof compileShader;
  readonly link?: typeof linkProgram;
  /** The program's link has been replaced, perhaps by none. */
  relink(old: Link | undefined, link: Link | undefined): void;
  /** Derives what `state.dirty` says has changed, and clears those bits. */
  draw(draw: Draw): Task;
  /** `area` lies within all of the views. */
  clear(clears: readonly Clear[], area: Rect): Task;
  blit(blit: Blit): Task;
  /** An occlusion query has become `state.queries.occlusion`, and has seen no fragment yet. */
  beginQuery(query: Query): Task;
  hasPassed(query: Query): Task<boolean>;
  finish(): Task;

  // The next three methods get the drawing buffer's colours. `state.attributes.premultipliedAlpha` says whether those
  // are premultiplied.
  /** Copies them to the session's framebuffer. */
  present(view: View): Task;
  /** Gives them as RGBA bytes, top row first. */
  readCanvas(view: View): Task<Uint8Array>;
  /** Returns the value that becomes the command's answer, an encoded picture. The format is one of FRAME_FORMATS. */
  frame(view: View, format: string, quality: number, alpha: boolean): Task<unknown>;
}

/** Runs tasks one after another. On the client, rules return no tasks. */
export const inTurn = (tasks: (Task | undefined)[]): Task | undefined =>
  tasks.some(Boolean) ? each(tasks) : undefined;

function* each(tasks: (Task | undefined)[]): Task {
  for (const task of tasks) if (task) yield* task;
}
